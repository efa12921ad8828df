//! Which files of a folder declare which protocols. Each folder is read once, however many of its
//! files ask.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mpst_analysis::Source;

use super::paths::EXTENSIONS;
use super::{Workspace, is_protocol_file, parse_file, real_path};

/// For each name of a protocol, the files that have it: each entry of the folder, with its real path.
pub(super) type FolderIndex = HashMap<String, BTreeMap<PathBuf, PathBuf>>;

/// What stands among the paths that were looked at for every protocol file in `folder`.
pub(super) fn wildcards(folder: &Path) -> [PathBuf; 2] {
    EXTENSIONS.map(|extension| folder.join("*").with_extension(extension))
}

/// The one of the [`wildcards`] that covers `path`.
pub(crate) fn wildcard_for(path: &Path) -> PathBuf {
    path.with_file_name("*")
        .with_extension(path.extension().unwrap_or_default().to_ascii_lowercase())
}

/// A file beside another.
pub(super) struct Sibling {
    pub(super) entry: PathBuf,
    pub(super) real: PathBuf,
    pub(super) source: Arc<Source>,
}

impl Workspace {
    /// The files beside the one at `own`, a real path, that have `protocol` among their names. Those
    /// that cannot be read are passed over, and so are those that are excluded, unless `own` is too.
    pub(super) fn siblings(&self, own: &Path, protocol: &str) -> Vec<Sibling> {
        let Some(folder) = own.parent() else { return Vec::new() };
        let index = self.folders.get(folder, || Arc::new(index(folder)));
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

/// The trees are dropped, since most files of a folder are nobody's siblings.
fn index(folder: &Path) -> FolderIndex {
    let mut index = FolderIndex::new();
    let entries = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    for entry in entries.filter(|path| is_protocol_file(path)) {
        let real = real_path(&entry);
        for name in parse_file(&real).iter().flat_map(|source| source.protocol_names()) {
            index.entry(name.to_owned()).or_default().insert(entry.clone(), real.clone());
        }
    }
    index
}
