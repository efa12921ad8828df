//! The paper's theorems, on random protocols that the checker accepts.

use mpst_analysis::{Configuration, Limits, Property, State, Step, System, Verdict};
use proptest::prelude::*;

use super::accepted::accepted;
use super::replay::assert_replays;
use crate::dice::Dice;
use crate::random;
use crate::support::{analyse, codes};

fn verdict(system: &System) -> Verdict {
    system.verify(&Limits::default()).verdict
}

/// Sends fewer labels and accepts more, as subtyping allows.
fn refine(system: &mut System, dice: &mut Dice) {
    for state in system.roles.iter_mut().flat_map(|role| &mut role.states) {
        match state {
            State::Send(to) if to.branches.len() > 1 && dice.one_in(2) => {
                to.branches.remove(dice.below(to.branches.len()));
            }
            State::Receive(from)
                if from.sole_peer().is_some() && !from.branches[0].is_crash() && dice.one_in(2) =>
            {
                let mut extra = from.branches[0].clone();
                (extra.label, extra.next) = ("extra".to_owned(), 0);
                from.branches.push(extra);
            }
            _ => {}
        }
    }
}

fn as_local_protocols(system: &System) -> String {
    (0..system.roles.len()).map(|role| system.to_scribble(role)).collect()
}

fn errors(text: &str) -> Vec<&'static str> {
    let analysis = analyse(text);
    let errors = analysis.diagnostics().iter().filter(|found| found.is_error());
    errors.map(|error| error.code.name()).collect()
}

#[derive(Clone, Copy, Debug)]
enum Mutation {
    DropBranch,
    DropCrashHandler,
    SwapActions,
}

/// `system` with `mutation` at one state of one role, if that state allows it.
fn mutated(system: &System, role: usize, state: usize, mutation: Mutation) -> Option<System> {
    let mut system = system.clone();
    let states = &mut system.roles[role].states;
    match (mutation, &mut states[state]) {
        (Mutation::SwapActions, first) => {
            let [only] = first.branches() else { return None };
            let second = only.next;
            let after = states[second].branches().first().filter(|_| second != state)?.next;
            (states[second].branches().len() == 1).then_some(())?;
            states.swap(state, second);
            for (at, next) in [(state, second), (second, after)] {
                if let State::Send(action) | State::Receive(action) = &mut states[at] {
                    action.branches[0].next = next;
                }
            }
        }
        (_, State::Receive(from)) if from.branches.len() > 1 => {
            let is_crash = matches!(mutation, Mutation::DropCrashHandler);
            let dropped = from.branches.iter().position(|branch| branch.is_crash() == is_crash)?;
            from.branches.remove(dropped);
        }
        _ => return None,
    }
    Some(system)
}

fn mutants(system: &System, mutation: Mutation) -> impl Iterator<Item = System> {
    let roles = system.roles.iter().enumerate();
    let places = roles.flat_map(|(role, it)| (0..it.states.len()).map(move |state| (role, state)));
    places.filter_map(move |(role, state)| mutated(system, role, state, mutation))
}

#[test]
fn every_mutant_of_a_payment_is_caught() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples/payment.scr");
    let system = analyse(&std::fs::read_to_string(path).unwrap())
        .projections_with_timeouts()
        .next()
        .unwrap();
    for mutation in [Mutation::DropBranch, Mutation::DropCrashHandler, Mutation::SwapActions] {
        let caught = mutants(&system, mutation).filter_map(|mutant| {
            let Verdict::Violated(violation) = verdict(&mutant) else { return None };
            assert_replays(&mutant, &violation);
            Some(violation.property)
        });
        let caught: Vec<Property> = caught.collect();
        match mutation {
            // Sending before an unrelated receive does no harm when queues hold the message.
            Mutation::SwapActions => assert!(!caught.is_empty()),
            _ => assert_eq!(
                caught,
                vec![Property::Safety; mutants(&system, mutation).count().max(1)]
            ),
        }
    }
}

proptest! {
    #![proptest_config(random::config(60))]

    #[test]
    fn what_is_accepted_is_safe_deadlock_free_and_live(seed: u64) {
        let (text, analysis) = accepted(seed);
        let mut system = analysis.projections_with_timeouts().next().unwrap();
        prop_assert!(matches!(verdict(&system), Verdict::Holds), "{}\n{:?}", text, verdict(&system));
        refine(&mut system, &mut Dice::new(seed));
        prop_assert!(matches!(verdict(&system), Verdict::Holds), "a subtype of {}", text);
    }

    #[test]
    fn every_step_is_one_of_the_global_type_and_keeps_the_association(seed: u64) {
        let (text, analysis) = accepted(seed);
        let (mut system, mut dice) = (analysis.projections_with_timeouts().next().unwrap(), Dice::new(seed));
        if dice.one_in(3) {
            refine(&mut system, &mut dice);
        }
        for _ in 0..4 {
            let mut at = Configuration::start(&system);
            let (mut left, mut run) = (analysis.remainder("Main").unwrap(), Vec::new());
            while run.len() < 30 {
                prop_assert!(left.is_associated_with(&at), "{}\n{:?}\n{}", text, run, left.to_scribble());
                let mut steps = at.steps();
                for step in &steps {
                    prop_assert!(left.after(step).is_some(), "{}\n{:?} then {:?}", text, run, step);
                }
                let is_needless = |step: &Step| {
                    matches!(step, Step::Crash { .. } | Step::Detect { .. })
                        && at.state(step.role()).is_some_and(State::may_end)
                };
                let is_over = if left.is_empty() { steps.iter().all(is_needless) } else { at.is_finished() || steps.is_empty() };
                prop_assert_eq!(is_over, left.is_empty(), "{}\n{:?}", text, run);
                steps.retain(|step| !matches!(step, Step::Crash { .. }) || dice.one_in(5));
                let Some(step) = steps.get(dice.below(steps.len().max(1))) else { break };
                prop_assert!(at.take(step));
                left = left.after(step).unwrap();
                run.push(step.clone());
            }
        }
    }

    #[test]
    fn printed_projections_verify_alone_and_conform_to_their_source(seed: u64) {
        let (text, analysis) = accepted(seed);
        let mut system = analysis.projections_with_timeouts().next().unwrap();
        let locals = as_local_protocols(&system);
        prop_assert_eq!(codes(&analyse(&locals)), [""; 0], "{}", locals);
        prop_assert_eq!(codes(&analyse(&format!("{text}\n{locals}"))), codes(&analysis), "{}", text);
        refine(&mut system, &mut Dice::new(seed));
        let refined = format!("{text}\n{}", as_local_protocols(&system));
        prop_assert_eq!(errors(&refined), [""; 0], "{}", refined);
    }

    #[test]
    fn a_local_protocol_that_conforms_keeps_the_system_correct(seed: u64) {
        let (text, analysis) = accepted(seed);
        let system = analysis.projections_with_timeouts().next().unwrap();
        for mutation in [Mutation::DropBranch, Mutation::DropCrashHandler, Mutation::SwapActions] {
            for mutant in mutants(&system, mutation).take(3) {
                let both = format!("{text}\n{}", as_local_protocols(&mutant));
                match &errors(&both)[..] {
                    [] => {
                        // Read back, as the text does not say which waits of a passive role may end.
                        let written = analyse(&both).systems_with_timeouts().next().unwrap();
                        prop_assert!(matches!(verdict(&written), Verdict::Holds), "{}", both);
                    }
                    found => prop_assert!(found.iter().all(|&it| it == "nonconforming-local"), "{}", both),
                }
            }
        }
    }

    #[test]
    fn a_run_that_the_verifier_gives_replays(seed: u64) {
        let system = accepted(seed).1.projections_with_timeouts().next().unwrap();
        for mutation in [Mutation::DropBranch, Mutation::DropCrashHandler, Mutation::SwapActions] {
            for mutant in mutants(&system, mutation).take(3) {
                if let Verdict::Violated(violation) = verdict(&mutant) {
                    assert_replays(&mutant, &violation);
                }
            }
        }
    }
}
