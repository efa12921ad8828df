//! Follows docs/rust.md from the top, with the commands that it gives.

use std::fs;
use std::net::TcpListener;
use std::path::Path;
use std::process::Command;

use libtest_mimic::Failed;

use super::{cargo, cleanly, ensure, finish, generate, prepare};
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
    for (language, block) in code_blocks(&page.replace(build_script_section(&page), "")) {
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

/// The section on `build.rs`, which is followed in a package of its own.
fn build_script_section(page: &str) -> &str {
    let start = page.find("## Generating in `build.rs`").expect("the page has this section");
    page[start..].split("\n## ").next().unwrap_or_default()
}

pub(super) fn build_script_works() -> Result<(), Failed> {
    let (page, package) =
        (fs::read_to_string(repository().join("docs/rust.md"))?, Sandbox::new(&[]));
    let (_, protocol) = code_blocks(&page).next().ok_or("the page has no protocol")?;
    write_example(&package, protocol);
    // The rest of the page builds a package named `square` meanwhile.
    generate(package.root(), Path::new("square.scr"), &["--package", "scripted"])?;
    fs::remove_file(package.path("src/protocol.rs"))?;
    fs::remove_dir_all(package.path("src/runtime"))?;
    for (language, block) in code_blocks(build_script_section(&page)) {
        if language == "toml" {
            let checkout = repository().to_string_lossy().replace('\\', "/");
            let added = block.replace("../mpst-lsp", &checkout);
            package.write("Cargo.toml", format!("{}\n{added}", package.text("Cargo.toml")));
        } else {
            let name = block.lines().next().and_then(|line| line.strip_prefix("// "));
            package.write(name.ok_or(block)?, block);
        }
    }
    package.write("mpst.toml", "");
    let steps = cleanly(&mut cargo(&package, "run --quiet -- --trace"))?;
    ensure(steps.contains(r#""label":"done""#), steps)?;
    let again = finish(&mut cargo(&package, "build"))?;
    ensure(again.status == 0 && !again.stderr.contains("Compiling"), again.stderr)?;

    let unsafe_protocol = protocol.replace("reliable role Queue", "role Queue");
    for (file, text, error) in [
        ("mpst.toml", "oops", "mpst.toml:1:"),
        ("square.scr", &*unsafe_protocol, "error[missing-crash-branch]"),
    ] {
        let before = package.text(file);
        package.write(file, text);
        let build = finish(&mut cargo(&package, "build --quiet"))?;
        ensure(build.status != 0 && build.stderr.contains(error), build.stderr)?;
        package.write(file, before);
        cleanly(&mut cargo(&package, "build --quiet"))?;
    }
    Ok(())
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
