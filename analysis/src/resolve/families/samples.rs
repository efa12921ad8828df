//! The warnings that only some values of a size are checked.

use std::collections::BTreeSet;

use super::sizes::Size;
use super::template::Template;
use super::variables::index_names;
use crate::diagnostics::prose;
use crate::resolve::Program;
use crate::{Code, Diagnostic, FileId, Location, Sizes};

pub(super) fn warn_of_samples(
    templates: &[Template<'_>],
    sampled: &[&Size<'_>],
    combinations: &[Sizes],
    home: Location,
) -> Option<Diagnostic> {
    let checked = |size: &&Size<'_>| {
        let values = || combinations.iter().map(|sizes| sizes[&size.key]);
        let values = BTreeSet::from_iter(values());
        let values = Vec::from_iter(values.iter().map(i64::to_string));
        (!values.is_empty()).then(|| format!("{} = {}", size.key, values.join(", ")))
    };
    let all = sampled.iter().map(checked).collect::<Option<Vec<String>>>()?;
    let all = prose::join(all, "and", usize::MAX);
    let slip = sampled.iter().find_map(|size| Some((size, meant(templates, size)?)));
    let first = slip.as_ref().map(|slip| slip.0).or(sampled.first())?;
    let at = Some(first.location()).filter(|it| it.file == FileId::ROOT).unwrap_or(home);
    let least = combinations.first()?[&first.key];
    let cause = if first.is_declared() { "has no upper end" } else { "is not declared" };
    let fault = Diagnostic::new(Code::UncheckedSizes, at.span, format!("checked only for {all}"))
        .label(format!("`{}` {cause}", first.key))
        .note("each size is checked by itself, so nothing is known of the larger ones")
        .help(format!(
            "declare the sizes that you run, as in `const {} = {least}..{};`",
            first.key,
            least.saturating_add(7)
        ));
    Some(match slip {
        Some((size, name)) if name == size.key => {
            fault.help(format!("the loop variable `{name}` can be used only inside its own loop"))
        }
        Some((_, name)) => fault.suggest(Some(name)),
        None => fault,
    })
}

/// For a size to which two files give different ranges.
pub(super) fn warn_of_rival(
    program: &Program,
    size: &Size<'_>,
    home: Location,
) -> Option<Diagnostic> {
    let (name, rival) = (&size.key, size.rival(program)?);
    let message =
        format!("two files give `{name}` different values, and only the first are checked");
    let fault = Diagnostic::new(Code::UncheckedSizes, home.span, message)
        .label(format!("this depends on `{name}`"))
        .related(size.location(), "these are checked")
        .related(rival, "and these are not");
    Some(fault.help(if size.location().file == FileId::ROOT {
        format!("give `{name}` the same values in both files")
    } else {
        format!("declare the sizes that you run in this file, with `const {name} = …;`")
    }))
}

/// If `size` is undeclared, a loop variable or constant whose name differs from it only in case.
fn meant<'a>(templates: &[Template<'a>], size: &Size<'_>) -> Option<&'a str> {
    let at = Some(size.location()).filter(|_| !size.is_declared())?;
    let is_around =
        |it: &&Template<'_>| it.definition.file == at.file && it.protocol.span.contains(at.span);
    let Template { tree, protocol, program, .. } = *templates.iter().find(is_around)?;
    let variables =
        index_names(tree, protocol).into_iter().filter_map(|(_, variable)| Some(&tree[variable?]));
    variables
        .chain(program[at.file].scope.constants.names())
        .find(|name| name.eq_ignore_ascii_case(&size.key))
}
