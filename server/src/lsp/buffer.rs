//! The editor's unsaved text, and how it comes to stand in for the files on disk.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mpst_workspace::{FileSystem, Workspace};
use tower_lsp::lsp_types::{TextDocumentContentChangeEvent, Url};

use super::from_proto;
use super::text::Text;

/// One version of an open document.
#[derive(Clone)]
pub(super) struct Buffer {
    pub(super) uri: Url,
    /// The file that it stands in for, with links followed.
    pub(super) real_path: Option<PathBuf>,
    pub(super) version: i32,
    pub(super) text: Text,
}

impl Buffer {
    pub(super) fn new(files: &dyn FileSystem, uri: Url, version: i32, text: Text) -> Self {
        Self {
            real_path: from_proto::path(&uri).map(|path| files.real_path(&path)),
            uri,
            version,
            text,
        }
    }

    pub(super) fn edited(&self, version: i32, changes: &[TextDocumentContentChangeEvent]) -> Self {
        let mut edited = Self { version, ..self.clone() };
        changes.iter().for_each(|change| edited.text.replace(change.range, &change.text));
        edited
    }
}

/// A workspace, and the buffer behind each of its overlays. A clone does not see later edits.
#[derive(Clone)]
pub(super) struct Files {
    pub(super) workspace: Workspace,
    /// What `workspace` reads from.
    pub(super) file_system: Arc<dyn FileSystem>,
    buffers: HashMap<PathBuf, Arc<Buffer>>,
}

impl Files {
    pub(super) fn new(file_system: Arc<dyn FileSystem>) -> Self {
        Self {
            workspace: Workspace::new(Arc::clone(&file_system)),
            file_system,
            buffers: HashMap::new(),
        }
    }

    /// Makes `buffer` the content of its file. If it already is, the text is not copied again.
    pub(super) fn overlay(&mut self, buffer: &Arc<Buffer>) {
        if let Some(path) = &buffer.real_path
            && !self.buffer(path).is_some_and(|current| Arc::ptr_eq(current, buffer))
        {
            self.workspace.set_overlay(path, buffer.text.contents());
            self.buffers.insert(path.clone(), Arc::clone(buffer));
        }
    }

    pub(super) fn remove_overlay(&mut self, real_path: &Path) {
        self.workspace.remove_overlay(real_path);
        self.buffers.remove(real_path);
    }

    pub(super) fn buffer(&self, real_path: &Path) -> Option<&Arc<Buffer>> {
        self.buffers.get(real_path)
    }
}
