//! Logs whose lines are not in the order of their events.

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use super::reading::{FINISHED, events, export, pairs, read};
use super::{PAID, PAY, event, log, sample, trace, verdict, within};
use crate::support::{Sandbox, binary};

const STREAM: &str = "global protocol Stream(reliable role A, reliable role B) {
  open() from A to B;
  rec X { choice at A { odd() from A to B; even() from A to B; continue X; } or { close() from A to B; } }
}";

/// A line for each event, which is at the second that `second` gives for its index.
fn timed(short: &str, second: impl Fn(usize, &Value) -> usize) -> Vec<String> {
    let line = |(index, mut event): (usize, Value)| {
        event["time"] = json!(1_800_000_000 + second(index, &event));
        format!("{event}\n")
    };
    events(short).enumerate().map(line).collect()
}

fn reversed(lines: Vec<String>) -> String {
    lines.into_iter().rev().collect()
}

#[test]
fn batches_may_be_swapped_or_repeated() {
    let swapped = sample("otlp-batches-swapped.jsonl", "--complete --format json");
    assert_eq!(verdict(&swapped), FINISHED);
    let batch = |short: &str, first: usize| {
        let record =
            |(time, it): (usize, Value)| json!({"timeUnixNano": time, "attributes": pairs(&it)});
        format!("{}\n", export("A", &[(first..).zip(events(short)).map(record).collect()]))
    };
    let batches = [batch("A>B:open A>B:odd", 1), batch("A>B:even", 3), batch("A>B:close", 4)];
    for order in ["012", "210", "102", "0012", "0112", "01210"] {
        let text = String::from_iter(order.bytes().map(|it| &*batches[usize::from(it - b'0')]));
        assert_eq!(
            verdict(&trace(STREAM, &[text], "--format json --complete")),
            FINISHED,
            "{order}"
        );
    }
    let again = [&*batches[0], &batches[1], &batch("A>B:even", 4)].concat();
    assert_eq!(trace(STREAM, &[again], "").status, 1);
}

#[test]
fn a_log_with_the_newest_first_is_taken_by_its_times_even_where_they_are_equal() {
    let sessions = String::from_iter((0..5).map(|session| within(session, PAID)));
    for tick in [1, 2, 6] {
        let text = reversed(timed(&sessions, |index, _| index / tick));
        let piped = Sandbox::new(&[("p.scr", PAY)]).pipe("trace p.scr - --format json", &text);
        for outcome in [trace(PAY, &[text], "--format json"), piped] {
            assert_eq!(verdict(&outcome), "5 of 5 finished");
            assert!(outcome.stderr.contains("looks reversed"), "{}", outcome.stderr);
        }
    }
    let wrong =
        reversed(timed("Shop>Bank:charge Shop<Bank:paid Shop>Bank:charge", |index, _| index));
    assert!(read(wrong, "").starts_with("0:1: `Shop` sends `charge`"));
}

#[test]
fn a_reversed_log_without_times_is_named() {
    let backwards = reversed(log(PAID).split_inclusive('\n').map(String::from).collect());
    assert!(trace(PAY, &[backwards], "").stderr.contains("`0` looks reversed"));
    assert!(
        !trace(PAY, &[log("Shop>Bank:charge Shop>Bank:charge")], "").stderr.contains("reversed")
    );
}

#[test]
fn the_clocks_of_two_roles_are_never_compared() {
    let skewed = timed(PAID, |index, event| index + if event["role"] == "Bank" { 0 } else { 1000 });
    assert_eq!(read(skewed.concat(), "--complete"), FINISHED);
    assert_eq!(read(reversed(skewed), "--complete"), FINISHED);
}

#[test]
fn times_decide_between_the_logs_of_one_role() {
    for (seconds, status) in [([0, 1], 0), ([1, 0], 1), ([0, 0], 0)] {
        let lines = timed("Shop>Bank:charge Shop<Bank:paid", |index, _| seconds[index]);
        assert_eq!(trace(PAY, &[&lines[1], &lines[0]], "").status, status, "{seconds:?}");
    }
}

#[test]
fn a_clock_that_goes_back_leaves_its_session_undecided() {
    let text =
        timed(
            &(within("a", PAID) + &within("b", PAID)),
            |index, _| if index == 10 { 5 } else { index },
        );
    let outcome = trace(PAY, &[text.concat()], "--complete --format json");
    assert_eq!((outcome.status, &outcome.json()["undecided"]), (2, &json!(["b"])));
    assert!(outcome.stderr.contains("a clock may have gone back"), "{}", outcome.stderr);
}

#[test]
fn a_duration_is_no_time_unless_it_is_said_to_be() {
    let numbered = |short| {
        let line = |(number, mut it): (usize, Value)| {
            it["time"] = json!(9 - number);
            format!("{it}\n")
        };
        String::from_iter(events(short).enumerate().map(line))
    };
    assert_eq!(read(numbered(PAID), "--complete"), FINISHED);
    assert_eq!(read(numbered("Shop<Bank:paid Shop>Bank:charge"), "--field time=time"), FINISHED);
}

#[test]
fn a_rotated_log_is_one_log_in_the_order_of_its_names() {
    let all = format!("A>B:open {}A>B:close", "A>B:odd A>B:even ".repeat(5));
    let name = |age| if age == 0 { "a.log".to_owned() } else { format!("a.log.{age}") };
    let sandbox = Sandbox::new(&[("p.scr", STREAM)]);
    for (age, short) in all.split(' ').rev().enumerate() {
        sandbox.write(&name(age), log(short));
    }
    let mut names = Vec::from_iter((0..12).map(name));
    names.sort();
    let run = || verdict(&sandbox.run(&format!("trace p.scr {} --format json", names.join(" "))));
    assert_eq!(run(), FINISHED);
    // Another order of the files would fit, but their names rule it out.
    sandbox.write("a.log.10", log("A>B:even"));
    sandbox.write("a.log.9", log("A>B:odd"));
    assert!(run().starts_with("a.log.10:1: `A` sends `even`"), "{}", run());
}

#[test]
fn a_fault_with_a_time_still_shows_while_its_pipe_is_open() {
    let sandbox = Sandbox::new(&[("p.scr", PAY)]);
    let mut command = binary(sandbox.root());
    command.args(["trace", "p.scr", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    let mut wrong = event("Shop>Bank:refund");
    wrong["time"] = json!("2027-01-01T00:00:00Z");
    writeln!(child.stdin.as_ref().unwrap(), "{wrong}").unwrap();
    let (mut output, mut first) = (BufReader::new(child.stdout.take().unwrap()), String::new());
    output.read_line(&mut first).unwrap();
    assert!(first.starts_with("error: `Shop` sends `refund`"), "{first}");
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
fn one_step_back_of_a_coarse_clock_does_not_reverse_a_log() {
    let sessions = String::from_iter((0..4).map(|session| within(session, PAID)));
    let between = timed(&sessions, |index, _| usize::from(index < 12)).concat();
    assert_eq!(read(between, "--complete"), "4 of 4 finished");
    let inside = timed(&sessions, |index, _| usize::from(index < 13)).concat();
    let outcome = trace(PAY, &[inside], "--format json");
    assert_eq!((outcome.status, &outcome.json()["undecided"]), (0, &json!(["2"])));
}

#[test]
fn two_equal_records_may_both_be_real() {
    let batch = |short: &str| {
        let record = |it: Value| json!({"timeUnixNano": 1, "attributes": pairs(&it)});
        format!("{}\n", export("A", &[events(short).map(record).collect()]))
    };
    let twice = "global protocol P(reliable role A, reliable role B) {
      m() from A to B; m() from A to B; end() from A to B; }";
    let outcome = trace(twice, &[batch("A>B:m") + &batch("A>B:m A>B:end")], "--format json");
    assert_eq!((outcome.status, &outcome.json()["violations"]), (0, &json!([])));
}

#[test]
fn files_that_fit_only_if_their_numbers_count_upwards_are_undecided() {
    let logs = ["A>B:open", "A>B:odd A>B:even", "A>B:close"].map(log);
    let [first, second, last] = logs.each_ref().map(String::as_str);
    for [one, two, current] in [[first, second, last], [second, last, first]] {
        let files = [("p.scr", STREAM), ("a.1.log", one), ("a.2.log", two), ("a.log", current)];
        let outcome = Sandbox::new(&files).run("trace p.scr a.1.log a.2.log a.log --complete");
        assert!(outcome.status == 2 && outcome.stderr.contains("highest number"), "{outcome:#?}");
    }
}
