//! One spelling for each file.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

/// In the order that an import tries them.
pub(super) const EXTENSIONS: [&str; 2] = ["scr", "nuscr"];

/// Linux follows no more, so past this many they form a loop.
const MAX_LINKS: usize = 40;

/// Whether the name ends in `.scr` or `.nuscr`, in any letter case.
pub(crate) fn is_protocol_file(path: &Path) -> bool {
    path.extension()
        .is_some_and(|found| EXTENSIONS.iter().any(|known| found.eq_ignore_ascii_case(known)))
}

/// `path` made absolute, with links followed as far as it exists.
pub(crate) fn real_path(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
    let resolve = |known: &Path| {
        let mut real = dunce::canonicalize(known).ok()?;
        real.extend(absolute.strip_prefix(known).ok()?);
        Some(real)
    };
    let resolved = resolve(&absolute).or_else(|| {
        // An import can name a path of a million folders, too many to try one by one.
        let ancestors: Vec<&Path> = absolute.ancestors().collect();
        let missing = ancestors.partition_point(|ancestor| !ancestor.exists());
        ancestors[missing..].iter().copied().find_map(resolve)
    });
    resolved.unwrap_or(absolute)
}

/// The real path of the folder that lists `path`. For a link, that is not its target's folder.
pub(super) fn folder_of(path: &Path) -> PathBuf {
    let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty());
    real_path(parent.unwrap_or(Path::new(".")))
}

/// The real path of the entry for `path` in its folder. For a link, that is not its target.
pub(crate) fn entry_path(path: &Path) -> PathBuf {
    path.file_name().map_or_else(|| real_path(path), |name| folder_of(path).join(name))
}

/// The entry of each link that `path` leads through and, if there is one, where they lead, even if
/// nothing is there.
pub(crate) fn links_on(path: &Path) -> Vec<PathBuf> {
    let (mut found, mut path) = (Vec::new(), path.to_owned());
    while found.len() < MAX_LINKS
        && let Some((link, followed)) = follow_first_link(&path)
    {
        found.push(entry_path(&link));
        path = followed;
    }
    found.extend((!found.is_empty()).then(|| real_path(&path)));
    found
}

/// The first link in `path`, and `path` with the link's target in its place.
fn follow_first_link(path: &Path) -> Option<(PathBuf, PathBuf)> {
    let (mut link, mut rest) = (PathBuf::new(), path.iter());
    loop {
        link.push(rest.next()?);
        if link.symlink_metadata().ok()?.is_symlink() {
            let mut followed = link.parent()?.join(link.read_link().ok()?);
            followed.extend(rest);
            return Some((link, followed));
        }
    }
}

/// A name that no other file has, even if the path is not Unicode.
pub(super) fn source_name(real: &Path) -> String {
    real.to_str().map_or_else(|| format!("{real:?}"), str::to_owned)
}

/// `real` as people would write it: from the current folder, if it is inside.
pub(crate) fn short_path(real: &Path) -> &Path {
    static CURRENT: LazyLock<Option<PathBuf>> = LazyLock::new(|| std::env::current_dir().ok());
    let inside = CURRENT.as_ref().and_then(|current| real.strip_prefix(current).ok());
    match inside {
        Some(rest) if rest.as_os_str().is_empty() => Path::new("."),
        Some(rest) => rest,
        None => real,
    }
}
