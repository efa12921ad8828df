//! The command line. Each subcommand has a file, with its arguments and a `run`.

mod arguments;
mod breaking;
mod check;
mod completions;
mod diagram;
mod diff;
mod explain;
mod failure;
mod fix;
mod fmt;
mod generate;
mod import;
mod input;
mod name_flags;
mod opening;
mod out_of_memory;
mod parallel;
mod progress;
mod project;
mod report;
mod run_report;
mod selection;
mod simulate;
mod sizes;
mod terminal;
mod trace;
mod verify;

use std::process::ExitCode;

use arguments::{Arguments, Command};
use failure::Failure;
use terminal::Terminal;

use crate::lsp;

/// Whether a command that ran to its end exits with 0 or with 1.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Verdict {
    Accepted,
    Refused,
}

pub(crate) fn run() -> ExitCode {
    let Arguments { command, settings, color, client_process_id, .. } =
        Arguments::from_environment();
    let terminal = Terminal::new(color);
    let outcome = match command {
        None => return lsp::serve(settings.into(), client_process_id),
        Some(Command::Check(check)) => check.run(settings, &terminal),
        Some(Command::Breaking(breaking)) => breaking.run(settings, &terminal),
        Some(Command::Project(project)) => project.run(settings, &terminal),
        Some(Command::Diagram(diagram)) => diagram.run(settings, &terminal),
        Some(Command::Verify(verify)) => verify.run(settings, &terminal),
        Some(Command::Simulate(simulate)) => simulate.run(settings, &terminal),
        Some(Command::Trace(trace)) => trace.run(settings, &terminal),
        Some(Command::Generate(generate)) => generate.run(settings, &terminal),
        Some(Command::Import(import)) => import.run(&terminal),
        Some(Command::Fmt(fmt)) => fmt.run(settings, &terminal),
        Some(Command::Explain(explain)) => explain.run(&terminal),
        Some(Command::Completions(completions)) => completions.run(&terminal),
    };
    match outcome {
        Ok(Verdict::Accepted) => ExitCode::SUCCESS,
        Ok(Verdict::Refused) => ExitCode::from(1),
        Err(failure) => {
            terminal.say(&failure.render(terminal.stderr));
            ExitCode::from(2)
        }
    }
}
