//! Holds the checker to a reference projection that shares no code with it, and is written to be
//! read and not to be quick. They must refuse the same protocols, and give the others the same
//! machines.

pub(crate) mod copies;
pub(crate) mod graph;
mod projection;
mod samples;

use std::collections::BTreeSet;

use mpst_analysis::{Branch, Code, FileId, Role, Safety, State, apply_edits};

use crate::dice::Dice;
use crate::soundness::protocols::{Syntax, protocol};
use crate::support::{analyse, told};
use crate::{random, realistic};
use graph::Graph;
use projection::{Direction, Key, MachineState, RULES, Transitions, lacks_a_crash_branch, project};

/// What the checker and the reference both say of a protocol.
struct Verdict {
    lacks_a_crash_branch: bool,
    broken_rules: BTreeSet<&'static str>,
}

impl Verdict {
    fn is_accepted(&self) -> bool {
        !self.lacks_a_crash_branch && self.is_mergeable()
    }

    fn is_mergeable(&self) -> bool {
        self.broken_rules.is_empty()
    }
}

/// Fails if the two disagree. `None` if `text` has an error that the reference does not look for.
fn compare(text: &str) -> Option<Verdict> {
    let analysis = analyse(text);
    let errors = analysis.diagnostics().iter().filter(|found| found.is_error());
    let errors = Vec::from_iter(errors.map(|error| error.code));
    if errors.iter().any(|code| !matches!(code, Code::Unmergeable | Code::MissingCrashBranch)) {
        return None;
    }
    let graph = Graph::new(analysis.source(FileId::ROOT).tree(), "Main");
    let projections = Vec::from_iter((0..graph.roles.len()).map(|role| project(&graph, role)));
    let verdict = Verdict {
        lacks_a_crash_branch: lacks_a_crash_branch(&graph),
        broken_rules: projections.iter().flat_map(|it| &it.broken_rules).copied().collect(),
    };
    assert_eq!(
        (errors.contains(&Code::MissingCrashBranch), errors.contains(&Code::Unmergeable)),
        (verdict.lacks_a_crash_branch, !verdict.is_mergeable()),
        "\n{text}\n{}\nthe reference finds these broken: {:?}",
        told(&analysis),
        verdict.broken_rules,
    );
    if verdict.is_accepted() {
        let system = analysis.projections_with_timeouts().next().unwrap();
        assert_eq!(system.roles.len(), graph.roles.len(), "\n{text}");
        for ((real, role), reference) in system.roles.iter().zip(&graph.roles).zip(&projections) {
            assert_eq!((&real.name, real.reliable), (&role.name, role.is_reliable), "\n{text}");
            assert_eq!(real.passive, role.is_passive, "\n{text}");
            assert!(are_bisimilar(&machine(real), &reference.machine), "{} in\n{text}", role.name);
        }
    }
    Some(verdict)
}

pub(crate) fn accepts(graph: &Graph) -> bool {
    let mut roles = 0..graph.roles.len();
    !lacks_a_crash_branch(graph) && roles.all(|role| project(graph, role).broken_rules.is_empty())
}

pub(crate) fn behave_alike(one: &Role, other: &Role) -> bool {
    are_bisimilar(&machine(one), &machine(other))
}

fn machine(role: &Role) -> Vec<MachineState> {
    role.states.iter().map(machine_state).collect()
}

fn machine_state(state: &State) -> MachineState {
    let (direction, action) = match state {
        State::End => return MachineState::default(),
        State::Send(action) => (Direction::Send, action),
        State::Receive(action) => (Direction::Receive, action),
    };
    let transition = |branch: &Branch| {
        let key = Key { direction, peer: branch.peer, label: branch.label.clone() };
        (key, (branch.payload.clone(), branch.next))
    };
    let transitions = Transitions::from_iter(action.branches.iter().map(transition));
    assert_eq!(transitions.len(), action.branches.len(), "a label comes twice in {state:?}");
    MachineState { transitions, may_end: action.may_end }
}

/// Both machines are deterministic, so it is enough to walk them side by side.
fn are_bisimilar(left: &[MachineState], right: &[MachineState]) -> bool {
    let (mut seen, mut pending) = (BTreeSet::new(), vec![(0, 0)]);
    while let Some((one, other)) = pending.pop() {
        if !seen.insert((one, other)) {
            continue;
        }
        let (one, other) = (&left[one], &right[other]);
        if one.may_end != other.may_end || !one.transitions.keys().eq(other.transitions.keys()) {
            return false;
        }
        for ((payload, next), (other_payload, other_next)) in
            one.transitions.values().zip(other.transitions.values())
        {
            if payload != other_payload {
                return false;
            }
            pending.push((*next, *other_next));
        }
    }
    true
}

/// So many seeds, or as many as `PROPTEST_CASES` asks for.
fn seeds(count: u32) -> std::ops::Range<u64> {
    0..random::config(count).cases.into()
}

/// The verdicts on `text`, and on a few mutations of it.
fn compare_with_mutations(text: &str, seed: u64) -> Vec<Verdict> {
    let mut dice = Dice::new(seed);
    let mutations = [(); 4].map(|()| samples::mutated(text, &mut dice));
    mutations.iter().map(String::as_str).chain([text]).filter_map(compare).collect()
}

/// Agreement means little unless both sides of a rule come up.
#[track_caller]
fn assert_at_least(least: usize, what: &str, verdicts: &[Verdict], is: impl Fn(&Verdict) -> bool) {
    let count = verdicts.iter().filter(|verdict| is(verdict)).count();
    println!("{what}: {count} of {}", verdicts.len());
    assert!(count >= least, "{what}: only {count} of {}", verdicts.len());
}

#[test]
fn it_agrees_on_protocols_without_crash_branches() {
    let mut verdicts = Vec::new();
    for seed in seeds(60) {
        for text in [random::protocol(seed), realistic::protocol(seed, 12)] {
            let all_reliable = text.replace("reliable ", "").replace("role ", "reliable role ");
            verdicts.extend(compare(&text));
            verdicts.extend(compare_with_mutations(&all_reliable, seed));
        }
    }
    assert_at_least(200, "accepted", &verdicts, Verdict::is_accepted);
    assert_at_least(50, "unmergeable", &verdicts, |it| !it.is_mergeable());
    assert_at_least(50, "lacks a crash branch", &verdicts, |it| it.lacks_a_crash_branch);
}

#[test]
fn it_agrees_on_protocols_with_crash_branches() {
    let mut verdicts = Vec::new();
    for seed in seeds(40) {
        for text in [random::protocol(seed), realistic::protocol(seed, 8)] {
            let fixed = apply_edits(&text, &analyse(&text).fix_all(Safety::Unsafe));
            if fixed.contains("crash from") {
                verdicts.extend(compare_with_mutations(&fixed, seed));
            }
        }
    }
    assert_at_least(50, "accepted", &verdicts, Verdict::is_accepted);
    assert_at_least(20, "unmergeable", &verdicts, |it| !it.is_mergeable());
    assert_at_least(10, "lacks a crash branch", &verdicts, |it| it.lacks_a_crash_branch);
}

#[test]
fn it_agrees_where_one_rule_of_merging_decides() {
    let texts = seeds(1500).map(samples::hidden_choices);
    let mut verdicts = Vec::from_iter(texts.map(|text| compare(&text).expect(&text)));
    verdicts.extend(seeds(2500).filter_map(|seed| compare(&protocol(seed, Syntax::Flat))));
    assert_at_least(100, "accepted", &verdicts, Verdict::is_accepted);
    for (rule, _) in RULES {
        assert_at_least(10, rule, &verdicts, |it| it.broken_rules == BTreeSet::from([rule]));
    }
}

#[test]
fn it_agrees_on_what_follows_a_crash() {
    let texts = seeds(500).map(samples::after_crashes);
    let verdicts = Vec::from_iter(texts.map(|text| compare(&text).expect(&text)));
    assert_at_least(20, "accepted", &verdicts, Verdict::is_accepted);
    assert_at_least(50, "unmergeable", &verdicts, |it| !it.is_mergeable());
    assert_at_least(50, "lacks a crash branch", &verdicts, |it| it.lacks_a_crash_branch);
}
