//! Reads an earlier version of the files from Git, and touches neither the working tree nor the index.

use std::io::{self, BufRead, Write};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::{fmt, fs, thread};

use tempfile::TempDir;

use super::{is_protocol_file, real_path};

const LINK_MODE: &str = "120000";

pub(crate) struct Repository {
    root: PathBuf,
}

pub(crate) enum GitError {
    /// What Git said, or why it could not be asked.
    Failed(String),
    NoSuchRevision,
    NotInShallowClone,
}

/// One file of a commit.
struct Entry {
    is_link: bool,
    object: String,
    path: PathBuf,
}

impl Repository {
    /// The repository that holds `path`, which need not exist any more.
    pub(crate) fn around(path: &Path) -> Result<Self, GitError> {
        let real = real_path(path);
        let folder = real.ancestors().find(|it| it.is_dir()).unwrap_or(&real);
        let root = git(folder, &["rev-parse", "--show-toplevel"], b"")?;
        Ok(Self { root: real_path(&path_from(root.strip_suffix(b"\n").unwrap_or(&root))) })
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    /// The hash of the commit that `revision` names. The name goes through standard input, where
    /// Git cannot take it for an option.
    pub(crate) fn commit(&self, revision: &str) -> Result<String, GitError> {
        let question = format!("{}^{{commit}}\n", revision.replace('\n', " "));
        let answer = git(&self.root, &["cat-file", "--batch-check"], question.as_bytes())?;
        match Vec::from_iter(String::from_utf8_lossy(&answer).split_whitespace())[..] {
            [hash, "commit", size] if size.parse::<u64>().is_ok() => Ok(hash.to_owned()),
            _ if git(&self.root, &["rev-parse", "--is-shallow-repository"], b"")?
                .starts_with(b"true") =>
            {
                Err(GitError::NotInShallowClone)
            }
            _ => Err(GitError::NoSuchRevision),
        }
    }

    /// A temporary copy of all in `commit` that can bear on a check, and of the files `named`.
    pub(crate) fn extract(&self, commit: &str, named: &[PathBuf]) -> Result<TempDir, GitError> {
        let listing = git(&self.root, &["ls-tree", "-r", "-z", "--full-tree", commit], b"")?;
        let mut entries = Vec::from_iter(listing.split(|&byte| byte == 0).filter_map(Entry::parse));
        entries.retain(|entry| entry.may_matter() || named.contains(&entry.path));
        // Links come last, so that no file is written through one.
        entries.sort_by_key(|entry| entry.is_link);
        let objects = String::from_iter(entries.iter().map(|entry| format!("{}\n", entry.object)));
        let contents = git(&self.root, &["cat-file", "--batch"], objects.as_bytes())?;
        let (copy, mut rest) = (tempfile::tempdir()?, contents.as_slice());
        // It marks the root, above which no `.gitignore` counts.
        fs::create_dir(copy.path().join(".git"))?;
        for entry in &entries {
            let content = next_object(&mut rest).ok_or_else(|| {
                GitError::Failed(format!("Git does not have `{}`", entry.path.display()))
            })?;
            entry.write(copy.path(), content)?;
        }
        Ok(copy)
    }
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

    fn write(&self, root: &Path, content: &[u8]) -> io::Result<()> {
        let path = root.join(&self.path);
        let mut folders = path.ancestors().skip(1).take_while(|&folder| folder != root);
        if folders.any(Path::is_symlink) {
            return Ok(());
        }
        fs::create_dir_all(path.parent().unwrap_or(root))?;
        #[cfg(unix)]
        if self.is_link {
            return std::os::unix::fs::symlink(path_from(content), path);
        }
        fs::write(path, content)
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
    })?;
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

impl From<io::Error> for GitError {
    fn from(error: io::Error) -> Self {
        Self::Failed(error.to_string())
    }
}

impl fmt::Display for GitError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Failed(reason) => reason,
            Self::NoSuchRevision => "Git knows no such commit",
            Self::NotInShallowClone => "this is a shallow clone, which may lack it",
        })
    }
}
