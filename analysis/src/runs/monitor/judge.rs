//! Judges what the replay has left of a session, once it is known who has logged nothing.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::breach::{Cause, Fault};
use super::event::{ActId, Entry};
use super::replay::{Replay, Tally};
use super::rules::{Act, CRASHED, Channel, Rules, StateId};
use super::search::{Answer, solve};
use super::world::{Actor, Puzzle, Script};
use crate::{Role, State};

/// Many sessions end alike, so the answers to so many puzzles of so many events are kept.
const KEPT_ANSWERS: usize = 10_000;
const KEPT_SIZE: usize = 100;
/// A session with more events of one role waiting is not gone through again at every sweep.
const LONG_WAIT: usize = 10_000;

/// How much of a role's doings the logs have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sight {
    None,
    /// One of its logs breaks off.
    Partial,
    /// All, unless it is killed.
    Full,
}

impl Sight {
    /// Whether `role` may have taken steps after the last that is logged.
    pub(super) fn may_miss_steps(self, role: &Role) -> bool {
        self != Self::Full || !role.reliable
    }
}

pub(super) struct Judgement {
    pub(super) outcome: Outcome,
    /// Whether the search for a run gave up.
    pub(super) is_unsure: bool,
}

pub(super) enum Outcome {
    Finished,
    Unfinished(Fault),
    Broken(Fault),
}

pub(super) struct Judge<'a> {
    rules: &'a Rules<'a>,
    sight: &'a [Sight],
    answers: FxHashMap<Puzzle, Answer>,
    /// How many searches have given up.
    failures: usize,
}

/// A role's waiting events, as far as they are a path of its machine.
struct Path {
    /// Each with the state before it.
    steps: Vec<(StateId, Entry)>,
    end: StateId,
    /// The event that leaves the machine.
    stray: Option<Entry>,
    /// Whether the role may have done more.
    may_go_on: bool,
    /// Its last event, if that is a send that may never have left.
    doubt: Option<Entry>,
}

impl Path {
    fn transitions(&self) -> impl Iterator<Item = (StateId, ActId)> {
        self.steps.iter().map(|&(state, entry)| (state, entry.act))
    }
}

type Queues = FxHashMap<Channel, VecDeque<Entry>>;

impl<'a> Judge<'a> {
    pub(super) fn new(rules: &'a Rules<'a>, sight: &'a [Sight]) -> Self {
        Self { rules, sight, answers: FxHashMap::default(), failures: 0 }
    }

    pub(super) fn judge(&mut self, replay: &Replay, tally: &mut Tally) -> Judgement {
        let paths = self.paths(replay);
        let broken = |fault| Judgement { outcome: Outcome::Broken(fault), is_unsure: false };
        let (unread, mismatch) = self.pair_up(replay, &paths);
        let strays = paths.iter().filter_map(|path| {
            Some(Fault { entry: path.stray?, state: path.end, cause: Cause::NotAllowed })
        });
        if let Some(fault) = strays.chain(mismatch).min_by_key(Fault::rank) {
            return broken(fault);
        }
        let answer = self.search(replay, &paths);
        if let Answer::Stuck { script, event } = answer {
            let (state, entry) = paths[script].steps[event];
            return broken(Fault { entry, state, cause: Cause::NoRun });
        }
        tally.taken.extend(paths.iter().flat_map(Path::transitions));
        let laggard = self.laggard(replay, &paths, &unread);
        let outcome = laggard.map_or(Outcome::Finished, Outcome::Unfinished);
        Judgement { outcome, is_unsure: matches!(answer, Answer::Unknown) }
    }

    /// Whether a session has finished but for the roles that are not observed, whatever else the logs
    /// hold. Its roles are then left in their last states.
    pub(super) fn conclude(&mut self, replay: &mut Replay, tally: &mut Tally) -> bool {
        if replay.parts.iter().any(|part| part.waiting.len() > LONG_WAIT) {
            return false;
        }
        let (rules, paths) = (self.rules, self.paths(replay));
        let is_observed = |role: usize| self.sight[role] != Sight::None;
        let is_left_alone = |role: usize, end| {
            let mut branches = rules.state(role, end).into_iter().flat_map(State::branches);
            rules.may_idle(role, end) && branches.all(|branch| is_observed(branch.peer))
        };
        let rests = |(role, path): (usize, &Path)| {
            !is_observed(role) || rules.is_over(role, path.end) || is_left_alone(role, path.end)
        };
        if !paths.iter().enumerate().all(rests) {
            return false;
        }
        let (unread, mismatch) = self.pair_up(replay, &paths);
        let is_due = |(&channel, queue): (&Channel, &VecDeque<Entry>)| {
            let receiver = rules.receiver(channel);
            !queue.is_empty() && is_observed(receiver) && paths[receiver].end != CRASHED
        };
        let is_finished = mismatch.is_none()
            && !unread.iter().any(is_due)
            && paths.iter().all(|path| path.stray.is_none())
            && matches!(self.search(replay, &paths), Answer::Fits);
        if is_finished {
            tally.taken.extend(paths.iter().flat_map(Path::transitions));
            replay.abandon(tally);
            replay.parts.iter_mut().zip(&paths).for_each(|(part, path)| part.state = path.end);
        }
        is_finished
    }

    fn paths(&self, replay: &Replay) -> Vec<Path> {
        (0..replay.parts.len()).map(|role| self.path(role, replay)).collect()
    }

    fn path(&self, role: usize, replay: &Replay) -> Path {
        let part = &replay.parts[role];
        let (mut steps, mut end, mut stray) = (Vec::new(), part.state, None);
        for &entry in &part.waiting {
            let Some(next) = self.rules.next(end, entry.act) else {
                stray = Some(entry);
                break;
            };
            steps.push((std::mem::replace(&mut end, next), entry));
        }
        let may_go_on = !self.rules.is_over(role, end)
            && self.sight[role].may_miss_steps(&self.rules.system.roles[role]);
        let doubt = part.latest().filter(|last| {
            !self.rules.system.roles[role].reliable && self.channel_of_send(*last).is_some()
        });
        Path { steps, end, stray, may_go_on, doubt }
    }

    fn channel_of_send(&self, entry: Entry) -> Option<Channel> {
        match self.rules.act(entry.act) {
            Act::Send { channel, .. } => Some(channel),
            _ => None,
        }
    }

    /// Holds the two ends of each channel to each other. Also gives the sends that are never read.
    fn pair_up(&self, replay: &Replay, paths: &[Path]) -> (Queues, Option<Fault>) {
        let mut queues = Queues::from_iter(replay.unread.iter().cloned());
        for &(_, entry) in paths.iter().flat_map(|path| &path.steps) {
            if let Some(channel) = self.channel_of_send(entry) {
                queues.entry(channel).or_default().push_back(entry);
            }
        }
        let mut fault = |&(state, entry): &(StateId, Entry)| {
            let cause = match self.rules.act(entry.act) {
                Act::Receive { peer, channel, .. } => {
                    match queues.get_mut(&channel).and_then(VecDeque::pop_front) {
                        Some(sent) if !self.rules.reads(entry.act, sent.act) => {
                            Cause::OtherSent(sent)
                        }
                        None if !paths[peer].may_go_on => Cause::NeverSent,
                        _ => return None,
                    }
                }
                Act::Detect { peer, channel } => {
                    let sent = queues.get_mut(&channel)?.pop_front()?;
                    (paths[peer].doubt != Some(sent)).then_some(Cause::Skips(sent))?
                }
                _ => return None,
            };
            Some(Fault { entry, state, cause })
        };
        let faults = paths.iter().filter_map(|path| path.steps.iter().find_map(&mut fault));
        let first = faults.min_by_key(Fault::rank);
        (queues, first)
    }

    /// Each role has one script, so the index of a script is that of its role.
    fn search(&mut self, replay: &Replay, paths: &[Path]) -> Answer {
        if paths.iter().all(|path| path.steps.is_empty()) {
            return Answer::Fits;
        }
        let actors = replay.parts.iter().zip(paths).map(|(part, path)| {
            let doubt = path.doubt.filter(|_| path.steps.is_empty());
            let doubt = doubt.and_then(|send| self.channel_of_send(send));
            Actor { state: part.state, may_go_on: path.may_go_on, doubt }
        });
        let scripts = paths.iter().enumerate().map(|(role, path)| Script {
            role,
            acts: path.steps.iter().map(|(_, entry)| entry.act).collect(),
        });
        let unread = replay.unread.iter().flat_map(|(_, queue)| queue).map(|entry| entry.act);
        let puzzle = Puzzle {
            actors: actors.collect(),
            unread: unread.collect(),
            scripts: scripts.collect(),
        };
        if let Some(&known) = self.answers.get(&puzzle) {
            return known;
        }
        let (answer, _) = solve(&puzzle, self.rules, self.failures);
        self.failures += usize::from(matches!(answer, Answer::Unknown));
        let size = puzzle.unread.len() + paths.iter().map(|it| it.steps.len()).sum::<usize>();
        if size <= KEPT_SIZE && self.answers.len() < KEPT_ANSWERS {
            self.answers.insert(puzzle, answer);
        }
        answer
    }

    /// An observed role that has more to do. One that may crash is taken as killed where its events
    /// stop, if a peer has noticed that, or the others have come to their end without it.
    fn laggard(&self, replay: &Replay, paths: &[Path], unread: &Queues) -> Option<Fault> {
        let rules = self.rules;
        let (mut is_noticed, mut has_mail) = (vec![false; paths.len()], vec![false; paths.len()]);
        for (_, entry) in paths.iter().flat_map(|path| &path.steps) {
            if let Act::Detect { peer, .. } = rules.act(entry.act) {
                is_noticed[peer] = true;
            }
        }
        let is_in_doubt = |sent: &Entry| paths.iter().any(|path| path.doubt == Some(*sent));
        for (&channel, queue) in unread {
            has_mail[rules.receiver(channel)] |= !queue.iter().all(is_in_doubt);
        }
        let is_through = |role: usize| {
            let end = paths[role].end;
            matches!(rules.state(role, end), Some(State::End))
                || (rules.may_idle(role, end) && !has_mail[role])
        };
        let roles = 0..paths.len();
        let has_survivor =
            roles.clone().any(|role| replay.parts[role].latest().is_some() && is_through(role));
        let lags = |&role: &usize| {
            let is_killed =
                is_noticed[role] || (has_survivor && !rules.system.roles[role].reliable);
            let is_done = paths[role].end == CRASHED || is_through(role) || is_killed;
            self.sight[role] != Sight::None && !is_done
        };
        // The others may only be waiting for one that can go on.
        let can_go_on = |role: usize| {
            has_mail[role] || matches!(rules.state(role, paths[role].end), Some(State::Send(_)))
        };
        let role = roles.filter(lags).min_by_key(|&role| !can_go_on(role))?;
        let any = || replay.parts.iter().filter_map(|it| it.latest()).max_by_key(|it| it.place);
        let entry = replay.parts[role].latest().or_else(any)?;
        Some(Fault { entry, state: paths[role].end, cause: Cause::Stops(role) })
    }
}
