//! Finds and checks the files of the old and the new version, each with its own imports and settings.

use std::path::{Path, PathBuf};

use mpst_analysis::Diagnostic;

use crate::cli::{Failure, input, parallel};
use crate::workspace::{Checked, GitError, Repository, Workspace, real_path, short_path};

#[derive(Default)]
pub(super) struct Side {
    pub(super) files: Vec<File>,
    /// Files that were not asked about, but from which a protocol may have moved.
    pub(super) nearby: Vec<File>,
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
    let revision = Repository::around(&paths[0]).and_then(|it| Ok((it.commit(&name)?, it)));
    let sides = match (revision, against.exists()) {
        (Ok(_), true) => {
            return Err(Failure::new(format!("`{name}` is both a revision and a path"))
                .help(format!("write `./{name}` for the path, or `{name}~0` for the revision")));
        }
        (Ok((commit, repository)), false) => in_git(workspace, paths, &repository, &commit, &name)?,
        (Err(_), true) => on_disk(workspace, paths, against)?,
        (Err(why), false) => {
            let failure = Failure::new(format!("`{name}` is neither a path nor a revision: {why}"));
            return Err(match why {
                GitError::NotInShallowClone => failure
                    .help("fetch it first, or the whole history with `git fetch --unshallow`"),
                _ => failure,
            });
        }
    };
    if sides.iter().all(|side| side.files.is_empty()) {
        return Err(Failure::new("neither version has a protocol file there"));
    }
    Ok(sides)
}

fn on_disk(workspace: &Workspace, paths: &[PathBuf], against: &Path) -> Result<[Side; 2], Failure> {
    Failure::all(paths.iter().map(|path| input::require(path)))?;
    let side = |roots: &[PathBuf], files: Vec<PathBuf>| {
        let roots =
            Vec::from_iter(roots.iter().filter(|root| root.is_dir()).map(|it| real_path(it)));
        let key = |path: &Path| {
            let real = real_path(path);
            let inside = roots.iter().find_map(|root| real.strip_prefix(root).ok());
            inside.map_or_else(|| path.file_name().unwrap_or_default().into(), Path::to_owned)
        };
        check(workspace, &files, |path| [path.to_owned(), path.to_owned(), key(path)])
    };
    let (old_roots, old_root) = ([against.to_owned()], real_path(against));
    let mut files = workspace.search(paths);
    // A copy of the old version may lie inside the new one.
    files.retain(|file| {
        !real_path(file).starts_with(&old_root)
            || paths.iter().any(|it| real_path(it).starts_with(&old_root))
    });
    let new = side(paths, files)?;
    let is_whole = against.is_file() || paths.iter().any(|path| path.is_dir());
    let is_asked =
        |old: &File| is_whole || new.iter().any(|it| it.key.file_name() == old.key.file_name());
    let (files, nearby) =
        side(&old_roots, workspace.search(&old_roots))?.into_iter().partition(is_asked);
    Ok([Side { files, nearby }, Side { files: new, ..Side::default() }])
}

fn in_git(
    workspace: &Workspace,
    paths: &[PathBuf],
    repository: &Repository,
    commit: &str,
    revision: &str,
) -> Result<[Side; 2], Failure> {
    let root = repository.root();
    let inside = |path: &Path| real_path(path).strip_prefix(root).map(Path::to_owned).ok();
    let outside = |path: &PathBuf| {
        Failure::new(format!(
            "`{}` is outside the repository at `{}`",
            path.display(),
            root.display()
        ))
    };
    let relative =
        Failure::all(paths.iter().map(|path| inside(path).ok_or_else(|| outside(path))))?;
    let copy = repository.extract(commit, &relative);
    let copy = copy.map_err(|why| Failure::new(format!("cannot read `{revision}`: {why}")))?;
    let old_root = real_path(copy.path());
    let old_paths = Vec::from_iter(relative.iter().map(|path| old_root.join(path)));
    // A path that either version has is fine: it has been added or removed.
    let unknown = paths.iter().zip(&old_paths).filter(|(_, old)| !old.exists());
    Failure::all(unknown.map(|(new, _)| input::require(new)))?;

    let mut overrides = workspace.overrides.clone();
    let as_it_was = |path: &mut PathBuf| {
        *path = inside(path)
            .map(|it| old_root.join(it))
            .filter(|it| it.exists())
            .unwrap_or(path.clone());
    };
    overrides.import_paths.iter_mut().chain(&mut overrides.config).for_each(as_it_was);
    let old_workspace = Workspace::new(overrides);
    let existing =
        |paths: &[PathBuf]| Vec::from_iter(paths.iter().filter(|it| it.exists()).cloned());
    let key = |path: &Path| path.strip_prefix(&old_root).unwrap_or(path).to_owned();
    let old_names = |path: &Path| {
        let name = short_path(&root.join(key(path))).to_owned();
        [name.clone(), format!("{revision}:{}", name.display()).into(), key(path)]
    };
    let asked = old_workspace.search(&existing(&old_paths));
    let mut gone = old_workspace.search(std::slice::from_ref(&old_root));
    gone.retain(|path| asked.binary_search(path).is_err() && !root.join(key(path)).exists());
    let old = Side {
        files: check(&old_workspace, &asked, old_names)?,
        nearby: check(&old_workspace, &gone, old_names).unwrap_or_default(),
    };
    let new_names =
        |path: &Path| [path.to_owned(), path.to_owned(), inside(path).unwrap_or(path.to_owned())];
    let files = check(workspace, &workspace.search(&existing(paths)), new_names)?;
    Ok([old, Side { files, ..Side::default() }])
}

/// `names` gives the name, the shown name and the key of a file.
fn check(
    workspace: &Workspace,
    paths: &[PathBuf],
    names: impl Fn(&Path) -> [PathBuf; 3] + Sync,
) -> Result<Vec<File>, Failure> {
    Failure::all(parallel::map(paths, PathBuf::as_path, |path| {
        let [name, shown, key] = names(path);
        Ok(File { checked: input::check(workspace, path)?, name, shown, key })
    }))
}
