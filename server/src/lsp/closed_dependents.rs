//! Reports on the closed files that depend on an open one, so that an edit which breaks an importer
//! shows at once.

use std::collections::{HashMap, HashSet};
use std::mem::take;
use std::path::{Path, PathBuf};
use std::pin::pin;
use std::sync::Arc;

use futures::future::{Either, select};
use tokio::sync::Notify;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Diagnostic, Url};

use super::dependent_members::DependentMembers;
use super::session::Session;
use super::snapshot::Snapshot;
use super::workspace_view::WorkspaceView;
use super::{slow_checks, to_proto, worker};

/// What the task that reports on these files has yet to do.
#[derive(Default)]
pub(super) struct ClosedDependents {
    changed: Arc<Notify>,
    /// Whether the files must be looked for again. That reads the whole workspace, so typing does
    /// not ask for it: a closed file's imports do not change meanwhile.
    is_list_stale: bool,
    /// The real paths of the open files that have been edited since the last round of checks.
    edited: HashSet<PathBuf>,
    /// What the editor has been told of each, where that is not nothing.
    published: HashMap<Url, Vec<Diagnostic>>,
}

impl ClosedDependents {
    pub(super) fn text_changed(&mut self, real_path: &Path) {
        self.edited.insert(real_path.to_owned());
        self.changed.notify_one();
    }

    pub(super) fn files_changed(&mut self) {
        self.is_list_stale = true;
        self.changed.notify_one();
    }

    /// An open document's own task publishes its diagnostics, and closing it clears them.
    pub(super) fn opened(&mut self, uri: &Url) {
        self.published.remove(uri);
        self.files_changed();
    }
}

/// A closed file that depends on an open one.
struct Dependent {
    uri: Url,
    /// What its last check saw, if it has had one.
    snapshot: Option<Arc<Snapshot>>,
    /// Whether the diagnostics of that snapshot's slow checks have been published too.
    is_settled: bool,
}

impl Dependent {
    fn new(uri: Url) -> Self {
        Self { uri, snapshot: None, is_settled: false }
    }

    fn needs_check(&self, edited: &HashSet<PathBuf>) -> bool {
        self.snapshot
            .as_ref()
            .is_none_or(|it| edited.iter().any(|path| it.checked.depends_on(path)))
    }

    /// The diagnostics that need no slow check.
    async fn check(&mut self, session: &Session) -> Result<Vec<Diagnostic>> {
        self.snapshot = None;
        let snapshot = session.snapshot(&self.uri).await?;
        self.is_settled = snapshot.is_settled();
        self.snapshot = Some(Arc::clone(&snapshot));
        worker::run(move || to_proto::diagnostics(&snapshot, snapshot.diagnostics()).diagnostics)
            .await
    }
}

/// Checks the files one at a time, so that however many there are, they take up one thread.
pub(super) async fn run(session: Session) {
    let changed = Arc::clone(&session.state().closed_dependents.changed);
    let mut files = Vec::new();
    'rounds: loop {
        let edited = take(&mut session.state().closed_dependents.edited);
        if take(&mut session.state().closed_dependents.is_list_stale) {
            let uris = session.with_workspace(|view| Ok(find(view))).await.unwrap_or_default();
            let known = Vec::from_iter(session.state().closed_dependents.published.keys().cloned());
            for uri in known.iter().filter(|uri| !uris.contains(uri)) {
                publish(&session, uri, Ok(Vec::new())).await;
            }
            files = uris.into_iter().map(Dependent::new).collect();
        }
        for file in files.iter_mut().filter(|file| file.needs_check(&edited)) {
            let early = file.check(&session).await;
            publish(&session, &file.uri, early).await;
        }
        for file in files.iter_mut().filter(|file| !file.is_settled) {
            let Some(snapshot) = file.snapshot.clone() else { continue };
            // `select` prefers its first future, so a result is never sent after a change.
            let all = match select(pin!(changed.notified()), pin!(slow_checks::run(snapshot))).await
            {
                Either::Left(_) => continue 'rounds,
                Either::Right((all, _)) => all.map(|it| it.diagnostics),
            };
            file.is_settled = true;
            publish(&session, &file.uri, all).await;
        }
        changed.notified().await;
    }
}

fn find(view: &WorkspaceView) -> Vec<Url> {
    let open = Vec::from_iter(view.buffers.iter().filter_map(|it| it.real_path.clone()));
    if open.is_empty() {
        return Vec::new();
    }
    let mut members = DependentMembers::default();
    let closed = view.members().into_iter().filter(|member| member.buffer.is_none());
    closed.for_each(|member| members.add(view, member));
    members.take(&open).into_iter().map(|member| member.uri).collect()
}

async fn publish(session: &Session, uri: &Url, result: Result<Vec<Diagnostic>>) {
    // A file that could not be checked must not look as if it had passed.
    let diagnostics = result.unwrap_or_else(|error| vec![to_proto::failure(&error)]);
    {
        let mut state = session.state();
        let is_open = state.documents.contains_key(uri);
        let published = &mut state.closed_dependents.published;
        if is_open || published.get(uri).map_or(&[][..], Vec::as_slice) == diagnostics {
            return;
        }
        published.insert(uri.clone(), diagnostics.clone());
        published.retain(|_, found| !found.is_empty());
    }
    session.client.publish_diagnostics(uri.clone(), diagnostics, None).await;
}
