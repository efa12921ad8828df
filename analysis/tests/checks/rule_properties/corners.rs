//! Cases that are too rare to be left to chance.

use crate::support::check;

#[test]
fn a_message_on_both_sides_of_never_after_must_still_come_before_each_later_b() {
    check(
        "protocol P(role A, role B, role C) {
  rule never write after write or close;
//^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ broken-rule
  write() from A to B;
  close() from C to B;
}",
    );
}
