//! Resolves `or timeout` and `or on`.

use std::num::NonZeroU64;

use mpst_syntax::ast::{self, BlockId, GuardKind, Transfer};

use super::body::{Request, StepKind, Time};
use super::interner::Symbol;
use super::messages::Meaning;
use super::resolver::Resolver;
use crate::limits::Limit;
use crate::{Code, Diagnostic, TIMEOUT};

/// The guard of the branch `block` of `choice`.
pub(super) fn guard_of(choice: &ast::Choice, block: BlockId) -> Option<&ast::Guard> {
    choice.guards.iter().find(|guard| guard.block == block)
}

impl Resolver<'_> {
    /// The step with which a guarded branch starts.
    pub(super) fn guard(&mut self, guard: &ast::Guard) -> Result<StepKind, Limit> {
        Ok(match &guard.kind {
            GuardKind::Timeout(time) => {
                let milliseconds = time.map(|it| it.as_millis().try_into().unwrap_or(u64::MAX));
                StepKind::Timeout(Time(milliseconds.and_then(NonZeroU64::new)))
            }
            GuardKind::On(ast::Request { message, sender, receiver, .. }) => {
                let message = self.message(message)?;
                // The role that asks is the own one of a local protocol that writes `to`.
                let asker = sender.map_or(Ok(self.own), |name| self.role(name))?;
                let asked = receiver.map(|name| self.role(name)).transpose()?;
                match asker.filter(|_| asked != Some(None)) {
                    Some(asker) => {
                        StepKind::On(Box::new(Request { asker, asked: asked.flatten(), message }))
                    }
                    None => StepKind::Unknown(Symbol::EMPTY),
                }
            }
            _ => StepKind::Unknown(Symbol::EMPTY),
        })
    }

    /// Warns of `timeout from A to B;`, which looks like a crash branch.
    pub(super) fn warn_of_timeout_message(&mut self, transfer: &Transfer) -> Result<(), Limit> {
        let ast::Message { label: Some(label), payloads: None, .. } = transfer.message else {
            return Ok(());
        };
        if self.tree[label.span] != *TIMEOUT || !matches!(self.meaning(label), Meaning::Undeclared)
        {
            return Ok(());
        }
        let sender =
            transfer.sender.map_or("this role".to_owned(), |it| format!("`{}`", self.mention(it)));
        let fault = Diagnostic::new(Code::MessageNamedTimeout, label.span, "`timeout` is an ordinary message here, not a time-out")
            .label(format!("{sender} sends this, so nothing comes if it is slow or has crashed"))
            .help("to stop waiting, end the choice with `or timeout { … }`; if a message is meant, write `timeout()`");
        self.faults.push(fault)
    }
}
