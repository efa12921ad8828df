//! Gives a file the path by which the client knows it.
//!
//! The workspace follows every link. To an editor that was opened through one, a real path is
//! another file, outside its workspace.

use std::path::{Path, PathBuf};

use tower_lsp::lsp_types::Url;

use crate::workspace::real_path;

/// The folders that the client has named, each after its real path. The first that fits is used.
pub(super) struct ClientPaths(Vec<(PathBuf, PathBuf)>);

impl ClientPaths {
    /// Knows the workspace `folders`, and then the folders above `documents`.
    pub(super) fn new(folders: &[PathBuf], documents: impl IntoIterator<Item = PathBuf>) -> Self {
        let pair = |folder: &Path| (real_path(folder), folder.to_owned());
        let mut above = Vec::new();
        for document in documents {
            above.extend(document.ancestors().skip(1).map(pair));
        }
        above.sort_by_key(|(real, _)| std::cmp::Reverse(real.as_os_str().len()));
        Self(folders.iter().map(|folder| pair(folder)).chain(above).collect())
    }

    /// `None` if no URI can express `path`.
    pub(super) fn uri(&self, path: &Path) -> Option<Url> {
        let respelt = self.0.iter().find_map(|(real, named)| {
            let rest = path.strip_prefix(named).or_else(|_| path.strip_prefix(real)).ok()?;
            Some(PathBuf::from_iter(named.iter().chain(rest)))
        });
        Url::from_file_path(respelt.as_deref().unwrap_or(path)).ok()
    }
}
