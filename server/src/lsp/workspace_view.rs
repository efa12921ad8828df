//! Every file that the editor can see, at one moment, for requests that reach beyond a document.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock, Weak};

use mpst_workspace::{Checked, FileSystem, Workspace};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::Url;

use super::buffer::{Buffer, Files};
use super::capabilities::Capabilities;
use super::client_paths::ClientPaths;
use super::from_proto;
use super::snapshot::{Inputs, Snapshot};

pub(super) struct WorkspaceView {
    pub(super) files: Files,
    /// In a stable order.
    pub(super) buffers: Vec<Arc<Buffer>>,
    pub(super) folders: Vec<PathBuf>,
    pub(super) capabilities: Capabilities,
    /// Made when the first closed file needs a URI.
    pub(super) client_paths: OnceLock<ClientPaths>,
    /// Lives for as long as somebody waits for the answer.
    pub(super) request: Weak<()>,
}

/// A file or an open document.
pub(super) struct Member {
    pub(super) uri: Url,
    pub(super) real_path: Option<PathBuf>,
    pub(super) buffer: Option<Arc<Buffer>>,
}

impl WorkspaceView {
    pub(super) fn workspace(&self) -> &Workspace {
        &self.files.workspace
    }

    pub(super) fn file_system(&self) -> &dyn FileSystem {
        self.workspace().file_system()
    }

    /// Where text that has no file looks for its imports and `mpst.toml`.
    pub(super) fn home(&self) -> Option<&Path> {
        self.folders.first().map(PathBuf::as_path)
    }

    /// Long work calls this between files.
    pub(super) fn ensure_wanted(&self) -> Result<()> {
        self.request.upgrade().map(drop).ok_or_else(Error::request_cancelled)
    }

    pub(super) fn member(&self, uri: &Url) -> Result<Member> {
        let buffer = self.buffers.iter().find(|buffer| buffer.uri == *uri).cloned();
        let real_path = from_proto::path(uri).map(|path| self.file_system().real_path(&path));
        if buffer.is_none() && real_path.is_none() {
            return Err(Error::invalid_params(format!("{uri} is not open")));
        }
        Ok(Member { uri: uri.clone(), real_path, buffer })
    }

    /// The file at `path`, under the editor's name for it if it is open.
    pub(super) fn member_at(&self, path: &Path) -> Option<Member> {
        let real = self.file_system().real_path(path);
        match self.files.buffer(&real) {
            Some(buffer) => Some(Member::open(buffer)),
            None => {
                let uri = self.client_paths().uri(path)?;
                Some(Member { uri, real_path: Some(real), buffer: None })
            }
        }
    }

    fn client_paths(&self) -> &ClientPaths {
        let documents = self.buffers.iter().filter_map(|buffer| from_proto::path(&buffer.uri));
        self.client_paths
            .get_or_init(|| ClientPaths::new(self.file_system(), &self.folders, documents))
    }

    /// The files in the workspace folders and the open documents, each once, unless excluded.
    pub(super) fn members(&self) -> Vec<Member> {
        let folders: Vec<PathBuf> =
            self.folders.iter().filter(|it| self.file_system().is_folder(it)).cloned().collect();
        let found = self.workspace().search(&folders);
        // Other schemes, such as `git:`, show copies of files.
        let own = self.buffers.iter().filter(|it| matches!(it.uri.scheme(), "file" | "untitled"));
        let open = own.map(Member::open).filter(|it| !self.excludes(it.real_path.as_deref()));
        let mut seen = HashSet::new();
        let all = open.chain(found.iter().filter_map(|path| self.member_at(path)));
        all.filter(|it| it.real_path.clone().is_none_or(|path| seen.insert(path))).collect()
    }

    /// The files beside the one at `real`, if no workspace folder covers them.
    pub(super) fn neighbours(&self, real: &Path) -> Vec<Member> {
        let is_covered = self
            .folders
            .iter()
            .any(|folder| real.starts_with(self.file_system().real_path(folder)));
        let folder = real.parent().filter(|_| !is_covered);
        let found = folder.into_iter().flat_map(|folder| self.workspace().search_folder(folder));
        found.filter_map(|path| self.member_at(&path)).collect()
    }

    pub(super) fn excludes(&self, path: Option<&Path>) -> bool {
        path.is_some_and(|path| self.workspace().excludes(path))
    }

    /// `None` if it cannot be read.
    pub(super) fn text(&self, member: &Member) -> Option<String> {
        match &member.buffer {
            Some(buffer) => Some(buffer.text.contents()),
            None => Some(self.file_system().read_text(member.real_path.as_deref()?).ok()?.text),
        }
    }

    /// Checks the document at `uri` as if it held `text`.
    pub(super) fn check_as(&self, uri: &Url, text: String) -> Checked {
        let mut workspace = self.workspace().clone();
        let Some(path) = from_proto::path(uri) else {
            return workspace.check_text(Ok(text.into()), self.home());
        };
        workspace.set_overlay(&path, text);
        workspace.check(&path)
    }

    /// A new analysis, so that closed files are seen as they are now, watched or not.
    pub(super) fn analyse(&self, Member { uri, buffer, .. }: Member) -> Result<Snapshot> {
        self.ensure_wanted()?;
        let (mut files, folders) = (self.files.clone(), self.folders.clone());
        buffer.iter().for_each(|buffer| files.overlay(buffer));
        Ok(Snapshot::new(Inputs { uri, buffer, files, folders, capabilities: self.capabilities }))
    }
}

impl Member {
    fn open(buffer: &Arc<Buffer>) -> Self {
        let Buffer { uri, real_path, .. } = &**buffer;
        Self { uri: uri.clone(), real_path: real_path.clone(), buffer: Some(Arc::clone(buffer)) }
    }
}
