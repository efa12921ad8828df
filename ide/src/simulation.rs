//! A run that the user steers. It is replayed from the start each time, so it survives edits.

use std::collections::HashSet;

use mpst_analysis::{
    Analysis, Branch, Configuration, Fault, Location, Remainder, State, Step, System,
};

/// Past this many states × steps no remainder is shown, because each step copies it.
const MAX_REMAINDER_WORK: usize = 1_000_000;

/// The most lines of the global protocol that are shown.
const MAX_LINES: usize = 200;

const UNDECIDED: &str = "cannot tell what to do next";

/// Where a run has got to.
#[non_exhaustive]
pub struct Simulation<'a> {
    pub run: Vec<Move>,
    /// The steps that can come next, crashes last.
    pub next: Vec<Move>,
    pub roles: Vec<RoleState<'a>>,
    pub queues: Vec<Queue<'a>>,
    pub owed: Vec<Owed<'a>>,
    pub outcome: Outcome,
    /// What is left of the global protocol, if there is one and the run keeps to it.
    pub remainder: Option<String>,
}

/// A phrase, with names between backticks, and the statement that it is about.
#[non_exhaustive]
pub struct Remark {
    pub text: String,
    pub location: Option<Location>,
}

#[non_exhaustive]
pub struct Move {
    pub step: Step,
    pub remark: Remark,
}

#[non_exhaustive]
pub struct RoleState<'a> {
    pub name: &'a str,
    pub reliable: bool,
    pub passive: bool,
    /// Whether it waits where the protocol may have nothing more for it.
    pub may_end: bool,
    /// Whether an error in the protocol keeps it from knowing its next step.
    pub is_undecided: bool,
    /// `None` once it has crashed.
    pub state: Option<&'a State>,
    pub remark: Remark,
}

#[non_exhaustive]
pub struct Queue<'a> {
    pub from: &'a str,
    pub to: &'a str,
    /// The oldest comes first.
    pub messages: Vec<Remark>,
    /// How many of them [may still be read](readable). The others never are.
    pub readable: usize,
}

/// Messages that `to` has timed out on before `from` sent them. They will be dropped.
#[non_exhaustive]
pub struct Owed<'a> {
    pub from: &'a str,
    pub to: &'a str,
    pub count: usize,
}

#[non_exhaustive]
pub enum Outcome {
    Running,
    Finished,
    Stuck(Remark),
}

/// Takes `steps` up to the first that is not possible.
pub fn simulate<'a>(analysis: &Analysis, system: &'a System, steps: &[Step]) -> Simulation<'a> {
    let mut now = Configuration::start(system);
    let mut remainder = initial_remainder(analysis, system, steps.len());
    let mut run = Vec::new();
    for step in steps {
        let taken = Move::new(step, &now);
        if !now.take(step) {
            break;
        }
        run.push(taken);
        remainder = remainder.and_then(|before| before.after(step));
    }
    let outcome = Outcome::of(&now);
    let is_over = matches!(outcome, Outcome::Finished);
    let name = |role: usize| system.roles[role].name.as_str();
    let owed = now.owed().map(|(from, to, count)| Owed { from: name(from), to: name(to), count });
    Simulation {
        run,
        owed: owed.collect(),
        next: now.steps().iter().map(|step| Move::new(step, &now)).collect(),
        roles: (0..system.roles.len()).map(|role| RoleState::new(role, &now, is_over)).collect(),
        queues: now.channels().map(|(from, to)| Queue::new(from, to, &now)).collect(),
        outcome,
        remainder: remainder.as_ref().map(first_lines),
    }
}

/// How many of the messages that wait between two roles may still be read.
///
/// It assumes that the other roles send whatever the receiver waits for. So a message that is not
/// counted can never be read.
pub fn readable(now: &Configuration<'_>, from: usize, to: usize) -> usize {
    let states = &now.system().roles[to].states;
    let mut possible = Vec::from_iter(now.state_index(to));
    let is_readable = |sent: &&Branch| {
        let (mut pending, mut seen) = (std::mem::take(&mut possible), HashSet::new());
        while let Some(state) = pending.pop() {
            if !seen.insert(state) {
                continue;
            }
            possible.extend(now.system().roles[to].is_undecided(state).then_some(state));
            for branch in states[state].branches() {
                if branch.peer != from || matches!(states[state], State::Send(_)) {
                    pending.push(branch.next);
                } else if branch.is_timeout()
                    || (branch.label == sent.label && branch.payload == sent.payload)
                {
                    possible.push(branch.next);
                }
            }
        }
        !possible.is_empty()
    };
    now.queue(from, to).take_while(is_readable).count()
}

fn initial_remainder(analysis: &Analysis, system: &System, steps: usize) -> Option<Remainder> {
    // A role that runs ahead in a loop makes the remainder grow with each step.
    let size = steps + system.roles.iter().map(|role| role.states.len()).sum::<usize>();
    (size.saturating_mul(steps) <= MAX_REMAINDER_WORK).then(|| analysis.remainder(&system.name))?
}

fn first_lines(remainder: &Remainder) -> String {
    let (mut lines, all) = remainder.opening(MAX_LINES);
    lines.extend((all > MAX_LINES).then(|| "// and more".to_owned()));
    lines.into_iter().map(|line| line + "\n").collect()
}

impl Remark {
    fn new(text: String, about: Option<&Branch>) -> Self {
        Self { text, location: about.map(|branch| branch.location) }
    }
}

impl Move {
    fn new(step: &Step, before: &Configuration<'_>) -> Self {
        let remark = Remark::new(before.describe(step), before.branch(step));
        Self { step: step.clone(), remark }
    }
}

impl<'a> RoleState<'a> {
    fn new(role: usize, now: &Configuration<'a>, is_over: bool) -> Self {
        let (system, state) = (now.system(), now.state(role));
        let may_end = state.is_some_and(State::may_end);
        let is_undecided = now.is_undecided(role);
        let remark = match state {
            _ if is_undecided => Remark::new(UNDECIDED.to_owned(), None),
            Some(_) if may_end && is_over => {
                Remark::new("is done: nothing more is asked of it".to_owned(), None)
            }
            Some(state) => Remark::new(system.describe(state), state.branches().first()),
            None => Remark::new("has crashed".to_owned(), None),
        };
        let role = &system.roles[role];
        Self {
            name: &role.name,
            reliable: role.reliable,
            passive: role.passive,
            may_end,
            is_undecided,
            state,
            remark,
        }
    }
}

impl<'a> Queue<'a> {
    fn new(from: usize, to: usize, now: &Configuration<'a>) -> Self {
        let roles = &now.system().roles;
        let message = |sent: &Branch| Remark::new(format!("`{}`", sent.message()), Some(sent));
        let messages = now.queue(from, to).map(message).collect();
        Self {
            from: &roles[from].name,
            to: &roles[to].name,
            messages,
            readable: readable(now, from, to),
        }
    }
}

impl Outcome {
    fn of(now: &Configuration<'_>) -> Self {
        let is_stuck = || now.steps().iter().all(|step| matches!(step, Step::Crash { .. }));
        let mut roles = now.system().roles.iter().enumerate();
        let undecided = roles.find(|&(role, _)| now.is_undecided(role)).filter(|_| is_stuck());
        match (Fault::of_stuck(now), undecided) {
            // An undecided role looks as if it had finished, which is not why others wait for it.
            (None | Some(Fault::Waiting { .. } | Fault::Unread { .. }), Some((_, role))) => {
                Self::Stuck(Remark::new(format!("`{}` {UNDECIDED}", role.name), None))
            }
            (Some(fault), _) => Self::Stuck(Remark::new(fault.describe(now), fault.branch(now))),
            _ if now.is_finished() => Self::Finished,
            _ => Self::Running,
        }
    }
}
