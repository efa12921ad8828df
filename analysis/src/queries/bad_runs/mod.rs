//! The runs that show what a diagnostic is about, for a simulator to play.

mod broken_rules;
mod conflicts;
mod crashes;
mod departures;
mod machines;
mod replay;

use crate::diagnostics::Clue;
use crate::graph::{Graph, NodeId};
use crate::limits::Meter;
use crate::{Analysis, Code, Configuration, Diagnostic, Step, System};
use replay::Replay;

/// A run that shows what goes wrong.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BadRun {
    /// A few words that distinguish it from the other runs of its diagnostic.
    pub title: String,
    /// What has gone wrong at its end, with names between backticks.
    pub conclusion: String,
    /// The system that it is a run of. For other steps, see [`Analysis::system_after`].
    pub system: System,
    /// Its steps, all of which are possible.
    pub steps: Vec<Step>,
    /// If the run never ends, the index of the first of the steps that repeat for ever.
    pub repeats_from: Option<usize>,
    /// Whether `system` is made for these steps, because some role has no projection.
    is_tailored: bool,
    /// Whether `system`, or one that is made for other steps, can have a time-out.
    has_timeouts: bool,
}

impl Analysis {
    /// The run behind a `missing-crash-branch`, a race, a `broken-rule`, a `nonconforming-local`
    /// or an `unsafe-system`, or the two runs that the role of an `unmergeable` cannot tell apart.
    /// Other diagnostics have none, and neither has a fault that no run can reach.
    ///
    /// They are runs at the [sizes](Diagnostic::sizes) at which the fault shows.
    ///
    /// A protocol with time-outs has none here; see [`Self::bad_runs_with_timeouts`].
    pub fn bad_runs(&self, diagnostic: &Diagnostic) -> Vec<BadRun> {
        let runs = self.bad_runs_with_timeouts(diagnostic);
        if runs.iter().any(|run| run.has_timeouts) { Vec::new() } else { runs }
    }

    /// Like [`Self::bad_runs`], for a caller that knows [`Step::is_timeout`] and
    /// [`Branch::is_timeout`](crate::Branch::is_timeout).
    pub fn bad_runs_with_timeouts(&self, diagnostic: &Diagnostic) -> Vec<BadRun> {
        let has_runs = matches!(diagnostic.clue, Clue::System(_) | Clue::Departure(_))
            || diagnostic.cause().is_some();
        let mut runs = match has_runs && self.is_at_other_sizes(diagnostic) {
            true => self.at_sizes(&diagnostic.sizes, |it| it.runs_as_expanded(diagnostic)),
            false => self.runs_as_expanded(diagnostic),
        };
        runs.iter_mut().for_each(|run| run.system.sizes.clone_from(&diagnostic.sizes));
        runs
    }

    /// The system on which to play `steps` in place of those of `run`.
    ///
    /// A role that has no projection is taken to know which branches `steps` take, so every step
    /// of the protocol can be played. Until a choice that it depends on is made, it is
    /// [undecided](crate::Role::is_undecided). `None` if making its machine hits a limit.
    pub fn system_after(&self, run: &BadRun, steps: &[Step]) -> Option<System> {
        if !run.is_tailored {
            return Some(run.system.clone());
        }
        let System { name, sizes, .. } = &run.system;
        let tailored = |analysis: &Self| {
            let mut entries = analysis.entries.iter();
            let entry = entries.find(|it| analysis.program.name(it.graph.entry()) == name)?;
            let meter = Meter::default();
            let replay = Replay::new(analysis, entry, &meter);
            let system = replay.system_for(steps)?;
            // Steps that cannot be taken must not decide a choice.
            match possible_steps(&system, steps) {
                count if count < steps.len() => replay.system_for(&steps[..count]),
                _ => Some(system),
            }
        };
        Some(System { sizes: sizes.clone(), ..self.at_sizes(sizes, tailored)? })
    }

    fn runs_as_expanded(&self, diagnostic: &Diagnostic) -> Vec<BadRun> {
        let is_meant = |graph: &Graph, node: NodeId| self.is_about(diagnostic, graph, node);
        let meter = &Meter::default();
        let found = match (diagnostic.code, &diagnostic.clue) {
            (Code::MissingCrashBranch, _) => self.entries.iter().find_map(|entry| {
                let replay = Replay::new(self, entry, meter);
                entry.unhandled.iter().find_map(|&it| Some(vec![replay.crash_at(it, diagnostic)?]))
            }),
            (Code::Unmergeable, _) => self.entries.iter().find_map(|entry| {
                let mut conflicts = entry.projection.conflicts.iter();
                let (role, conflict) = conflicts.find(|it| is_meant(&entry.graph, it.1.choice))?;
                Replay::new(self, entry, meter).conflict(*role, conflict, diagnostic)
            }),
            (Code::BrokenRule, _) => self.entries.iter().find_map(|entry| {
                Some(vec![Replay::new(self, entry, meter).broken_rule(diagnostic)?])
            }),
            (_, Clue::Departure(departure)) => {
                let mut globals = self.entries.iter().chain(&self.locals.other_globals);
                let name = |graph: &Graph| self.program.name_location(graph.entry());
                globals.find(|it| name(&it.graph) == departure.global).and_then(|entry| {
                    Some(vec![Replay::new(self, entry, meter).departure(departure, diagnostic)?])
                })
            }
            (Code::UnsafeSystem, _) => self.locals.standalone.iter().find_map(|standalone| {
                let (system, [lead_in, turn]) = standalone.run_behind(&self.names, diagnostic)?;
                let repeats_from = (!turn.is_empty()).then_some(lead_in.len());
                let run = BadRun::new("The run", system, [lead_in, turn].concat());
                let mut run =
                    BadRun { repeats_from, conclusion: diagnostic.message.clone(), ..run };
                if let Some(repeated) = run.repeated_steps() {
                    run.conclusion += &format!(". Meanwhile {repeated} can repeat for ever");
                }
                Some(vec![run])
            }),
            _ => None,
        };
        found.unwrap_or_default()
    }

    /// Whether `diagnostic` reports a fault at `node`.
    pub(crate) fn is_about(&self, diagnostic: &Diagnostic, graph: &Graph, node: NodeId) -> bool {
        diagnostic.cause() == Some(graph.cause(&self.program, graph[node].origin))
    }
}

impl BadRun {
    /// A run that still lacks its conclusion.
    fn new(title: impl Into<String>, system: System, steps: Vec<Step>) -> Self {
        let (title, conclusion) = (title.into(), String::new());
        let has_timeouts = system.has_timeouts();
        Self {
            title,
            conclusion,
            system,
            steps,
            repeats_from: None,
            is_tailored: false,
            has_timeouts,
        }
    }

    fn end(&self) -> Configuration<'_> {
        let mut now = Configuration::start(&self.system);
        self.steps.iter().all(|step| now.take(step));
        now
    }

    /// "steps 3 to 6", counted from 1.
    fn repeated_steps(&self) -> Option<String> {
        Some(match (self.repeats_from? + 1, self.steps.len()) {
            (first, last) if first == last => format!("step {first}"),
            (first, last) => format!("steps {first} to {last}"),
        })
    }
}

/// How many of `steps` can be taken before the first that cannot.
fn possible_steps(system: &System, steps: &[Step]) -> usize {
    let mut now = Configuration::start(system);
    steps.iter().take_while(|step| now.take(step)).count()
}
