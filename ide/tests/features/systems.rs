//! The features that work on projections.

use mpst_ide::simulation::{Outcome, simulate};
use mpst_ide::{projections, systems};

use crate::fixture::analyse;

const TEXT: &str = "protocol Good(reliable role A, reliable role B) { m() from A to B; }
    protocol Bad(role A, role B) { n() from A to B; }";

#[test]
fn a_protocol_with_errors_is_listed_but_not_projected() {
    let analysis = analyse(TEXT);
    let listed = systems::listed_with_timeouts(&analysis);
    assert!(listed["Good"].is_some() && listed["Bad"].is_none());
    assert!(projections::text(&analysis, Some("Good")).contains("m() to B;"));
    assert_eq!(projections::text(&analysis, Some("Bad")), "");
}

#[test]
fn a_simulation_stops_at_the_first_impossible_step() {
    let analysis = analyse(TEXT);
    let system = systems::implemented_with_timeouts(&analysis, "Good").unwrap();
    let send = simulate(&analysis, &system, &[]).next.remove(0).step;
    let mut sent = simulate(&analysis, &system, &[send.clone(), send.clone()]);
    assert_eq!((sent.run.len(), sent.queues.len()), (1, 1));
    let end = simulate(&analysis, &system, &[send, sent.next.remove(0).step]);
    assert!(matches!(end.outcome, Outcome::Finished));
}

#[test]
fn a_caller_that_knows_no_time_outs_gets_no_system_with_one() {
    let analysis = analyse(
        "protocol P(reliable role A, reliable role B) { choice at A { m() from A to B; } or timeout {} }",
    );
    assert!(systems::implemented_with_timeouts(&analysis, "P").is_some());
    assert!(systems::implemented(&analysis, "P").or(systems::projected(&analysis, "P")).is_none());
    assert!(systems::listed(&analysis)["P"].is_none());
}
