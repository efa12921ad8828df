//! One run as it is played.

use mpst_analysis::{Configuration, Fault, State, Step, System};

use super::crashes::Plan;
use super::random::Random;
use super::timeouts::Timeouts;
use crate::cli::run_report::advance;
use crate::cli::terminal::count;

pub(super) struct Run<'a> {
    now: Configuration<'a>,
    steps: Vec<Step>,
    /// How many steps each role has taken.
    actions: Vec<usize>,
    plan: Plan,
    timeouts: Timeouts,
    limit: usize,
}

pub(super) enum Ending {
    Finished,
    /// More steps are possible.
    Stopped,
    Stuck(Fault),
}

impl<'a> Run<'a> {
    /// A run of at most `limit` steps, in which only what is planned for the start has happened.
    pub(super) fn new(system: &'a System, plan: Plan, timeouts: Timeouts, limit: usize) -> Self {
        let (now, actions) = (Configuration::start(system), vec![0; system.roles.len()]);
        let mut run = Self { now, steps: Vec::new(), actions, plan, timeouts, limit };
        run.follow_plan();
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

    /// Takes one of the [options](Self::options), and then any crash or time-out that has come due.
    pub(super) fn take(&mut self, step: Step) {
        self.record(step);
        self.follow_plan();
    }

    /// A random step other than a crash. The role is picked first, so that a role with many
    /// branches is no more likely to move. A role times out only if nothing else can end its wait,
    /// or nothing else can happen.
    pub(super) fn draw(&self, random: &mut Random) -> Option<Step> {
        let mut steps = self.options();
        steps.retain(|step| !matches!(step, Step::Crash { .. }));
        let is_needless = |step: &Step| match *step {
            Step::Receive { role, peer, .. } if step.is_timeout() => {
                let has_other_step = steps.iter().any(|it| it.role() == role && it != step);
                has_other_step || self.now.state(peer).is_some()
            }
            _ => false,
        };
        let needed = Vec::from_iter(steps.iter().filter(|it| !is_needless(it)).cloned());
        let steps = if needed.is_empty() { steps } else { needed };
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

    /// A sentence for each planned time-out that has not happened.
    pub(super) fn missed_timeouts(&self) -> impl Iterator<Item = String> {
        self.timeouts.iter().filter_map(|&(role, after)| {
            let why = match self.steps.iter().filter(|step| step.role() == role).nth(after) {
                Some(step) if step.is_timeout() => return None,
                Some(Step::Crash { .. }) => "it crashed first".to_owned(),
                Some(_) => "it was not at a wait with a time-out then".to_owned(),
                None => format!("it took only {}", count(self.actions[role], "action")),
            };
            let name = &self.now.system().roles[role].name;
            Some(format!("`--timeout {name}@{after}` never happened: {why}"))
        })
    }

    fn due_timeout(&self) -> Option<Step> {
        let mut due = self.timeouts.iter().filter(|&&(role, after)| self.actions[role] == after);
        due.find_map(|&(role, _)| {
            let branch = self.now.state(role)?.branches().iter().find(|it| it.is_timeout())?;
            Some(Step::timeout(role, branch.peer))
        })
    }

    fn due_crash(&self) -> Option<Step> {
        let is_busy = |role| self.now.state(role).and_then(State::action).is_some();
        let mut crashes = self.plan.crashes();
        let (role, _) =
            crashes.find(|&(role, after)| self.actions[role] == after && is_busy(role))?;
        Some(Step::Crash { role })
    }

    fn follow_plan(&mut self) {
        while !self.is_at_limit()
            && let Some(step) = self.due_crash().or_else(|| self.due_timeout())
        {
            self.record(step);
        }
    }

    fn record(&mut self, step: Step) {
        advance(&mut self.now, &step);
        self.actions[step.role()] += 1;
        self.steps.push(step);
    }
}
