//! The paper's protocols, projected and then verified.

use std::path::Path;

use libtest_mimic::{Failed, Trial};

use crate::corpus::trial;
use crate::support::Project;
use crate::support::round_trip::round_trip;
use crate::variants::paper_files;

pub(crate) fn trials() -> Vec<Trial> {
    vec![trial("runs::projections_verify_and_conform", projections_verify_and_conform)]
}

fn projections_verify_and_conform(corpus: &Path) -> Result<(), Failed> {
    let (project, files) = (Project::new(&[]), paper_files(corpus));
    assert_eq!(files.len(), 21);
    for (name, text) in files {
        round_trip(&project, &text).map_err(|run| format!("{name}: {run:#?}"))?;
    }
    Ok(())
}
