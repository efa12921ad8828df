//! Reads an earlier version of the files from Git, and touches neither the working tree nor the index.

use std::ffi::OsString;
use std::io::{self, BufRead, Read, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, thread};

use super::{Disk, FileSystem, Memory, Metadata};
use crate::is_protocol_file;

const LINK_MODE: &str = "120000";

/// The disk as it would be with a commit checked out, so files have the same paths as in the working
/// tree. Whatever is outside the repository is read from the disk.
///
/// Of the commit, it holds what can matter to a check: protocol files, `.toml` files, `.gitignore`
/// files and links. Submodules are not read. It needs the `git` program.
#[derive(Debug)]
pub struct GitRevision {
    root: PathBuf,
    committed: Memory,
    /// The real paths inside the repository that are read from the disk.
    from_disk: Vec<PathBuf>,
}

/// Why a revision could not be read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GitError {
    /// Git failed or could not be run, as it does outside a repository. It holds the reason.
    Failed(String),
    /// No commit has that name.
    NoSuchRevision,
    /// No commit has that name here, but this clone lacks part of the history.
    NotInShallowClone,
    /// The commit exists, but its files could not be read. It holds the reason.
    Unreadable(String),
}

/// One file of a commit.
struct Entry {
    is_link: bool,
    object: String,
    path: PathBuf,
}

impl GitRevision {
    /// Reads `revision`, such as `main` or `HEAD~2`, from the repository that holds the first of
    /// `paths`. The files among `paths` are read whatever their names. None has to exist any more.
    pub fn read(revision: &str, paths: &[PathBuf]) -> Result<Self, GitError> {
        let paths = Vec::from_iter(paths.iter().map(|path| Disk.real_path(path)));
        let folder = paths.first().and_then(|path| path.ancestors().find(|it| it.is_dir()));
        let root = git(folder.unwrap_or(Path::new(".")), &["rev-parse", "--show-toplevel"], b"")?;
        let root = Disk.real_path(&path_from(root.strip_suffix(b"\n").unwrap_or(&root)));
        let committed = files_of(&root, &commit(&root, revision)?, &paths);
        let committed = committed.map_err(|why| GitError::Unreadable(why.to_string()))?;
        // Keep `.git` visible: a search for files uses it to tell where `.gitignore` files stop
        // applying.
        Ok(Self { from_disk: vec![root.join(".git")], root, committed })
    }

    /// The real path of the repository's top folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    /// Reads the file or folder at `real` from the disk, for something that was never committed.
    pub fn use_disk_for(&mut self, real: PathBuf) {
        self.from_disk.push(real);
    }

    /// The file system that has what is at `real`.
    fn holder(&self, real: &Path) -> &dyn FileSystem {
        let is_on_disk = self.from_disk.iter().any(|path| real.starts_with(path));
        if real.starts_with(&self.root) && !is_on_disk { &self.committed } else { &Disk }
    }
}

impl FileSystem for GitRevision {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let real = self.real_path(path);
        self.holder(&real).open(&real)
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let real = self.real_path(path);
        self.holder(&real).metadata(&real)
    }

    fn read_dir(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let real = self.real_path(folder);
        self.holder(&real).read_dir(&real)
    }

    fn read_link(&self, path: &Path) -> io::Result<Option<PathBuf>> {
        let entry = self.entry_path(path);
        self.holder(&entry).read_link(&entry)
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        // A link in the commit may lead out of the repository, to further links on the disk.
        let followed = self.committed.real_path(&absolute);
        self.holder(&followed).real_path(&followed)
    }
}

/// The hash of the commit that `revision` names. The name goes through standard input, where Git
/// cannot take it for an option.
fn commit(root: &Path, revision: &str) -> Result<String, GitError> {
    let question = format!("{}^{{commit}}\n", revision.replace('\n', " "));
    let answer = git(root, &["cat-file", "--batch-check"], question.as_bytes())?;
    match Vec::from_iter(String::from_utf8_lossy(&answer).split_whitespace())[..] {
        [hash, "commit", size] if size.parse::<u64>().is_ok() => Ok(hash.to_owned()),
        _ if git(root, &["rev-parse", "--is-shallow-repository"], b"")?.starts_with(b"true") => {
            Err(GitError::NotInShallowClone)
        }
        _ => Err(GitError::NoSuchRevision),
    }
}

/// The files of `commit` that can matter to a check, and those that are `named`.
fn files_of(root: &Path, commit: &str, named: &[PathBuf]) -> Result<Memory, GitError> {
    let listing = git(root, &["ls-tree", "-r", "-z", "--full-tree", commit], b"")?;
    let mut entries = Vec::from_iter(listing.split(|&byte| byte == 0).filter_map(Entry::parse));
    entries.retain(|entry| entry.may_matter() || named.contains(&root.join(&entry.path)));
    let objects = String::from_iter(entries.iter().map(|entry| format!("{}\n", entry.object)));
    let contents = git(root, &["cat-file", "--batch"], objects.as_bytes())?;
    let (files, mut rest) = (Memory::default(), contents.as_slice());
    for Entry { is_link, path, .. } in entries {
        let missing = || GitError::Failed(format!("Git does not have `{}`", path.display()));
        let content = next_object(&mut rest).ok_or_else(missing)?;
        match is_link {
            true => files.insert_link(root.join(path), path_from(content)),
            false => files.insert(root.join(path), content),
        }
    }
    Ok(files)
}

impl Entry {
    /// From `mode type object<TAB>path`. Submodules, and paths that lead outside, give none.
    fn parse(line: &[u8]) -> Option<Self> {
        let (head, path) = line.split_at(line.iter().position(|&byte| byte == b'\t')?);
        let (head, path) = (String::from_utf8_lossy(head), path_from(&path[1..]));
        let [mode, "blob", object] = Vec::from_iter(head.split(' '))[..] else { return None };
        let is_inside = path.components().all(|part| matches!(part, Component::Normal(_)));
        is_inside.then(|| Self { is_link: mode == LINK_MODE, object: object.to_owned(), path })
    }

    fn may_matter(&self) -> bool {
        self.is_link
            || is_protocol_file(&self.path)
            || self.path.extension().is_some_and(|extension| extension == "toml")
            || self.path.ends_with(".gitignore")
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

fn git(folder: &Path, arguments: &[&str], input: &[u8]) -> Result<Vec<u8>, GitError> {
    let mut command = Command::new("git");
    command.current_dir(folder).args(arguments);
    // A hook sets these for the folder that it starts in, which need not be ours.
    command.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE");
    let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn();
    let mut child =
        child.map_err(|error| GitError::Failed(format!("cannot run `git`: {error}")))?;
    let stdin = child.stdin.take();
    // Git answers while it reads, so writing all first could fill both pipes.
    let output = thread::scope(|scope| {
        scope.spawn(|| stdin.map(|mut stdin| stdin.write_all(input)));
        child.wait_with_output()
    });
    let output = output.map_err(|error| GitError::Failed(error.to_string()))?;
    if output.status.success() {
        return Ok(output.stdout);
    }
    let said = String::from_utf8_lossy(&output.stderr);
    Err(GitError::Failed(
        said.lines().next().unwrap_or_default().trim_start_matches("fatal: ").to_owned(),
    ))
}

fn path_from(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

impl std::error::Error for GitError {}

impl fmt::Display for GitError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Failed(reason) | Self::Unreadable(reason) => reason,
            Self::NoSuchRevision => "Git knows no such commit",
            Self::NotInShallowClone => "this is a shallow clone, which may lack it",
        })
    }
}
