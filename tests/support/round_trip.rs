//! What `project` prints is a correct system by itself, and fits the protocol that it came from.

use super::{Outcome, Sandbox};

/// Fails with the run that shows otherwise. `source` must pass in `sandbox`'s folder.
pub(crate) fn round_trip(sandbox: &Sandbox, source: &str) -> Result<(), Outcome> {
    let run = |command: &str, text: &str| {
        let outcome = sandbox.pipe(&format!("{command} -"), text);
        if outcome.status == 0 { Ok(outcome) } else { Err(outcome) }
    };
    let locals = run("project", source)?.stdout;
    run("check --deny-warnings", &locals)?;
    run("verify", &locals)?;
    let codes = |outcome: &Outcome| outcome.each("code");
    let both = format!("{source}\n{locals}");
    let (before, after) = (run("check --format json", source)?, run("check --format json", &both)?);
    if codes(&before) != codes(&after) {
        return Err(after);
    }
    run("verify", &both).map(drop)
}
