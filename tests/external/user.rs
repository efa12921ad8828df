//! Other programs, started as by a user who has just installed the binary.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

use libtest_mimic::Failed;

use crate::support::{BINARY, Sandbox};

/// A program with a home of its own, and the built binary first on its `PATH`.
pub(crate) fn program(name: &str, sandbox: &Sandbox) -> Result<Command, Failed> {
    let inherited = env::var_os("PATH").unwrap_or_default();
    let built = Path::new(BINARY).parent().map(Path::to_owned);
    let mut command = Command::new(name);
    command.current_dir(sandbox.root()).env("LC_ALL", "C.UTF-8").env("HOME", sandbox.root());
    command.env("PATH", env::join_paths(built.into_iter().chain(env::split_paths(&inherited)))?);
    for folder in ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME"] {
        command.env(folder, sandbox.path(folder));
    }
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    Ok(command)
}
