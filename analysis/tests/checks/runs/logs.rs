//! The monitor accepts what random runs log, and refuses just the logs that no run could leave.

use std::cell::Cell;
use std::convert::Infallible;

use mpst_analysis::{Configuration, Event, Findings, LogLine, Monitor, State, Step, System};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use super::accepted::accepted;
use super::possible::is_possible;
use crate::dice::Dice;
use crate::random;

const CASES: u32 = 90;
const LONGEST_RUN: usize = 30;
const RUNS_EACH: usize = 24;

/// The steps of each role in a random run, and the moment at which it stops.
fn play<'a>(system: &'a System, dice: &mut Dice) -> (Vec<Vec<Step>>, Configuration<'a>) {
    let (mut now, mut logs) = (Configuration::start(system), vec![Vec::new(); system.roles.len()]);
    for _ in 0..LONGEST_RUN {
        let (mut steps, may_crash) = (now.steps(), dice.one_in(5));
        steps.retain(|step| may_crash || !matches!(step, Step::Crash { .. }));
        if steps.is_empty() {
            break;
        }
        let step = steps.swap_remove(dice.below(steps.len()));
        assert!(now.take(&step));
        logs[step.role()].push(step);
    }
    (logs, now)
}

/// Leaves out what a kill, or a service without a log, would.
fn obscure(logs: &mut [Vec<Step>], system: &System, dice: &mut Dice) {
    for (role, log) in logs.iter_mut().enumerate() {
        if dice.one_in(4) {
            log.clear();
        } else if !dice.one_in(4) && log.pop_if(|it| matches!(it, Step::Crash { .. })).is_some() {
            match dice.below(3) {
                0 => log.truncate(dice.below(log.len() + 1)),
                1 => log.extend(next_send(system, role, log)),
                _ => {}
            }
        }
    }
}

/// A message that `role` could send after `log`.
fn next_send(system: &System, role: usize, log: &[Step]) -> Option<Step> {
    let states = &system.roles[role].states;
    let state = log.iter().fold(&states[0], |state, step| &states[after(state, step).unwrap()]);
    let State::Send(action) = state else { return None };
    let branch = action.branches.last()?;
    Some(Step::Send { role, peer: branch.peer, label: branch.label.clone() })
}

/// Changes, drops, doubles or swaps an event, or puts in what a role did in another run.
fn mutate(logs: &mut [Vec<Step>], system: &System, dice: &mut Dice) {
    let role = dice.below(logs.len());
    let (other, log) = (play(system, dice).0.swap_remove(role), &mut logs[role]);
    if log.is_empty() || other.is_empty() || dice.one_in(2) {
        *log = other;
        return;
    }
    let (at, last) = (dice.below(log.len()), log.len() - 1);
    match dice.below(4) {
        0 => log[at] = other[dice.below(other.len())].clone(),
        1 => drop(log.remove(at)),
        2 => log.insert(at, log[at].clone()),
        _ => log.swap(at, last.min(at + 1)),
    }
}

/// Swaps some waits for different peers that follow each other.
fn take_as_they_come(logs: &mut [Vec<Step>], dice: &mut Dice) {
    for log in logs {
        for at in (1..log.len()).chain(1..log.len()) {
            let peers = awaited(&log[at - 1]).zip(awaited(&log[at]));
            if peers.is_some_and(|(one, other)| one != other) && dice.one_in(2) {
                log.swap(at - 1, at);
            }
        }
    }
}

fn awaited(step: &Step) -> Option<usize> {
    match *step {
        Step::Receive { peer, .. } | Step::Detect { peer, .. } => Some(peer),
        _ => None,
    }
}

/// `log` in the order of its role's machine, and the number of waits at its end whose turn never comes.
fn in_turn(system: &System, role: usize, log: &[Step]) -> (Vec<Step>, usize) {
    let (states, mut rest, mut ordered) = (&system.roles[role].states, log.to_vec(), Vec::new());
    let mut state = &states[0];
    loop {
        let waits = rest.iter().take_while(|it| awaited(it).is_some()).count();
        let is_first = |&at: &usize| rest[..at].iter().all(|it| awaited(it) != awaited(&rest[at]));
        let mut due = (0..waits.max(1).min(rest.len())).filter(is_first);
        let Some((at, next)) = due.find_map(|at| Some((at, after(state, &rest[at])?))) else {
            let is_end = matches!(rest[waits..], [] | [Step::Crash { .. }]);
            let early = if is_end && matches!(state, State::Receive(_)) && waits > 0 {
                rest.len()
            } else {
                0
            };
            return ([ordered, rest].concat(), early);
        };
        ordered.push(rest.remove(at));
        state = &states[next];
    }
}

fn after(state: &State, step: &Step) -> Option<usize> {
    let taken = state.branches().iter().find(|it| match (state, step) {
        (State::Send(_), Step::Send { peer, label, .. })
        | (State::Receive(_), Step::Receive { peer, label, .. }) => {
            (it.peer, &it.label) == (*peer, label)
        }
        (_, Step::Detect { peer, .. }) => it.is_crash() && it.peer == *peer,
        _ => false,
    });
    taken.map(|branch| branch.next)
}

/// Mixes the roles at random, and deals each event to the file that `file_of` picks for its role.
fn deal(
    logs: &[Vec<Step>],
    dice: &mut Dice,
    mut file_of: impl FnMut(usize, &mut Dice) -> usize,
) -> Vec<(Step, LogLine)> {
    let (mut rest, mut files) = (Vec::from_iter(logs.iter().map(|it| it.iter())), Vec::new());
    while rest.iter().any(|it| it.len() > 0) {
        let role = dice.below(rest.len());
        if let Some(step) = rest[role].next() {
            let (log, line) = (file_of(role, dice) as u32, files.len() as u64 + 1);
            files.push((step.clone(), LogLine { log, line }));
        }
    }
    if dice.one_in(2) {
        files.sort_by_key(|&(_, place)| place);
    }
    files
}

fn event<'a>(step: &'a Step, system: &'a System) -> Event<&'a str> {
    let name = |role: &usize| &*system.roles[*role].name;
    match step {
        Step::Send { role, peer, label } => {
            Event::Send { role: name(role), peer: name(peer), label }
        }
        Step::Receive { role, peer, label } => {
            Event::Receive { role: name(role), peer: name(peer), label }
        }
        Step::Detect { role, peer } => Event::Detect { role: name(role), peer: name(peer) },
        Step::Crash { role } => Event::Crash { role: name(role) },
    }
}

fn judge(system: &System, events: &[(Step, LogLine)]) -> Findings {
    let logs = events.iter().map(|(_, place)| place.log as usize + 1).max().unwrap_or(1);
    let mut monitor = Monitor::new(system, logs);
    let record = |(step, place): &(Step, _)| monitor.record("s", event(step, system), *place);
    let early = Vec::from_iter(events.iter().filter_map(record));
    let Ok(mut findings) = monitor.finish(|record| {
        events.iter().for_each(|(step, place)| record("s", event(step, system), *place));
        Ok::<_, Infallible>(())
    });
    findings.breaches.extend(early);
    findings
}

fn system(seed: u64) -> (String, System) {
    let (text, analysis) = accepted(seed);
    (text, analysis.projections_with_timeouts().next().unwrap())
}

proptest! {
    #![proptest_config(random::config(CASES))]

    #[test]
    fn every_run_passes_however_it_is_logged(seed: u64) {
        let ((text, system), dice) = (system(seed), &mut Dice::new(seed));
        for _ in 0..RUNS_EACH {
            let (mut logs, end) = play(&system, dice);
            let files = 1 + dice.below(3);
            let whole = judge(&system, &deal(&logs, dice, |_, dice| dice.below(files)));
            prop_assert!(whole.breaches.is_empty(), "{text}\n{logs:?}\n{whole:#?}");
            if end.is_finished() && files == 1 {
                prop_assert_eq!(whole.finished, whole.sessions, "{}\n{:?}", text, logs);
            }
            let mut hasty = logs.clone();
            take_as_they_come(&mut hasty, dice);
            let mixed = judge(&system, &deal(&hasty, dice, |role, _| role % files));
            prop_assert!(mixed.breaches.is_empty(), "{text}\n{hasty:?}\n{mixed:#?}");
            obscure(&mut logs, &system, dice);
            let part = judge(&system, &deal(&logs, dice, |_, dice| dice.below(files)));
            let is_sound = part.breaches.is_empty() && part.undecided.is_empty();
            prop_assert!(is_sound, "{text}\n{logs:?}\n{part:#?}");
        }
    }
}

#[test]
fn a_changed_log_passes_only_if_some_run_could_have_left_it() {
    let [refused, passed, undecided] = [0; 3].map(Cell::new);
    let outcome = TestRunner::new(random::config(CASES)).run(&any::<u64>(), |seed| {
        let ((text, system), dice) = (system(seed), &mut Dice::new(seed));
        for _ in 0..RUNS_EACH {
            let (mut logs, _) = play(&system, dice);
            obscure(&mut logs, &system, dice);
            mutate(&mut logs, &system, dice);
            let files = 1 + dice.below(3);
            let found = judge(&system, &deal(&logs, dice, |role, _| role % files));
            let mut ordered = Vec::new();
            for (role, log) in logs.iter().enumerate() {
                let (mut log, early) = in_turn(&system, role, log);
                // A log that passes may end with such waits. The rest of it must then be possible.
                if early > 0 && found.breaches.is_empty() {
                    log.truncate(log.len() - early);
                }
                ordered.push(log);
            }
            let counter = match is_possible(&system, &ordered) {
                _ if !found.undecided.is_empty() => &undecided,
                None => continue,
                Some(is_possible) => {
                    let faults = usize::from(!is_possible);
                    prop_assert_eq!(found.breaches.len(), faults, "{}\n{:?}", text, logs);
                    if is_possible { &passed } else { &refused }
                }
            };
            counter.set(counter.get() + 1);
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    let [refused, passed, undecided] = [refused, passed, undecided].map(Cell::into_inner);
    let counts = format!("{refused} refused, {passed} passed, {undecided} undecided");
    println!("{counts}");
    let least = 200 * random::config(CASES).cases / CASES;
    assert!(refused > least && passed > least && 200 * undecided < refused, "{counts}");
}
