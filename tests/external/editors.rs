//! Neovim, Emacs and Helix, set up with exactly the text that users copy.

use std::env;
use std::process::Command;

use libtest_mimic::{Failed, Trial};

use crate::support::{Outcome, Sandbox, repository};
use crate::{helix, user};

const VARIABLE: &str = "MPST_EDITORS";
pub(crate) const NAME: &str = "café 100%.scr";

/// Before the fault, bytes, UTF-16 units and characters all count differently.
pub(crate) const PROTOCOL: &str = "\
global protocol Ping(/* 🙂 */ role Client, reliable role Server) {
  /* 🚀é🚀 */ ping() from Client to Server; // 🎉
}
";

pub(crate) const FIXED: &str = "\
global protocol Ping(/* 🙂 */ role Client, reliable role Server) {
  /* 🚀é🚀 */
  choice at Client {
    ping() from Client to Server; // 🎉
  } or {
    crash from Client to Server;
  }
}
";

pub(crate) fn trials() -> Vec<Trial> {
    let trials = [
        Trial::test("editors::neovim", neovim),
        Trial::test("editors::emacs", emacs),
        Trial::test("editors::helix", helix::fixes_a_protocol),
        Trial::test("editors::helix_grammar", helix::colours_indents_and_selects),
    ];
    trials.map(|trial| trial.with_ignored_flag(env::var_os(VARIABLE).is_none())).into()
}

#[track_caller]
fn assert_fixes(editor: &mut Command, sandbox: &Sandbox, expected: &str) {
    let Outcome { status, stdout, stderr } = Outcome::of(editor.arg(NAME), b"");
    assert_eq!((status, &*stdout), (0, expected), "{stderr}");
    assert_eq!(sandbox.text(NAME), FIXED);
}

fn neovim() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[(NAME, PROTOCOL)]);
    let mut neovim = user::program("nvim", &sandbox)?;
    neovim.args(["--headless", "-n", "-u"]).arg(repository().join("editors/neovim/scribble.lua"));
    neovim.arg("-S").arg(repository().join("tests/external/neovim.lua"));
    let expected = "\
filetype scribble
missing-crash-branch on `ping() from Client to Server;`
cleared by `reliable`
picked Insert crash branch: stop and tell the others
cleared
checked after `:write new.scr`
checked after `:file notes.txt | set filetype=scribble`
checked after `:set filetype=scribble | write later.txt`
a copy leaves the filetype ``
";
    assert_fixes(&mut neovim, &sandbox, expected);
    Ok(())
}

fn emacs() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[(NAME, PROTOCOL)]);
    let mut emacs = user::program("emacs", &sandbox)?;
    // Batch mode skips what makes installed packages available at start-up.
    emacs.args(["--batch", "--funcall", "package-initialize"]);
    emacs.arg("--load").arg(repository().join("editors/emacs/scribble.el"));
    emacs.arg("--load").arg(repository().join("tests/external/emacs.el"));
    let expected = "\
mode scribble-protocol-mode
error on `ping() from Client to Server;`
picked Insert crash branch: stop and tell the others
cleared
outside comments: a b c d e m(T) f g
";
    assert_fixes(&mut emacs, &sandbox, expected);
    Ok(())
}
