//! `explicit`, `connect` and `disconnect`.

mod random;

use mpst_analysis::{Limits, Upgrade, Verdict};

use crate::support::{analyse, check, codes, machine, told};

#[test]
fn each_misuse_is_one_error() {
    check(
        "
explicit global protocol P(role A, role B, role C) {
  ask() from A to B;
//^^^^^^^^^^^^^^^^^^ wrong-connection
  answer() from B to A;
  connect A to C;
  again() connect C to A;
//^^^^^^^^^^^^^^^^^^^^^^^ wrong-connection
  disconnect A and C;
  disconnect C and A;
//^^^^^^^^^^^^^^^^^^^ wrong-connection
}",
    );
}

#[test]
fn without_explicit_all_start_open() {
    check(
        "
global protocol P(role A, role B, role C) {
  connect A to B;
//^^^^^^^^^^^^^^^ wrong-connection
  disconnect A and C;
  connect C to A;
  disconnect B and B;
//^^^^^^^^^^^^^^^^^^^ wrong-connection
}",
    );
}

#[test]
fn a_fault_on_one_path_is_told_with_that_path() {
    let analysis = check(
        "
explicit global protocol P(role A, role B) {
  connect A to B;
  choice at A { stay() from A to B; } or { leave() from A to B; do Close(B, A); }
  bye() from B to A;
//^^^^^^^^^^^^^^^^^^ wrong-connection
}
aux global protocol Close(role X, role Y) { disconnect X and Y; }",
    );
    assert_eq!(
        told(&analysis),
        "\
wrong-connection: `B` sends `bye` to `A`, but they are not connected
  [bye() from B to A;] this uses a closed connection
  [disconnect X and Y;] it is closed here
  note: this happens after `connect A to B`, `leave from A to B`, `disconnect B and A`
  help: open it first, with `connect B to A;`
"
    );
}

#[test]
fn loops_and_families_are_followed() {
    check(
        "
const N = 2..3;
explicit global protocol Loop(role A, role B) {
  rec L { connect A to B; continue L; }
//        ^^^^^^^^^^^^^^^ wrong-connection
}
explicit global protocol Pool(role A, role W[1..N]) {
  foreach (i:1..2) { connect A to W[i]; }
  job() from A to W[1..N];
//^^^^^^^^^^^^^^^^^^^^^^^^ wrong-connection
}",
    );
}

#[test]
fn a_crash_is_noticed_without_a_connection_but_opens_none() {
    let start = "explicit global protocol P(role A, reliable role B) {
      choice at A { connect A to B; } or { crash from A to B; }";
    let with = |rest| codes(&analyse(&format!("{start} {rest} }}")));
    assert_eq!(
        with("choice at A { m() from A to B; } or { crash from A to B; } disconnect A and B;"),
        [""; 0]
    );
    assert_eq!(with("m() from B to A;"), ["wrong-connection"]);
}

const ON_DEMAND: &str = "
explicit global protocol P(role A, role B, role C) {
  connect A to B;
  rec L {
    choice at A {
      more() from A to B;
      job() connect B to C;
      done() from C to B;
      disconnect B and C;
      continue L;
    } or {
      stop() from A to B;
    }
  }
}";

#[test]
fn a_role_without_a_connection_may_be_left_waiting() {
    assert_eq!(machine(&check(ON_DEMAND), "C"), "0: B? job()>1 or end; 1: B! done()>0");
}

#[test]
fn a_connected_role_must_be_told_unless_it_is_passive() {
    let kept = ON_DEMAND.replace("disconnect B and C;", "").replace("job() connect", "job() from");
    let kept = kept.replace("rec L", "connect B to C; rec L").replace("role", "reliable role");
    assert_eq!(codes(&analyse(&kept)), ["unmergeable"]);
    assert_eq!(codes(&analyse(&kept.replace("role C", "passive role C"))), [""; 0]);
}

#[test]
fn being_unconnected_later_or_having_to_send_is_no_excuse() {
    check(
        "
explicit global protocol Later(role A, role B, role C) {
  connect A to B;
  connect A to C;
  choice at A {
//^^^^^^^^^^^ unmergeable
    keep() from A to B;
    job() from A to C;
  } or {
    drop() from A to B;
    disconnect A and C;
    choice at A { no() from A to B; } or { connect A to C; no() from A to B; }
  }
}
explicit global protocol Sends(role A, role B, role C) {
  choice at A { yes() connect A to B; connect C to B; } or { no() connect A to B; }
//^^^^^^^^^^^ unmergeable
}",
    );
}

#[test]
fn projections_verify_alone_and_in_their_roles_places() {
    let global = ON_DEMAND.replace("role", "reliable role");
    let system = analyse(&global).projections_with_timeouts().next().unwrap();
    let printed = String::from_iter((0..3).map(|role| system.to_scribble(role)));
    for text in [printed.clone(), format!("{global}{}", printed.replace("passive ", ""))] {
        let analysis = analyse(&text);
        assert_eq!(told(&analysis), "", "{text}");
        let verdict =
            analysis.systems_with_timeouts().next().unwrap().verify(&Limits::default()).verdict;
        assert!(matches!(verdict, Verdict::Holds), "{verdict:?}\n{text}");
    }
    assert_eq!(Upgrade::between(&system, &system).order().len(), 0);
}

#[test]
fn a_time_out_is_seen_but_cannot_stand_in_for_a_connect() {
    check(
        "
global protocol After(role A, role B) {
  choice at B { x() from B to A; } or timeout { }
  disconnect A and B;
}
global protocol Inside(role A, role B) {
  choice at B { x() from B to A; disconnect A and B; } or timeout { disconnect A and B; }
}",
    );
    let late = "explicit global protocol P(reliable role A, reliable role B) {
      choice at B { x() connect B to A; z() from B to A; } or timeout { z() connect B to A; } }";
    assert_eq!(codes(&analyse(late))[0], "wrong-timeout");
    let unseen = "global protocol P(reliable role A, reliable role B) {
      choice at B { x() from B to A; } or timeout { disconnect A and B; } }";
    assert!(told(&analyse(unseen)).contains("`B` cannot tell whether to disconnect from `A`"));
}
