//! A run that the user steers. It is replayed from the start each time, so it outlasts edits.

use mpst_analysis::{
    Analysis, Branch, Configuration, Fault, Location, Remainder, State, Step, System,
};

use crate::steps::NamedStep;

/// The most states times steps for which the global protocol is followed, since each step copies it.
const FOLLOWED: usize = 1_000_000;

/// The most lines of the global protocol that are shown.
const LINES: usize = 200;

/// Where a run has got to.
pub(crate) struct Simulation<'a> {
    pub(crate) run: Vec<Move>,
    /// The steps that can come next, crashes last.
    pub(crate) next: Vec<Move>,
    pub(crate) roles: Vec<RoleState<'a>>,
    pub(crate) queues: Vec<Queue<'a>>,
    pub(crate) outcome: Outcome,
    /// What is left of the global protocol, if there is one and the run keeps to it.
    pub(crate) remainder: Option<String>,
}

/// Words, with names between backticks, and the statement that they are about.
pub(crate) struct Remark {
    pub(crate) text: String,
    pub(crate) location: Option<Location>,
}

pub(crate) struct Move {
    pub(crate) step: NamedStep,
    pub(crate) remark: Remark,
}

pub(crate) struct RoleState<'a> {
    pub(crate) name: &'a str,
    pub(crate) reliable: bool,
    /// `None` once it has crashed.
    pub(crate) state: Option<&'a State>,
    pub(crate) remark: Remark,
}

pub(crate) struct Queue<'a> {
    pub(crate) from: &'a str,
    pub(crate) to: &'a str,
    /// The oldest comes first.
    pub(crate) messages: Vec<Remark>,
}

pub(crate) enum Outcome {
    Running,
    Finished,
    Stuck(Remark),
}

/// Takes `steps` up to the first that is not possible.
pub(crate) fn simulate<'a>(
    analysis: &Analysis,
    system: &'a System,
    steps: &[NamedStep],
) -> Simulation<'a> {
    let mut now = Configuration::start(system);
    let mut remainder = followed(analysis, system, steps.len());
    let mut run = Vec::new();
    for step in steps.iter().map_while(|step| step.resolve(system)) {
        let taken = Move::new(&step, &now);
        if !now.take(&step) {
            break;
        }
        run.push(taken);
        remainder = remainder.and_then(|before| before.after(&step));
    }
    Simulation {
        run,
        next: now.steps().iter().map(|step| Move::new(step, &now)).collect(),
        roles: (0..system.roles.len()).map(|role| RoleState::new(role, &now)).collect(),
        queues: now.channels().map(|(from, to)| Queue::new(from, to, &now)).collect(),
        outcome: Outcome::of(&now),
        remainder: remainder.as_ref().map(opening),
    }
}

fn followed(analysis: &Analysis, system: &System, steps: usize) -> Option<Remainder> {
    // A role that runs ahead in a loop makes the remainder grow with each step.
    let size = steps + system.roles.iter().map(|role| role.states.len()).sum::<usize>();
    (size.saturating_mul(steps) <= FOLLOWED).then(|| analysis.remainder(&system.name))?
}

fn opening(remainder: &Remainder) -> String {
    let (mut lines, all) = remainder.opening(LINES);
    lines.extend((all > LINES).then(|| "// and more".to_owned()));
    lines.into_iter().map(|line| line + "\n").collect()
}

impl Remark {
    fn new(text: String, about: Option<&Branch>) -> Self {
        Self { text, location: about.map(|branch| branch.location) }
    }
}

impl Move {
    fn new(step: &Step, before: &Configuration<'_>) -> Self {
        let system = before.system();
        let remark = Remark::new(step.describe(system), before.branch(step));
        Self { step: NamedStep::new(step, system), remark }
    }
}

impl<'a> RoleState<'a> {
    fn new(role: usize, now: &Configuration<'a>) -> Self {
        let (system, state) = (now.system(), now.state(role));
        let remark = match state {
            Some(state) => Remark::new(system.describe(state), state.branches().first()),
            None => Remark::new("has crashed".to_owned(), None),
        };
        let role = &system.roles[role];
        Self { name: &role.name, reliable: role.reliable, state, remark }
    }
}

impl<'a> Queue<'a> {
    fn new(from: usize, to: usize, now: &Configuration<'a>) -> Self {
        let roles = &now.system().roles;
        let letter = |sent: &Branch| Remark::new(format!("`{}`", sent.message()), Some(sent));
        let messages = now.queue(from, to).map(letter).collect();
        Self { from: &roles[from].name, to: &roles[to].name, messages }
    }
}

impl Outcome {
    fn of(now: &Configuration<'_>) -> Self {
        match Fault::of_stuck(now) {
            Some(fault) => Self::Stuck(Remark::new(fault.describe(now), fault.branch(now))),
            None if now.is_finished() => Self::Finished,
            None => Self::Running,
        }
    }
}
