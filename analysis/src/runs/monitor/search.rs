//! Looks for a run that has the logged events, by guessing the steps that no log has.
//!
//! Steps that can spoil no run are simply taken. Then one role that has events left is picked, and
//! only it and those that it waits for, directly or not, get to move: whatever the others do can as
//! well come later. Unseen roles can go on without end, so the number of guesses between two logged
//! events has a limit, which rises from round to round.

use rustc_hash::FxHashSet;

use super::rules::Rules;
use super::world::{Moment, Move, Prospects, Puzzle, World};

const FIRST_LIMIT: usize = 16;
/// A search may take so many steps, and so many more for each event and transition.
const BUDGET: usize = 50_000;
const BUDGET_EACH: usize = 50;
/// After so many guesses in a row, moments are kept even where nothing is chosen, to notice a loop.
const LONG_SILENCE: usize = 4;

#[derive(Clone, Copy)]
pub(super) enum Answer {
    Fits,
    /// No run fits. One that gets furthest cannot go on with this event of this script.
    Stuck {
        script: usize,
        event: usize,
    },
    /// The budget is spent.
    Unknown,
}

/// The answer, and the script of each event in a run that gets furthest. The budget shrinks with
/// the `failures` so far, so that a log full of hopeless sessions is still got through.
pub(super) fn solve(puzzle: &Puzzle, rules: &Rules<'_>, failures: usize) -> (Answer, Vec<usize>) {
    let events = puzzle.scripts.iter().map(|script| script.acts.len()).sum::<usize>();
    let size = events + puzzle.unread.len() + rules.transition_count();
    let (mut budget, mut limit) = (BUDGET / (1 + failures) + BUDGET_EACH * size, FIRST_LIMIT);
    loop {
        let mut round = Round::new(puzzle, rules, limit, budget);
        match round.run() {
            Answer::Unknown if round.budget > 0 => (budget, limit) = (round.budget, limit * 4),
            answer => return (answer, round.order()),
        }
    }
}

/// How a run has come to where it is.
#[derive(Clone, Copy, Default)]
struct Progress {
    events: usize,
    /// The last event, as an index into [`Round::trail`].
    last: Option<usize>,
    /// The guesses since then.
    guesses: usize,
}

/// A moment with moves that are yet to be tried, the next one last.
struct Fork {
    moment: Moment,
    progress: Progress,
    moves: Vec<Move>,
}

struct Round<'a> {
    world: World<'a>,
    roles: usize,
    progress: Progress,
    /// The events of all runs so far: the script of each, and the index of the one before.
    trail: Vec<(usize, Option<usize>)>,
    forks: Vec<Fork>,
    seen: FxHashSet<Vec<usize>>,
    furthest: Option<(Progress, Answer)>,
    limit: usize,
    has_met_limit: bool,
    budget: usize,
}

impl<'a> Round<'a> {
    fn new(puzzle: &'a Puzzle, rules: &'a Rules<'a>, limit: usize, budget: usize) -> Self {
        let (world, roles) = (World::new(puzzle, rules), puzzle.actors.len());
        let (progress, trail, forks, seen, furthest, has_met_limit) = Default::default();
        Self { world, roles, progress, trail, forks, seen, furthest, limit, has_met_limit, budget }
    }

    fn run(&mut self) -> Answer {
        while self.budget > 0 {
            let moves = if self.take_sure_steps() {
                let Some(goal) = (0..self.roles).find(|&role| self.world.is_scripted(role)) else {
                    self.furthest = Some((self.progress, Answer::Fits));
                    return Answer::Fits;
                };
                self.moves_towards(goal)
            } else {
                Vec::new()
            };
            let Some(step) = self.choose(moves).or_else(|| self.go_back()) else {
                let stuck = self.furthest.filter(|_| !self.has_met_limit);
                return stuck.map_or(Answer::Unknown, |(_, answer)| answer);
            };
            self.progress.guesses += 1;
            self.take(step);
        }
        Answer::Unknown
    }

    /// Returns `false` if some role can never take its next event.
    fn take_sure_steps(&mut self) -> bool {
        let (mut found, mut role, mut quiet) = (Prospects::default(), 0, 0);
        while quiet < self.roles {
            found.moves.clear();
            found.awaited.clear();
            self.world.look(role, &mut found);
            match (&found.moves[..], &found.awaited[..]) {
                (&[step], []) if step.script.is_some() || self.world.reads_freely(step) => {
                    self.take(step);
                    quiet = 0;
                }
                ([], []) if self.world.is_scripted(role) => {
                    self.blame(role);
                    return false;
                }
                _ => (role, quiet) = ((role + 1) % self.roles, quiet + 1),
            }
        }
        true
    }

    /// The moves of `goal` and of all that it waits for, the most promising last.
    fn moves_towards(&mut self, goal: usize) -> Vec<Move> {
        let mut found = Prospects { moves: Vec::new(), awaited: vec![goal] };
        let (mut is_met, mut index, mut blocked) = (vec![false; self.roles], 0, goal);
        while let Some(&role) = found.awaited.get(index) {
            index += 1;
            if !std::mem::replace(&mut is_met[role], true) {
                self.world.look(role, &mut found);
                blocked = if self.world.is_scripted(role) { role } else { blocked };
            }
        }
        self.blame(blocked);
        // A role that has moved on to another log seldom comes back before that one ends.
        found.moves.sort_by_key(|step| step.script.is_none_or(|it| self.world.now.done[it] == 0));
        found.moves.reverse();
        found.moves
    }

    /// One of `moves`, unless this run is hopeless. The others are kept for later.
    fn choose(&mut self, mut moves: Vec<Move>) -> Option<Move> {
        let step = moves.pop()?;
        let is_kept = !moves.is_empty() || self.progress.guesses >= LONG_SILENCE;
        if is_kept && !self.seen.insert(self.world.key()) {
            return None;
        }
        if self.progress.guesses >= self.limit {
            self.has_met_limit = true;
            return None;
        }
        if !moves.is_empty() {
            let (moment, progress) = (self.world.now.clone(), self.progress);
            self.forks.push(Fork { moment, progress, moves });
        }
        Some(step)
    }

    fn go_back(&mut self) -> Option<Move> {
        let mut fork = self.forks.pop()?;
        self.world.now.clone_from(&fork.moment);
        self.progress = fork.progress;
        let step = fork.moves.pop();
        self.forks.extend((!fork.moves.is_empty()).then_some(fork));
        step
    }

    fn take(&mut self, step: Move) {
        self.budget = self.budget.saturating_sub(1);
        self.world.take(step);
        if let Some(script) = step.script {
            self.trail.push((script, self.progress.last));
            let (events, last) = (self.progress.events + 1, Some(self.trail.len() - 1));
            self.progress = Progress { events, last, guesses: 0 };
        }
    }

    /// Notes the next event of `role` as the fault, if no run has got this far before.
    fn blame(&mut self, role: usize) {
        if self.furthest.is_none_or(|(best, _)| best.events < self.progress.events)
            && let Some((script, _)) = self.world.due(role).next()
        {
            let event = self.world.now.done[script];
            self.furthest = Some((self.progress, Answer::Stuck { script, event }));
        }
    }

    fn order(&self) -> Vec<usize> {
        let last = self.furthest.and_then(|(progress, _)| progress.last);
        let back = std::iter::successors(last, |&index| self.trail[index].1);
        let mut order = Vec::from_iter(back.map(|index| self.trail[index].0));
        order.reverse();
        order
    }
}
