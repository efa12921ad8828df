//! An open document, and the bookkeeping that analyses it no more often than needed.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use futures::FutureExt;
use futures::future::{RemoteHandle, Shared};
use tokio::sync::{Mutex, Notify};
use tower_lsp::jsonrpc::Result;

use super::buffer::Buffer;
use super::snapshot::{Inputs, Snapshot};
use super::{watchers, worker};

/// A snapshot that is ready or on its way. Its analysis is called off when the last copy goes.
pub(super) type Pending = Shared<RemoteHandle<Result<Arc<Snapshot>>>>;

pub(super) struct Document {
    buffer: Arc<Buffer>,
    /// The last snapshot asked for, unless it is known to be out of date.
    latest: Option<Pending>,
    /// Paths that changed while `latest` was being computed. Once it is ready, it is kept only if it
    /// depends on none of them.
    changed_meanwhile: HashSet<PathBuf>,
    /// Held during an analysis, so that one document never takes up more than one thread.
    turn: Arc<Mutex<()>>,
    /// Signalled when the snapshot may have changed.
    changed: Arc<Notify>,
    /// The task that publishes the diagnostics, which ends when this is dropped.
    _publisher: RemoteHandle<()>,
    /// What was wrong with the document's `mpst.toml` when it was last published.
    pub(super) config_error: Option<String>,
    /// What the client must watch for the snapshot that was last published.
    pub(super) watched: watchers::Wanted,
}

impl Document {
    pub(super) fn open<F>(buffer: Buffer, publisher: impl FnOnce(Arc<Notify>) -> F) -> Self
    where
        F: Future<Output = ()> + Send + 'static,
    {
        let changed = Arc::default();
        Self {
            buffer: Arc::new(buffer),
            latest: None,
            changed_meanwhile: HashSet::new(),
            turn: Arc::default(),
            _publisher: spawn(publisher(Arc::clone(&changed))),
            changed,
            config_error: None,
            watched: watchers::Wanted::new(),
        }
    }

    pub(super) fn buffer(&self) -> &Arc<Buffer> {
        &self.buffer
    }

    pub(super) fn set_buffer(&mut self, buffer: Buffer) {
        self.buffer = Arc::new(buffer);
        self.invalidate();
    }

    pub(super) fn invalidate(&mut self) {
        self.latest = None;
        self.changed_meanwhile.clear();
        self.changed.notify_one();
    }

    /// Invalidates the snapshot if it depends on what is at `path`.
    pub(super) fn path_changed(&mut self, path: &Path) {
        match self.latest.as_ref().map(Shared::peek) {
            None => {}
            Some(Some(Ok(snapshot))) if !snapshot.checked.depends_on(path) => {}
            Some(Some(_)) => self.invalidate(),
            Some(None) => {
                self.changed_meanwhile.insert(path.to_owned());
                self.changed.notify_one();
            }
        }
    }

    /// The snapshot for this moment, whatever is edited while it is computed.
    pub(super) fn snapshot(&mut self, inputs: Inputs) -> Pending {
        let changed_meanwhile = std::mem::take(&mut self.changed_meanwhile);
        let pending = match self.latest.take() {
            Some(latest) if changed_meanwhile.is_empty() => latest,
            earlier => {
                let analysis = analyse(inputs, Arc::clone(&self.turn));
                spawn(reuse_or(earlier, changed_meanwhile, analysis)).shared()
            }
        };
        self.latest.insert(pending).clone()
    }
}

async fn reuse_or(
    earlier: Option<Pending>,
    changed_meanwhile: HashSet<PathBuf>,
    analysis: impl Future<Output = Result<Arc<Snapshot>>>,
) -> Result<Arc<Snapshot>> {
    if let Some(earlier) = earlier
        && let Ok(snapshot) = earlier.await
        && !changed_meanwhile.iter().any(|path| snapshot.checked.depends_on(path))
    {
        return Ok(snapshot);
    }
    analysis.await
}

async fn analyse(inputs: Inputs, turn: Arc<Mutex<()>>) -> Result<Arc<Snapshot>> {
    let turn = turn.lock_owned().await;
    worker::run(move || {
        let _turn = turn;
        Arc::new(Snapshot::new(inputs))
    })
    .await
}

/// Starts a task that is cancelled when its handle is dropped.
fn spawn<T: Send + 'static>(task: impl Future<Output = T> + Send + 'static) -> RemoteHandle<T> {
    let (task, handle) = task.remote_handle();
    tokio::spawn(task);
    handle
}
