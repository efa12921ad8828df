//! Runs the binary as a user does, and takes its time and memory from outside.

use std::ffi::OsString;
use std::process::{Command, Stdio};

use wait4::Wait4;

use crate::measure::Times;
use crate::support::{BINARY, Sandbox};

/// The first argument with which the benchmark runs a command and prints its peak memory.
pub(crate) const WEIGH: &str = "--weigh";

fn quiet(mut command: Command) -> Command {
    command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    command
}

/// The times of runs that all end with `status`.
pub(crate) fn time(sandbox: &Sandbox, arguments: &str, status: i32, runs: usize) -> Times {
    let mut command = quiet(Command::new(BINARY));
    command.current_dir(sandbox.root()).args(arguments.split(' '));
    Times::of(runs, || assert_eq!(command.status().unwrap().code(), Some(status), "{arguments}"))
}

/// The times of a program that does nothing, which show how quick the machine is just now.
pub(crate) fn time_of_nothing(runs: usize) -> Times {
    let mut command = quiet(Command::new("/bin/true"));
    Times::of(runs, || assert!(command.status().unwrap().success()))
}

/// Peak resident memory in bytes. A child's peak starts at its parent's size, so a fresh copy of
/// the benchmark is the parent.
pub(crate) fn peak(sandbox: &Sandbox, arguments: &str) -> u64 {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.current_dir(sandbox.root()).arg(WEIGH).args(arguments.split(' '));
    String::from_utf8(command.output().unwrap().stdout).unwrap().trim().parse().unwrap()
}

pub(crate) fn weigh(arguments: impl Iterator<Item = OsString>) {
    let child = quiet(Command::new(BINARY)).args(arguments).spawn();
    println!("{}", child.and_then(|mut child| child.wait4()).unwrap().rusage.maxrss);
}

pub(crate) fn mb(bytes: u64) -> String {
    format!("{:.1} MB", bytes as f64 / 1e6)
}
