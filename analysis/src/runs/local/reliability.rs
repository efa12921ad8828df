//! Which roles in the headers of local protocols can crash. A header need not repeat `reliable`.

use mpst_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::FileId;
use crate::resolve::{Program, ProtocolId, Role, system_name};

/// For each role of a protocol that is run, by the name in its header, whether it can crash.
pub(crate) type Crashing = FxHashMap<Span, bool>;

/// Looks only at headers and calls, so that the answer holds while a body is being typed.
pub(crate) fn crashing_roles(program: &Program, assumes_reliable: bool) -> Crashing {
    let tree = program.tree(FileId::ROOT);
    let is_entry = |id: &ProtocolId| program[*id].own.is_some() && !program.syntax(*id).is_aux;
    let entries: Vec<ProtocolId> = program.own_protocols().filter(is_entry).collect();
    // The global protocol says whether a role is reliable, or else the role's own local protocol.
    let mut promised = FxHashMap::<_, FxHashMap<&str, &Role>>::default();
    let group = |id: ProtocolId| {
        program[id].global.map(|(global, _)| global).ok_or(system_name(tree, program.syntax(id)))
    };
    for &id in &entries {
        let roles = promised.entry(group(id)).or_default();
        if let Ok(global) = group(id) {
            let declared = program[global].roles.iter();
            if roles.is_empty() {
                roles.extend(declared.map(|role| (&*role.name, role)));
            }
        } else {
            for &part in [&id].into_iter().chain(program[id].siblings.locals()) {
                let Some(own) = program[part].own else { continue };
                let role = &program[part].roles[own as usize];
                roles.entry(&role.name).or_insert(role);
            }
        }
    }
    let mut pending = Vec::new();
    for &id in &entries {
        let roles = &promised[&group(id)];
        let may_crash =
            |role: &Role| !assumes_reliable && !roles.get(&*role.name).unwrap_or(&role).is_reliable;
        let declared = program[id].roles.iter().enumerate();
        pending.extend(declared.map(|(slot, role)| (id, slot, may_crash(role))));
    }
    pass_to_callees(program, pending)
}

/// Each of `pending` is a protocol, a position in its header, and whether that role can crash.
fn pass_to_callees(program: &Program, mut pending: Vec<(ProtocolId, usize, bool)>) -> Crashing {
    let mut passed = FxHashMap::<_, Vec<_>>::default();
    for id in program.own_protocols().filter(|&id| program[id].own.is_some()) {
        let Some(body) = &program[id].body else { continue };
        for call in body.calls().filter(|call| program[call.callee].file == FileId::ROOT) {
            for (parameter, &(slot, _)) in body.passed.roles(call).iter().enumerate() {
                passed.entry((id, slot as usize)).or_default().push((call.callee, parameter));
            }
        }
    }
    let (mut crashing, mut seen) = (Crashing::default(), FxHashSet::default());
    while let Some(fact @ (id, slot, may_crash)) = pending.pop() {
        if seen.insert(fact) {
            *crashing.entry(program[id].roles[slot].name_span).or_default() |= may_crash;
            let parameters = passed.get(&(id, slot)).into_iter().flatten();
            pending.extend(parameters.map(|&(callee, slot)| (callee, slot, may_crash)));
        }
    }
    crashing
}
