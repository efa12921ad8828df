//! The run behind a `broken-rule`.

use super::BadRun;
use super::replay::Replay;
use crate::Diagnostic;

impl Replay<'_> {
    pub(super) fn broken_rule(&self, diagnostic: &Diagnostic) -> Option<BadRun> {
        let mut broken = self.entry.verdicts.broken.iter();
        let (_, story) = broken.find(|(cause, _)| diagnostic.cause() == Some(*cause))?;
        let steps = story.acts.iter().map(|&(_, act)| self.step(act)).collect();
        let (conclusion, repeats_from) = (diagnostic.message.clone(), story.repeats_from);
        Some(BadRun { conclusion, repeats_from, ..self.run("The run", steps)? })
    }
}
