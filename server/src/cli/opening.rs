//! How every command that works on one protocol file starts: it checks the file at the size that
//! is asked for, reports what is wrong with it, and picks the protocol.

use std::path::PathBuf;

use clap::Args;
use mpst_analysis::{Code, Diagnostic, System};
use mpst_workspace::{Checked, Workspace};

use super::arguments::Settings;
use super::report::{self, Files};
use super::sizes::SizeFlags;
use super::terminal::{Terminal, printable};
use super::{Failure, Verdict, input, name_flags};

// The arguments that those commands share. A doc comment here would replace their summaries.
#[derive(Args)]
pub(super) struct ProtocolFile {
    /// A protocol file, or `-` for standard input
    #[arg(index = 1)]
    pub(super) file: PathBuf,
    /// The protocol to use, if the file has several
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    #[command(flatten)]
    sizes: SizeFlags,
    #[command(flatten)]
    settings: Settings,
}

/// When to report the errors that only a search through all runs of a system finds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum UnsafeSystems {
    /// With the other diagnostics.
    AtOnce,
    /// In [`Opened::report_after_runs`], because the command's own runs may show the same fault.
    AfterRuns,
}

/// A file that has been checked, and whose diagnostics are on standard error.
pub(super) struct Opened<'a> {
    pub(super) workspace: Workspace,
    pub(super) checked: Checked,
    /// What `--protocol` names.
    pub(super) protocol: Option<&'a str>,
    /// Whether the file is refused, which it is if an error was reported.
    pub(super) verdict: Verdict,
    arguments: &'a ProtocolFile,
    terminal: &'a Terminal,
}

impl ProtocolFile {
    /// `settings` are the flags that came before the subcommand.
    pub(super) fn open<'a>(
        &'a self,
        settings: Settings,
        unsafe_systems: UnsafeSystems,
        terminal: &'a Terminal,
    ) -> Result<Opened<'a>, Failure> {
        let (mut workspace, path) = (settings.workspace(self.settings.clone())?, &self.file);
        if !input::is_stdin(path) {
            input::require(path)?;
            if path.is_dir() {
                return Err(Failure::new(format!("`{}` is a folder, not a file", path.display())));
            }
        }
        let checked = self.sizes.check_at(|sizes| {
            workspace.overrides.sizes = sizes;
            input::check(&workspace, path)
        })?;
        let verdict = match unsafe_systems {
            UnsafeSystems::AtOnce => report::to_stderr(&checked, input::name(path), terminal),
            UnsafeSystems::AfterRuns => {
                let early = checked.early_diagnostics().iter().filter(|it| !is_unsafe_system(it));
                let found = Vec::from_iter(early.chain(checked.analysis.output_limit()).cloned());
                report::some_to_stderr(&found, &Files::new(&checked, input::name(path)), terminal)
            }
        };
        let protocol = self.protocol.as_deref();
        Ok(Opened { workspace, checked, protocol, verdict, arguments: self, terminal })
    }
}

impl Opened<'_> {
    pub(super) fn files(&self) -> Files<'_> {
        Files::new(&self.checked, input::name(&self.arguments.file))
    }

    /// The selected systems that can run in spite of the file's errors. If there are none, or one
    /// cannot run, this says so and refuses the file.
    pub(super) fn runnable_systems(&mut self) -> Result<Vec<System>, Failure> {
        let (analysis, name) = (&self.checked.analysis, self.protocol);
        let has_errors = self.verdict == Verdict::Refused;
        let say = |text: &str| self.terminal.say(&format!("{}\n", printable(text)));

        let mut incomplete: Vec<&str> = analysis.incomplete_systems().collect();
        incomplete.retain(|&it| name.is_none_or(|name| name == it));
        for name in &incomplete {
            say(&format!(
                "`{name}` cannot run: each role needs one local protocol without errors."
            ));
        }
        let systems = match name_flags::protocols(analysis.systems_with_timeouts(), name) {
            // The name may be right, and its protocol missing because of an error.
            Err(_) if has_errors || !incomplete.is_empty() => Vec::new(),
            selected => selected?,
        };
        if systems.is_empty() && incomplete.is_empty() {
            match name {
                Some(it) => say(&format!("Nothing to run: no protocol `{it}` is free of errors.")),
                None if has_errors => say("Nothing to run: no protocol is free of errors."),
                None => say("Nothing to run: the file has no protocol without `aux`."),
            }
        } else if has_errors && !systems.is_empty() {
            say("Going on despite the errors. A role whose local protocol cannot run follows its \
                 projection.");
        }
        if systems.is_empty() || !incomplete.is_empty() {
            self.verdict = Verdict::Refused;
        }
        Ok(systems)
    }

    /// Like [`Self::runnable_systems`], for a command that runs just one.
    pub(super) fn runnable_system(&mut self) -> Result<Option<System>, Failure> {
        let systems = self.runnable_systems()?;
        if systems.is_empty() {
            return Ok(None);
        }
        name_flags::protocol(systems.into_iter(), self.protocol).map(Some)
    }

    /// Reports the errors that [`UnsafeSystems::AfterRuns`] held back, and gives the final verdict.
    ///
    /// The command has shown a bad run of each system in `faulty`, so their errors at that size are
    /// not repeated. If it `has_searched` every system as far as a check would, the check's own long
    /// search is skipped.
    pub(super) fn report_after_runs(&self, faulty: &[&System], has_searched: bool) -> Verdict {
        let (checked, early) = (&self.checked, self.checked.early_diagnostics());
        let is_shown = |error: &Diagnostic| {
            let mut members = checked.analysis.system_members();
            members.find(|(_, protocol)| protocol.span.contains(error.span)).is_some_and(
                |(name, _)| faulty.iter().any(|it| it.name == name && it.sizes == error.sizes),
            )
        };
        let found = if has_searched { early } else { checked.diagnostics() };
        let held_back = found.iter().filter(|it| is_unsafe_system(it) || !early.contains(it));
        let errors = Vec::from_iter(held_back.filter(|it| it.is_error() && !is_shown(it)).cloned());
        match report::some_to_stderr(&errors, &self.files(), self.terminal) {
            Verdict::Accepted if faulty.is_empty() => self.verdict,
            _ => Verdict::Refused,
        }
    }
}

fn is_unsafe_system(diagnostic: &Diagnostic) -> bool {
    diagnostic.code == Code::UnsafeSystem
}
