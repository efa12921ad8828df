//! Reads the files of a commit, and those of its submodules.

use std::collections::{HashMap, HashSet};
use std::io::BufRead;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use super::GitError;
use super::program::{self, git, items, line, path_from};
use crate::{FileSystem, Memory, is_protocol_file};

const LINK_MODE: &str = "120000";
const SUBMODULE_MODE: &str = "160000";

#[derive(Debug, Default)]
pub(super) struct Snapshot {
    /// What is likely to matter to a check, and what has been asked for since.
    pub(super) files: Memory,
    /// All other files, each with where its object is and what that is called.
    others: HashMap<PathBuf, (Arc<Store>, String)>,
    /// The top folder of each submodule that was read and is checked out.
    pub(super) submodules: Vec<PathBuf>,
    /// The submodules that have moved on from a commit that this clone lacks.
    pub(super) unread: Vec<PathBuf>,
}

/// Where the objects of a repository are.
#[derive(Debug)]
pub(super) enum Store {
    CheckedOut(PathBuf),
    /// The folder in `.git/modules` of a submodule that has been moved or removed.
    Kept(PathBuf),
}

/// One file or submodule of a commit.
struct Entry {
    mode: String,
    object: String,
    path: PathBuf,
}

impl Snapshot {
    /// Adds the files of `commit` below `top`.
    pub(super) fn add(&mut self, top: &Path, store: Store, commit: &str) -> Result<(), GitError> {
        let store = Arc::new(store);
        let listing = store.git(&["ls-tree", "-r", "-z", "--full-tree", commit], b"")?;
        let (submodules, mut entries): (Vec<_>, Vec<_>) =
            items(&listing).filter_map(Entry::parse).partition(|it| it.mode == SUBMODULE_MODE);
        for Entry { path, object, .. } in entries.extract_if(.., |entry| !entry.may_matter()) {
            self.others.insert(top.join(path), (store.clone(), object));
        }
        fetch_missing(&store, commit, &entries)?;
        let objects = String::from_iter(entries.iter().map(|entry| format!("{}\n", entry.object)));
        let contents = store.git(&["cat-file", "--batch"], objects.as_bytes())?;
        let mut rest = contents.as_slice();
        for Entry { mode, path, .. } in entries {
            let missing = || GitError::Failed(format!("Git does not have `{}`", path.display()));
            let content = next_object(&mut rest).ok_or_else(missing)?;
            match mode == LINK_MODE {
                true => self.files.insert_link(top.join(path), path_from(content)),
                false => self.files.insert(top.join(path), content),
            }
        }
        for submodule in submodules {
            let folder = top.join(&submodule.path);
            let is_checked_out = folder.join(".git").exists();
            let own = match is_checked_out {
                true => Some(Store::CheckedOut(folder.clone())),
                false if top.is_dir() && submodule.is_current(top) => continue,
                false => store.of_submodule(commit, &submodule.path),
            };
            match own.filter(|own| own.git(&["cat-file", "-e", &submodule.object], b"").is_ok()) {
                Some(own) => {
                    self.add(&folder, own, &submodule.object)?;
                    self.submodules.extend(is_checked_out.then_some(folder));
                }
                None => self.unread.push(folder),
            }
        }
        Ok(())
    }

    /// Whether the commit has something at `real`. A file with an unusual name is read only now.
    pub(super) fn has(&self, real: &Path) -> bool {
        if let Some((store, object)) = self.others.get(real).filter(|_| !self.files.exists(real))
            && let Ok(content) = store.git(&["cat-file", "blob", object], b"")
        {
            self.files.insert(real, content);
        }
        self.files.exists(real)
    }
}

impl Store {
    fn git(&self, arguments: &[&str], input: &[u8]) -> Result<Vec<u8>, GitError> {
        match self {
            Self::CheckedOut(top) => git(top, arguments, input),
            // Its settings name a working tree that may be gone.
            Self::Kept(folder) => {
                git(folder, &[&["--git-dir=.", "--work-tree=."], arguments].concat(), input)
            }
        }
    }

    fn text(&self, arguments: &[&str]) -> Result<String, GitError> {
        Ok(String::from_utf8_lossy(&self.git(arguments, b"")?).into_owned())
    }

    /// What Git has kept of the submodule that `commit` had at `path`.
    fn of_submodule(&self, commit: &str, path: &Path) -> Option<Self> {
        let (blob, keys) = (format!("{commit}:.gitmodules"), r"^submodule\..*\.path$");
        let paths = self.text(&["config", "-z", "--blob", &blob, "--get-regexp", keys]).ok()?;
        let mut paths = paths.split('\0').filter_map(|it| it.split_once(".path\n"));
        let name = paths.find(|it| Path::new(it.1) == path)?.0.strip_prefix("submodule.")?;
        let modules = match self {
            Self::CheckedOut(top) => {
                program::path(top, &["rev-parse", "--git-path", "modules"]).ok()?
            }
            Self::Kept(folder) => folder.join("modules"),
        };
        is_inside(Path::new(name)).then(|| Self::Kept(modules.join(name)))
    }
}

fn is_inside(path: &Path) -> bool {
    path.components().all(|part| matches!(part, Component::Normal(_)))
}

/// A clone without blobs would otherwise go to its remote once for each of `entries`.
fn fetch_missing(store: &Store, commit: &str, entries: &[Entry]) -> Result<(), GitError> {
    let promisors = store.text(&["config", "--get-regexp", r"^remote\..*\.promisor$", "true"]);
    let promisors = promisors.unwrap_or_default();
    let remote =
        promisors.lines().find_map(|it| it.strip_prefix("remote.")?.strip_suffix(".promisor true"));
    let Some(remote) = remote else { return Ok(()) };
    let objects = store.text(&["rev-list", "--objects", "--no-walk", "--missing=print", commit])?;
    let missing = HashSet::<&str>::from_iter(objects.lines().filter_map(|it| it.strip_prefix('?')));
    let wanted = entries.iter().filter(|entry| missing.contains(&*entry.object));
    let wanted = String::from_iter(wanted.map(|entry| format!("{}\n", entry.object)));
    if !wanted.is_empty() {
        // This is the command with which Git itself fetches what such a clone lacks.
        let fetch = "-c fetch.negotiationAlgorithm=noop fetch --no-tags --no-write-fetch-head \
                     --recurse-submodules=no --filter=blob:none --stdin --";
        store.git(&Vec::from_iter(fetch.split(' ').chain([remote])), wanted.as_bytes())?;
    }
    Ok(())
}

impl Entry {
    /// From `mode type object<TAB>path`. A path that leads outside gives none.
    fn parse(line: &[u8]) -> Option<Self> {
        let (head, path) = line.split_at(line.iter().position(|&byte| byte == b'\t')?);
        let (head, path) = (String::from_utf8_lossy(head), path_from(&path[1..]));
        let [mode, _, object] = Vec::from_iter(head.split(' '))[..] else { return None };
        is_inside(&path).then(|| Self { mode: mode.to_owned(), object: object.to_owned(), path })
    }

    fn may_matter(&self) -> bool {
        self.mode == LINK_MODE
            || is_protocol_file(&self.path)
            || self.path.extension().is_some_and(|extension| extension == "toml")
            || self.path.ends_with(".gitignore")
    }

    /// Whether the index of the repository in `outer` still has this submodule at this commit.
    fn is_current(&self, outer: &Path) -> bool {
        let name = format!(":0:{}", self.path.to_string_lossy());
        line(outer, &["rev-parse", "--verify", &name]).is_ok_and(|hash| hash == self.object)
    }
}

/// Takes `object type size<LF>content<LF>` off `rest`.
fn next_object<'a>(rest: &mut &'a [u8]) -> Option<&'a [u8]> {
    let mut header = String::new();
    rest.read_line(&mut header).ok()?;
    let (content, after) =
        rest.split_at_checked(header.split_whitespace().nth(2)?.parse().ok()?)?;
    *rest = after.get(1..)?;
    Some(content)
}
