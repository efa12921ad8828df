//! Headless Neovim, set up with exactly the text that users copy.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

use libtest_mimic::{Failed, Trial};

use crate::support::{BINARY, Outcome, Project, repository};

const VARIABLE: &str = "MPST_EDITORS";

/// Before the fault, bytes, UTF-16 units and characters all count differently.
const PROTOCOL: &str = "\
global protocol Ping(/* 🙂 */ role Client, reliable role Server) {
  /* 🚀é🚀 */ ping() from Client to Server; // 🎉
}
";

const EXPECTED: &str = "\
filetype scribble
missing-crash-branch on `ping() from Client to Server;`
cleared
";

pub(crate) fn trials() -> Vec<Trial> {
    let trial = Trial::test("neovim::shows_and_clears_a_diagnostic", shows_and_clears);
    vec![trial.with_ignored_flag(env::var_os(VARIABLE).is_none())]
}

fn shows_and_clears() -> Result<(), Failed> {
    let name = "café 100%.scr";
    let project = Project::new(&[(name, PROTOCOL)]);
    let inherited = env::var_os("PATH").unwrap_or_default();
    let built = Path::new(BINARY).parent().map(Path::to_owned);
    let mut neovim = Command::new("nvim");
    neovim.current_dir(project.root());
    neovim.env("PATH", env::join_paths(built.into_iter().chain(env::split_paths(&inherited)))?);
    for folder in ["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME"] {
        neovim.env(folder, project.path(folder));
    }
    neovim.args(["--headless", "-n", "-u"]).arg(repository().join("editors/neovim/scribble.lua"));
    neovim.arg("-S").arg(repository().join("tests/external/neovim.lua")).arg(name);
    neovim.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());

    let outcome = Outcome::of(&mut neovim, b"");
    assert_eq!(outcome, Outcome { status: 0, stdout: EXPECTED.into(), stderr: String::new() });
    Ok(())
}
