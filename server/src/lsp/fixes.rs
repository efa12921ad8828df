//! The fixes of one snapshot. Editors ask at every cursor move, so each is worked out only once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use mpst_analysis::{Edit, Fix, Safety};
use tower_lsp::jsonrpc::Result;

use super::lock;
use super::memo::Memo;
use super::snapshot::Snapshot;

#[derive(Default)]
pub(super) struct KnownFixes {
    /// By the index of their diagnostic.
    each: Mutex<HashMap<usize, Memo<Vec<Fix>>>>,
    all: Memo<Vec<Edit>>,
}

/// The fixes for the diagnostic at `index`, best first.
pub(super) async fn of_diagnostic(snapshot: &Arc<Snapshot>, index: usize) -> Result<Arc<Vec<Fix>>> {
    let memo = lock(&snapshot.fixes.each).entry(index).or_default().clone();
    let snapshot = Arc::clone(snapshot);
    memo.get(move || snapshot.checked.analysis.fixes(&snapshot.diagnostics()[index])).await
}

/// The edits of all safe fixes, which can take seconds.
pub(super) async fn all(snapshot: &Arc<Snapshot>) -> Result<Arc<Vec<Edit>>> {
    if snapshot.diagnostics().is_empty() {
        return Ok(Arc::default());
    }
    let (memo, snapshot) = (snapshot.fixes.all.clone(), Arc::clone(snapshot));
    memo.get(move || snapshot.checked.analysis.fix_all(Safety::Safe)).await
}
