//! Limits on the work for one file. Calls and merges can both grow exponentially.

use crate::{Code, Diagnostic};
use mpst_syntax::Span;

/// Statements and branches in all graphs of a file, with every `do` expanded.
const GRAPH_SIZE: usize = 3_000_000;
/// States that merging may add to one role's machine, beyond one for each exchange.
pub(crate) const MERGED_STATES: usize = 100_000;
/// States and transitions in all machines of a file.
const MACHINE_SIZE: usize = 8_000_000;
/// Nodes and branches visited while projecting all roles of a file.
const PROJECTION_STEPS: usize = 50_000_000;
/// Bytes of the names that are made anew for each use, from `<…>` arguments, a module's name or a
/// local protocol's own role.
pub(crate) const DERIVED_NAMES: usize = 128_000_000;
/// Bytes of all machines of a file that are written out with their names.
const SPELLED_SIZE: usize = 500_000_000;
const WITNESS_STEPS: usize = 5_000_000;

/// The limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    GraphSize,
    MergedStates,
    MachineSize,
    ProjectionSteps,
    DerivedNames,
    SpelledSize,
    /// The [allowance](crate::allowance) of diagnostics.
    Diagnostics,
}

/// What is left of each limit.
pub(crate) struct Budget {
    graph: usize,
    machines: usize,
    steps: usize,
    spelled: usize,
    /// For finding the runs behind conflicts. Without any, they are reported without their runs.
    pub(crate) witness_steps: usize,
}

impl Budget {
    pub(crate) fn new() -> Self {
        Self {
            graph: GRAPH_SIZE,
            machines: MACHINE_SIZE,
            steps: PROJECTION_STEPS,
            spelled: SPELLED_SIZE,
            witness_steps: WITNESS_STEPS,
        }
    }

    /// A budget for trying a fix, which must give up much sooner.
    pub(crate) fn with_steps(steps: usize) -> Self {
        Self { steps: steps.min(PROJECTION_STEPS), ..Self::new() }
    }

    pub(crate) fn steps_left(&self) -> usize {
        self.steps
    }

    /// All that was taken from a budget made by [`Budget::new`].
    pub(crate) fn spent(&self) -> usize {
        self.built() + PROJECTION_STEPS - self.steps
    }

    /// The size of all graphs and machines.
    pub(crate) fn built(&self) -> usize {
        GRAPH_SIZE + MACHINE_SIZE - self.graph - self.machines
    }

    pub(crate) fn grow_graph(&mut self, amount: usize) -> Result<(), Exhausted> {
        take(&mut self.graph, amount, Exhausted::GraphSize)
    }

    pub(crate) fn grow_machine(&mut self, amount: usize) -> Result<(), Exhausted> {
        take(&mut self.machines, amount, Exhausted::MachineSize)
    }

    pub(crate) fn step(&mut self, amount: usize) -> Result<(), Exhausted> {
        take(&mut self.steps, amount, Exhausted::ProjectionSteps)
    }

    pub(crate) fn spell(&mut self, bytes: usize) -> Result<(), Exhausted> {
        take(&mut self.spelled, bytes, Exhausted::SpelledSize)
    }
}

fn take(left: &mut usize, amount: usize, limit: Exhausted) -> Result<(), Exhausted> {
    let is_enough = *left >= amount;
    *left = left.saturating_sub(amount);
    if is_enough { Ok(()) } else { Err(limit) }
}

impl Exhausted {
    pub(crate) fn diagnostic(self, protocol: &str, name: Span) -> Diagnostic {
        let (limit, unit, help) = match self {
            Self::Diagnostics => return crate::allowance::too_many(),
            Self::GraphSize => (
                GRAPH_SIZE,
                "statements and branches, with every `do` expanded",
                "a `do` with statements after it is copied for each call; make it the last \
                 statement, or split the file",
            ),
            Self::MergedStates => (
                MERGED_STATES,
                "merged states for one role",
                "a role has to keep track of too many choices that it cannot see; tell it which \
                 branch was taken",
            ),
            Self::MachineSize => (
                MACHINE_SIZE,
                "states and transitions for all roles",
                "split the protocol into smaller ones, in separate files",
            ),
            Self::ProjectionSteps => (
                PROJECTION_STEPS,
                "projection steps",
                "the work grows with roles times messages; split the protocol into smaller ones, \
                 in separate files",
            ),
            Self::DerivedNames => (
                DERIVED_NAMES,
                "bytes of names that calls and imports repeat",
                "`<…>` arguments, the name of a type's module and the role of a local protocol \
                 count again for each use; shorten them, or split the file",
            ),
            Self::SpelledSize => (
                SPELLED_SIZE,
                "bytes of state machines, with their names",
                "labels and types count again for each message, with every `do` expanded; shorten \
                 them, or split the file",
            ),
        };
        let limit = crate::prose::thousands(limit);
        let (verb, label) = match self {
            Self::SpelledSize => {
                ("write out", "not printed, run or compared with another protocol")
            }
            _ => ("check", "not checked"),
        };
        let message = format!("`{protocol}` is too large to {verb}: the limit is {limit} {unit}");
        Diagnostic::new(Code::TooLarge, name, message).label(label).help(help)
    }
}
