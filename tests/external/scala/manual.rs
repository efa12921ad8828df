//! Follows docs/scala.md from the top, with the commands that it gives.

use std::fs;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use super::with_maven;
use crate::support::markdown::{code_blocks, write_example};
use crate::support::{BINARY, Sandbox, repository};

pub(super) fn works_as_written() -> Result<(), Failed> {
    let page = fs::read_to_string(repository().join("docs/scala.md"))?;
    let (sandbox, mut programs_run) = (Sandbox::new(&[]), 0);
    for (language, block) in code_blocks(&page) {
        match language {
            "scribble" | "scala" if block.starts_with("// file: ") => {
                drop(write_example(&sandbox, block))
            }
            "scala" => assert_is_generated(&sandbox, block)?,
            "console" => {
                let (command, shown) = block.split_once('\n').unwrap();
                let printed = run(&sandbox, command.strip_prefix("$ ").unwrap())?;
                if printed.trim_end() != shown.trim_end() {
                    return Err(format!("{command} prints\n{printed}").into());
                }
                programs_run += usize::from(command.contains("exec:java"));
            }
            _ => {}
        }
    }
    if programs_run < 2 { Err("the page runs too little".into()) } else { Ok(()) }
}

/// An excerpt starts with a comment that names its file.
fn assert_is_generated(sandbox: &Sandbox, block: &str) -> Result<(), Failed> {
    let (name, excerpt) =
        block.strip_prefix("// in ").and_then(|it| it.split_once('\n')).ok_or(block)?;
    let text = sandbox.text(name);
    if text.contains(excerpt) { Ok(()) } else { Err(format!("{name} is\n{text}").into()) }
}

fn run(sandbox: &Sandbox, line: &str) -> Result<String, Failed> {
    let line = format!("PATH=\"$0:$PATH\"; {line} 2>&1");
    let mut shell = Command::new("sh");
    shell.args(["-c", &line]).arg(Path::new(BINARY).parent().unwrap()).current_dir(sandbox.root());
    let outcome = with_maven(&mut shell)?;
    let printed = outcome.stdout;
    if outcome.status == 0 { Ok(printed) } else { Err(format!("{line} fails:\n{printed}").into()) }
}
