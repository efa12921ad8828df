//! The lines of `retry`, `or timeout` and `or on`.

use std::time::Duration;

use super::{FullScript, ScriptLine, Task};
use crate::Location;
use crate::resolve::body::{Body, Retry, StepId, StepKind};

impl FullScript<'_> {
    /// The attempts are copies of one block, so only the first is shown.
    pub(super) fn retry(&mut self, body: &Body, retry: &Retry, location: Location) -> ScriptLine {
        let block =
            |index: usize| retry.arms[index].start.map(|start| Task::Steps(body.block_from(start)));
        self.tasks.push(Task::Emit(ScriptLine::End, location));
        let otherwise = retry.arms.get(retry.attempts);
        if let Some(otherwise) = otherwise {
            self.tasks.extend(block(retry.attempts));
            self.tasks.push(Task::Emit(
                ScriptLine::Else(None),
                Location { span: otherwise.block, ..location },
            ));
        }
        self.tasks.extend(block(0));
        ScriptLine::Retry { attempts: retry.attempts, has_else: otherwise.is_some() }
    }

    /// The line of the guard at `at`. It is between the roles of its choice's first message.
    pub(super) fn guard(&self, body: &Body, at: StepId) -> Option<ScriptLine> {
        let has_it =
            |step: &StepId| body[*step].kind.arms().iter().any(|arm| arm.start == Some(at));
        let choice = body.ids().take(at.index()).rfind(has_it)?;
        let [sender, receiver] = self.binding().first_roles(self.analysis, choice)?;
        Some(match &body[at].kind {
            StepKind::Timeout(time) => ScriptLine::Timeout {
                sender,
                receiver,
                after: time.0.map(|it| Duration::from_millis(it.get())),
            },
            StepKind::On(request) => {
                let message =
                    self.spell(&self.binding().message(&self.analysis.names, &request.message));
                ScriptLine::Request {
                    sender: self.binding().role(request.asker),
                    receiver: sender,
                    message,
                }
            }
            _ => return None,
        })
    }
}
