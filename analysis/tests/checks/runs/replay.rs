//! Holds a violation to the definitions, on the plain semantics, which has no bound.

use mpst_analysis::{Configuration, Fault, Property, State, Step, System, Violation};

fn can_move(configuration: &Configuration<'_>, role: usize) -> bool {
    let steps = configuration.steps();
    steps.iter().any(|step| step.role() == role && !matches!(step, Step::Crash { .. }))
}

fn fault_roles(fault: Fault) -> (usize, usize) {
    let (Fault::UnexpectedMessage { role, peer }
    | Fault::UnhandledCrash { role, peer }
    | Fault::Waiting { role, peer }
    | Fault::Unread { role, peer }) = fault;
    (role, peer)
}

/// `role`, and the roles that it talks to, directly or not. Only they can end its wait.
fn group_of(system: &System, role: usize) -> Vec<usize> {
    let names = |one: usize, other| {
        system.roles[one].states.iter().flat_map(State::branches).any(|it| it.peer == other)
    };
    let mut group = vec![role];
    while let Some(next) = (0..system.roles.len()).find(|&other| {
        !group.contains(&other) && group.iter().any(|&it| names(it, other) || names(other, it))
    }) {
        group.push(next);
    }
    group
}

#[track_caller]
pub(crate) fn assert_replays(system: &System, violation: &Violation) {
    let Violation { property, fault, run, cycle, .. } = violation;
    let mut at = Configuration::start(system);
    assert!(run.iter().all(|step| at.take(step)), "{violation:?}");
    let waits = |role, peer| {
        matches!(at.state(role), Some(State::Receive(from)) if from.branches.iter().any(|it| it.peer == peer))
            && !can_move(&at, role)
    };
    let has_mail = |role, peer| at.queue(peer, role).next().is_some();
    let (is_there, is_unsafe) = match *fault {
        Fault::UnexpectedMessage { role, peer } => {
            (waits(role, peer) && has_mail(role, peer), true)
        }
        Fault::UnhandledCrash { role, peer } => {
            (waits(role, peer) && at.state(peer).is_none(), true)
        }
        Fault::Waiting { role, peer } => (waits(role, peer), false),
        Fault::Unread { role, peer } => (has_mail(role, peer), false),
    };
    assert!(is_there && is_unsafe == (*property == Property::Safety), "{violation:?}");
    let group = group_of(system, fault_roles(*fault).0);
    let is_stuck = at.steps().iter().all(|step| !group.contains(&step.role()));
    assert!(*property != Property::DeadlockFreedom || is_stuck, "{violation:?}");
    if *property != Property::Liveness {
        return;
    }
    for _ in 0..3 {
        let before = at.clone();
        assert!(cycle.iter().all(|step| at.take(step)), "{violation:?}");
        for &role in &group {
            let is_fair = cycle.iter().any(|step| step.role() == role) || !can_move(&at, role);
            assert!(is_fair && at.state_index(role) == before.state_index(role), "{violation:?}");
        }
    }
    let (role, peer) = fault_roles(*fault);
    let serves = |step: &Step| match *step {
        Step::Receive { role: by, peer: from, .. } | Step::Detect { role: by, peer: from } => {
            (by, from) == (role, peer)
        }
        _ => false,
    };
    assert!(!cycle.iter().any(serves), "{violation:?}");
}
