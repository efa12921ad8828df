//! Looks for a run that has the logged events, by guessing the steps that no log has.
//!
//! Steps that cannot rule out any run are simply taken. Then one role with events left is picked,
//! and only it and the roles that it waits for, directly or not, get to move. Whatever the others
//! do can just as well happen later. Roles without a log can go on for ever, so the number of
//! guesses between two logged events has a limit, which is raised from one round to the next.

use rustc_hash::FxHashSet;

use super::trial_run::{Candidate, Key, NextSteps, Position, Query, TrialRun};
use crate::digraph::BreadthFirstSearch;
use crate::runs::machines::Machines;

/// The most guesses in a row that the first round makes.
const FIRST_LIMIT: usize = 16;
/// How many steps a search may take, and how many more for each event and each transition.
const BUDGET: usize = 50_000;
const BUDGET_EACH: usize = 50;
/// Visited positions are normally recorded only where there is a choice. After this many guesses in
/// a row all are recorded, so that a loop without choices is noticed too.
const GUESSES_BEFORE_LOOP_CHECK: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Answer {
    /// Some run has all the events.
    Fits,
    /// No run has. The run that gets furthest cannot go on with this event of this sequence.
    Stuck { sequence: usize, event: usize },
    /// The budget ran out first. This is never evidence of a fault.
    GaveUp,
}

/// The answer, and the run that gets furthest.
///
/// The budget shrinks with the number of searches that have `given_up` before, so that a log full
/// of sessions that cannot be decided does not take for ever.
pub(super) fn search(
    query: &Query,
    machines: &Machines<'_>,
    given_up: usize,
) -> (Answer, Vec<Candidate>) {
    let events = query.sequences.iter().map(|sequence| sequence.steps.len()).sum::<usize>();
    let size = events + query.unread.len() + machines.transition_count();
    let (mut budget, mut limit) = (BUDGET / (1 + given_up) + BUDGET_EACH * size, FIRST_LIMIT);
    loop {
        let mut round = Round::new(query, machines, limit, budget);
        match round.search() {
            Answer::GaveUp if round.budget > 0 => (budget, limit) = (round.budget, limit * 4),
            answer => return (answer, round.furthest_run()),
        }
    }
}

/// How far a run has got.
#[derive(Clone, Copy, Default)]
struct Progress {
    /// How many logged events it has.
    events: usize,
    /// Its last step, as an index into [`Round::history`].
    last: Option<usize>,
    /// How many steps have been guessed since the last logged one.
    guesses: usize,
}

/// A position to backtrack to.
struct Fork {
    position: Position,
    progress: Progress,
    /// The steps that are still to be tried there, the next one last.
    untried: Vec<Candidate>,
}

/// One depth-first search, with a fixed limit on the guesses in a row.
struct Round<'a> {
    run: TrialRun<'a>,
    roles: usize,
    progress: Progress,
    /// The steps of all runs so far, each with the index of the one before.
    history: Vec<(Candidate, Option<usize>)>,
    forks: Vec<Fork>,
    seen: FxHashSet<Key>,
    furthest: Option<(Progress, Answer)>,
    limit: usize,
    has_met_limit: bool,
    budget: usize,
}

impl<'a> Round<'a> {
    fn new(query: &'a Query, machines: &'a Machines<'a>, limit: usize, budget: usize) -> Self {
        let (run, roles) = (TrialRun::new(query, machines), query.roles.len());
        let (progress, history, forks, seen, furthest, has_met_limit) = Default::default();
        Self { run, roles, progress, history, forks, seen, furthest, limit, has_met_limit, budget }
    }

    fn search(&mut self) -> Answer {
        while self.budget > 0 {
            let candidates = if self.take_forced_steps() {
                // Receivers go first, so that queues stay short and a wrong order shows early.
                let roles = (0..self.roles).filter(|&role| self.run.has_events_left(role));
                let Some(goal) = roles.min_by_key(|&role| self.run.is_sending(role)) else {
                    self.furthest = Some((self.progress, Answer::Fits));
                    return Answer::Fits;
                };
                self.steps_towards(goal)
            } else {
                Vec::new()
            };
            let Some(step) = self.choose(candidates).or_else(|| self.backtrack()) else {
                let stuck = self.furthest.filter(|_| !self.has_met_limit);
                return stuck.map_or(Answer::GaveUp, |(_, answer)| answer);
            };
            self.progress.guesses += 1;
            self.take(step);
        }
        Answer::GaveUp
    }

    /// Takes the steps that involve no choice. Returns `false` if some role can never take its next
    /// logged event.
    fn take_forced_steps(&mut self) -> bool {
        let (mut found, mut role, mut roles_without_step) = (NextSteps::default(), 0, 0);
        while roles_without_step < self.roles {
            found.candidates.clear();
            found.awaited.clear();
            self.run.collect_steps(role, &mut found);
            match (&found.candidates[..], &found.awaited[..]) {
                (&[step], []) if self.run.is_harmless(step) => {
                    self.take(step);
                    roles_without_step = 0;
                }
                ([], []) if self.run.has_events_left(role) => {
                    self.blame(role);
                    return false;
                }
                _ => (role, roles_without_step) = ((role + 1) % self.roles, roles_without_step + 1),
            }
        }
        true
    }

    /// The steps of `goal` and of all the roles that it waits for, the most promising last.
    fn steps_towards(&mut self, goal: usize) -> Vec<Candidate> {
        let (mut found, mut blocked) = (NextSteps::default(), goal);
        let mut roles = BreadthFirstSearch::new([goal]);
        while let Some(role) = roles.visit() {
            self.run.collect_steps(role, &mut found);
            found.awaited.drain(..).for_each(|peer| _ = roles.follow((), peer));
            blocked = if self.run.has_events_left(role) { role } else { blocked };
        }
        self.blame(blocked);
        // Prefer a log that is begun: a role mostly writes to one log for a while.
        let mut candidates = found.candidates;
        candidates.sort_by_key(|step| step.sequence.is_none_or(|it| self.run.now.done[it] == 0));
        candidates.reverse();
        candidates
    }

    /// Picks one of `candidates` and keeps the others for later. Gives `None` if this position has
    /// been searched before, or the limit on guesses is reached.
    fn choose(&mut self, mut candidates: Vec<Candidate>) -> Option<Candidate> {
        let step = candidates.pop()?;
        let is_choice = !candidates.is_empty();
        let is_remembered = is_choice || self.progress.guesses >= GUESSES_BEFORE_LOOP_CHECK;
        if is_remembered && !self.seen.insert(self.run.key()) {
            return None;
        }
        if self.progress.guesses >= self.limit {
            self.has_met_limit = true;
            return None;
        }
        if is_choice {
            let (position, progress) = (self.run.now.clone(), self.progress);
            self.forks.push(Fork { position, progress, untried: candidates });
        }
        Some(step)
    }

    fn backtrack(&mut self) -> Option<Candidate> {
        let mut fork = self.forks.pop()?;
        self.run.now.clone_from(&fork.position);
        self.progress = fork.progress;
        let step = fork.untried.pop();
        self.forks.extend((!fork.untried.is_empty()).then_some(fork));
        step
    }

    fn take(&mut self, step: Candidate) {
        self.budget = self.budget.saturating_sub(1);
        self.run.take(step);
        self.history.push((step, self.progress.last));
        self.progress.last = Some(self.history.len() - 1);
        if step.sequence.is_some() {
            (self.progress.events, self.progress.guesses) = (self.progress.events + 1, 0);
        }
    }

    /// Notes the next event of `role` as the likely fault, if no run has got this far before.
    fn blame(&mut self, role: usize) {
        if self.furthest.is_none_or(|(best, _)| best.events < self.progress.events)
            && let Some((sequence, _)) = self.run.next_events(role).next()
        {
            let event = self.run.now.done[sequence];
            self.furthest = Some((self.progress, Answer::Stuck { sequence, event }));
        }
    }

    fn furthest_run(&self) -> Vec<Candidate> {
        let last = self.furthest.and_then(|(progress, _)| progress.last);
        let back = std::iter::successors(last, |&index| self.history[index].1);
        let mut run = Vec::from_iter(back.map(|index| self.history[index].0));
        run.reverse();
        run
    }
}
