//! Walks a folder as Git would. The `ignore` crate matches the patterns, but its own walker can read
//! only the disk.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};

use crate::config::Config;
use crate::{Workspace, is_protocol_file};

/// A folder that the walk is in.
struct Folder {
    /// As the results spell it.
    path: PathBuf,
    /// As `.gitignore` patterns see it: links are followed only on the way to the walk's start.
    absolute: PathBuf,
    real: PathBuf,
    /// Its own patterns, and those of the folders above that count here. The nearest come first.
    gitignores: Vec<Gitignore>,
    configs: Vec<Config>,
    /// The entries that have not been looked at yet. The last is next.
    names: Vec<OsString>,
}

impl Workspace {
    /// The protocol files up to `depth` levels below `start`, and whatever could not be opened there.
    /// What is hidden, listed in `.gitignore` or excluded is left out.
    pub(crate) fn walk(&self, start: &Path, depth: usize) -> Vec<PathBuf> {
        let files = self.file_system();
        let real = files.real_path(start);
        let is_repository = |folder: &Path| files.exists(&folder.join(".git"));
        let in_repository = real.ancestors().any(is_repository);
        // Git's global and per-clone patterns differ between machines, so they are not read.
        let gitignores_in = |folder: &Path, above: &[Gitignore]| {
            let above = if in_repository && is_repository(folder) { &[] } else { above };
            Vec::from_iter(self.gitignore(folder).into_iter().chain(above.iter().cloned()))
        };
        let enter = |path: PathBuf, absolute: PathBuf, real: PathBuf, above: &[Gitignore]| {
            let Ok(mut names) = files.read_dir(&path) else { return Err(path) };
            names.sort_by(|one, other| other.cmp(one));
            let (gitignores, configs) =
                (gitignores_in(&absolute, above), self.excluding_configs(&real));
            Ok(Folder { path, absolute, real, gitignores, configs, names })
        };
        let parents = Vec::from_iter(real.ancestors().skip(1));
        let above = parents.iter().rfold(Vec::new(), |above, it| gitignores_in(it, &above));
        let mut open = match enter(start.to_owned(), real.clone(), real, &above) {
            Ok(folder) => vec![folder],
            Err(unreadable) => return vec![unreadable],
        };
        let (mut found, mut followed) = (Vec::new(), HashSet::new());
        while let Some(last) = open.last_mut() {
            let Some(name) = last.names.pop() else {
                open.pop();
                continue;
            };
            let folder = &open[open.len() - 1];
            let path = folder.path.join(&name);
            let is_folder = files.is_folder(&path);
            if !(is_folder || is_protocol_file(&path)) || folder.skips(&name, is_folder) {
                continue;
            } else if !is_folder {
                found.push(path);
                continue;
            }
            let real = files.real_path(&path);
            // Follow only the first link to each folder, or links that fork and join again would
            // give exponentially many paths. A link to a folder that the walk is in, or to one
            // above it, is a loop.
            let is_link = real != folder.real.join(&name);
            let is_repeat = is_link
                && (open.iter().any(|it| it.real.starts_with(&real))
                    || !followed.insert(real.clone()));
            if open.len() < depth && !is_repeat {
                match enter(path, folder.absolute.join(&name), real, &folder.gitignores) {
                    Ok(inner) => open.push(inner),
                    Err(unreadable) => found.push(unreadable),
                }
            }
        }
        found
    }

    fn gitignore(&self, folder: &Path) -> Option<Gitignore> {
        let file = self.file_system().read_text(&folder.join(".gitignore")).ok()?;
        let mut patterns = GitignoreBuilder::new(folder);
        for line in file.text.lines() {
            // As in Git, a malformed pattern matches nothing.
            let _malformed = patterns.add_line(None, line);
        }
        patterns.build().ok()
    }
}

impl Folder {
    fn skips(&self, name: &OsString, is_folder: bool) -> bool {
        let (absolute, real) = (self.absolute.join(name), self.real.join(name));
        let mut matches = self.gitignores.iter().map(|it| it.matched(&absolute, is_folder));
        // A pattern that starts with `!` can let a hidden name in.
        let is_hidden = name.as_encoded_bytes().starts_with(b".");
        matches.find(|it| !it.is_none()).map_or(is_hidden, |it| it.is_ignore())
            || self.configs.iter().any(|config| config.excludes(&real, is_folder))
    }
}
