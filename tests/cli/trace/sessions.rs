//! Which sessions pass, and what is wrong with the others.

use std::fs;

use super::{PAID, PAY, judge, log, trace, verdict, within};
use crate::support::{Sandbox, repository};

const FINISHED: &str = "1 of 1 finished";
const UNFINISHED: &str = "0 of 1 finished";

const FEED: &str = "
global protocol Feed(role Source, reliable role Sink) {
  rec Next {
    choice at Source { item() from Source to Sink; continue Next; }
    or { done() from Source to Sink; }
    or { crash from Source to Sink; }
  }
}";

const TURNS: &str = "
global protocol Turns(reliable role A, reliable role B) {
  rec L { choice at A { x() from A to B; } or { y() from A to B; } continue L; }
}";

const POOL: &str = "
global protocol Pool(reliable role Boss, passive role V, reliable passive role W) {
  choice at Boss { job() from Boss to V; } or { job() from Boss to W; }
}";

#[test]
fn what_simulate_prints_passes_with_its_crashes_or_without() {
    let examples = [("payment", "Customer"), ("two-phase-commit", ""), ("balancer", "")];
    for (name, victim) in examples {
        let text = fs::read_to_string(repository().join(format!("examples/{name}.scr"))).unwrap();
        let sandbox = Sandbox::new(&[("p.scr", &text)]);
        for seed in 0..4 {
            let crash =
                if victim.is_empty() { String::new() } else { format!("--crash {victim}@{seed}") };
            let run = sandbox.run(&format!("simulate p.scr --format json --seed {seed} {crash}"));
            let report = run.json();
            let steps =
                report["run"].as_array().unwrap().iter().filter(|it| it["action"] != "crash");
            for log in [run.stdout.clone(), steps.map(|step| format!("{step}\n")).collect()] {
                let outcome = sandbox.pipe("trace p.scr - --complete --format json", log);
                assert_eq!(verdict(&outcome), FINISHED, "{name} {seed}");
            }
        }
    }
}

#[test]
fn roles_may_come_in_any_order() {
    let (shop, audit) = ("Shop>Bank:charge Shop<Bank:paid", "Audit<Bank:booked");
    let bank = "Bank<Shop:charge Bank>Shop:paid Bank>Audit:booked";
    assert_eq!(judge(PAY, &[audit, bank, shop]), FINISHED);
    assert_eq!(judge(PAY, &[&format!("{audit} {shop} {bank}")]), FINISHED);
}

#[test]
fn a_rotated_log_may_come_in_any_order() {
    let old = "Source>Sink:item Sink<Source:item Source>Sink:item";
    let new = "Source>Sink:done Sink<Source:item Sink<Source:done";
    assert_eq!(judge(FEED, &[old, new]), FINISHED);
    assert_eq!(judge(FEED, &[new, old]), FINISHED);
    let many = "Source>Sink:item Sink<Source:item ".repeat(1000);
    assert_eq!(judge(FEED, &[&many, new, old]), FINISHED);
    let wrong = format!("{many} Source>Sink:done Sink<Source:item");
    let fault = "2002: `Sink` receives `item` from `Source`, but `Source` sent `done`";
    assert_eq!(judge(FEED, &[&many, &wrong]), format!("1:{fault}"));
    assert_eq!(judge(FEED, &[&wrong, &many]), format!("0:{fault}"));
}

/// Seven logs of `A` in [`TURNS`], and one of `B`. They fit only if the fourth is taken first, and
/// the search tries too many ways to mix the others before it gets there.
fn logs_that_are_hard_to_order() -> Vec<String> {
    let mut logs = vec!["s/A>B:x ".repeat(30); 7];
    logs[3] += "s/A>B:y";
    logs.push("s/B<A:x ".repeat(30) + "s/B<A:y " + &"s/B<A:x ".repeat(180));
    logs
}

#[test]
fn giving_up_on_the_order_of_logs_is_never_a_fault() {
    let logs = Vec::from_iter(logs_that_are_hard_to_order().iter().map(|events| log(events)));
    let outcome = trace(TURNS, &logs, "--format json");
    assert_eq!(verdict(&outcome), UNFINISHED);
    assert_eq!(outcome.json()["undecided"], serde_json::json!(["s"]));
    assert!(outcome.stderr.ends_with("0 finished, 1 undecided\n"), "{outcome:#?}");

    let outcome = trace(TURNS, &logs, "--format json --complete");
    assert_eq!((outcome.status, &outcome.json()["violations"]), (2, &serde_json::json!([])));
    assert!(outcome.stderr.contains("needs a verdict on every session"), "{outcome:#?}");
}

#[test]
fn an_unknown_event_is_a_fault_wherever_the_search_for_an_order_gives_up() {
    let mut logs = logs_that_are_hard_to_order();
    logs[6] += " s/A>B:zzz";
    let fault = judge(TURNS, &Vec::from_iter(logs.iter().map(String::as_str)));
    assert!(fault.starts_with("6:31: `A` sends `zzz` to `B`"), "{fault}");
}

#[test]
fn a_fault_that_no_order_of_logs_avoids_is_reported_all_the_same() {
    let mut logs = logs_that_are_hard_to_order();
    logs[7] = logs[7].replace("B<A:y", "B<A:z");
    let fault = judge(TURNS, &Vec::from_iter(logs.iter().map(String::as_str)));
    assert!(fault.starts_with("7:31: `B` receives `z` from `A`, but at this point"), "{fault}");
}

#[test]
fn each_role_keeps_to_its_machine() {
    assert_eq!(
        judge(PAY, &["Bank<Shop:charge Bank>Audit:booked"]),
        "0:2: `Bank` sends `booked` to `Audit`, but at this point of the protocol it sends \
         `paid()` or `declined()` to `Shop`"
    );
    assert_eq!(
        judge(PAY, &[&format!("{PAID} Shop<Bank:paid")]),
        "0:7: `Shop` receives `paid` from `Bank`, but its part of the protocol is over"
    );
    assert_eq!(
        judge(PAY, &["Shop! Shop>Bank:charge"]),
        "0:2: `Shop` sends `charge` to `Bank`, but it has crashed"
    );
    assert_eq!(
        judge(PAY, &["shop>Bank:charge"]),
        "0:1: `shop` sends `charge` to `Bank`, but `Pay` has no role `shop`"
    );
}

#[test]
fn a_reliable_role_does_not_crash() {
    let why = "but `Bank` is `reliable`, so it must never crash";
    assert_eq!(judge(PAY, &["Bank!"]), format!("0:1: `Bank` crashes, {why}"));
    assert_eq!(
        judge(PAY, &["Shop>Bank:charge Shop?Bank"]),
        format!("0:2: `Shop` notices that `Bank` has crashed, {why}")
    );
}

#[test]
fn what_is_received_was_sent() {
    let shop = "Shop>Bank:charge Shop<Bank:paid Shop>Bank:charge";
    assert_eq!(
        judge(PAY, &[shop, "Bank<Shop:charge Bank>Shop:declined"]),
        "0:2: `Shop` receives `paid` from `Bank`, but `Bank` sent `declined`"
    );
    assert_eq!(
        judge(PAY, &["Shop>Bank:charge Shop<Bank:paid", "Bank<Shop:charge"]),
        "0:2: `Shop` receives `paid` from `Bank`, but `Bank` did not log that it sent it"
    );
}

#[test]
fn a_killed_role_may_have_sent_one_message_less_or_many_more() {
    let two = "Source>Sink:item Source>Sink:item";
    assert_eq!(judge(FEED, &[two, "Sink<Source:item Sink?Source"]), FINISHED);
    assert_eq!(judge(FEED, &[two, &("Sink<Source:item ".repeat(5) + "Sink?Source")]), FINISHED);
    assert_eq!(
        judge(FEED, &[two, "Sink?Source"]),
        "1:1: `Sink` notices that `Source` has crashed, but it must first receive `item`, which \
         `Source` sent before that"
    );
}

#[test]
fn a_role_that_logs_its_crash_has_logged_all() {
    let source = "Source>Sink:item Source!";
    assert_eq!(judge(FEED, &[source, "Sink<Source:item Sink?Source"]), FINISHED);
    assert!(judge(FEED, &[source, "Sink?Source"]).contains("must first receive `item`"));
    assert!(judge(FEED, &[source, "Sink<Source:item Sink<Source:item"]).contains("did not log"));
}

#[test]
fn a_role_without_a_log_still_keeps_to_the_protocol() {
    let shop = "Shop>Bank:charge Shop<Bank:declined";
    assert_eq!(judge(PAY, &[shop, "Audit<Bank:nothing"]), FINISHED);
    assert_eq!(
        judge(PAY, &[shop, "Audit<Bank:booked"]),
        "1:1: `Audit` receives `booked` from `Bank`, but `Bank` cannot have sent it by then, given \
         the session's other events"
    );
}

#[test]
fn a_role_that_logs_other_sessions_is_observed_in_all() {
    let without_audit = within("b", PAID.strip_suffix("Audit<Bank:booked").unwrap());
    assert_eq!(judge(PAY, &[&without_audit]), FINISHED);
    assert_eq!(judge(PAY, &[&without_audit, &within("a", PAID)]), "1 of 2 finished");
}

#[test]
fn a_passive_role_may_be_left_alone_but_reads_its_mail() {
    let both = "a/Boss>V:job a/V<Boss:job b/Boss>W:job b/W<Boss:job";
    assert_eq!(judge(POOL, &[both]), "2 of 2 finished");
    assert_eq!(judge(POOL, &[both, "c/Boss>W:job"]), "2 of 3 finished");
    assert!(judge(POOL, &[both, "a/W<Boss:job"]).contains("`Boss` did not log"));
}

#[test]
fn a_session_whose_roles_all_stop_has_not_finished() {
    assert_eq!(judge(PAY, &["Shop>Bank:charge"]), UNFINISHED);
    assert_eq!(judge(PAY, &["Shop>Bank:charge Bank<Shop:charge"]), UNFINISHED);
    assert_eq!(judge(PAY, &[&PAID.replace("Shop<Bank:paid", "")]), FINISHED);
    let logs = [log("Shop>Bank:charge Bank<Shop:charge")];
    assert_eq!(
        verdict(&trace(PAY, &logs, "--complete --format json")),
        "0:2: the logs end before `Bank` has finished: next it sends `paid()` or `declined()` to \
         `Shop`"
    );
}

#[test]
fn a_session_is_still_known_long_after_it_has_finished() {
    let jobs: String = (0..2000).map(|number| within(number, "Boss>W:job W<Boss:job")).collect();
    assert_eq!(judge(POOL, &[&format!("{jobs} 0/V!")]), "2000 of 2000 finished");
    assert_eq!(
        judge(POOL, &[&format!("{jobs} 0/Boss>V:job")]),
        "0:4001: `Boss` sends `job` to `V`, but its part of the protocol is over"
    );
}

#[test]
fn a_long_session_needs_no_log_of_its_sender() {
    let items = "Sink<Source:item ".repeat(20_000);
    let outcome = trace(FEED, &[log(&format!("{items} Sink?Source"))], "--format json");
    assert_eq!(verdict(&outcome), FINISHED);
    assert_eq!(outcome.json()["undecided"], serde_json::json!([]));
}

#[test]
fn a_search_that_has_no_end_is_given_up_and_said_so() {
    // `U` and `V` could go on without end before `A` hears of it, and `V` need never catch up.
    let protocol = "
    global protocol P(reliable passive role A, reliable role B, reliable role U, reliable role V) {
      rec L {
        choice at U { more() from U to V; choice at V { x() from V to B; } or { y() from V to B; } continue L; }
        or { yes() from U to V; yes() from U to A; yes() from V to B; }
        or { no() from U to V; no() from U to A; no() from V to B; }
      }
    }";
    let outcome = trace(protocol, &[log("s/A<U:yes s/B<V:no")], "");
    assert_eq!(outcome.status, 0, "{outcome:#?}");
    let warning =
        "warning: there were too many possible runs to tell if there is a fault in 1 session: `s`";
    assert!(outcome.stderr.starts_with(warning), "{}", outcome.stderr);
}

#[test]
fn many_sessions_are_judged_alike_whenever_a_role_first_logs() {
    let each = |events| String::from_iter((0..3000).map(|number| within(number, events)));
    let (shop, audit) = (each("Shop>Bank:charge Shop<Bank:paid"), each("Audit<Bank:booked"));
    assert_eq!(judge(PAY, &[&shop]), "3000 of 3000 finished");
    assert_eq!(judge(PAY, &[&shop, &audit]), "3000 of 3000 finished");
    let wrong = audit.replace(" 7/Audit<Bank:booked", " 7/Audit<Bank:nothing");
    assert!(judge(PAY, &[&format!("{shop} {wrong}")]).starts_with("0:6008: `Audit` receives"));
    assert_eq!(
        judge(PAY, &[&format!("{shop} 1500/Shop<Bank:paid")]),
        "0:6001: `Shop` receives `paid` from `Bank`, but its part of the protocol is over"
    );
    let sandbox = Sandbox::new(&[("p.scr", PAY), ("audit", &log(&audit))]);
    let outcome =
        sandbox.pipe("trace p.scr - audit --format json", log(&format!("{shop} x/Shop!")));
    assert_eq!(verdict(&outcome), "3000 of 3001 finished");
    let (jobs, work) = (each("Boss>W:job"), each("W<Boss:job"));
    assert_eq!(judge(POOL, &[&format!("{jobs} {work}")]), "3000 of 3000 finished");
}

#[test]
fn members_of_a_family_are_roles_like_any() {
    let protocol = "
    global protocol Fan(reliable role Boss, reliable role W[1..2]) {
      job() from Boss to W[1];
      job() from Boss to W[2];
    }";
    let events = "Boss>W[1]:job Boss>W[2]:job W[2]<Boss:job W[1]<Boss:job";
    assert_eq!(judge(protocol, &[events]), FINISHED);
}
