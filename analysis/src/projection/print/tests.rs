use std::sync::Arc;

use insta::assert_snapshot;
use mpst_syntax::Span;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rustc_hash::FxHashSet;

use super::INDENT;
use super::layout::MAX_DEPTH;
use crate::{
    Action, Analysis, Branch, FileId, Location, NoImports, Options, Role, Source, State, System,
};

fn project(text: &str) -> System {
    let source = Arc::new(Source::new("test.scr", text));
    let analysis = Analysis::new(source, &NoImports, &Options::default());
    let system = analysis.projections_with_timeouts().next();
    system.unwrap_or_else(|| panic!("{text}\n{:#?}", analysis.diagnostics()))
}

fn both_notations(system: &System, role: usize) -> String {
    format!("{}\n{}", system.to_scribble(role), system.to_math(role))
}

/// A system in which `A` has these successors for each state. A state without any is the end.
fn machine(successors: &[Vec<usize>]) -> System {
    let location = Location { file: FileId::ROOT, span: Span::default() };
    let mut order = indexmap::IndexSet::from([0]);
    let mut states = Vec::new();
    while let Some(&state) = order.get_index(states.len()) {
        let branch = |(index, &next): (usize, &usize)| Branch {
            timeout: None,
            on: None,
            peer: 1,
            label: format!("m{state}_{index}"),
            payload: Vec::new(),
            next: order.insert_full(next).0,
            location,
        };
        let branches = successors[state].iter().enumerate().map(branch).collect();
        states.push(match (Action { peer: 1, may_end: false, branches }) {
            action if action.branches.is_empty() => State::End,
            action if state % 2 == 0 => State::Send(action),
            action => State::Receive(action),
        });
    }
    let role = |name: &str, states| Role {
        undecided: Vec::new(),
        name: name.to_owned(),
        member: None,
        reliable: true,
        passive: false,
        states,
    };
    let roles = vec![role("A", states), role("B", vec![State::End])];
    System {
        name: "P".to_owned(),
        roles,
        sizes: Default::default(),
        separator: "_".to_owned(),
        connects: Default::default(),
        has_fixed_sizes: false,
        has_global: true,
    }
}

/// Reads the text for `A` back, as the global protocol that it amounts to between two roles.
fn read_back(text: &str) -> System {
    let global = text
        .replace("local protocol", "global protocol")
        .replace(" at A(", "(")
        .replace(" to B;", " from A to B;")
        .replace(" from B;", " from B to A;");
    project(&global)
}

fn assert_round_trip(system: &System) {
    let text = system.to_scribble(0);
    let (printed, read) = (&system.roles[0].states, &read_back(&text).roles[0].states);
    let messages: usize = printed.iter().map(|state| state.branches().len()).sum();
    assert_eq!(text.matches(" B;").count(), messages, "each message is printed once:\n{text}");
    let mut seen = FxHashSet::default();
    let mut pending = vec![(0, 0)];
    while let Some((one, other)) = pending.pop() {
        if !seen.insert((one, other)) {
            continue;
        }
        let (one, other) = (&printed[one], &read[other]);
        assert_eq!(std::mem::discriminant(one), std::mem::discriminant(other), "{text}");
        assert_eq!(one.branches().len(), other.branches().len(), "{text}");
        for (one, other) in one.branches().iter().zip(other.branches()) {
            assert_eq!((&one.label, &one.payload), (&other.label, &other.payload), "{text}");
            pending.push((one.next, other.next));
        }
    }
}

#[test]
fn a_loop_with_a_crash_branch() {
    let system = project(include_str!("../../../../examples/upload.scr"));
    assert_snapshot!(both_notations(&system, 1));
}

#[test]
fn branches_that_rejoin_share_their_rest() {
    assert_snapshot!(both_notations(&machine(&[vec![1, 2], vec![2], vec![3], vec![]]), 0));
}

#[test]
fn a_state_shared_past_an_early_end_is_a_part() {
    assert_snapshot!(both_notations(&machine(&[vec![1, 1, 2], vec![2], vec![]]), 0));
}

#[test]
fn a_loop_with_two_entrances_is_repeated_by_calls() {
    assert_snapshot!(both_notations(&machine(&[vec![1, 2], vec![2], vec![1, 2]]), 0));
}

#[test]
fn a_lone_crash_and_a_role_with_nothing_to_do() {
    let system = project(
        "global protocol P(role A, reliable role B, role Idle) {
           choice at A { go() from A to B; } or { crash from A to B; crash from A to B; }
         }",
    );
    assert_snapshot!(both_notations(&system, 1) + "\n" + &both_notations(&system, 2));
}

#[test]
fn labels_that_look_like_keywords_stay_labels() {
    for label in ["", "or", "at", "to", "from", "par", "connect", "200"] {
        let mut system = machine(&[vec![1, 1], vec![2], vec![]]);
        let State::Receive(action) = &mut system.roles[0].states[1] else { panic!("a receive") };
        action.branches[0].label = label.to_owned();
        assert_round_trip(&system);
        assert!(Source::new("local.scr", system.to_scribble(0)).tree().errors().is_empty());
    }
}

/// Machines with `count` steps, and the end after them.
fn long_machines(count: usize) -> [System; 4] {
    let shapes: [&dyn Fn(usize) -> Vec<usize>; 4] = [
        &|step| vec![step + 1, step + 1],
        &|step| vec![step + 1, count],
        &|step| vec![step + 1, step],
        &|step| vec![step + 1, step / 2],
    ];
    shapes.map(|shape| machine(&(0..count).map(shape).chain([Vec::new()]).collect::<Vec<_>>()))
}

#[test]
fn text_that_is_split_for_depth_reads_back() {
    long_machines(5 * MAX_DEPTH).iter().for_each(assert_round_trip);
}

#[test]
fn text_and_indentation_stay_in_proportion() {
    let count = 20_000;
    for system in long_machines(count) {
        let text = both_notations(&system, 0);
        assert!(text.lines().count() < 20 * count);
        assert!(!text.contains(&INDENT.repeat(MAX_DEPTH + 4)));
    }
}

/// Mostly short steps forwards, as in real protocols, with jumps anywhere among them.
fn successors() -> impl Strategy<Value = Vec<Vec<usize>>> {
    (1..14usize).prop_flat_map(|count| {
        let state = |state: usize| {
            let next = prop_oneof![3 => state + 1..=count.min(state + 2), 1 => 0..=count];
            prop::collection::vec(next, 1..=3)
        };
        let states: Vec<_> = (0..count).map(state).collect();
        states.prop_map(|states| states.into_iter().chain([Vec::new()]).collect())
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_machine_reads_back_as_itself(successors in successors()) {
        assert_round_trip(&machine(&successors));
    }
}

#[test]
fn a_part_is_never_named_like_another_protocol() {
    let separator = |text| super::separator(&mpst_syntax::parse(text));
    assert_eq!(separator("protocol F(role A) {} protocol F2(role A) {}"), "_");
    assert_eq!(separator("protocol F(role A) {} protocol F_2(role A) {}"), "__");
}
