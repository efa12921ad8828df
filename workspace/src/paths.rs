//! One spelling for each file.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use crate::{FileSystem, Workspace};

/// In the order that an import tries them.
pub(crate) const EXTENSIONS: [&str; 2] = ["scr", "nuscr"];

/// A longer chain of links is taken for a loop, as it is on Linux.
pub(crate) const MAX_LINKS: usize = 40;

/// Whether the name ends in `.scr` or `.nuscr`, in any letter case.
pub fn is_protocol_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// The folder that lists `path`, which is `.` for a bare name.
pub(crate) fn parent(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The paths of the entries of `folder`. A folder that cannot be read has none.
pub(crate) fn entries(files: &dyn FileSystem, folder: &Path) -> Vec<PathBuf> {
    files.read_dir(folder).iter().flatten().map(|name| folder.join(name)).collect()
}

impl Workspace {
    /// The real path of the folder that lists `path`. For a link, that is not its target's folder.
    pub(crate) fn folder_of(&self, path: &Path) -> PathBuf {
        self.file_system().real_path(parent(path))
    }

    /// Each link that `path` leads through and, if there is one, the real path at which they end,
    /// even if nothing is there.
    pub(crate) fn links_on(&self, path: &Path) -> Vec<PathBuf> {
        let (mut found, mut path) = (Vec::new(), path.to_owned());
        while found.len() < MAX_LINKS
            && let Some((link, followed)) = self.follow_first_link(&path)
        {
            found.push(self.file_system().entry_path(&link));
            path = followed;
        }
        found.extend((!found.is_empty()).then(|| self.file_system().real_path(&path)));
        found
    }

    /// The first link in `path`, and `path` with the link's target in its place.
    fn follow_first_link(&self, path: &Path) -> Option<(PathBuf, PathBuf)> {
        let (mut link, mut rest) = (PathBuf::new(), path.iter());
        loop {
            link.push(rest.next()?);
            if let Some(target) = self.file_system().read_link(&link).ok()? {
                let mut followed = link.parent()?.join(target);
                followed.extend(rest);
                return Some((link, followed));
            }
        }
    }
}

/// A name that no other file has, even if the path is not Unicode.
pub(crate) fn source_name(real: &Path) -> String {
    real.to_str().map_or_else(|| format!("{real:?}"), str::to_owned)
}

/// `real` as people would write it: from the current folder, if it is inside.
pub fn short_path(real: &Path) -> &Path {
    static CURRENT: LazyLock<Option<PathBuf>> = LazyLock::new(|| std::env::current_dir().ok());
    let inside = CURRENT.as_ref().and_then(|current| real.strip_prefix(current).ok());
    match inside {
        Some(rest) if rest.as_os_str().is_empty() => Path::new("."),
        Some(rest) => rest,
        None => real,
    }
}
