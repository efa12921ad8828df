//! One run as it is played.

use mpst_analysis::{Configuration, Fault, State, Step, System};

use super::crashes::Plan;
use super::random::Random;
use crate::cli::run_report::advance;
use crate::cli::terminal::count;

pub(super) struct Run<'a> {
    now: Configuration<'a>,
    steps: Vec<Step>,
    /// How many steps each role has taken.
    actions: Vec<usize>,
    plan: Plan,
    limit: usize,
}

pub(super) enum Ending {
    Finished,
    /// More steps are possible.
    Stopped,
    Stuck(Fault),
}

impl<'a> Run<'a> {
    /// A run of at most `limit` steps, in which only the crashes that are due at once have happened.
    pub(super) fn new(system: &'a System, plan: Plan, limit: usize) -> Self {
        let (now, actions) = (Configuration::start(system), vec![0; system.roles.len()]);
        let mut run = Self { now, steps: Vec::new(), actions, plan, limit };
        run.crash_as_planned();
        run
    }

    pub(super) fn now(&self) -> &Configuration<'a> {
        &self.now
    }

    pub(super) fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The steps that can come next, with the crashes last. There are none at the limit.
    pub(super) fn options(&self) -> Vec<Step> {
        if self.is_at_limit() { Vec::new() } else { self.now.steps() }
    }

    pub(super) fn is_at_limit(&self) -> bool {
        self.steps.len() >= self.limit
    }

    /// Takes one of the [options](Self::options), and then any crash that has come due.
    pub(super) fn take(&mut self, step: Step) {
        self.record(step);
        self.crash_as_planned();
    }

    /// A random step other than a crash. The role is picked first, so that a role with many
    /// branches is no more likely to move.
    pub(super) fn draw(&self, random: &mut Random) -> Option<Step> {
        let mut steps = self.options();
        steps.retain(|step| !matches!(step, Step::Crash { .. }));
        let by_role: Vec<&[Step]> =
            steps.chunk_by(|one, other| one.role() == other.role()).collect();
        let of_role = random.pick(&by_role)?;
        random.pick(of_role).cloned()
    }

    /// Takes random steps until none is left, or the limit is reached.
    pub(super) fn play(&mut self, random: &mut Random) {
        while let Some(step) = self.draw(random) {
            self.take(step);
        }
    }

    /// Goes back to when the run had `length` steps.
    pub(super) fn rewind(&mut self, length: usize) {
        self.now = Configuration::start(self.now.system());
        self.actions.fill(0);
        std::mem::take(&mut self.steps).into_iter().take(length).for_each(|it| self.record(it));
    }

    pub(super) fn ending(&self) -> Ending {
        match Fault::of_stuck(&self.now) {
            // The limit came just before a planned crash, which could unblock the other roles.
            Some(_) if self.due_crash().is_some() => Ending::Stopped,
            Some(fault) => Ending::Stuck(fault),
            None if self.now.is_finished() => Ending::Finished,
            None => Ending::Stopped,
        }
    }

    /// A sentence for each planned crash that has not happened.
    pub(super) fn missed_crashes(&self) -> impl Iterator<Item = String> {
        self.plan.crashes().filter_map(|(role, after)| {
            let taken = count(self.actions[role], "action");
            let why = match self.now.state(role)? {
                State::End => format!("it finished first, after {taken}"),
                _ => format!("the run ended first, when it had taken {taken}"),
            };
            let name = &self.now.system().roles[role].name;
            Some(format!("`--crash {name}@{after}` never happened: {why}"))
        })
    }

    fn due_crash(&self) -> Option<Step> {
        let is_busy = |role| self.now.state(role).and_then(State::action).is_some();
        let mut crashes = self.plan.crashes();
        let (role, _) =
            crashes.find(|&(role, after)| self.actions[role] == after && is_busy(role))?;
        Some(Step::Crash { role })
    }

    fn crash_as_planned(&mut self) {
        while let Some(crash) = self.due_crash().filter(|_| !self.is_at_limit()) {
            self.record(crash);
        }
    }

    fn record(&mut self, step: Step) {
        advance(&mut self.now, &step);
        self.actions[step.role()] += 1;
        self.steps.push(step);
    }
}
