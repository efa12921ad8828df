//! The fixes of one snapshot. Editors ask at every cursor move, so each is worked out only once.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use mpst_analysis::{FileId, Fix, FixReport, ImportedEdits, Offer, Safety};
use mpst_syntax::Span;
use tower_lsp::jsonrpc::Result;

use super::compute_once::Cached;
use super::missing_imports::{self, ImportFix};
use super::other_files::{EditableFiles, FixScope, OtherFilesOf};
use super::session::{Session, outdated};
use super::snapshot::Snapshot;
use super::{lock, worker};

/// Fixes are also tried on the files that depend on the document, of which the snapshot knows
/// nothing. So they are kept only until any file changes.
#[derive(Default)]
pub(super) struct KnownFixes(Mutex<Option<Arc<Known>>>);

struct Known {
    /// The session's generation that they hold for.
    generation: u64,
    scope: FixScope,
    /// By the index of their diagnostic.
    each: Mutex<HashMap<usize, Cached<Offer>>>,
    imports: Mutex<HashMap<usize, Cached<Vec<ImportFix>>>>,
    all: Mutex<HashMap<EditableFiles, Cached<FixReport>>>,
}

/// What can be done about the diagnostic at `index`.
pub(super) async fn of_diagnostic(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    index: usize,
) -> Result<Arc<Offer>> {
    if let Some(reason) = snapshot.unreadable_settings() {
        let mut offer = Offer::default();
        offer.refusal = Some(reason);
        return Ok(Arc::new(offer));
    }
    let (known, fixed) = (known(session, snapshot), Arc::clone(snapshot));
    let cached = lock(&known.each).entry(index).or_default().clone();
    let offer = cached.get(move || {
        let others =
            OtherFilesOf { fixed: &fixed, scope: &known.scope, editable: EditableFiles::Imports };
        fixed.checked.analysis.offer(&fixed.diagnostics()[index], &others)
    });
    let offer = offer.await?;
    let imported = offer.fixes.iter().flat_map(|fix| &fix.imported_edits);
    ensure_unchanged(session, snapshot, closed_files(snapshot, imported)).await?;
    Ok(offer)
}

/// The changes at `span` that mend no diagnostic. Few places have any, so they are not kept.
pub(super) async fn rewrites(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    span: Span,
) -> Result<Vec<Fix>> {
    if snapshot.excluded || snapshot.unreadable_settings().is_some() {
        return Ok(Vec::new());
    }
    let (known, fixed) = (known(session, snapshot), Arc::clone(snapshot));
    let found = worker::run(move || {
        let others =
            OtherFilesOf { fixed: &fixed, scope: &known.scope, editable: EditableFiles::OwnFile };
        fixed.checked.analysis.rewrites(span, &others)
    });
    found.await
}

/// The imports that would mend the diagnostic at `index`.
pub(super) async fn imports(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    index: usize,
) -> Result<Arc<Vec<ImportFix>>> {
    if snapshot.unreadable_settings().is_some() {
        return Ok(Arc::default());
    }
    let (known, fixed) = (known(session, snapshot), Arc::clone(snapshot));
    let cached = lock(&known.imports).entry(index).or_default().clone();
    let fixes = cached.get(move || {
        let others =
            OtherFilesOf { fixed: &fixed, scope: &known.scope, editable: EditableFiles::Imports };
        missing_imports::fixes(&others, &fixed.diagnostics()[index])
    });
    fixes.await
}

/// All safe fixes, which can take seconds.
pub(super) async fn all(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    editable: EditableFiles,
) -> Result<Arc<FixReport>> {
    if snapshot.diagnostics().is_empty() || snapshot.unreadable_settings().is_some() {
        return Ok(Arc::default());
    }
    let (known, fixed) = (known(session, snapshot), Arc::clone(snapshot));
    let cached = lock(&known.all).entry(editable).or_default().clone();
    let report = cached.get(move || {
        let others = OtherFilesOf { fixed: &fixed, scope: &known.scope, editable };
        fixed.checked.analysis.fix_report(Safety::Safe, &others)
    });
    let report = report.await?;
    ensure_unchanged(session, snapshot, closed_files(snapshot, &report.imported_edits)).await?;
    Ok(report)
}

fn known(session: &Session, snapshot: &Snapshot) -> Arc<Known> {
    let (mut state, mut slot) = (session.state(), lock(&snapshot.fixes.0));
    let generation = state.generation;
    slot.take_if(|known| known.generation != generation);
    Arc::clone(slot.get_or_insert_with(|| {
        let scope = FixScope::new(state.lasting_view());
        let (each, imports, all) = Default::default();
        Arc::new(Known { generation, scope, each, imports, all })
    }))
}

fn closed_files<'a>(
    snapshot: &Snapshot,
    edits: impl IntoIterator<Item = &'a ImportedEdits>,
) -> HashMap<FileId, PathBuf> {
    let closed = edits.into_iter().filter(|it| snapshot.version_of(it.file).is_none());
    closed.filter_map(|it| Some((it.file, snapshot.checked.path(it.file)?.to_owned()))).collect()
}

/// Fails if one of the closed `files` has changed since the snapshot. A closed file has no version,
/// so the editor could not tell that the edits were made for an older text.
async fn ensure_unchanged(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    files: HashMap<FileId, PathBuf>,
) -> Result<()> {
    if files.is_empty() {
        return Ok(());
    }
    let snapshot = Arc::clone(snapshot);
    let differs = move |(file, path): &(FileId, PathBuf)| {
        !snapshot
            .file_system
            .read_text(path)
            .is_ok_and(|now| now.text == snapshot.checked.text(*file))
    };
    let Some((_, path)) = worker::run(move || files.into_iter().find(differs)).await? else {
        return Ok(());
    };
    session.state().file_changed(&path);
    Err(outdated())
}
