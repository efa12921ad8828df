//! Which protocols of a file make up each of its systems.

use mpst_syntax::ast::Protocol;

use crate::Analysis;
use crate::resolve::system_name;

impl Analysis {
    /// Each protocol of the analysed file that is not `aux`, global or local, paired with the name
    /// of the [`System`](crate::System) that it belongs to.
    pub fn system_members(&self) -> impl Iterator<Item = (&str, &Protocol)> {
        let program = &self.program;
        program.own_protocols().filter(|&id| !program.syntax(id).is_aux).map(|id| {
            let (protocol, global) = (program.syntax(id), program[id].global);
            let own_name = || system_name(self.tree(), protocol);
            (global.map_or_else(own_name, |(global, _)| program.name(global)), protocol)
        })
    }
}
