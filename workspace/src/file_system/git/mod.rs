//! Reads an earlier version of the files from Git, and touches neither the working tree nor the index.

mod commits;
mod program;
mod snapshot;

use std::ffi::OsString;
use std::fmt;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{Disk, FileSystem, Metadata};
use program::{git, items, path_from};
use snapshot::{Snapshot, Store};

/// The disk as it would be with a commit checked out, so files have the same paths as in the working
/// tree. Whatever is outside the repository is read from the disk, and so is what Git ignores.
///
/// Of the commit and its submodules, it lists what can matter to a check: protocol files, `.toml`
/// files, `.gitignore` files and links. Any other file is read if it is named. It needs the `git`
/// program.
#[derive(Debug)]
pub struct GitRevision {
    root: PathBuf,
    committed: Snapshot,
    /// The real paths inside the repository that are read from the disk.
    from_disk: Vec<PathBuf>,
    /// The files and folders that Git ignores. They are read from the disk unless the commit has them.
    ignored: Vec<PathBuf>,
    /// The files that a sparse checkout leaves out of the working tree.
    left_out: Vec<PathBuf>,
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

impl GitRevision {
    /// Reads `revision`, such as `main`, `HEAD~2` or the merge base `main...HEAD`, from the repository
    /// that holds the first of `paths`. If that is a submodule and the working folder is outside it,
    /// the repository around it comes first. No path has to exist any more. Before the first commit,
    /// `HEAD` has no files.
    pub fn read(revision: &str, paths: &[PathBuf]) -> Result<Self, GitError> {
        let first = paths.first().map(|path| Disk.real_path(path));
        let folder = first.as_ref().and_then(|path| path.ancestors().find(|it| it.is_dir()));
        let folder = folder.unwrap_or(Path::new("."));
        let own = Disk.real_path(&program::path(folder, &["rev-parse", "--show-toplevel"])?);
        let outer = superproject_in_use(&own)
            .and_then(|root| Some((commits::find(&root, revision).ok()?, root)));
        let (commit, root) = match outer {
            Some(found) => found,
            None => (commits::find(&own, revision)?, own),
        };
        Self::at(root, commit).map_err(|why| GitError::Unreadable(why.to_string()))
    }

    fn at(root: PathBuf, commit: Option<String>) -> Result<Self, GitError> {
        let (mut committed, store) = (Snapshot::default(), Store::CheckedOut(root.clone()));
        commit.map_or(Ok(()), |commit| committed.add(&root, store, &commit))?;
        let (mut from_disk, mut ignored, mut left_out) = (Vec::new(), Vec::new(), Vec::new());
        for top in committed.submodules.iter().chain([&root]) {
            // A search for files uses `.git` to tell where `.gitignore` files stop applying.
            from_disk.push(top.join(".git"));
            let list = |flags: &[&str]| git(top, &[&["ls-files", "-z"], flags].concat(), b"");
            let path = |name| top.join(path_from(name));
            let others = list(&["--others", "--ignored", "--exclude-standard", "--directory"])?;
            let tagged = list(&["-t"])?;
            ignored.extend(items(&others).map(path));
            left_out.extend(items(&tagged).filter_map(|it| it.strip_prefix(b"S ")).map(path));
        }
        left_out.sort();
        Ok(Self { root, committed, from_disk, ignored, left_out })
    }

    /// The submodules whose files at this revision are not known, because Git lacks their commit.
    /// Those that are neither checked out nor changed are not among them.
    pub fn unread_submodules(&self) -> &[PathBuf] {
        &self.committed.unread
    }

    /// Whether the file at `real` is missing from the working tree only because the checkout is sparse.
    pub fn is_left_out(&self, real: &Path) -> bool {
        self.left_out.binary_search_by(|it| it.as_path().cmp(real)).is_ok() && !real.exists()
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
        let (files, is_in) =
            (&self.committed.files, |all: &[PathBuf]| all.iter().any(|it| real.starts_with(it)));
        let is_on_disk = !real.starts_with(&self.root)
            || is_in(&self.from_disk)
            || (!self.committed.has(real) && is_in(&self.ignored));
        if is_on_disk { &Disk } else { files }
    }
}

/// The nearest repository that has the one at `root` as a submodule, and the working folder too,
/// unless that folder is in the submodule.
fn superproject_in_use(root: &Path) -> Option<PathBuf> {
    let here = Disk.real_path(Path::new("."));
    let around = |inner: &PathBuf| {
        let outer =
            program::path(inner, &["rev-parse", "--show-superproject-working-tree"]).ok()?;
        Some(Disk.real_path(&outer)).filter(|outer| outer != inner)
    };
    let nearest =
        std::iter::successors(Some(root.to_owned()), around).find(|it| here.starts_with(it));
    nearest.filter(|it| it != root)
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
        let followed = self.committed.files.real_path(&absolute);
        self.holder(&followed).real_path(&followed)
    }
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
