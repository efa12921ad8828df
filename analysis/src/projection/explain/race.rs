//! Puts a race into words: who could read what too early, and the run in which it does.

use super::{Explanation, SHOWN_STEPS};
use crate::diagnostics::ROLE;
use crate::graph::Edge;
use crate::{Code, Diagnostic};

impl Explanation<'_> {
    /// `early` is the run that overtakes `due`. Without one, `rival` is a crash.
    pub(super) fn race(&self, due: Edge, rival: Edge, early: Option<&[Edge]>) -> Diagnostic {
        let [role, late, quick] = [self.role, due.sender, rival.sender].map(|it| self.name(it));
        let [awaited, taken] = [due, rival].map(|edge| self.names.label(edge.message.label));
        let (mistake, run) = match early {
            Some(early) => (
                format!("read `{taken}` from `{ROLE}`"),
                format!(
                    "{}; none of that waits for `{role}`",
                    self.moves(early.iter().rev(), SHOWN_STEPS)
                ),
            ),
            None => (format!("notice a crash of `{ROLE}`"), format!("`{quick}` crashes")),
        };
        let template = format!(
            "`{ROLE}` could {mistake} before `{awaited}` from `{ROLE}`, and take the wrong branch"
        );
        let title = self.title(&template, [self.role, rival.sender, due.sender]);
        let choice = self.locate(self.graph[self.conflict.choice].origin);
        let mut fault = Diagnostic::titled(Code::Unmergeable, choice.span, title)
            .label(format!(
                "`{role}` can tell the branches apart only by whose message comes first"
            ))
            .related(
                self.locate(due.origin),
                format!("in one branch, `{awaited}` from `{late}` is due first"),
            );
        let overtaker = early.and_then(<[_]>::last).filter(|edge| edge.origin != rival.origin);
        if let Some(overtaker) = overtaker {
            fault = fault.related(self.locate(overtaker.origin), "but this can overtake it");
        }
        let confusion = match (early, overtaker) {
            (None, _) => {
                format!("but `{quick}` can crash in any branch, and `{role}` then goes on here")
            }
            (_, None) => {
                format!("but this can come early, and `{role}` then thinks that it is here")
            }
            _ => format!("and `{role}` then takes it for this"),
        };
        let branch = self.conflict.sides[0].branch;
        let start = [due, branch];
        let start = &start[..if branch.origin == due.origin { 1 } else { 2 }];
        fault
            .related(self.locate(rival.origin), confusion)
            .note(format!(
                "the race: {}, which is still on its way; meanwhile {run}",
                self.moves(start.iter(), SHOWN_STEPS)
            ))
            .help(self.help())
    }
}
