//! The subcommands, and the flags that they share.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Args, ColorChoice, CommandFactory, Parser, Subcommand};
use mpst_workspace::{Disk, Overrides, Workspace, failure_label};

use super::breaking::Breaking;
use super::check::Check;
use super::completions::Completions;
use super::diagram::Diagram;
use super::explain::Explain;
use super::fmt::Fmt;
use super::generate::Generate;
use super::import::Import;
use super::project::Project;
use super::simulate::Simulate;
use super::trace::Trace;
use super::verify::Verify;
use super::{Failure, input};

const USAGE: &str = "mpst-lsp --check [OPTIONS] [PATH]...
       mpst-lsp <COMMAND> [OPTIONS]
       mpst-lsp [--stdio]";

const EPILOGUE: &str = "\
Examples:
  mpst-lsp --check protocols/               Check every protocol file in a folder
  mpst-lsp --check --fix pay.scr            Insert the missing crash branches
  mpst-lsp --check --format github          Annotate a pull request
  mpst-lsp breaking --against main          See whether a change can be deployed
  mpst-lsp project pay.scr --role Bank      Show what one role must do
  mpst-lsp verify pay.scr                   Look for a run that goes wrong
  mpst-lsp simulate pay.scr --crash Shop@1  Watch a run in which Shop crashes
  mpst-lsp trace pay.scr logs/*.jsonl       See whether real services keep to it
  mpst-lsp explain unmergeable              Read about an error

Exit status:
  0  No errors
  1  The input has errors, --diff or fmt --check shows a change, a system is stuck or unverified,
     a change is breaking, or a log breaks the protocol
  2  Wrong usage, a bad mpst.toml, a missing path or revision, no protocol files or events, a
     protocol too large to draw, no memory left, or a failed write";

/// Checks Scribble protocols in which roles may crash.
/// Without a command, it is a language server.
#[derive(Parser)]
#[command(name = "mpst-lsp", version, override_usage = USAGE, after_help = EPILOGUE)]
pub(super) struct Arguments {
    #[command(subcommand)]
    pub(super) command: Option<Command>,
    /// Serve an editor on standard input and output (the default)
    #[arg(long)]
    stdio: bool,
    /// End the language server when this process does. Editors pass it, as LSP proposes
    #[arg(long = "clientProcessId", value_name = "PID", hide = true)]
    pub(super) client_process_id: Option<i64>,
    #[command(flatten)]
    pub(super) settings: Settings,
    /// When to use colours; `auto` honours NO_COLOR and pipes
    #[arg(long, global = true, value_name = "WHEN", default_value = "auto", display_order = 100)]
    pub(super) color: ColorChoice,
}

// Deferred, so that a run builds the flags of its own command alone.
#[derive(Subcommand)]
#[command(defer = true)]
pub(super) enum Command {
    /// Report the errors and warnings in protocol files
    #[command(long_flag = "check")]
    Check(Check),
    /// Say which deployed roles can stay after a change, and in what order to upgrade the rest
    Breaking(Breaking),
    /// Print what each role of a protocol must do
    Project(Project),
    /// Draw a protocol, or the state machine of one role
    Diagram(Diagram),
    /// Explore every run, under every crash, for one that goes wrong
    Verify(Verify),
    /// Play one run step by step, with crashes where you ask
    Simulate(Simulate),
    /// Check the logs of running services against a protocol
    Trace(Trace),
    /// Write typed code for each role of a protocol
    Generate(Generate),
    /// Print a protocol for a Mermaid sequence diagram
    Import(Import),
    /// Lay out protocol files in the standard way
    Fmt(Fmt),
    /// Explain a diagnostic code, or list them all
    Explain(Explain),
    /// Print a script that completes commands and flags in a shell
    Completions(Completions),
}

// Not `global`: clap would drop the import paths before a subcommand if more came after it.
#[derive(Args, Clone)]
pub(super) struct Settings {
    /// Treat all roles as reliable in files that never say `reliable`, `safe` or `crash`
    #[arg(long)]
    assume_reliable: bool,
    /// Have fixes treat a crash like these labels of a choice, such as `no,failed`
    #[arg(long, value_name = "LABELS", value_delimiter = ',', value_parser = failure_label)]
    failure_labels: Vec<String>,
    /// Look for imported modules in this folder (repeatable)
    #[arg(long, value_name = "DIR")]
    import_path: Vec<PathBuf>,
    /// Use this file in place of the nearest mpst.toml
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
}

impl Arguments {
    /// Exits after `--help`, `--version` or wrong usage.
    pub(super) fn from_environment() -> Self {
        let words: Vec<OsString> = std::env::args_os().collect();
        let parsed =
            Self::try_parse_from(&words).or_else(|error| match check_first(words.clone()) {
                Some(words) => Self::try_parse_from(words),
                None => Err(with_tip(error, &words)),
            });
        match parsed {
            Ok(Self { stdio: true, command: Some(_), .. }) => {
                let message = "`--stdio` starts the language server, so it takes no command";
                Self::command().error(ErrorKind::ArgumentConflict, message).exit()
            }
            Ok(Self { client_process_id: Some(_), command: Some(_), .. }) => {
                let message =
                    "`--clientProcessId` is for the language server, so it takes no command";
                Self::command().error(ErrorKind::ArgumentConflict, message).exit()
            }
            Ok(arguments) => arguments,
            Err(error) => error.exit(),
        }
    }
}

/// `--check` is a subcommand that looks like a flag, so people write it anywhere.
fn check_first(mut words: Vec<OsString>) -> Option<Vec<OsString>> {
    let at = words.iter().take_while(|word| *word != "--").position(|word| word == "--check")?;
    let command = Arguments::command();
    if words.get(1..at)?.iter().any(|word| command.find_subcommand(word).is_some()) {
        return None;
    }
    words[1..=at].rotate_right(1);
    Some(words)
}

fn with_tip(mut error: clap::Error, words: &[OsString]) -> clap::Error {
    if let Some(tip) = tip(&error, words) {
        error.remove(ContextKind::SuggestedSubcommand);
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

/// What was probably meant, where clap cannot tell from the spelling.
fn tip(error: &clap::Error, words: &[OsString]) -> Option<String> {
    let culprit = match error.kind() {
        ErrorKind::InvalidSubcommand => error.get(ContextKind::InvalidSubcommand),
        ErrorKind::UnknownArgument => error.get(ContextKind::InvalidArg),
        _ => None,
    };
    let Some(ContextValue::String(word)) = culprit else { return None };
    let is_command = error.kind() == ErrorKind::InvalidSubcommand;
    let prints_a_file = words.iter().any(|word| word == "diagram" || word == "project");
    Some(match word.as_str() {
        _ if is_command && Path::new(word).exists() => {
            "to check a file or folder, put `--check` before it".to_owned()
        }
        "fix" if is_command => "to fix files, use `--check --fix`".to_owned(),
        "format" if is_command => "to format files, use `fmt`".to_owned(),
        "--fix" | "--unsafe-fixes" | "--diff" => format!("`{word}` goes with `--check`"),
        "-o" | "--out" | "--output" if prints_a_file => {
            "the result goes to standard output, so save it with `> FILE`".to_owned()
        }
        _ => return None,
    })
}

impl Settings {
    /// The workspace for the flags before a subcommand and those `after` it.
    pub(super) fn workspace(mut self, after: Self) -> Result<Workspace, Failure> {
        self.assume_reliable |= after.assume_reliable;
        self.failure_labels.extend(after.failure_labels);
        self.import_path.extend(after.import_path);
        self.config = after.config.or(self.config);
        for path in self.import_path.iter().chain(&self.config) {
            input::require(path)?;
        }
        let mut workspace = Workspace::new(Arc::new(Disk));
        workspace.overrides = self.into();
        Ok(workspace)
    }
}

impl From<Settings> for Overrides {
    fn from(settings: Settings) -> Self {
        let mut overrides = Self::default();
        overrides.assume_reliable = settings.assume_reliable.then_some(true);
        overrides.failure_labels = settings.failure_labels;
        overrides.import_paths = settings.import_path;
        overrides.config = settings.config;
        overrides
    }
}
