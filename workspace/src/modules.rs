//! From files and folders to the names that an import would give them.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use mpst_analysis::FileId;
use mpst_syntax::is_name;

use crate::paths::entries;
use crate::{Checked, FileSystem, is_protocol_file};

/// The names that can come next in an import that starts with the name of a package.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Package {
    /// The protocol files in the package, without their extensions.
    pub modules: BTreeSet<String>,
    /// The folders in the package.
    pub folders: BTreeSet<String>,
}

impl Checked {
    /// What the checked file can import from the package `a.b`, where `name` is `["a", "b"]`.
    pub fn package(&self, files: &dyn FileSystem, name: &[String]) -> Package {
        let mut package = Package::default();
        let places = self.import_roots.iter().map(|root| root.join(PathBuf::from_iter(name)));
        for path in places.flat_map(|place| entries(files, &place)) {
            let is_own = || self.path(FileId::ROOT) == Some(&files.real_path(&path));
            if files.is_folder(&path) {
                package.folders.extend(path.file_name().and_then(segment).map(str::to_owned));
            } else if is_protocol_file(&path) && !is_own() {
                package.modules.extend(path.file_stem().and_then(segment).map(str::to_owned));
            }
        }
        package
    }

    /// The shortest name under which the checked file might import the file at `real`.
    pub fn module_name(&self, real: &Path) -> Option<String> {
        self.import_roots.iter().filter_map(|root| module_name(root, real)).min_by_key(String::len)
    }
}

/// `a.b.C` for `root/a/b/C.scr`. `None` if no import can spell it.
pub(crate) fn module_name(root: &Path, file: &Path) -> Option<String> {
    let inside = file.strip_prefix(root).ok().filter(|path| is_protocol_file(path))?;
    let inside = inside.with_extension("");
    Some(inside.iter().map(segment).collect::<Option<Vec<_>>>()?.join("."))
}

/// `root/a/b/C` for `a.b.C`.
pub(crate) fn module_path(root: &Path, module: &str) -> PathBuf {
    root.join(PathBuf::from_iter(module.split('.')))
}

fn segment(name: &OsStr) -> Option<&str> {
    name.to_str().filter(|name| is_name(name))
}
