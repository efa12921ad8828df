//! The fix for a protocol that is meant to be called, but is checked alone because it lacks `aux`.

use super::{Edit, Fix, Safety, Search, apply_edits, recheck};
use crate::Diagnostic;
use crate::resolve::ProtocolId;

pub(super) fn fix(search: Search<'_>, diagnostic: &Diagnostic) -> Option<Fix> {
    let (before, program) = (search.original, &search.original.program);
    let holds_it = |&id: &_| program.syntax(id).span.contains(diagnostic.span);
    let id = program.own_protocols().find(holds_it).filter(|&id| !program.syntax(id).is_aux)?;
    let calls_it =
        |caller: ProtocolId| program[caller].callees.iter().any(|&(callee, _)| callee == id);
    program.own_protocols().any(|caller| caller != id && calls_it(caller)).then_some(())?;
    let edits = vec![Edit::insert(program.syntax(id).span.start, "aux ")];
    let after = search.effort.analyse(before, apply_edits(before.tree().text(), &edits))?;
    let helps = recheck::count(&after, diagnostic.code) < recheck::count(before, diagnostic.code)
        && recheck::added_faults(before, &after).is_empty()
        && search.broken_file(&after).is_none();
    let title =
        format!("Mark `{}` as `aux`, to check it only where it is called", program.name(id));
    helps.then(|| Fix::new(title, Safety::Manual, edits))
}
