//! From files and folders to the names that an import would give them.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use mpst_analysis::FileId;
use mpst_ide::imports::is_segment;

use super::{Checked, is_protocol_file, real_path};

impl Checked {
    /// The names of the other modules directly in `package`, and those of the folders there.
    pub(crate) fn package_contents(&self, package: &[String]) -> [BTreeSet<String>; 2] {
        let (mut modules, mut folders) = (BTreeSet::new(), BTreeSet::new());
        let places = self.import_roots.iter().map(|root| root.join(PathBuf::from_iter(package)));
        let entries = places.flat_map(|place| place.read_dir()).flatten().flatten();
        for path in entries.map(|entry| entry.path()) {
            if path.is_dir() {
                folders.extend(path.file_name().and_then(segment).map(str::to_owned));
            } else if is_protocol_file(&path) && self.path(FileId::ROOT) != Some(&real_path(&path))
            {
                modules.extend(path.file_stem().and_then(segment).map(str::to_owned));
            }
        }
        [modules, folders]
    }

    /// The shortest name under which the checked file might import the file at `real`.
    pub(crate) fn module_name(&self, real: &Path) -> Option<String> {
        self.import_roots.iter().filter_map(|root| module_name(root, real)).min_by_key(String::len)
    }
}

/// `a.b.C` for `root/a/b/C.scr`. `None` if no import can spell it.
pub(super) fn module_name(root: &Path, file: &Path) -> Option<String> {
    let inside = file.strip_prefix(root).ok().filter(|path| is_protocol_file(path))?;
    let inside = inside.with_extension("");
    Some(inside.iter().map(segment).collect::<Option<Vec<_>>>()?.join("."))
}

/// `root/a/b/C` for `a.b.C`.
pub(super) fn module_path(root: &Path, module: &str) -> PathBuf {
    root.join(PathBuf::from_iter(module.split('.')))
}

fn segment(name: &OsStr) -> Option<&str> {
    name.to_str().filter(|name| is_segment(name))
}
