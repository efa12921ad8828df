//! Finds and checks the files of the old and the new version, each with its own imports and settings.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mpst_analysis::{Diagnostic, prose};
use mpst_workspace::{Checked, Disk, FileSystem, GitError, GitRevision, Workspace, short_path};

use crate::cli::{Failure, input, parallel};

const EXCLUDED: &str = "the new version excludes or ignores them";

#[derive(Default)]
pub(super) struct Side {
    pub(super) files: Vec<File>,
    /// Files that were not asked about, but from which a protocol may have moved.
    pub(super) nearby: Vec<File>,
    /// The keys of the files and folders that could not be read at all, each with the reason.
    pub(super) unread: Vec<(PathBuf, Failure)>,
    /// Says what else is left out of the comparison.
    pub(super) warnings: Vec<String>,
}

impl Side {
    /// Whether the protocol `name` of the new `file` may have been in what has errors here.
    pub(super) fn may_have_had(&self, file: &File, name: &str) -> bool {
        let declares = |old: &File| old.checked.analysis.system_members().any(|it| it.0 == name);
        self.unread.iter().any(|(key, _)| file.key.starts_with(key))
            || self
                .files
                .iter()
                .any(|old| old.has_errors() && (old.key == file.key || declares(old)))
    }

    /// The files, unless one could not be read.
    fn whole(self) -> Result<Vec<File>, Failure> {
        self.failure().map_or(Ok(self.files), Err)
    }

    /// Why some files could not be read.
    pub(super) fn failure(&self) -> Option<Failure> {
        self.unread.iter().map(|(_, failure)| failure.clone()).reduce(Failure::and)
    }

    /// Sets aside the files whose protocols are not gone, though the new side lacks them for `reason`.
    fn leave_out(&mut self, reason: &str, is_meant: impl Fn(&File) -> bool) {
        let left_out = Vec::from_iter(self.files.extract_if(.., |file| is_meant(file)));
        if !left_out.is_empty() {
            let names = prose::list(left_out.iter().map(|it| it.name.to_string_lossy()), "and");
            self.warnings.push(format!("not compared, since {reason}: {names}"));
        }
        self.nearby.extend(left_out);
    }
}

pub(super) struct File {
    pub(super) checked: Checked,
    /// What the results call it.
    pub(super) name: PathBuf,
    /// What its errors call it.
    pub(super) shown: PathBuf,
    /// The same in both versions, unless the file has moved.
    pub(super) key: PathBuf,
}

impl File {
    pub(super) fn has_errors(&self) -> bool {
        self.checked.diagnostics().iter().any(Diagnostic::is_error)
            || self.checked.analysis.output_limit().is_some()
    }
}

/// The old side and the new one.
pub(super) fn load(
    workspace: &Workspace,
    paths: &[PathBuf],
    against: &Path,
) -> Result<[Side; 2], Failure> {
    let name = against.to_string_lossy();
    let sides = match (GitRevision::read(&name, paths), against.exists()) {
        (Ok(_) | Err(GitError::Unreadable(_)), true) => {
            return Err(Failure::new(format!("`{name}` is both a revision and a path"))
                .help(format!("write `./{name}` for the path, or `{name}~0` for the revision")));
        }
        (Ok(revision), false) => in_git(workspace, paths, revision, &name)?,
        (Err(GitError::Unreadable(why)), false) => {
            return Err(Failure::new(format!("cannot read `{name}`: {why}")));
        }
        (Err(_), true) => on_disk(workspace, paths, against)?,
        (Err(why), false) => {
            let said = why.to_string();
            let (cause, advice) = said.split_once('\n').unwrap_or((&said, ""));
            let failure =
                Failure::new(format!("`{name}` is neither a path nor a revision: {cause}"));
            return Err(match why {
                _ if !advice.is_empty() => failure.help(advice.replace('\n', " ")),
                GitError::NoSuchRevision if name.contains("..") && !name.contains("...") => {
                    failure.help("for the commit where two branches part, write three dots, as in `main...HEAD`")
                }
                GitError::NotInShallowClone => failure
                    .help("fetch it first, or the whole history with `git fetch --unshallow`"),
                _ => failure,
            });
        }
    };
    if sides.iter().all(|side| side.files.is_empty() && side.unread.is_empty()) {
        return Err(Failure::new("neither version has a protocol file there"));
    }
    Ok(sides)
}

fn on_disk(workspace: &Workspace, paths: &[PathBuf], against: &Path) -> Result<[Side; 2], Failure> {
    Failure::all(paths.iter().map(|path| input::require(path)))?;
    let side = |roots: &[PathBuf], files: Vec<PathBuf>| {
        let roots =
            Vec::from_iter(roots.iter().filter(|root| root.is_dir()).map(|it| Disk.real_path(it)));
        let key = |path: &Path| {
            let real = Disk.real_path(path);
            let inside = roots.iter().find_map(|root| real.strip_prefix(root).ok());
            inside.map_or_else(|| path.file_name().unwrap_or_default().into(), Path::to_owned)
        };
        check(workspace, &files, |path| [path.to_owned(), path.to_owned(), key(path)])
    };
    let (old_roots, old_root) = ([against.to_owned()], Disk.real_path(against));
    let mut files = workspace.search(paths);
    // A copy of the old version may lie inside the new one.
    files.retain(|file| {
        !Disk.real_path(file).starts_with(&old_root)
            || paths.iter().any(|it| Disk.real_path(it).starts_with(&old_root))
    });
    let new = side(paths, files).whole()?;
    let is_all_asked = against.is_file() || paths.iter().any(|path| path.is_dir());
    let is_asked =
        |old: &File| is_all_asked || new.iter().any(|it| it.key.file_name() == old.key.file_name());
    let mut old = side(&old_roots, workspace.search(&old_roots));
    old.nearby.extend(old.files.extract_if(.., |file| !is_asked(file)));
    let keys = HashSet::<&PathBuf>::from_iter(new.iter().map(|file| &file.key));
    old.leave_out(EXCLUDED, |old| {
        !keys.contains(&old.key) && paths.iter().any(|root| root.join(&old.key).is_file())
    });
    Ok([old, Side { files: new, ..Side::default() }])
}

fn in_git(
    workspace: &Workspace,
    paths: &[PathBuf],
    mut revision: GitRevision,
    revision_name: &str,
) -> Result<[Side; 2], Failure> {
    let root = revision.root().to_owned();
    let old_paths = Failure::all(paths.iter().map(|path| match Disk.real_path(path) {
        real if !real.starts_with(&root) => {
            let (path, root) = (path.display(), root.display());
            Err(Failure::new(format!("`{path}` is outside the repository at `{root}`")))
        }
        real if revision.exists(&real) => Ok(Some(real)),
        // A path that only one version has is fine: it has been added or removed.
        _ => input::require(path).map(|()| None),
    }))?;
    // A flag may name a file or folder that the revision lacks. Both versions then use today's.
    let (mut overrides, mut warnings) = (workspace.overrides.clone(), Vec::new());
    for path in overrides.import_paths.iter_mut().chain(&mut overrides.config) {
        *path = Disk.real_path(path);
        if !revision.exists(path) {
            revision.use_disk_for(path.clone());
            let name = short_path(path).display();
            warnings.push(format!(
                "`{revision_name}` has no `{name}`, so both versions use today's, and no change in it is seen"
            ));
        }
    }
    let revision = Arc::new(revision);
    let mut old_workspace = Workspace::new(revision.clone());
    old_workspace.overrides = overrides;

    let old_names = |path: &Path| {
        let name = short_path(path);
        [name.to_owned(), format!("{revision_name}:{}", name.display()).into(), path.to_owned()]
    };
    let asked = old_workspace.search(&Vec::from_iter(old_paths.into_iter().flatten()));
    let mut gone = old_workspace.search(&[root]);
    gone.retain(|path| asked.binary_search(path).is_err() && !path.exists());
    let mut old = check(&old_workspace, &asked, old_names);
    old.nearby = check(&old_workspace, &gone, old_names).files;
    old.warnings = warnings;
    let new_names = |path: &Path| [path.to_owned(), path.to_owned(), Disk.real_path(path)];
    let existing = Vec::from_iter(paths.iter().filter(|path| path.exists()).cloned());
    let files = check(workspace, &workspace.search(&existing), new_names).whole()?;

    let keys = HashSet::<&PathBuf>::from_iter(files.iter().map(|file| &file.key));
    old.leave_out("the checkout is sparse", |old| revision.is_left_out(&old.key));
    old.leave_out(EXCLUDED, |old| old.key.is_file() && !keys.contains(&Disk.real_path(&old.key)));
    for folder in revision.unread_submodules() {
        let (name, asked) =
            (short_path(folder).display(), |it: &PathBuf| folder.starts_with(Disk.real_path(it)));
        let cause = format!("Git lacks the commit of the submodule `{name}` in `{revision_name}`");
        if keys.iter().any(|key| key.starts_with(folder)) {
            let advice = format!("fetch its history, with `git -C {name} fetch --unshallow`");
            old.unread.push((folder.clone(), Failure::new(cause).help(advice)));
        } else if paths.iter().any(asked) {
            old.warnings.push(format!("{cause}, so any protocols in it are not compared"));
        }
    }
    Ok([old, Side { files, ..Side::default() }])
}

/// `names` gives the name, the shown name and the key of a file.
fn check(
    workspace: &Workspace,
    paths: &[PathBuf],
    names: impl Fn(&Path) -> [PathBuf; 3] + Sync,
) -> Side {
    let mut side = Side::default();
    let results =
        parallel::map(paths, PathBuf::as_path, |path| (names(path), input::check(workspace, path)));
    for ([name, shown, key], checked) in results {
        match checked {
            Ok(checked) => side.files.push(File { checked, name, shown, key }),
            Err(failure) => side.unread.push((key, failure)),
        }
    }
    side
}
