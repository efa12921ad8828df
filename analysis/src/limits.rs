//! Limits on the work for one file. They are needed because calls and merges can both grow
//! exponentially.
//!
//! Work is counted, not timed, so a file is too large on every machine or on none.

use std::cell::Cell;

/// A kind of work that is limited for each file. As an error, the limit that was passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    /// Statements and branches in all graphs, with every `do` expanded.
    GraphSize,
    /// States that merging adds to one role's machine, beyond one for each exchange.
    MergedStates,
    /// States and transitions in all machines.
    MachineSize,
    /// Nodes and branches visited while projecting.
    ProjectionSteps,
    /// Bytes of the names that are built again for each use: those from `<…>` arguments, from a
    /// module's name, or from a local protocol's own role.
    RepeatedNames,
    /// Bytes of all machines that are written out with their names.
    ExportSize,
    /// Steps, loop iterations and members that families expand to, at all sizes together.
    Expansion,
    /// Combinations of sizes for protocols that call each other.
    Sizes,
    /// Steps to keep track of what each `if` asks about.
    Pasts,
    /// Steps to check all rules.
    RuleSteps,
    /// States that the search for one rule adds, beyond a few for each node and edge.
    RuleStates,
    Diagnostics,
    /// Names compared for "did you mean". Past this, none is suggested.
    Suggestions,
    /// Steps to find the runs behind conflicts. Past this, they are reported without their runs.
    WitnessSteps,
    /// Steps to find waits for roles that have crashed. Past this, there is no such warning.
    WarningSteps,
    /// Bytes of the configurations of all systems that have no global protocol. Past this, they
    /// are reported as unverified.
    Exploration,
    /// Bytes analysed and nodes visited in search of fixes. Past this, fewer are offered.
    FixSearch,
}

impl Limit {
    const COUNT: usize = Self::FixSearch as usize + 1;

    pub(crate) const fn amount(self) -> usize {
        match self {
            Self::GraphSize => 3_000_000,
            Self::MergedStates | Self::Diagnostics => 100_000,
            Self::MachineSize => 8_000_000,
            Self::ProjectionSteps | Self::WarningSteps => 50_000_000,
            Self::RepeatedNames => 128_000_000,
            Self::ExportSize => 500_000_000,
            Self::Expansion => 4_000_000,
            Self::Sizes => 1_000,
            Self::Pasts => 20_000_000,
            Self::RuleSteps => 100_000_000,
            Self::RuleStates => 300_000,
            Self::Suggestions => 20_000,
            Self::WitnessSteps => 5_000_000,
            Self::Exploration => 32 << 20,
            Self::FixSearch => 160_000_000,
        }
    }
}

/// How much of each kind of work has been done.
#[derive(Default)]
pub(crate) struct Meter([Cell<usize>; Limit::COUNT]);

impl Meter {
    /// A meter that allows no more than `amount` of `limit`.
    pub(crate) fn capped(limit: Limit, amount: usize) -> Self {
        let meter = Self::default();
        meter.0[limit as usize].set(limit.amount().saturating_sub(amount));
        meter
    }

    pub(crate) fn spend(&self, limit: Limit, amount: usize) -> Result<(), Limit> {
        let spent = self.spent(limit).saturating_add(amount);
        self.0[limit as usize].set(spent.min(limit.amount()));
        if spent > limit.amount() { Err(limit) } else { Ok(()) }
    }

    pub(crate) fn spent(&self, limit: Limit) -> usize {
        self.0[limit as usize].get()
    }

    pub(crate) fn left(&self, limit: Limit) -> usize {
        limit.amount() - self.spent(limit)
    }
}
