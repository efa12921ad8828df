//! Holds a violation to the definitions, on the plain semantics, which has no bound.

use mpst_analysis::{Configuration, Fault, Property, State, Step, System, Violation};

fn can_move(configuration: &Configuration<'_>, role: usize) -> bool {
    let steps = configuration.steps();
    steps.iter().any(|step| step.role() == role && !matches!(step, Step::Crash { .. }))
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
    assert!(*property != Property::DeadlockFreedom || at.steps().is_empty(), "{violation:?}");
    if *property != Property::Liveness {
        return;
    }
    let roles = 0..system.roles.len();
    for _ in 0..3 {
        let before = at.clone();
        assert!(cycle.iter().all(|step| at.take(step)), "{violation:?}");
        for role in roles.clone() {
            let is_fair = cycle.iter().any(|step| step.role() == role) || !can_move(&at, role);
            assert!(is_fair && at.state_index(role) == before.state_index(role), "{violation:?}");
        }
    }
    let (Fault::Waiting { role, peer } | Fault::Unread { role, peer }) = *fault else { return };
    let serves = |step: &Step| match *step {
        Step::Receive { role: by, peer: from, .. } | Step::Detect { role: by, peer: from } => {
            (by, from) == (role, peer)
        }
        _ => false,
    };
    assert!(!cycle.iter().any(serves), "{violation:?}");
}
