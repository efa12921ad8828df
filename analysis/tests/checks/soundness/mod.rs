//! No theorem covers crashes together with choices between receivers and passive roles. So each
//! random protocol that is accepted is verified, and its runs are held to the global protocol,
//! since a race can end in the wrong branch with no deadlock.

pub(crate) mod paths;
pub(crate) mod protocols;
pub(crate) mod run;

use std::collections::BTreeMap;

use mpst_analysis::{Action, FileId, Limits, State, System, Verdict};

use crate::dice::Dice;
use crate::random;
use crate::reference::graph::Graph;
use crate::support::analyse;
use run::Run;

const RUNS_OF_EACH: usize = 40;

/// What must come up in at least one accepted protocol of 25.
fn features(system: &System, graph: &Graph) -> [(&'static str, bool); 7] {
    let states = || system.roles.iter().flat_map(|role| &role.states);
    let is_split = |action: &Action| action.sole_peer().is_none();
    let chooses = states().any(|state| matches!(state, State::Send(it) if is_split(it)));
    let waits = states().any(|state| matches!(state, State::Receive(it) if is_split(it)));
    let may_end = states().filter_map(State::action).any(|action| action.may_end);
    let crashes = states().flat_map(State::branches).any(|branch| branch.is_crash());
    let loops = graph.reach([graph.start], |_| true).into_iter().any(|node| {
        graph.reach(graph.nodes[node].iter().map(|edge| edge.next), |_| true).contains(&node)
    });
    [
        ("a choice between receivers", chooses),
        ("a wait for several senders", waits),
        ("a wait that may end", may_end),
        ("a loop", loops),
        ("a crash branch", crashes),
        ("a crash branch and a choice between receivers", crashes && chooses),
        ("a crash branch and a wait for several senders", crashes && waits),
    ]
}

fn assert_runs_follow_paths(system: &System, graph: &Graph, seed: u64, text: &str) {
    let mut dice = Dice::new(!seed);
    for _ in 0..RUNS_OF_EACH {
        let run = Run::play(system, &mut dice);
        assert!(
            paths::path_of(&run, graph).is_some(),
            "no path has this run:\n{}{text}",
            run.told()
        );
    }
}

fn assert_accepted_protocols_are_sound(count: usize) {
    let (mut accepted, mut tried, mut counts) = (0, 0, BTreeMap::<_, usize>::new());
    while accepted < count {
        tried += 1;
        assert!(tried < 1000 + 10 * accepted as u64, "only {accepted} of {tried} are accepted");
        let text = protocols::protocol(tried);
        let analysis = analyse(&text);
        let Some(system) = analysis.all_projections().next() else { continue };
        accepted += 1;
        let graph = Graph::new(analysis.source(FileId::ROOT).tree(), "Main");
        assert_runs_follow_paths(&system, &graph, tried, &text);
        let verdict = system.verify(&Limits::default()).verdict;
        assert!(matches!(verdict, Verdict::Holds), "{verdict:?}\n{text}");
        for (feature, has_it) in features(&system, &graph) {
            *counts.entry(feature).or_default() += usize::from(has_it);
        }
    }
    println!("{accepted} of {tried} accepted, with {counts:#?}");
    assert!(counts.values().all(|&it| it >= count / 25), "too few of {count}: {counts:#?}");
}

#[test]
fn accepted_protocols_verify_and_their_runs_follow_the_protocol() {
    assert_accepted_protocols_are_sound(random::config(400).cases.max(400) as usize);
}

#[test]
#[ignore = "takes minutes: run it with `--release`"]
fn a_hundred_thousand_accepted_protocols_do_too() {
    assert_accepted_protocols_are_sound(100_000);
}
