//! Fixes for choices between receivers, and for passive roles.

use mpst_analysis::Safety;

use super::{after, mended, offered, passes, titles};
use crate::support::analyse;

const DISPATCH: &str = "\
global protocol Dispatch(role Client, role Balancer, passive role W1, passive role W2) {
  request(Job) from Client to Balancer;
  choice at Balancer {
    job(Job) from Balancer to W1;
    done(Output) from W1 to Balancer;
  } or {
    job(Job) from Balancer to W2;
    done(Output) from W2 to Balancer;
  }
  response(Output) from Balancer to Client;
}
";

const SAGA: &str = "\
global protocol Saga(reliable role Order, role Payment, passive role Shipping) {
  charge(Amount) from Order to Payment;
  choice at Payment {
    charged(Receipt) from Payment to Order;
    ship(Address) from Order to Shipping;
    shipped() from Shipping to Order;
    settle() from Order to Payment;
  } or {
    declined() from Payment to Order;
  }
}
";

#[test]
fn an_idle_passive_role_hears_nothing_of_a_crash() {
    let fixed = mended(DISPATCH, Safety::Safe);
    assert_eq!(fixed.matches(" to W").count(), 2, "{fixed}");
    insta::assert_snapshot!(fixed);
    assert_eq!(mended(SAGA, Safety::Safe).matches(" to Shipping").count(), 1);
}

#[test]
fn a_passive_role_in_the_middle_of_a_job_is_told() {
    let fixed = mended(&SAGA.replace("role Payment", "passive role Payment"), Safety::Safe);
    assert!(fixed.contains("abort() from Order to Payment;"), "{fixed}");
}

#[test]
fn a_passive_role_that_another_waits_for_is_told() {
    let text = "\
global protocol Relay(role A, reliable role B, reliable passive role C, reliable role D) {
  m() from A to B;
  m() from B to C;
  m() from C to D;
}
";
    assert!(mended(text, Safety::Safe).contains("abort() from C to D;"));
}

#[test]
fn workers_that_answer_the_client_need_the_choice_announced() {
    let text = DISPATCH
        .replace("role Balancer", "reliable role Balancer")
        .replace("W1 to Balancer", "W1 to Client")
        .replace("W2 to Balancer", "W2 to Client")
        .replace("  response(Output) from Balancer to Client;\n", "");
    assert_eq!(analyse(&text).fix_all(Safety::Safe), []);
    assert!(mended(&text, Safety::Unsafe).contains("jobForW2() from Balancer to Client;"));
}

#[test]
fn a_role_that_is_only_left_waiting_can_be_declared_passive() {
    let text = SAGA.replace("role Payment, passive", "reliable role Payment, reliable");
    let passive = after(&text, "Declare `Shipping` passive");
    assert!(passive.contains("reliable passive role Shipping") && passes(&analyse(&passive)));
    assert_eq!(offered(&text).last().unwrap().safety, Safety::Manual);

    let sends_first = text.replace("    ship(Address) from Order to Shipping;\n", "");
    assert!(titles(&sends_first).iter().all(|title| !title.contains("passive")));
}

#[test]
fn a_passive_role_that_only_acts_past_an_error_is_no_obstacle() {
    let text = "protocol P(role A, reliable role B, reliable passive role C) {
  retry 2 { a() from A to B; continue X; continue; } else { b() from A to C; }
}";
    let titles = super::titles(text);
    assert!(titles.iter().any(|title| title.starts_with("Insert empty")), "{titles:?}");
}
