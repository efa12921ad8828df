//! `verify` on the paper's protocols, and on a system that is too large for it.

use std::path::Path;

use libtest_mimic::{Failed, Trial};

use crate::corpus::trial;
use crate::support::Sandbox;
use crate::support::round_trip::round_trip;
use crate::variants::paper_files;

pub(crate) fn trials() -> Vec<Trial> {
    let is_ignored = std::env::var_os("MPST_EXHAUSTIVE").is_none();
    vec![
        trial("runs::projections_verify_and_conform", projections_verify_and_conform),
        Trial::test("runs::past_the_budget", past_the_budget).with_ignored_flag(is_ignored),
    ]
}

fn projections_verify_and_conform(corpus: &Path) -> Result<(), Failed> {
    let (sandbox, files) = (Sandbox::new(&[]), paper_files(corpus));
    assert_eq!(files.len(), 21);
    for (name, text) in files {
        round_trip(&sandbox, &text).map_err(|run| format!("{name}: {run:#?}"))?;
    }
    Ok(())
}

/// A correct protocol, with many long queues so that few configurations use up the budget.
fn past_the_budget() -> Result<(), Failed> {
    let roles: String = (0..100).map(|role| format!(", reliable role R{role}")).collect();
    let body: String = (0..100).map(|role| format!("m() from R{role} to A;")).collect();
    let text = format!("global protocol Wide(reliable role A{roles}) {{ {body} }}");
    let run = Sandbox::new(&[]).pipe("verify - --bound 255 --format json", text);
    assert_eq!(
        (run.json()["systems"][0]["verdict"].as_str(), run.status),
        (Some("inconclusive"), 1)
    );
    Ok(())
}
