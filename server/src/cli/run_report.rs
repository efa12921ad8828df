//! Describes the steps of a run with their source lines, for `verify`, `simulate` and `trace`.

use mpst_analysis::{Branch, Configuration, Fault, Location, Step, System, prose};

use super::report::Files;
use super::terminal::{Palette, printable, shortened};

/// The most characters of a quoted statement, and of a sentence.
const LONGEST_QUOTE: usize = 100;
pub(super) const LONGEST_SENTENCE: usize = 300;
/// What stands before the lines that belong to a numbered step.
pub(super) const INDENT: &str = "      ";

/// Puts a run into words, with the statements behind it.
#[derive(Clone, Copy)]
pub(super) struct Narrator<'a> {
    pub(super) files: &'a Files<'a>,
    pub(super) palette: Palette,
}

impl Narrator<'_> {
    /// The lines for `step`, which is about to be taken in `before`.
    pub(super) fn step(self, number: usize, step: &Step, before: &Configuration<'_>) -> String {
        let words = shortened(&before.describe(step), LONGEST_SENTENCE);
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
    let names = prose::join(roles.iter().map(|role| format!("`{}`", role.name)), "and", usize::MAX);
    let subject = match roles.len() {
        0 => return None,
        1 => format!("The {kind} role {names}"),
        _ => format!("The {kind} roles {names}"),
    };
    Some((shortened(&subject, LONGEST_SENTENCE), roles.len()))
}

/// Takes a step that is known to be possible.
pub(super) fn advance(configuration: &mut Configuration<'_>, step: &Step) {
    let is_taken = configuration.take(step);
    debug_assert!(is_taken, "{step:?} is not possible here");
}
