//! Helix has no headless mode, so it runs in tmux, which types for the user and reads the screen.

use std::process::Command;
use std::time::{Duration, Instant};
use std::{fs, thread};

use libtest_mimic::Failed;

use crate::editors::{FIXED, NAME, PROTOCOL};
use crate::support::{BINARY, Outcome, Sandbox, repository};
use crate::{tree_sitter, user};

const PATIENCE: Duration = Duration::from_secs(60);
const FAULT: &str = "missing-crash-branch";

pub(crate) fn fixes_a_protocol() -> Result<(), Failed> {
    let set_up = fs::read_to_string(repository().join("editors/helix/languages.toml"))?;
    let sandbox =
        Sandbox::new(&[(NAME, PROTOCOL), ("XDG_CONFIG_HOME/helix/languages.toml", &set_up)]);
    let mut helix = user::program("hx", &sandbox)?;
    let health = Outcome::of(helix.args(["--health", "scribble"]), b"");
    assert!(health.stdout.contains(BINARY), "{health:#?}");

    let terminal = Terminal(&sandbox);
    terminal.run(&["new-session", "-d", "-x", "160", "-y", "40", "hx", NAME])?;
    terminal.wait_for("a diagnostic", |screen| screen.contains("● 1"))?;
    terminal.run(&["send-keys", "]", "d"])?;
    terminal.wait_for("its code", |screen| screen.contains(FAULT))?;
    terminal.run(&["send-keys", "Space", "a"])?;
    terminal.wait_for("a fix", |screen| screen.contains("Insert crash branch: stop and tell"))?;
    terminal.run(&["send-keys", "Enter"])?;
    terminal
        .wait_for("the diagnostic to go", |it| it.contains("crash from") && !it.contains('●'))?;
    terminal.run(&["send-keys", ":write", "Enter"])?;
    terminal.wait_for("the file to be saved", |screen| screen.contains("written"))?;
    assert_eq!(sandbox.text(NAME), FIXED);
    Ok(())
}

/// Each kind of word has a colour of its own, which the screen gives as `38;5;` and this number.
const THEME: &str = r#"
keyword = "101"
function = "102"
"variable.parameter" = "103"
type = "104"
comment = "105"
"ui.selection" = {} # Helix refuses a theme without this.
"#;

pub(crate) fn colours_indents_and_selects() -> Result<(), Failed> {
    let head = "global protocol P(reliable role A, reliable role B) {\n";
    let sandbox = Sandbox::new(&[
        ("p.scr", &format!("{head}  select(Row) from A to B; (* a (* b *) c *)\n}}\n")),
        ("XDG_CONFIG_HOME/helix/config.toml", "theme = 'test'\neditor.true-color = true"),
        ("XDG_CONFIG_HOME/helix/themes/test.toml", THEME),
    ]);
    tree_sitter::install("helix", &sandbox)?;

    let terminal = Terminal(&sandbox);
    terminal.run(&["new-session", "-d", "-x", "160", "-y", "40", "hx", "p.scr"])?;
    let words = ["101mfrom", "102mselect", "103mA", "104mRow", "105m(* a (* b *) c *)"];
    terminal.wait_for_screen("colours", "-pe", |screen| {
        words.iter().all(|word| screen.contains(&format!("38;5;{word}")))
    })?;
    // Delete the message as a text object, and then open a line below the header.
    terminal.run(&["send-keys", "jgsmaed", "ggo", "// new", "Escape"])?;
    terminal.wait_for("normal mode", |it| it.contains("// new") && it.contains("NOR"))?;
    terminal.run(&["send-keys", ":write", "Enter"])?;
    terminal.wait_for("the file to be saved", |screen| screen.contains("written"))?;
    assert_eq!(sandbox.text("p.scr"), format!("{head}  // new\n   (* a (* b *) c *)\n}}\n"));
    Ok(())
}

/// A tmux server of the test's own, which ends when this is dropped.
struct Terminal<'a>(&'a Sandbox);

impl Terminal<'_> {
    fn tmux(&self) -> Result<Command, Failed> {
        let mut tmux = user::program("tmux", self.0)?;
        tmux.args(["-f", "/dev/null", "-S"]).arg(self.0.path("tmux.socket"));
        Ok(tmux)
    }

    fn run(&self, arguments: &[&str]) -> Result<String, Failed> {
        let Outcome { status, stdout, stderr } = Outcome::of(self.tmux()?.args(arguments), b"");
        if status == 0 { Ok(stdout) } else { Err(format!("tmux {arguments:?}: {stderr}").into()) }
    }

    fn wait_for(&self, what: &str, is_shown: impl Fn(&str) -> bool) -> Result<(), Failed> {
        self.wait_for_screen(what, "-p", is_shown)
    }

    /// With `-pe` for `flags`, the screen keeps its escape sequences.
    fn wait_for_screen(
        &self,
        what: &str,
        flags: &str,
        is_shown: impl Fn(&str) -> bool,
    ) -> Result<(), Failed> {
        let deadline = Instant::now() + PATIENCE;
        loop {
            let screen = self.run(&["capture-pane", flags])?;
            if is_shown(&screen) {
                return Ok(());
            }
            if Instant::now() > deadline {
                return Err(format!("timed out waiting for {what}:\n{screen}").into());
            }
            thread::sleep(Duration::from_millis(50));
        }
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        let _never_started = self.run(&["kill-server"]);
    }
}
