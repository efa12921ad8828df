//! Explains a branch that starts with a role other than the one that chooses.

use super::lower::{Exchange, Lowering};
use super::{Position, RoleId};
use crate::limits::Limit;
use crate::resolve::body::StepKind;
use crate::{Code, Diagnostic};

/// How many branches are searched for one that the chooser does start, to compare the wrong one
/// with.
const RIVALS: usize = 64;

/// A branch whose `head` is a message or a choice of `first`.
pub(super) struct WrongBranch {
    pub(super) choice: Position,
    pub(super) chooser: RoleId,
    pub(super) head: Position,
    pub(super) first: RoleId,
}

impl Lowering<'_, '_> {
    /// `exchanges` are the first messages of all branches.
    pub(super) fn report_wrong_chooser(
        &mut self,
        stray: &WrongBranch,
        exchanges: &[Exchange],
    ) -> Result<(), Limit> {
        let is_send = matches!(self.step(stray.head).kind, StepKind::Send { .. });
        let own = is_send.then(|| self.exchange(stray.head)).transpose()?;
        self.report(Code::WrongChooser, stray.head, |this| match own {
            Some(own) if own.message.is_crash() => this.crash_of_another(stray),
            _ => {
                let fault = this.message_from_another(stray);
                let mut rivals = exchanges
                    .iter()
                    .take(RIVALS)
                    .filter(|rival| rival.sender == stray.chooser && !rival.message.is_crash());
                match own.and_then(|own| rivals.find_map(|rival| this.contest(&own, rival))) {
                    Some(contest) => fault.note(contest).help(format!(
                        "start the branch with a message from `{}`; `mpst-lsp explain \
                         wrong-chooser` shows how to poll, or to treat a time-out as a crash",
                        this.name_at(stray.head, stray.chooser)
                    )),
                    None => fault,
                }
            }
        })
    }

    /// A note for the case that the author seems to mean "either of these two messages may come
    /// first".
    fn contest(&self, own: &Exchange, rival: &Exchange) -> Option<String> {
        let name = |role| self.name_at(own.origin, role);
        let [ours, theirs] = [own, rival].map(|it| self.context.names.label(it.message.label));
        let (who, waits_for, sends) = match (own.sender, own.receiver) {
            (sender, _) if sender == rival.receiver => (sender, theirs, ours),
            (_, receiver) if receiver == rival.sender => (receiver, ours, theirs),
            (sender, receiver) if receiver == rival.receiver => {
                return Some(format!(
                    "as written, `{}` and `{}` race, and `{}` takes whichever of `{theirs}` and \
                     `{ours}` comes first, as with a timer or a cancellation. The loser cannot \
                     know that it has lost, so its message would never be read",
                    name(rival.sender),
                    name(sender),
                    name(receiver)
                ));
            }
            _ => return None,
        };
        Some(format!(
            "as written, `{}` either waits for `{waits_for}` or sends `{sends}`, whichever comes \
             first: a time-out or a cancellation. Both messages could be on their way at once, \
             and no branch says what happens then",
            name(who)
        ))
    }

    fn message_from_another(&self, stray: &WrongBranch) -> Diagnostic {
        let [chooser, first] = [stray.chooser, stray.first].map(|it| self.name_at(stray.head, it));
        let template = "`{}` chooses, but this branch starts with a message from `{}`";
        let title = self.title(stray.head, template, [stray.chooser, stray.first]);
        Diagnostic::titled(Code::WrongChooser, self.locate(stray.head).span, title)
            .label(format!("`{first}` acts before it can know the choice"))
            .related(self.locate(stray.choice), format!("only `{chooser}` knows what it chose"))
            .help(format!("start the branch with a message from `{chooser}`"))
    }

    fn crash_of_another(&self, stray: &WrongBranch) -> Diagnostic {
        let [chooser, first] = [stray.chooser, stray.first].map(|it| self.name_at(stray.head, it));
        let template = "`{}` chooses, but this branch is for a crash of `{}`";
        let title = self.title(stray.head, template, [stray.chooser, stray.first]);
        let only = format!("only a crash of `{chooser}` can be a branch here");
        Diagnostic::titled(Code::WrongChooser, self.locate(stray.head).span, title)
            .label(format!("this says that `{first}` has crashed"))
            .related(self.locate(stray.choice), only)
            .help("name the role that crashes after both `choice at` and `crash from`")
    }
}
