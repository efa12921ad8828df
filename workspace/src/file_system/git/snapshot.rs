//! Reads the files of a commit, and those of its submodules.

use std::collections::HashSet;
use std::io::BufRead;
use std::path::{Component, Path, PathBuf};

use super::program::{git, items, line, path_from};
use super::{GitError, commits};
use crate::{Memory, is_protocol_file};

const LINK_MODE: &str = "120000";
const SUBMODULE_MODE: &str = "160000";

#[derive(Debug, Default)]
pub(super) struct Snapshot {
    /// What can matter to a check.
    pub(super) files: Memory,
    /// The top folder of each submodule that was read.
    pub(super) submodules: Vec<PathBuf>,
    /// The submodules that have moved on from a commit that this clone lacks.
    pub(super) unread: Vec<PathBuf>,
}

/// One file or submodule of a commit.
struct Entry {
    mode: String,
    object: String,
    path: PathBuf,
}

impl Snapshot {
    /// Adds the files of `commit` below `top`. Files that are `named` are read
    /// whatever their names.
    pub(super) fn add(
        &mut self,
        top: &Path,
        commit: &str,
        named: &[PathBuf],
    ) -> Result<(), GitError> {
        let listing = git(top, &["ls-tree", "-r", "-z", "--full-tree", commit], b"")?;
        let (submodules, mut entries): (Vec<_>, Vec<_>) =
            items(&listing).filter_map(Entry::parse).partition(|it| it.mode == SUBMODULE_MODE);
        entries.retain(|entry| entry.may_matter() || named.contains(&top.join(&entry.path)));
        fetch_missing(top, commit, &entries)?;
        let objects = String::from_iter(entries.iter().map(|entry| format!("{}\n", entry.object)));
        let contents = git(top, &["cat-file", "--batch"], objects.as_bytes())?;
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
            if is_checked_out && commits::hash(&folder, &submodule.object)?.is_some() {
                self.add(&folder, &submodule.object, named)?;
                self.submodules.push(folder);
            } else if is_checked_out || !submodule.is_current(top) {
                self.unread.push(folder);
            }
        }
        Ok(())
    }
}

/// A clone without blobs would otherwise go to its remote once for each of `entries`.
fn fetch_missing(top: &Path, commit: &str, entries: &[Entry]) -> Result<(), GitError> {
    let promisors = line(top, &["config", "--get-regexp", r"^remote\..*\.promisor$", "true"]);
    let promisors = promisors.unwrap_or_default();
    let remote =
        promisors.lines().find_map(|it| it.strip_prefix("remote.")?.strip_suffix(".promisor true"));
    let Some(remote) = remote else { return Ok(()) };
    let objects = line(top, &["rev-list", "--objects", "--no-walk", "--missing=print", commit])?;
    let missing = HashSet::<&str>::from_iter(objects.lines().filter_map(|it| it.strip_prefix('?')));
    let wanted = entries.iter().filter(|entry| missing.contains(&*entry.object));
    let wanted = String::from_iter(wanted.map(|entry| format!("{}\n", entry.object)));
    if !wanted.is_empty() {
        // This is the command with which Git itself fetches what such a clone lacks.
        let fetch = "-c fetch.negotiationAlgorithm=noop fetch --no-tags --no-write-fetch-head \
                     --recurse-submodules=no --filter=blob:none --stdin --";
        git(top, &Vec::from_iter(fetch.split(' ').chain([remote])), wanted.as_bytes())?;
    }
    Ok(())
}

impl Entry {
    /// From `mode type object<TAB>path`. A path that leads outside gives none.
    fn parse(line: &[u8]) -> Option<Self> {
        let (head, path) = line.split_at(line.iter().position(|&byte| byte == b'\t')?);
        let (head, path) = (String::from_utf8_lossy(head), path_from(&path[1..]));
        let [mode, _, object] = Vec::from_iter(head.split(' '))[..] else { return None };
        let is_inside = path.components().all(|part| matches!(part, Component::Normal(_)));
        is_inside.then(|| Self { mode: mode.to_owned(), object: object.to_owned(), path })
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
