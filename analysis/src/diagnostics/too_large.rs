//! What `too-large` says for each limit.

use mpst_syntax::Span;

use super::{Code, Diagnostic, prose};
use crate::limits::Limit;

impl Limit {
    pub(crate) fn diagnostic(self, protocol: &str, name: Span) -> Diagnostic {
        let (unit, help) = match self {
            Self::Diagnostics => return too_many(),
            Self::GraphSize => (
                "statements and branches, with every `do` expanded",
                "a `do` with statements after it is copied for each call; make it the last \
                 statement, or split the file",
            ),
            Self::MergedStates => (
                "merged states for one role",
                "a role has to keep track of too many choices that it cannot see; tell it which \
                 branch was taken",
            ),
            Self::MachineSize => (
                "states and transitions for all roles",
                "split the protocol into smaller ones, in separate files",
            ),
            // The last five only cut a search short, and are never reported.
            Self::ProjectionSteps
            | Self::Suggestions
            | Self::WitnessSteps
            | Self::WarningSteps
            | Self::Exploration
            | Self::FixSearch => (
                "projection steps",
                "the work grows with roles times messages; split the protocol into smaller ones, \
                 in separate files",
            ),
            Self::RepeatedNames => (
                "bytes of names that calls and imports repeat",
                "`<…>` arguments, the name of a type's module and the role of a local protocol \
                 count again for each use; shorten them, or split the file",
            ),
            Self::Expansion => (
                "steps, with every range, `foreach` and `retry` written out for every size",
                "declare fewer or smaller sizes, or fewer attempts; a fault of a family mostly shows among the first few",
            ),
            Self::Sizes => (
                "combinations of sizes",
                "each combination is checked by itself; narrow the range of a `const`",
            ),
            Self::Pasts => (
                "steps to follow what each `if` asks about, and who is out of each `select`",
                "answers that are needed at the same time multiply; ask soon after the message, \
                 or use one `count` in place of a test for each member",
            ),
            Self::RuleSteps => (
                "steps for all rules",
                "the work grows with rules times messages; write fewer rules, or declare smaller sizes",
            ),
            Self::RuleStates => (
                "states for one rule",
                "a rule has to count too far, or to keep track of too many roles; lower its \
                 number, name one member in it, or declare smaller sizes",
            ),
            Self::ExportSize => (
                "bytes of state machines, with their names",
                "labels and types count again for each message, with every `do` expanded; shorten \
                 them, or split the file",
            ),
        };
        let limit = prose::thousands(self.amount());
        let (verb, label) = match self {
            Self::ExportSize => ("write out", "not printed, run or compared with another protocol"),
            _ => ("check", "not checked"),
        };
        let message = format!("`{protocol}` is too large to {verb}: the limit is {limit} {unit}");
        Diagnostic::new(Code::TooLarge, name, message).label(label).help(help)
    }
}

pub(crate) fn too_many() -> Diagnostic {
    let limit = prose::thousands(Limit::Diagnostics.amount());
    let message =
        format!("the file has too many faults to check: the limit is {limit} diagnostics");
    Diagnostic::new(Code::TooLarge, Span::at(0), message)
        .label("checked only in part")
        .note(
            "warnings count too, even those that are turned off; a very long one counts as several",
        )
        .help("mend those that are listed, or split the file")
}
