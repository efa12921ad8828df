//! A program that was written before time-outs is never given a machine that has one.

use mpst_analysis::System;

use crate::support::analyse;

#[test]
#[expect(deprecated)]
fn the_released_methods_leave_time_outs_out() {
    let analysis = analyse(
        "protocol Timed(reliable role A, reliable role B) { choice at A { m() from A to B; } or timeout {} }
         protocol Plain(reliable role A, reliable role B) { m() from A to B; }",
    );
    let names =
        |systems: &mut dyn Iterator<Item = System>| Vec::from_iter(systems.map(|it| it.name));
    assert_eq!(names(&mut analysis.systems_with_timeouts()), ["Timed", "Plain"]);
    assert_eq!(names(&mut analysis.all_systems().chain(analysis.systems())), ["Plain"; 2]);
    assert_eq!(names(&mut analysis.all_projections().chain(analysis.projections())), ["Plain"; 2]);

    let timed = analysis.projections_with_timeouts().next().unwrap();
    let statement = timed.roles[1].states[0].branches()[0].location.span;
    let tree = analysis.sources().next().unwrap().1.tree();
    let declaration = tree.protocols().next().unwrap().roles[0].name;
    assert!(analysis.players_with_timeouts(declaration).is_some());
    assert!(analysis.receivers_with_timeouts(statement).is_some());
    assert!(analysis.all_players(declaration).or(analysis.players(declaration)).is_none());
    assert!(analysis.all_receivers(statement).or(analysis.receivers(statement)).is_none());
}
