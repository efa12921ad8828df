//! No theorem covers crashes together with choices between receivers and passive roles, nor
//! time-outs and `select` at all. So each random protocol that is accepted is verified, and its runs
//! are held to the global protocol, since a race can end in the wrong branch with no deadlock.

mod features;
pub(crate) mod paths;
pub(crate) mod protocols;
pub(crate) mod run;

use mpst_analysis::{Analysis, FileId, Limits, System, Verdict};

use crate::dice::Dice;
use crate::random;
use crate::reference::copies::Copies;
use crate::reference::graph::Graph;
use crate::support::{analyse, analyse_quickly};
use crate::tally::Tally;
use protocols::Syntax;
use run::Run;

const RUNS_OF_EACH: usize = 40;
/// A longer text is hardly ever accepted.
const LONGEST: usize = 800;
/// Recursion with several `if` can have millions.
const MOST_COPIES: usize = 3000;

/// Checks the accepted protocol of `analysis`, and returns its graph. One with too many copies is
/// only verified, and does not count.
fn assert_sound(analysis: &Analysis, system: &System, seed: u64) -> Option<Graph> {
    let tree = analysis.source(FileId::ROOT).tree();
    let (text, mut dice) = (tree.text(), Dice::new(!seed));
    let verdict = system.verify(&Limits::default()).verdict;
    assert!(matches!(verdict, Verdict::Holds), "{verdict:?}\n{text}");
    let (graph, _) = Copies::new(tree, MOST_COPIES)?.graph();
    for _ in 0..RUNS_OF_EACH {
        let run = Run::play(system, &mut dice);
        assert!(
            paths::path_of(&run, &graph).is_some(),
            "no path has this run:\n{}{text}",
            run.told()
        );
    }
    Some(graph)
}

fn assert_accepted_protocols_are_sound(syntax: Syntax, count: usize) {
    let (mut accepted, mut tried) = (0, 0);
    let [mut common, mut rare] = [(); 2].map(|()| Tally::default());
    for seed in 1.. {
        let text = protocols::protocol(seed, syntax);
        if syntax == Syntax::Timed && text.len() > LONGEST {
            continue;
        }
        tried += 1;
        assert!(tried < 1000 + 10 * accepted, "only {accepted} of {tried} are accepted");
        // Some get their advice too, which must not panic however odd the protocol is.
        let analysis = if tried % 64 == 0 { analyse(&text) } else { analyse_quickly(&text) };
        let Some(system) = analysis.projections_with_timeouts().next() else { continue };
        let Some(graph) = assert_sound(&analysis, &system, seed) else { continue };
        if syntax == Syntax::Timed {
            common.extend(features::timed(&system, &graph, &text));
            rare.extend(features::rare(analysis.source(FileId::ROOT).tree()));
        } else {
            common.extend(features::plain(&system, &graph));
        }
        accepted += 1;
        if accepted == count {
            break;
        }
    }
    println!("{accepted} of {tried} are accepted");
    rare.assert_each_at_least(count / 1000);
    common.assert_each_at_least(count / if syntax == Syntax::Timed { 200 } else { 25 });
}

#[test]
fn accepted_protocols_verify_and_their_runs_follow_the_protocol() {
    assert_accepted_protocols_are_sound(Syntax::Flat, random::config(400).cases.max(400) as usize);
}

#[test]
fn so_do_those_with_timeouts_retries_requests_and_selects() {
    let count = random::config(2000).cases.max(2000);
    assert_accepted_protocols_are_sound(Syntax::Timed, count as usize);
}

#[test]
#[ignore = "takes minutes: run it with `--release`"]
fn a_hundred_thousand_accepted_protocols_do_too() {
    assert_accepted_protocols_are_sound(Syntax::Flat, 100_000);
}

#[test]
#[ignore = "takes minutes: run it with `--release`"]
fn a_hundred_thousand_with_timeouts_do_too() {
    assert_accepted_protocols_are_sound(Syntax::Timed, 100_000);
}
