//! Warns of what a protocol says that is read but not checked.

use mpst_syntax::Span;
use mpst_syntax::ast::{Choice, Statement, StatementKind};
use rustc_hash::FxHashMap;

use super::resolver::Resolver;
use crate::limits::Limit;
use crate::{Code, Diagnostic};

/// The roles that a statement names, without those in its blocks.
pub(super) fn mentioned_roles(statement: &Statement) -> impl Iterator<Item = Span> {
    let (first, rest): (Option<Span>, &[Span]) = match &statement.kind {
        StatementKind::Transfer(transfer) => (transfer.sender, &transfer.receivers),
        StatementKind::Choice(choice) => (choice.chooser, &[]),
        StatementKind::Call(call) => (call.caller, &call.roles),
        StatementKind::Rec(_) | StatementKind::Continue(_) => (None, &[]),
    };
    first.into_iter().chain(rest.iter().copied())
}

impl Resolver<'_> {
    pub(super) fn warn_of_conditions_and_times(&mut self) -> Result<(), Limit> {
        for &span in &self.protocol.refinements {
            let fault =
                Diagnostic::new(Code::UncheckedRefinement, span, "this condition is not checked")
                    .label("kept as text")
                    .note("who sends what to whom is checked, but not the values that are sent");
            self.faults.push(fault)?;
        }
        let Some(span) = self.protocol.timed else { return Ok(()) };
        let message = format!("the times in `{}` are not checked", self.program.name(self.id));
        let fault = Diagnostic::new(Code::UncheckedTime, span, message)
            .label("read, and left out of the check")
            .note("who sends what to whom is checked, but not whether a deadline can be met");
        self.faults.push(fault)
    }

    /// Warns that a `par` is checked in only one order, unless its blocks share no role, in which
    /// case the order makes no difference.
    pub(super) fn warn_of_order(&mut self, par: &Choice) -> Result<(), Limit> {
        let mut first_mentions = FxHashMap::default();
        for &block in &par.branches {
            for statement in self.tree.statements(block) {
                self.meter.spend(Limit::Expansion, 1)?;
                let named = mentioned_roles(statement).map(|it| (self.slot_of(&self.tree[it]), it));
                for (slot, span) in named.chain([(self.own, statement.span)]) {
                    let Some(slot) = slot else { continue };
                    let (first_block, first) = *first_mentions.entry(slot).or_insert((block, span));
                    if first_block != block {
                        let role = &self.declared[slot as usize].name;
                        let fault = self.order_warning(par.head, role, [first, span]);
                        return self.faults.push(fault);
                    }
                }
            }
        }
        Ok(())
    }

    fn order_warning(&self, par: Span, role: &str, [first, again]: [Span; 2]) -> Diagnostic {
        let message = "these blocks are checked only in the order written";
        Diagnostic::new(Code::UncheckedOrder, par, message)
            .label(format!("`{role}` could mix their steps in other orders"))
            .related(self.locate(first), format!("`{role}` has a part in this block"))
            .related(self.locate(again), "and in this one")
            .help("have the roles keep to this order, and write the blocks one after another")
    }
}
