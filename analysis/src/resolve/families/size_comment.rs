//! Checks a local protocol's `// mpst: size(…)` comment against the sizes of its global protocol.

use super::sizes::{self, Size, size_key};
use super::template::Template;
use crate::diagnostics::directives::{SizeComment, invalid, unused};
use crate::diagnostics::prose;
use crate::resolve::ProtocolId;
use crate::{Diagnostic, Sizes, describe_sizes};

/// The sizes in the comment of `local`, if it has one that fits `known`. One that does not fit adds
/// a warning to `faults`.
pub(super) fn read(
    local: &Template<'_>,
    known: &[Size<'_>],
    faults: &mut Vec<Diagnostic>,
) -> Option<Sizes> {
    let Template { program, definition, protocol, .. } = *local;
    let comment = program[definition.file].source.directives().size_comment(protocol)?;
    let Some((global, _)) = definition.global else {
        // `project` writes the comment for readers too, where the header lists a family's members.
        if protocol.indices.is_empty() && !program[definition.file].scope.is_incomplete {
            let message = "this protocol has no global protocol, so it has no sizes";
            faults.push(
                unused(comment.span, message).help("remove it, or import the global protocol"),
            );
        }
        return None;
    };
    let fault = match check(local, global, comment, known) {
        Ok(sizes) => return Some(sizes),
        Err(fault) => *fault,
    };
    // An error in the global protocol can hide some of its sizes, so the comment may be right.
    let is_sound = |&id: &ProtocolId| program[id].body.is_some() && !program[id].has_error;
    faults.extend(program.called_from(global).iter().all(is_sound).then_some(fault));
    None
}

fn check(
    local: &Template<'_>,
    global: ProtocolId,
    comment: &SizeComment,
    known: &[Size<'_>],
) -> Result<Sizes, Box<Diagnostic>> {
    let Template { program, tree, .. } = *local;
    if let Some(size) = sizes::free_names(local).next() {
        let fault =
            unused(comment.span, "this protocol uses a size, so it is checked at every one");
        return Err(fault.related(size, "used here").help("remove the comment").into());
    }
    let (protocol, keys) = (program.name(global), || known.iter().map(|size| &size.key));
    let mut wanted = Sizes::new();
    for &(span, value) in &comment.values {
        // `project` spells a name as the global protocol's own file does.
        let key = size_key(program, program[global].file, &tree[span]);
        let Some(key) = keys().find(|&known| *known == key || *known == tree[span]) else {
            let help = match known {
                [] => format!("remove the comment; `{protocol}` depends on no size"),
                _ => format!("`{protocol}` depends on {}", prose::list(keys(), "and")),
            };
            let fault = invalid(span, format!("`{protocol}` has no size `{}`", &tree[span]));
            return Err(fault.help(help).into());
        };
        wanted.insert(key.clone(), value);
    }
    if let Some(missing) = keys().find(|&key| !wanted.contains_key(key)) {
        let fault = invalid(comment.span, format!("this gives no value for `{missing}`"));
        return Err(fault.help(format!("name every size that `{protocol}` depends on")).into());
    }
    if sizes::combinations(program, known, (&wanted, &Sizes::new()), true).is_err() {
        let message = format!("`{protocol}` cannot have {}", describe_sizes(&wanted));
        let help = "give values that its constants allow, or widen their ranges";
        return Err(invalid(comment.span, message).help(help).into());
    }
    Ok(wanted)
}
