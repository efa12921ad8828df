//! Checks the events that the replay has left waiting, once it is known which roles have a log.

use rustc_hash::FxHashMap;

use super::breach::{Cause, LogFault};
use super::early::EarlyWaits;
use super::events::Entry;
use super::replay::{Replay, Totals};
use super::search::{Answer, search};
use super::trial_run::{Guess, Query, RoleState, Sequence};
use crate::runs::machines::{CRASHED, Machines, StateId, StepId};
use crate::runs::queues::Queues;
use crate::runs::rules::{self, Effect, Obstacle};
use crate::{Event, Role, State};

/// Size of the cache of search results. Many sessions end with the same events.
const CACHED_ANSWERS: usize = 10_000;
/// A query with more events than this is not cached.
const LARGEST_CACHED_QUERY: usize = 100;
/// A session in which a role has more events waiting than this is checked only when the logs end,
/// because going through them at every sweep would be slow.
const LONG_WAIT: usize = 10_000;

/// How much of what a role did is in the logs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Logged {
    /// No log has any event of it: the role is not observed.
    Nothing,
    /// One of its logs is cut off.
    Partly,
    /// Everything, unless the role was killed.
    Fully,
}

impl Logged {
    /// Whether `role` may have taken steps after its last logged one.
    pub(super) fn may_miss_steps(self, role: &Role) -> bool {
        self != Self::Fully || !role.reliable
    }
}

pub(super) struct SessionResult {
    /// `None` if not even the status could be determined.
    pub(super) status: Option<Status>,
    /// Whether a search gave up, so that the session may have a fault that was not found.
    pub(super) gave_up: bool,
}

pub(super) enum Status {
    Finished,
    /// It holds the fault to report if sessions have to be complete.
    Unfinished(LogFault),
    Faulty(LogFault),
}

impl SessionResult {
    pub(super) fn faulty(fault: LogFault) -> Self {
        Self { status: Some(Status::Faulty(fault)), gave_up: false }
    }
}

pub(super) struct FinalCheck<'a> {
    machines: &'a Machines<'a>,
    logged: &'a [Logged],
    cache: FxHashMap<Query, Answer>,
    /// How many searches have given up.
    given_up: usize,
}

/// A role's waiting events, as far as its machine allows them.
struct Path {
    /// Each event, with the state before it.
    steps: Vec<(StateId, Entry)>,
    end: StateId,
    /// The events that were logged before their turn, which has not come.
    early: Vec<(StateId, Entry)>,
    /// The first event that the machine does not allow.
    disallowed: Option<Entry>,
    /// Whether the role may have taken more steps than it logged.
    may_do_more: bool,
    /// Its last event, if that is a send and the role may have been killed before it left.
    unconfirmed_send: Option<Entry>,
}

impl Path {
    fn transitions(&self) -> impl Iterator<Item = (StateId, StepId)> {
        self.steps.iter().map(|&(state, entry)| (state, entry.step))
    }
}

impl<'a> FinalCheck<'a> {
    pub(super) fn new(machines: &'a Machines<'a>, logged: &'a [Logged]) -> Self {
        Self { machines, logged, cache: FxHashMap::default(), given_up: 0 }
    }

    /// Checks a session after the logs have ended.
    pub(super) fn check(&mut self, replay: &Replay, totals: &mut Totals) -> SessionResult {
        let paths = self.paths(replay);
        let (unread, mismatch) = self.match_messages(replay, &paths);
        let disallowed = paths.iter().filter_map(|path| {
            Some(LogFault { entry: path.disallowed?, state: path.end, cause: Cause::NotAllowed })
        });
        if let Some(fault) = disallowed.chain(mismatch).min_by_key(LogFault::rank) {
            return SessionResult::faulty(fault);
        }
        let answer = self.search(replay, &paths);
        if let Answer::Stuck { sequence, event } = answer {
            let (state, entry) = paths[sequence].steps[event];
            return SessionResult::faulty(LogFault { entry, state, cause: Cause::NoRun });
        }
        totals.taken.extend(paths.iter().flat_map(Path::transitions));
        let unfinished = self.unfinished_role(replay, &paths, &unread);
        let status = unfinished.map_or(Status::Finished, Status::Unfinished);
        SessionResult { status: Some(status), gave_up: matches!(answer, Answer::GaveUp) }
    }

    /// Closes a session before the logs end, if its observed roles have finished without a fault.
    /// It then returns `true`, and leaves each role in its last state.
    pub(super) fn close_early(&mut self, replay: &mut Replay, totals: &mut Totals) -> bool {
        if replay.has_guesses() || replay.roles.iter().any(|role| role.waiting.len() > LONG_WAIT) {
            return false;
        }
        let (machines, paths) = (self.machines, self.paths(replay));
        let is_observed = |role: usize| self.logged[role] != Logged::Nothing;
        // A passive role that waits for an unobserved one may yet hear from it.
        let is_idle = |role: usize, end| {
            machines.may_end(role, end)
                && machines.branches(role, end).all(|(branch, _)| is_observed(branch.peer))
        };
        let is_done = |(role, path): (usize, &Path)| {
            !is_observed(role)
                || machines.is_over(role, path.end)
                || (is_idle(role, path.end) && path.early.is_empty())
        };
        if !paths.iter().enumerate().all(is_done) {
            return false;
        }
        // A `discard` or a request's `receive` may yet come, and would need these events.
        let has_sequel = |(_, step)| {
            machines.aside(step).is_some() || matches!(machines.step(step), Event::Timeout { .. })
        };
        if replay.unread.owed().next().is_some()
            || paths.iter().flat_map(Path::transitions).any(has_sequel)
        {
            return false;
        }
        let (unread, mismatch) = self.match_messages(replay, &paths);
        let is_finished = mismatch.is_none()
            && !unread.iter().any(|(channel, _)| is_observed(channel.receiver))
            && paths.iter().all(|path| path.disallowed.is_none())
            && matches!(self.search(replay, &paths), Answer::Fits);
        if is_finished {
            totals.taken.extend(paths.iter().flat_map(Path::transitions));
            replay.abandon(totals);
            for (role, path) in replay.roles.iter_mut().zip(&paths) {
                (role.state, role.early) = (path.end, EarlyWaits::new(path.end));
            }
        }
        is_finished
    }

    fn paths(&self, replay: &Replay) -> Vec<Path> {
        (0..replay.roles.len()).map(|role| self.path(role, replay)).collect()
    }

    fn path(&self, role: usize, replay: &Replay) -> Path {
        let (own, declared) = (&replay.roles[role], &self.machines.system.roles[role]);
        let (mut steps, mut end, mut disallowed) = (Vec::new(), own.state, None);
        for &entry in &own.waiting {
            let Some(next) = self.machines.next(end, entry.step) else {
                disallowed = Some(entry);
                break;
            };
            steps.push((std::mem::replace(&mut end, next), entry));
        }
        let may_do_more =
            !self.machines.is_over(role, end) && self.logged[role].may_miss_steps(declared);
        let unconfirmed_send = own.latest().filter(|last| !declared.reliable && self.is_send(last));
        let disallowed = disallowed.or_else(|| own.early.misplaced(role, self.machines));
        let early = own.early.held().map(|entry| (end, entry)).collect();
        Path { steps, end, early, disallowed, may_do_more, unconfirmed_send }
    }

    fn is_send(&self, entry: &Entry) -> bool {
        self.machines.outgoing_channel(entry.step).is_some()
    }

    /// Compares what each role read with what its peers sent, ignoring when they sent it: all sends
    /// are taken first. Gives the messages that are never read, and the likeliest fault.
    fn match_messages(&self, replay: &Replay, paths: &[Path]) -> (Queues<Entry>, Option<LogFault>) {
        let mut queues = replay.unread.clone();
        let mut take = |&(state, entry): &(StateId, Entry)| {
            let fault = |cause| Some(LogFault { entry, state, cause });
            let (oldest, has_crashed) = (|it| queues.oldest(it), |it| replay.has_crashed(it));
            let effect = match rules::effect(self.machines, entry.step, oldest, has_crashed) {
                Ok(effect) => effect,
                Err(Obstacle::WrongMessage(sent)) => return fault(Cause::WrongMessage(sent)),
                Err(Obstacle::UnreadMessage(channel, sent)) => {
                    if paths[channel.sender].unconfirmed_send != Some(sent) {
                        return fault(Cause::UnreadMessage(sent));
                    }
                    Effect::Pop(channel)
                }
                Err(Obstacle::NothingSent(channel)) if !paths[channel.sender].may_do_more => {
                    return fault(Cause::NeverSent);
                }
                // The sender may have sent it, or been killed, after its last logged event.
                Err(Obstacle::NothingSent(_) | Obstacle::SenderIsAlive(_)) => Effect::None,
            };
            queues.apply(effect, entry, drop);
            None
        };
        let is_send = |(_, entry): &&(StateId, Entry)| self.is_send(entry);
        paths.iter().flat_map(|path| &path.steps).filter(is_send).for_each(|send| _ = take(send));
        let fault = |path: &Path| {
            path.steps.iter().chain(&path.early).filter(|it| !is_send(it)).find_map(&mut take)
        };
        let likeliest = paths.iter().filter_map(fault).min_by_key(LogFault::rank);
        (queues, likeliest)
    }

    /// The guesses in a run that has as many of the waiting events as any. More events are to come,
    /// so only unobserved roles may take steps that are not logged, and the last guesses, which those
    /// events could still refute, are left out.
    pub(super) fn early_guesses(&self, replay: &Replay) -> Vec<Guess> {
        let mut query = self.query(replay, &self.paths(replay));
        for (role, logged) in query.roles.iter_mut().zip(self.logged) {
            role.may_do_more &= *logged == Logged::Nothing;
        }
        let run = search(&query, self.machines, 0).1;
        run[..run.len() - run.len() / 8].iter().flat_map(|step| step.guesses()).collect()
    }

    /// Each role has one sequence here, so the index of a sequence is that of its role.
    fn query(&self, replay: &Replay, paths: &[Path]) -> Query {
        let roles = replay.roles.iter().zip(paths).map(|(role, path)| {
            // A send that is still waiting becomes unconfirmed only when the search takes it.
            let send = path.unconfirmed_send.filter(|_| path.steps.is_empty());
            let unconfirmed_send = send.and_then(|it| self.machines.outgoing_channel(it.step));
            RoleState { state: role.state, may_do_more: path.may_do_more, unconfirmed_send }
        });
        let sequences = paths.iter().enumerate().map(|(role, path)| Sequence {
            role,
            steps: path.steps.iter().map(|(_, entry)| entry.step).collect(),
        });
        let unread = replay.unread.messages().map(|entry| entry.step).collect();
        let (owed, asides) = (replay.unread.owed().collect(), replay.asides.clone());
        Query { roles: roles.collect(), unread, owed, asides, sequences: sequences.collect() }
    }

    fn search(&mut self, replay: &Replay, paths: &[Path]) -> Answer {
        if paths.iter().all(|path| path.steps.is_empty()) {
            return Answer::Fits;
        }
        let query = self.query(replay, paths);
        if let Some(&known) = self.cache.get(&query) {
            return known;
        }
        let (answer, _) = search(&query, self.machines, self.given_up);
        self.given_up += usize::from(matches!(answer, Answer::GaveUp));
        let size = query.unread.len() + paths.iter().map(|it| it.steps.len()).sum::<usize>();
        if size <= LARGEST_CACHED_QUERY && self.cache.len() < CACHED_ANSWERS {
            self.cache.insert(query, answer);
        }
        answer
    }

    /// An observed role that has more to do. A role that may crash counts as killed where its events
    /// stop, if a peer has noticed a crash or another role has finished without it.
    fn unfinished_role(
        &self,
        replay: &Replay,
        paths: &[Path],
        unread: &Queues<Entry>,
    ) -> Option<LogFault> {
        let machines = self.machines;
        let (mut is_noticed, mut has_unread) = (vec![false; paths.len()], vec![false; paths.len()]);
        for (_, step) in paths.iter().flat_map(Path::transitions) {
            if let Event::Detect { peer, .. } = machines.step(step) {
                is_noticed[peer] = true;
            }
        }
        for (channel, queue) in unread.iter() {
            let unconfirmed = paths[channel.sender].unconfirmed_send;
            has_unread[channel.receiver] |= queue.iter().any(|&sent| Some(sent) != unconfirmed);
        }
        let state = |role: usize| machines.state(role, paths[role].end);
        let has_finished = |role: usize| {
            matches!(state(role), Some(State::End))
                || (machines.may_end(role, paths[role].end)
                    && !has_unread[role]
                    && paths[role].early.is_empty())
        };
        let roles = 0..paths.len();
        let any_has_finished =
            roles.clone().any(|role| replay.roles[role].latest().is_some() && has_finished(role));
        let is_unfinished = |&role: &usize| {
            let is_killed =
                is_noticed[role] || (any_has_finished && !machines.system.roles[role].reliable);
            let is_done = paths[role].end == CRASHED || has_finished(role) || is_killed;
            self.logged[role] != Logged::Nothing && !is_done
        };
        // Blame a role that could take a step, since the others may only be waiting for it.
        let can_move =
            |role: usize| has_unread[role] || matches!(state(role), Some(State::Send(_)));
        let role = roles.filter(is_unfinished).min_by_key(|&role| !can_move(role))?;
        let any = || replay.roles.iter().filter_map(|it| it.latest()).max_by_key(|it| it.place);
        let entry = replay.roles[role].latest().or_else(any)?;
        Some(LogFault { entry, state: paths[role].end, cause: Cause::Unfinished(role) })
    }
}
