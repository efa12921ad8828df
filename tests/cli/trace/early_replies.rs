//! Waits for different peers that follow each other, logged in any order.

use std::fs;

use super::{judge, trace, verdict};
use crate::support::repository;

const VOTE: &str = "global protocol Vote(reliable role C, role A, role B) {
  ask() from C to A, B;
  choice at A { yes() from A to C; } or { no() from A to C; } or { crash from A to C; }
  choice at B { yes() from B to C; } or { no() from B to C; } or timeout {}
  if count(yes) == 2 { commit() from C to A, B; } else { abort() from C to A, B; }
}";

fn coordinator(rest: &str, others: &str) -> String {
    judge(VOTE, &[&format!("C>A:ask C>B:ask {rest}"), others])
}

#[test]
fn votes_may_be_logged_as_they_come() {
    let read = |name| fs::read_to_string(repository().join(name)).unwrap();
    let (protocol, log) =
        (read("examples/commit-n.scr"), read("tests/samples/logs/votes-out-of-order.jsonl"));
    assert!(verdict(&trace(&protocol, &[log], "--format json")).ends_with("of 1 finished"));
    for (waits, decision) in [
        ("C<B:yes C<A:yes", "commit"),
        ("C<B:no C<A:yes", "abort"),
        ("C<B:yes C?A", "abort"),
        ("C~B C-B:yes C<A:yes", "abort"),
    ] {
        let events = format!("{waits} C>A:{decision} C>B:{decision}");
        assert_eq!(coordinator(&events, ""), "1 of 1 finished", "{waits}");
    }
}

#[test]
fn a_send_cannot_come_before_a_wait_that_precedes_it() {
    let early = coordinator("C<B:yes C>A:commit C<A:yes", "");
    assert!(early.starts_with("0:4: `C` sends `commit` to `A`, but at this point"), "{early}");
    assert!(coordinator("C<B:no C<A:yes C>A:commit", "").starts_with("0:5: "));
    assert!(judge(VOTE, &["C>A:ask C<B:yes C>B:ask"]).starts_with("0:2: "));
}

#[test]
fn an_early_reply_is_checked_even_if_its_turn_never_comes() {
    assert_eq!(coordinator("C<B:yes", "B<C:ask B>C:yes"), "0 of 1 finished");
    assert!(coordinator("C<B:yes", "B<C:ask B>C:no").ends_with("but `B` sent `no`"));
    assert!(coordinator("C<B:maybe", "").starts_with("0:3: "));
    assert!(coordinator("C<B:yes C<B:yes", "").starts_with("0:4: "));
    assert!(coordinator("C<B:yes C<B:yes C<A:yes", "").starts_with("0:4: "));
}
