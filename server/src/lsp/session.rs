//! Everything that the server knows about its editor.

use std::collections::HashMap;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, Weak};

use futures::future::Either;
use mpst_workspace::{FileSystem, Overrides};
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use super::buffer::{Buffer, Files};
use super::capabilities::Capabilities;
use super::closed_dependents::ClosedDependents;
use super::document::Document;
use super::settings::Settings;
use super::snapshot::{Inputs, Snapshot};
use super::text::Text;
use super::watchers::Watchers;
use super::workspace_view::WorkspaceView;
use super::{from_proto, lock, publish, worker};

/// A handle on the server's state, for handlers and tasks.
#[derive(Clone)]
pub(super) struct Session {
    pub(super) client: Client,
    state: Arc<Mutex<State>>,
}

pub(super) struct State {
    pub(super) capabilities: Capabilities,
    pub(super) documents: HashMap<Url, Document>,
    /// Grows whenever a file, a document or a setting changes.
    pub(super) generation: u64,
    pub(super) watchers: Watchers,
    pub(super) closed_dependents: ClosedDependents,
    settings: Settings,
    /// Brought up to date when an analysis needs it, not on every edit.
    pub(super) files: Files,
}

impl Session {
    pub(super) fn new(client: Client, file_system: Arc<dyn FileSystem>, flags: Overrides) -> Self {
        let state = State {
            capabilities: Capabilities::default(),
            documents: HashMap::new(),
            generation: 0,
            watchers: Watchers::default(),
            closed_dependents: ClosedDependents::default(),
            settings: Settings::new(flags),
            files: Files::new(file_system),
        };
        Self { client, state: Arc::new(Mutex::new(state)) }
    }

    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Runs `query` on another thread, against the document at `uri`, or its file if it is closed.
    ///
    /// Called before a handler's first `await`, it sees every edit that came before the request and
    /// none that came after. Dropping the future, as `$/cancelRequest` does, calls off whatever has
    /// not started and is wanted by nobody else.
    pub(super) async fn with_snapshot<T: Send + 'static>(
        &self,
        uri: &Url,
        query: impl FnOnce(&Arc<Snapshot>) -> T + Send + 'static,
    ) -> Result<T> {
        let snapshot = self.snapshot(uri).await?;
        worker::run(move || query(&snapshot)).await
    }

    /// The snapshot that [`Self::with_snapshot`] would use, for work that has several steps.
    pub(super) async fn snapshot(&self, uri: &Url) -> Result<Arc<Snapshot>> {
        let pending = self.state().snapshot(uri)?;
        pending.await
    }

    /// Like [`Self::with_snapshot`], for a `query` that reads many files. It can ask the view
    /// whether the request has been cancelled.
    pub(super) async fn with_workspace<T: Send + 'static>(
        &self,
        query: impl FnOnce(&WorkspaceView) -> Result<T> + Send + 'static,
    ) -> Result<T> {
        let request = Arc::new(());
        let view = self.state().view(Arc::downgrade(&request));
        worker::run(move || query(&view)).await?
    }

    /// Fails if the editor has changed a file of `snapshot` since, so that edits would not fit.
    pub(super) fn ensure_current(&self, snapshot: &Snapshot) -> Result<()> {
        let state = self.state();
        let is_current = snapshot.buffers().all(|(uri, then)| {
            let now = state.documents.get(uri).map(Document::buffer);
            now.map(Arc::as_ptr) == then.map(Arc::as_ptr)
        });
        is_current.then_some(()).ok_or_else(outdated)
    }

    pub(super) fn open(&self, uri: Url, version: i32, text: &str) {
        let mut state = self.state();
        let text = Text::new(text, state.capabilities.encoding);
        let buffer = Buffer::new(state.file_system(), uri.clone(), version, text);
        state.buffer_changed(&buffer);
        state.closed_dependents.opened(&uri);
        let document =
            Document::open(buffer, |changed| publish::run(self.clone(), uri.clone(), changed));
        state.documents.insert(uri, document);
    }
}

/// The answer to a request about text that has changed.
pub(super) fn outdated() -> Error {
    Error { message: "the document has changed; ask again".into(), ..Error::content_modified() }
}

impl State {
    pub(super) fn file_system(&self) -> &dyn FileSystem {
        self.files.workspace.file_system()
    }

    pub(super) fn edit(
        &mut self,
        uri: &Url,
        version: i32,
        changes: &[TextDocumentContentChangeEvent],
    ) {
        let Some(document) = self.documents.get_mut(uri) else { return };
        document.set_buffer(document.buffer().edited(version, changes));
        let buffer = Arc::clone(document.buffer());
        self.buffer_changed(&buffer);
    }

    /// Also reads the document's imports and `mpst.toml` again, for editors that watch no files.
    pub(super) fn save(&mut self, uri: &Url) {
        let Some(document) = self.documents.get_mut(uri) else { return };
        document.invalidate();
        if let Some(path) = from_proto::path(uri) {
            self.file_changed(&path);
        }
        self.follow_links();
    }

    /// Whether the document was open.
    pub(super) fn close(&mut self, uri: &Url) -> bool {
        let Some(document) = self.documents.remove(uri) else { return false };
        self.generation += 1;
        if let Some(path) = &document.buffer().real_path {
            self.files.remove_overlay(path);
            self.file_changed(path);
        }
        true
    }

    /// Something was written, created or deleted at `path`.
    pub(super) fn file_changed(&mut self, path: &Path) {
        self.generation += 1;
        self.closed_dependents.files_changed();
        self.files.workspace.forget(path);
        self.path_changed(&self.file_system().real_path(path));
        // If `path` is a link, analyses have recorded the link as well as its target.
        self.path_changed(&self.file_system().entry_path(path));
    }

    /// Lets each open document stand in for the file that its path leads to now.
    pub(super) fn follow_links(&mut self) {
        let mut changed = Vec::new();
        for document in self.documents.values_mut() {
            let old = Arc::clone(document.buffer());
            let files = self.files.workspace.file_system();
            let new = Buffer::new(files, old.uri.clone(), old.version, old.text.clone());
            if new.real_path != old.real_path {
                old.real_path.iter().for_each(|path| self.files.remove_overlay(path));
                changed.extend(old.real_path.iter().chain(&new.real_path).cloned());
                document.set_buffer(new);
            }
        }
        changed.iter().for_each(|path| self.file_changed(path));
    }

    /// Changes the settings, and refreshes every document if that makes a difference.
    pub(super) fn configure<T>(&mut self, change: impl FnOnce(&mut Settings) -> T) -> T {
        self.generation += 1;
        let folders = self.settings.folders.clone();
        let result = change(&mut self.settings);
        let overrides = self.settings.overrides();
        if overrides != self.files.workspace.overrides || folders != self.settings.folders {
            self.files.workspace.overrides = overrides;
            self.documents.values_mut().for_each(Document::invalidate);
            self.closed_dependents.files_changed();
        }
        result
    }

    fn buffer_changed(&mut self, buffer: &Buffer) {
        self.generation += 1;
        if let Some(path) = &buffer.real_path {
            self.closed_dependents.text_changed(path);
            self.path_changed(path);
        }
    }

    /// Refreshes the documents that looked at `real_path`, whether or not they found a file there.
    fn path_changed(&mut self, real_path: &Path) {
        self.documents.values_mut().for_each(|document| document.path_changed(real_path));
    }

    /// For work that outlives its request, and so must not ask whether it is still wanted.
    pub(super) fn lasting_view(&mut self) -> WorkspaceView {
        self.view(Weak::new())
    }

    fn view(&mut self, request: Weak<()>) -> WorkspaceView {
        let mut buffers: Vec<_> = self.documents.values().map(Document::buffer).cloned().collect();
        buffers.sort_by(|one, other| one.uri.cmp(&other.uri));
        buffers.iter().for_each(|buffer| self.files.overlay(buffer));
        let (files, folders) = (self.files.clone(), self.settings.folders.clone());
        let (capabilities, client_paths) = (self.capabilities, OnceLock::new());
        WorkspaceView { files, buffers, folders, capabilities, client_paths, request }
    }

    fn snapshot(
        &mut self,
        uri: &Url,
    ) -> Result<impl Future<Output = Result<Arc<Snapshot>>> + use<>> {
        let buffer = self.documents.get(uri).map(|document| Arc::clone(document.buffer()));
        if buffer.is_none() && from_proto::path(uri).is_none() {
            return Err(Error::invalid_params(format!("{uri} is not open")));
        }
        // The document's own buffer comes last, so it wins if its file is open under two names.
        for buffer in self.documents.values().map(Document::buffer).chain(&buffer) {
            self.files.overlay(buffer);
        }
        let (files, capabilities) = (self.files.clone(), self.capabilities);
        let folders = self.settings.folders.clone();
        let inputs = Inputs { uri: uri.clone(), buffer, files, folders, capabilities };
        Ok(match self.documents.get_mut(uri) {
            Some(document) => Either::Left(document.snapshot(inputs)),
            None => Either::Right(worker::run(|| Arc::new(Snapshot::new(inputs)))),
        })
    }
}

#[cfg(test)]
mod tests {
    use mpst_analysis::FileId;
    use mpst_workspace::Disk;
    use tower_lsp::LspService;

    use super::*;

    fn session() -> Session {
        let new = |client| Session::new(client, Arc::new(Disk), Overrides::default());
        LspService::new(new).0.inner().clone()
    }

    fn text(snapshot: &Arc<Snapshot>) -> String {
        snapshot.checked.text(FileId::ROOT).to_owned()
    }

    #[tokio::test]
    async fn a_query_sees_the_edits_before_it_and_none_after() {
        let (session, uri) = (session(), Url::parse("untitled:a").unwrap());
        let edit = |version, text: &str| {
            let change = TextDocumentContentChangeEvent {
                range: None,
                range_length: None,
                text: text.into(),
            };
            session.state().edit(&uri, version, &[change]);
        };
        session.open(uri.clone(), 1, "// one");
        edit(2, "// two");
        let (before, (), after) = futures::join!(
            session.with_snapshot(&uri, text),
            async { edit(3, "// three") },
            session.with_snapshot(&uri, text),
        );
        assert_eq!([before.unwrap(), after.unwrap()], ["// two", "// three"]);
    }

    #[tokio::test]
    async fn queries_share_one_analysis_despite_an_unrelated_change() {
        let (session, uri) = (session(), Url::parse("untitled:a").unwrap());
        session.open(uri.clone(), 1, "");
        let (first, (), second) = futures::join!(
            session.with_snapshot(&uri, Arc::clone),
            async { session.state().file_changed(Path::new("Unrelated.scr")) },
            session.with_snapshot(&uri, Arc::clone),
        );
        assert!(Arc::ptr_eq(&first.unwrap(), &second.unwrap()));
    }

    #[tokio::test]
    async fn a_closed_file_is_read_from_disk() {
        let (session, file) = (session(), tempfile::NamedTempFile::new().unwrap());
        std::fs::write(&file, "// saved").unwrap();
        let uri = Url::from_file_path(&file).unwrap();
        assert_eq!(session.with_snapshot(&uri, text).await.unwrap(), "// saved");
        assert!(session.with_snapshot(&Url::parse("untitled:a").unwrap(), text).await.is_err());
    }
}
