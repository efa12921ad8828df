//! Explains a branch that starts with a role other than the one that chooses.

use super::lower::{Exchange, Lowering};
use super::{Position, RoleId};
use crate::diagnostics::{Clue, prose};
use crate::limits::Limit;
use crate::resolve::body::StepKind;
use crate::{Code, Diagnostic};

/// How many branches are searched for one that the chooser does start, to compare the wrong one
/// with.
const RIVALS: usize = 64;

/// Parts of the labels that stand for a time-out, and of those that stand for a cancellation. They
/// only decide which spelling the help shows.
const TIMERS: [&str; 6] = ["timeout", "timedout", "timer", "deadline", "expire", "giveup"];
const STOPS: [&str; 5] = ["cancel", "abort", "stop", "interrupt", "quit"];

/// Two messages of different senders, each of which opens a branch of one choice.
#[derive(Clone, Copy)]
enum Contest {
    /// The receiver of one is the sender of the other.
    WaitOrSend { awaited: Exchange, sent: Exchange },
    /// Both go to one role.
    Race([Exchange; 2]),
}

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
                    Some(contest) => this.explain_contest(fault, contest),
                    None => fault,
                }
            }
        })
    }

    /// What the author seems to mean, if it is "either of these two messages may come first".
    fn contest(&self, own: &Exchange, rival: &Exchange) -> Option<Contest> {
        let is_stop = |it: &Exchange| self.sounds_like(it, &TIMERS) || self.sounds_like(it, &STOPS);
        // The role that chooses may be the one that stops waiting.
        let is_reversed = is_stop(rival) && !is_stop(own);
        let (own, rival) = (*own, *rival);
        Some(match (own.sender == rival.receiver, own.receiver == rival.sender) {
            (true, true) if is_reversed => Contest::WaitOrSend { awaited: own, sent: rival },
            (true, _) => Contest::WaitOrSend { awaited: rival, sent: own },
            (_, true) => Contest::WaitOrSend { awaited: own, sent: rival },
            _ if own.receiver == rival.receiver => Contest::Race([rival, own]),
            _ => return None,
        })
    }

    fn sounds_like(&self, exchange: &Exchange, stems: &[&str]) -> bool {
        let label = self.context.names.text(exchange.message.label).replace('_', "").to_lowercase();
        stems.iter().any(|stem| label.contains(stem))
    }

    fn explain_contest(&self, fault: Diagnostic, contest: Contest) -> Diagnostic {
        let (Contest::Race([one, other]) | Contest::WaitOrSend { awaited: one, sent: other }) =
            contest;
        let name = |role| self.name_at(one.origin, role);
        let [first, second] = [one, other].map(|it| self.context.names.label(it.message.label));
        let [sender, waiting] = [one.sender, one.receiver].map(name);
        let timeout = format!("end a `choice at {sender}` with `or timeout 5s {{ … }}`");
        if let Contest::Race(_) = contest {
            let rival = name(other.sender);
            let select = format!(
                "write `select at {waiting} {{ … }} or {{ … }}`, and let each branch read the other \
                 message too"
            );
            return fault
                .note(format!(
                    "as written, `{sender}` and `{rival}` race, and `{waiting}` takes whichever of \
                     `{first}` and `{second}` comes first. The loser cannot know that it has lost, so \
                     it sends its message all the same"
                ))
                .help(match self.sounds_like(&other, &TIMERS) {
                    true => format!("a timer needs no role: to stop waiting for `{first}`, {timeout}"),
                    false => format!("{select}; or, to stop waiting for `{first}` after a time, {timeout}"),
                });
        }
        let fault = fault.note(format!(
            "as written, `{waiting}` either waits for `{first}` or sends `{second}`, whichever comes \
             first. Both messages could be on their way at once, and no branch says what happens then"
        ));
        let stop_waiting = format!("to let `{waiting}` stop waiting for `{first}`, {timeout}");
        if self.sounds_like(&other, &TIMERS) {
            fault.help(stop_waiting)
        } else if other.receiver == one.sender {
            let request = self.context.names.message(other.message, prose::QUOTED);
            fault.clue(Clue::Request(self.locate(other.origin))).help(format!(
                "to let `{waiting}` ask while it waits, give a `choice at {sender}` the branch `or on \
                 {request} from {waiting} {{ … }}`, which starts with the answer; or, {stop_waiting}"
            ))
        } else if self.sounds_like(&one, &STOPS) {
            let request = self.context.names.message(one.message, prose::QUOTED);
            fault.help(format!(
                "to let `{sender}` interrupt, write `or on {request} from {sender} {{ … }}`, and start \
                 every branch with a message from `{waiting}` to `{sender}`; or, {stop_waiting}"
            ))
        } else {
            fault.help(format!("{stop_waiting}, and send `{second}` in that branch"))
        }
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
