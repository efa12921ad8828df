//! Follows docs/rust.md from the top, with the commands that it gives.

use std::fs;
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use super::{cargo, cleanly, ensure, finish, prepare};
use crate::support::markdown::{code_blocks, write_example};
use crate::support::{BINARY, Sandbox, repository};

pub(super) fn works_as_written() -> Result<(), Failed> {
    for port in [7401, 7402] {
        TcpListener::bind(("127.0.0.1", port)).map_err(|why| format!("port {port}: {why}"))?;
    }
    let page = fs::read_to_string(repository().join("docs/rust.md"))?;
    let (sandbox, mut kills) = (Sandbox::new(&[]), 0);
    #[cfg(unix)]
    std::os::unix::fs::symlink(super::target_folder(), sandbox.path("target"))?;
    for (language, block) in code_blocks(&page) {
        match language {
            "scribble" | "rust" if block.starts_with("// file: ") => {
                drop(write_example(&sandbox, block));
            }
            "rust" => assert_is_generated(&sandbox, block)?,
            "console" => {
                follow(&sandbox, block)?;
                kills += block.matches("kill -9").count();
            }
            _ => {}
        }
    }
    cleanly(&mut cargo(&sandbox, "test --quiet --tests"))?;
    ensure(kills > 0, "the page kills nothing")
}

/// An excerpt starts with a comment that names its file.
fn assert_is_generated(sandbox: &Sandbox, block: &str) -> Result<(), Failed> {
    let (name, excerpt) =
        block.strip_prefix("// in ").and_then(|it| it.split_once('\n')).ok_or(block)?;
    let text = sandbox.text(name);
    ensure(text.contains(excerpt), format!("{name} is\n{text}"))
}

/// Runs the commands of `block` in one shell, which must print the rest of it.
fn follow(sandbox: &Sandbox, block: &str) -> Result<(), Failed> {
    let (commands, shown): (Vec<_>, Vec<_>) = block.lines().partition(|it| it.starts_with("$ "));
    let commands = String::from_iter(commands.iter().map(|line| format!("{}\n", &line[2..])));
    let mut shell = Command::new("sh");
    shell.args(["-ec", &format!("PATH=\"$0:$PATH\"; exec 2>&1\n{commands}")]);
    let outcome = finish(prepare(shell.arg(Path::new(BINARY).parent().unwrap()), sandbox))?;
    // Shells differ in what they say of a job that was killed.
    let printed = Vec::from_iter(outcome.stdout.lines().filter(|line| !line.contains("Killed")));
    ensure(outcome.status == 0 && printed == shown, format!("{commands}gives {outcome:#?}"))
}
