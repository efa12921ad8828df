//! Writes a set of files into a folder: all of them, or none.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use mpst_workspace::{Disk, FileSystem};
use tempfile::TempPath;

use super::WriteError;
use super::write::{require_size_allowed, require_writable};

/// No file is replaced until all are written. On failure, this gives the file at fault.
pub(super) fn write_files<'a>(files: &[(&'a Path, &str)]) -> Result<(), (&'a Path, WriteError)> {
    let mut made = NewFolders::default();
    // The drafts are declared last, so after a failure they are removed before their folders.
    let mut drafts = Vec::new();
    for &(path, text) in files {
        let real = Disk.real_path(path);
        drafts.push((path, draft(&real, text, &mut made).map_err(|error| (path, error))?, real));
    }
    for (path, draft, real) in drafts {
        draft.persist(real).map_err(|failure| (path, failure.error.into()))?;
    }
    made.0.clear();
    Ok(())
}

fn draft(real: &Path, text: &str, made: &mut NewFolders) -> Result<TempPath, WriteError> {
    require_size_allowed(text.len())?;
    let folder = real.parent().unwrap_or(real);
    let mut builder = tempfile::Builder::new();
    builder.prefix(".mpst-");
    let existing = real.exists().then(|| require_writable(real)).transpose()?;
    // What any new file gets, before the umask. A temporary one would be private.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let file = made.create(folder).and_then(|()| builder.tempfile_in(folder));
    let mut file = file.map_err(|error| WriteError::Folder(error.kind()))?;
    if let Some(existing) = existing {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.write_all(text.as_bytes())?;
    Ok(file.into_temp_path())
}

/// Folders that are removed again when this is dropped, if they are empty.
#[derive(Default)]
struct NewFolders(Vec<PathBuf>);

impl NewFolders {
    fn create(&mut self, folder: &Path) -> io::Result<()> {
        let missing: Vec<&Path> = folder.ancestors().take_while(|it| !it.exists()).collect();
        for folder in missing.into_iter().rev() {
            fs::create_dir(folder)?;
            self.0.push(folder.to_owned());
        }
        Ok(())
    }
}

impl Drop for NewFolders {
    fn drop(&mut self) {
        self.0.iter().rev().for_each(|folder| drop(fs::remove_dir(folder)));
    }
}
