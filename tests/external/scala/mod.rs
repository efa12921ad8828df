//! Generated Scala, with the real compiler through Maven. `MPST_SCALA` says that `mvn` is there.

mod manual;
mod mistakes;
mod runs;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::sync::{Mutex, PoisonError};

use libtest_mimic::{Failed, Trial};

use crate::corpus;
use crate::support::{Outcome, Sandbox, binary};
use crate::variants::paper_files;
pub(crate) use runs::protocol_files;

const VARIABLE: &str = "MPST_SCALA";

/// The channels that the paper's tool makes for its variants `a` to `s`.
const TEATRINO: [usize; 19] = [2, 2, 5, 5, 7, 12, 11, 14, 14, 14, 6, 6, 6, 7, 7, 7, 12, 13, 13];

pub(crate) fn trials() -> Vec<Trial> {
    let is_on = std::env::var_os(VARIABLE).is_some();
    let has_corpus = std::env::var_os("MPST_CORPUS").is_some();
    let trial = |name, test: fn() -> Result<(), Failed>| {
        Trial::test(format!("scala::{name}"), test).with_ignored_flag(!is_on)
    };
    vec![
        trial("our_protocols_compile_and_run", runs::our_protocols),
        trial("the_papers_compile_and_run", runs::the_papers)
            .with_ignored_flag(!is_on || !has_corpus),
        trial("the_runtime_passes_its_tests", runs::runtime_tests),
        trial("a_million_rounds_fit_a_small_jvm", runs::a_million_rounds),
        trial("each_mistake_fails_to_compile", mistakes::fail_to_compile),
        trial("the_manual_works_as_written", manual::works_as_written),
        corpus::trial("scala::no_more_channels_than_the_paper", channel_counts),
    ]
}

/// Runs a command that starts Maven. Two at once would spoil each other's downloads.
fn with_maven(command: &mut Command) -> Result<Outcome, Failed> {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let output = command.output().map_err(|why| format!("cannot start {command:?}: {why}"))?;
    // Some builds of Maven reset the colours even when they print nothing.
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).replace("\x1b[0m", "");
    let status = output.status.code().unwrap_or(-1);
    Ok(Outcome { status, stdout: text(&output.stdout), stderr: text(&output.stderr) })
}

fn maven(sandbox: &Sandbox, arguments: &[&str]) -> Result<Outcome, Failed> {
    let mut command = Command::new("mvn");
    command.current_dir(sandbox.root()).args(["--batch-mode", "--no-transfer-progress"]);
    // For runs this short, the JVM's optimising compiler costs more than it saves.
    with_maven(command.env("MAVEN_OPTS", "-XX:TieredStopAtLevel=1").args(arguments))
}

/// Generates `file` into the root of `project`, beside what is there.
fn generate(sandbox: &Sandbox, file: &Path, options: &[&str]) -> Result<(), Failed> {
    let mut command = binary(sandbox.root());
    command.arg("generate").arg(file).args(["--target", "scala", "--out", "."]).args(options);
    let outcome = Outcome::of(&mut command, b"");
    if outcome.status == 0 {
        Ok(())
    } else {
        Err(format!("{}: {outcome:#?}", file.display()).into())
    }
}

fn channel_counts(corpus: &Path) -> Result<(), Failed> {
    let mut counts = BTreeMap::new();
    for (name, text) in paper_files(corpus).into_iter().filter(|(name, _)| &name[1..2] == "_") {
        let sandbox = Sandbox::new(&[("p.scr", &text)]);
        generate(&sandbox, Path::new("p.scr"), &["--package", "p"])?;
        counts
            .insert(name, sandbox.text("src/main/scala/p/Main.scala").matches("Channel[").count());
    }
    let fits = |(count, limit)| (1..=limit).contains(count);
    match counts.len() == TEATRINO.len() && counts.values().zip(TEATRINO).all(fits) {
        true => Ok(()),
        false => Err(format!("{counts:?}").into()),
    }
}
