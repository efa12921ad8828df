//! Gives a file the path by which the client knows it.
//!
//! The workspace follows every link. To an editor that was opened through one, a real path is
//! another file, outside its workspace.

use std::path::{Path, PathBuf};

use mpst_workspace::FileSystem;
use tower_lsp::lsp_types::Url;

use super::to_proto;

/// Pairs of a folder's real path and the client's path for it. The first pair that fits is used.
pub(super) struct ClientPaths(Vec<(PathBuf, PathBuf)>);

impl ClientPaths {
    /// Knows the workspace `folders`, and then the folders above `documents`.
    pub(super) fn new(
        files: &dyn FileSystem,
        folders: &[PathBuf],
        documents: impl IntoIterator<Item = PathBuf>,
    ) -> Self {
        let pair = |folder: &Path| (files.real_path(folder), folder.to_owned());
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
        to_proto::uri(respelt.as_deref().unwrap_or(path))
    }
}
