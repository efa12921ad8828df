//! A fault in a sibling file does not fail the analysed one. It only leaves its system unverified.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::Route;
use crate::resolve::{Program, ProtocolId, Siblings, own_role, system_name};
use crate::{Code, Diagnostic, FileId, Location, Related};

/// The route to `id`, which is in the same system as the analysed file's protocol `own`.
pub(super) fn route(program: &Program, id: ProtocolId, own: ProtocolId) -> Route {
    let file = program[id].file;
    Route { file, call: (file != FileId::ROOT).then(|| program.name_location(own).span) }
}

/// The errors of siblings are reported like those of imports, at the name of the local protocol
/// that needs them. This replaces them with one warning for each system.
pub(crate) fn downgrade_sibling_errors(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let with_siblings = program.own_protocols().filter(|&id| program.has_siblings(id));
    let headers =
        FxHashMap::from_iter(with_siblings.map(|id| (program.name_location(id).span, id)));
    let mut warned = FxHashSet::default();
    diagnostics.retain_mut(|fault| {
        let at_origin = fault.at_origin().filter(|_| fault.is_error());
        let (Some(&id), Some(at)) = (headers.get(&fault.span), at_origin) else {
            return true;
        };
        let name = system_name(program.tree(FileId::ROOT), program.syntax(id));
        *fault = fault_beside(name, program.name_location(id), &fault.message_with_sizes(), at);
        warned.insert(name)
    });
}

/// The warning that the system `name` is not verified, because a sibling has the fault `cause`.
pub(super) fn fault_beside(name: &str, header: Location, cause: &str, at: Related) -> Diagnostic {
    let message =
        format!("`{name}` is not verified, because a file beside this one has a fault: {cause}");
    Diagnostic::new(Code::UnverifiedSystem, header.span, message)
        .label("this can be verified once that is mended")
        .related(at.location, at.message)
        .help("check that file to see its fault in full")
}

/// Whether something that has been reported may be why the system of `id` lacks a part: its file is
/// incomplete, or it is ambiguous which siblings belong to it.
pub(super) fn is_gap_explained(program: &Program, id: ProtocolId) -> bool {
    program[FileId::ROOT].scope.is_incomplete
        || matches!(program[id].siblings, Siblings::Ambiguous(_))
}

/// The warning for a whole system that says which global protocol it follows, if that is nowhere.
pub(super) fn global_not_found(program: &Program, ids: &[ProtocolId]) -> Option<Diagnostic> {
    let is_explained = is_gap_explained(program, ids[0]);
    let mut own = ids.iter().filter(|&&id| program[id].file == FileId::ROOT && !is_explained);
    let path = own.find_map(|&id| program.syntax(id).local.as_ref()?.projects)?;
    let global = program.tree(FileId::ROOT).dotted(path);
    let message =
        format!("these local protocols are not compared with `{global}`, which was not found");
    let fault = Diagnostic::new(Code::UnverifiedSystem, path.span, message)
        .label("no global protocol has this name and these roles")
        .note("they are only run together");
    Some(fault.help("import its module, put its file beside this one, or remove `projects`"))
}

pub(super) fn ambiguous(
    program: &Program,
    name: &str,
    own: ProtocolId,
    rivals: [ProtocolId; 2],
) -> Diagnostic {
    let tree = program.tree(program[rivals[0]].file);
    let (what, help) = match own_role(program.syntax(rivals[0])) {
        Some(role) => {
            (format!("local protocol for `{}`", &tree[role]), "import the global protocol")
        }
        None => ("global protocol of that name".to_owned(), "import the one that is meant"),
    };
    let message = format!("`{name}` is not verified: this folder has more than one {what}");
    Diagnostic::new(Code::UnverifiedSystem, program.name_location(own).span, message)
        .label("it is ambiguous which belongs with this")
        .related(program.name_location(rivals[0]), "one is here")
        .related(program.name_location(rivals[1]), "and one here")
        .help(format!("{help}, or move or `exclude` the others"))
}
