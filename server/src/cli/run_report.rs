//! What `verify` and `simulate` share: the systems of a file, and the source lines of a run.

use mpst_analysis::{Branch, Code, Configuration, Diagnostic, Fault, Location, Step, System};

use super::report::{self, Files};
use super::terminal::{Palette, Terminal, printable, shortened};
use super::{Failure, Verdict, name_flags};
use crate::workspace::Checked;

/// The most characters of a quoted statement, and of a sentence.
const LONGEST_QUOTE: usize = 100;
pub(super) const LONGEST_SENTENCE: usize = 300;
/// What stands before the lines that belong to a numbered step.
pub(super) const INDENT: &str = "      ";

/// Reports the file's faults, and gives the systems that `name` selects. The verdict refuses a
/// file with an error, with a system that cannot run, or with none.
pub(super) fn systems(
    checked: &Checked,
    files: &Files<'_>,
    name: Option<&str>,
    terminal: &Terminal,
) -> Result<(Vec<System>, Verdict), Failure> {
    // The run itself shows what is unsafe. An early `unverified-system` names a missing role.
    let found = checked.early_diagnostics().iter().filter(|it| it.code != Code::UnsafeSystem);
    let found: Vec<Diagnostic> = found.chain(checked.analysis.output_limit()).cloned().collect();
    let has_errors = report::some_to_stderr(&found, files, terminal) == Verdict::Refused;
    let say = |text: String| terminal.say(&format!("{}\n", printable(&text)));

    let mut incomplete: Vec<&str> = checked.analysis.incomplete_systems().collect();
    incomplete.retain(|&it| name.is_none_or(|name| name == it));
    for name in &incomplete {
        say(format!("`{name}` cannot run: each role needs one local protocol without errors."));
    }
    let is_flawed = has_errors || !incomplete.is_empty();
    let systems = match name_flags::protocols(checked.analysis.all_systems(), name) {
        // The name may well be right, and its protocol at fault.
        Err(_) if is_flawed => Vec::new(),
        selected => selected?,
    };
    if systems.is_empty() && incomplete.is_empty() {
        say(match (name, has_errors) {
            (Some(name), _) => format!("Nothing to run: no protocol `{name}` is free of errors."),
            (None, true) => "Nothing to run: no protocol is free of errors.".to_owned(),
            (None, false) => "Nothing to run: the file has no protocol without `aux`.".to_owned(),
        });
    } else if has_errors && !systems.is_empty() {
        terminal.say("Going on despite the errors. A role whose local protocol cannot run follows its projection.\n");
    }
    let verdict =
        if is_flawed || systems.is_empty() { Verdict::Refused } else { Verdict::Accepted };
    Ok((systems, verdict))
}

/// Puts a run into words, with the statements behind it.
#[derive(Clone, Copy)]
pub(super) struct Narrator<'a> {
    pub(super) files: &'a Files<'a>,
    pub(super) palette: Palette,
}

impl Narrator<'_> {
    /// The lines for `step`, which is about to be taken in `before`.
    pub(super) fn step(self, number: usize, step: &Step, before: &Configuration<'_>) -> String {
        let mut words = shortened(&step.describe(before.system()), LONGEST_SENTENCE);
        if matches!(*step, Step::Send { peer, .. } if before.state(peer).is_none()) {
            words += ", which has crashed, so it is lost";
        }
        let words = match step {
            Step::Crash { .. } => self.palette.error(&words),
            _ => self.palette.bold(&words),
        };
        format!("{number:>4}. {words}\n{}", self.quote(before.branch(step)))
    }

    /// The lines that say who is stuck in `configuration`, and why.
    pub(super) fn fault(self, fault: Fault, configuration: &Configuration<'_>) -> String {
        let words = shortened(&fault.describe(configuration), LONGEST_SENTENCE);
        let title = self.palette.error("Stuck");
        format!("{title}: {words}\n{}", self.quote(fault.branch(configuration)))
    }

    fn quote(self, branch: Option<&Branch>) -> String {
        let line = branch.map(|it| self.palette.dim(&self.statement(it.location)));
        line.map(|line| format!("{INDENT}{line}\n")).unwrap_or_default()
    }

    /// Such as "ping.scr:2: ping() from A to B;".
    pub(super) fn statement(self, location: Location) -> String {
        let words =
            self.files.lines(location.file).text()[location.span.range()].split_whitespace();
        let statement = words.take(LONGEST_QUOTE).collect::<Vec<_>>().join(" ");
        format!("{}: {}", self.place(location), shortened(&statement, LONGEST_QUOTE))
    }

    /// Such as "ping.scr:2".
    pub(super) fn place(self, Location { file, span }: Location) -> String {
        let line = self.files.lines(file).line_at(span.start as usize);
        format!("{}:{line}", printable(&self.files.name(file).to_string_lossy()))
    }
}

/// Such as "The passive roles `A` and `B`", with their number. `None` if there are no `roles`.
pub(super) fn idle_roles(
    system: &System,
    roles: impl Iterator<Item = usize>,
) -> Option<(String, usize)> {
    let roles = Vec::from_iter(roles.map(|role| &system.roles[role]));
    let kind = match roles.iter().filter(|role| role.passive).count() {
        0 => "unconnected",
        passive if passive == roles.len() => "passive",
        _ => "passive or unconnected",
    };
    let names = Vec::from_iter(roles.iter().map(|role| format!("`{}`", role.name)));
    let subject = match names.split_last()? {
        (only, []) => format!("The {kind} role {only}"),
        (last, others) => format!("The {kind} roles {} and {last}", others.join(", ")),
    };
    Some((shortened(&subject, LONGEST_SENTENCE), names.len()))
}

/// Takes a step that is known to be possible.
pub(super) fn advance(configuration: &mut Configuration<'_>, step: &Step) {
    let is_taken = configuration.take(step);
    debug_assert!(is_taken, "{step:?} is not possible here");
}
