//! Which files of a folder declare which protocols. Each folder is read once, however many of its
//! files ask.

use std::collections::{BTreeMap, HashMap};
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mpst_analysis::Source;

use crate::paths::entries;
use crate::{Workspace, is_protocol_file};

/// For each name of a protocol, the files that have it: each entry of the folder, with its real path.
pub(crate) type FolderIndex = HashMap<String, BTreeMap<PathBuf, PathBuf>>;

/// In [`Checked::looked_at`](crate::Checked::looked_at), this stands for every file in `folder` that
/// has the `extension`.
pub(crate) fn wildcard_for(folder: &Path, extension: impl AsRef<OsStr>) -> PathBuf {
    folder.join("*").with_extension(extension)
}

/// A file beside another.
pub(crate) struct Sibling {
    pub(crate) entry: PathBuf,
    pub(crate) real: PathBuf,
    pub(crate) source: Arc<Source>,
}

impl Workspace {
    /// The files beside the one at `own`, a real path, that have `protocol` among their names. Those
    /// that cannot be read are passed over, and so are those that are excluded, unless `own` is too.
    pub(crate) fn siblings(&self, own: &Path, protocol: &str) -> Vec<Sibling> {
        let Some(folder) = own.parent() else { return Vec::new() };
        let index = self.folders.get(self.file_system(), folder, || Arc::new(index(self, folder)));
        let mut files = index.get(protocol).cloned().unwrap_or_default();
        let unsaved =
            self.overlays.keys().filter(|it| it.parent() == Some(folder) && is_protocol_file(it));
        files.extend(unsaved.map(|path| (path.clone(), path.clone())));
        let configs = self.excluding_configs(folder);
        let is_excluded = |path: &Path| configs.iter().any(|config| config.excludes(path, false));
        files.retain(|entry, real| real != own && (!is_excluded(entry) || is_excluded(own)));
        // A link and its target are one file.
        let distinct = BTreeMap::from_iter(files.into_iter().map(|(entry, real)| (real, entry)));
        let sibling = |(real, entry): (PathBuf, PathBuf)| {
            let source = self.module(&real)?.ok()?;
            let has_it = source.protocol_names().any(|name| name == protocol);
            has_it.then_some(Sibling { entry, real, source })
        };
        distinct.into_iter().filter_map(sibling).collect()
    }
}

/// Parses every protocol file in `folder`. The trees are not kept, since most are never needed again.
fn index(workspace: &Workspace, folder: &Path) -> FolderIndex {
    let mut index = FolderIndex::new();
    for entry in
        entries(workspace.file_system(), folder).into_iter().filter(|path| is_protocol_file(path))
    {
        let real = workspace.file_system().real_path(&entry);
        for name in workspace.parse(&real).iter().flat_map(|source| source.protocol_names()) {
            index.entry(name.to_owned()).or_default().insert(entry.clone(), real.clone());
        }
    }
    index
}
