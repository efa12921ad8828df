//! Generated Rust, with the real compiler and real processes. `MPST_RUST` turns it on.

mod alone;
mod crashes;
mod held_link;
mod load;
mod manual;
mod processes;
mod released;
mod strangers;
mod timeouts;
mod together;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use libtest_mimic::{Failed, Trial};

use crate::support::{Outcome, Sandbox, binary, repository};

const VARIABLE: &str = "MPST_RUST";

pub(crate) fn trials() -> Vec<Trial> {
    let is_on = std::env::var_os(VARIABLE).is_some();
    let has_corpus = std::env::var_os("MPST_CORPUS").is_some();
    let trial = |name, test: fn() -> Result<(), Failed>| {
        Trial::test(format!("rust::{name}"), test).with_ignored_flag(!is_on)
    };
    vec![
        trial("our_protocols_compile_and_run", together::our_protocols),
        trial("the_papers_compile_and_run", together::the_papers)
            .with_ignored_flag(!is_on || !has_corpus),
        trial("a_package_builds_alone_and_refuses_mistakes", alone::builds_and_refuses_mistakes),
        trial("survivors_finish_after_a_kill", crashes::kills),
        trial("a_frozen_role_is_cut_off", crashes::freezes),
        trial("timeouts_retry_a_slow_server", timeouts::slow_server),
        trial("timeouts_retry_a_frozen_server", timeouts::frozen_server),
        trial("timeouts_cannot_be_forgotten", timeouts::mistakes_do_not_compile),
        trial("a_cancellation_may_cross_the_last_message", timeouts::cancellations_cross),
        trial("a_released_project_compiles_and_talks_to_new_ones", released::is_compatible),
        trial("a_select_takes_its_senders_in_turn", timeouts::senders_take_turns),
        trial("no_message_overtakes_one_that_is_lost", held_link::no_overtaking),
        trial("strangers_harm_no_session", strangers::harm_no_session),
        trial("too_few_descriptors_kill_nobody", load::too_few_descriptors),
        trial("idle_connections_kill_nobody", load::idle_connections),
        trial("a_server_that_answers_is_not_dead", load::a_server_that_answers),
        trial("a_peer_that_never_starts_is_named", strangers::never_starts),
        trial("bad_arguments_are_named", strangers::bad_arguments),
        trial("the_manual_works_as_written", manual::works_as_written),
        trial("the_manuals_build_script_works", manual::build_script_works),
    ]
}

/// All packages are built here, so that their dependencies are compiled once. Each needs a name of
/// its own, or Cargo takes one for another.
fn target_folder() -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join("rust")
}

/// Has `command` build quickly in the [`target_folder`], with the versions that we have locked.
fn prepare<'a>(command: &'a mut Command, package: &Sandbox) -> &'a mut Command {
    if !package.path("Cargo.lock").exists() {
        fs::copy(repository().join("Cargo.lock"), package.path("Cargo.lock")).unwrap();
    }
    command.current_dir(package.root()).env("CARGO_TARGET_DIR", target_folder());
    command.env("CARGO_INCREMENTAL", "0").env("CARGO_PROFILE_DEV_DEBUG", "false")
}

fn finish(command: &mut Command) -> Result<Outcome, Failed> {
    let output = command.output().map_err(|why| format!("cannot start {command:?}: {why}"))?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let status = output.status.code().unwrap_or(-1);
    Ok(Outcome { status, stdout: text(&output.stdout), stderr: text(&output.stderr) })
}

/// `arguments` is split at spaces.
fn cargo(package: &Sandbox, arguments: &str) -> Command {
    let mut command = Command::new("cargo");
    prepare(&mut command, package).args(arguments.split(' '));
    command
}

/// Builds `package`, and gives the path of its program, which is called `name`.
fn build(package: &Sandbox, name: &str) -> Result<PathBuf, Failed> {
    cleanly(&mut cargo(package, "build --quiet"))?;
    Ok(target_folder().join("debug").join(name))
}

/// What `command` printed, if it succeeded without a word on standard error.
fn cleanly(command: &mut Command) -> Result<String, Failed> {
    match finish(command)? {
        Outcome { status: 0, stdout, stderr } if stderr.is_empty() => Ok(stdout),
        Outcome { stdout, stderr, .. } => Err(format!("{command:?}:\n{stdout}{stderr}").into()),
    }
}

fn generate(folder: &Path, file: &Path, options: &[&str]) -> Result<(), Failed> {
    let mut command = binary(folder);
    command.arg("generate").arg(file).args(["--target", "rust", "--out", "."]).args(options);
    match Outcome::of(&mut command, b"") {
        Outcome { status: 0, .. } => Ok(()),
        outcome => Err(format!("{}: {outcome:#?}", file.display()).into()),
    }
}

/// Fails with `what` unless `holds`.
fn ensure(holds: bool, what: impl std::fmt::Display) -> Result<(), Failed> {
    if holds { Ok(()) } else { Err(what.into()) }
}
