//! Finds `aux` protocols that no entry leads to.

use super::{Program, ProtocolId};
use crate::{Code, Diagnostic, FileId};

pub(super) fn check_protocols(program: &mut Program) {
    let own: Vec<ProtocolId> = program.own_protocols().collect();
    let may_hide_a_call = |&id: &ProtocolId| {
        let is_lost_call = |fault: &Diagnostic| fault.code == Code::UnknownProtocol;
        program[id].body.is_none() || program[id].faults.iter().any(is_lost_call)
    };
    // Another file can call into a module.
    let is_module = program.tree(FileId::ROOT).module().is_some();
    if is_module || program[FileId::ROOT].scope.is_incomplete || own.iter().any(may_hide_a_call) {
        return;
    }
    let mut is_used = vec![false; program.definitions.len()];
    let mut pending: Vec<_> =
        own.iter().copied().filter(|&id| !program.syntax(id).is_aux).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_used[id.index()], true) {
            pending.extend(program[id].callees.iter().map(|&(callee, _)| callee));
        }
    }
    for id in own.into_iter().filter(|id| !is_used[id.index()]) {
        let message = format!("`aux` protocol `{}` is never called", program.name(id));
        let fault = Diagnostic::new(Code::UnusedProtocol, program.name_location(id).span, message)
            .label("only its names are checked")
            .help("call it with `do`, remove it, or add a `module` line if other files import it");
        program.definitions[id.index()].faults.push(fault);
    }
}
