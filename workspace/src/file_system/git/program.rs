//! Runs the `git` program.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;

use super::GitError;

pub(super) fn git(folder: &Path, arguments: &[&str], input: &[u8]) -> Result<Vec<u8>, GitError> {
    let mut command = Command::new("git");
    command.current_dir(folder).args(arguments);
    // A hook sets these for the folder that it starts in, which need not be ours.
    command.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").env_remove("GIT_INDEX_FILE");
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
    // The later lines often say what to do.
    let said = String::from_utf8_lossy(&output.stderr);
    let said = said.lines().map(|line| line.trim().trim_start_matches("fatal: "));
    Err(GitError::Failed(Vec::from_iter(said.filter(|line| !line.is_empty())).join("\n")))
}

pub(super) fn path_from(bytes: &[u8]) -> PathBuf {
    #[cfg(unix)]
    return <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(bytes).into_owned().into();
}

/// What Git prints, as one line of text.
pub(super) fn line(folder: &Path, arguments: &[&str]) -> Result<String, GitError> {
    Ok(String::from_utf8_lossy(&git(folder, arguments, b"")?).trim_end().to_owned())
}

/// The path that Git prints, from `folder`.
pub(super) fn path(folder: &Path, arguments: &[&str]) -> Result<PathBuf, GitError> {
    let output = git(folder, arguments, b"")?;
    Ok(folder.join(path_from(output.strip_suffix(b"\n").unwrap_or(&output))))
}

/// The items of a listing that was asked for with `-z`.
pub(super) fn items(listing: &[u8]) -> impl Iterator<Item = &[u8]> {
    listing.split(|&byte| byte == 0).filter(|item| !item.is_empty())
}
