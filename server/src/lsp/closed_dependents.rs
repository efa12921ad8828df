//! Reports on the closed files that depend on an open one, so that an edit which breaks an importer
//! shows at once.

use std::collections::HashMap;
use std::sync::Arc;

use tokio::sync::Notify;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Diagnostic, Url};

use super::dependent_members::DependentMembers;
use super::session::Session;
use super::workspace_view::WorkspaceView;
use super::{slow_checks, to_proto, worker};

/// What the task that reports on these files has yet to do.
#[derive(Default)]
pub(super) struct ClosedDependents {
    changed: Arc<Notify>,
    /// Whether the files must be looked for again. That reads the whole workspace, so typing does
    /// not ask for it: a closed file's imports do not change meanwhile.
    is_list_stale: bool,
    /// What the editor has been told of each, where that is not nothing.
    published: HashMap<Url, Vec<Diagnostic>>,
}

impl ClosedDependents {
    pub(super) fn text_changed(&self) {
        self.changed.notify_one();
    }

    pub(super) fn files_changed(&mut self) {
        self.is_list_stale = true;
        self.text_changed();
    }

    /// An open document's own task publishes its diagnostics, and closing it clears them.
    pub(super) fn opened(&mut self, uri: &Url) {
        self.published.remove(uri);
        self.files_changed();
    }
}

/// Checks the files one at a time, so that however many there are, they take up one thread.
pub(super) async fn run(session: Session) {
    let changed = Arc::clone(&session.state().closed_dependents.changed);
    let mut files = Vec::new();
    loop {
        changed.notified().await;
        if std::mem::take(&mut session.state().closed_dependents.is_list_stale) {
            files = session.with_workspace(|view| Ok(find(view))).await.unwrap_or_default();
            let known = Vec::from_iter(session.state().closed_dependents.published.keys().cloned());
            for uri in known.iter().filter(|uri| !files.contains(uri)) {
                publish(&session, uri, Vec::new()).await;
            }
        }
        for uri in &files {
            // A file that could not be checked must not look as if it had passed.
            let found =
                check(&session, uri).await.unwrap_or_else(|it| vec![to_proto::failure(&it)]);
            publish(&session, uri, found).await;
        }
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

async fn check(session: &Session, uri: &Url) -> Result<Vec<Diagnostic>> {
    let snapshot = session.snapshot(uri).await?;
    let all = match snapshot.is_settled() {
        true => worker::run(move || to_proto::diagnostics(&snapshot, snapshot.diagnostics())).await,
        false => slow_checks::run(snapshot).await,
    };
    Ok(all?.diagnostics)
}

async fn publish(session: &Session, uri: &Url, diagnostics: Vec<Diagnostic>) {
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
