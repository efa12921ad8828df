//! What is printed.

use std::io::{BufRead, BufReader, Write};

use serde_json::json;

use super::{PAID, PAY, log, trace, within};
use crate::support::{Sandbox, binary};

fn mismatch() -> [String; 2] {
    [log("a/Shop>Bank:charge a/Shop<Bank:paid"), log("a/Bank<Shop:charge a/Bank>Shop:declined")]
}

#[test]
fn a_fault_is_told_with_the_events_before_it() {
    let outcome = trace(PAY, &mismatch(), "");
    insta::assert_snapshot!(outcome.stdout + &outcome.stderr, @"
    error: in session `a`, `Shop` receives `paid` from `Bank`, but `Bank` sent `declined`
        0:1  `Shop` sends `charge` to `Bank`
        1:1  `Bank` receives `charge` from `Shop`
        1:2  `Bank` sends `declined` to `Shop`
      > 0:2  `Shop` receives `paid` from `Bank`
      in the protocol:
        p.scr:8: declined() from Bank to Shop;

    note: no log has an event of `Audit`, so it may have done anything that the protocol allows
    Checked 4 events in 1 session: 0 finished, 1 with a fault
    ");
}

#[test]
fn json_has_the_counts_and_each_fault() {
    let mut report = trace(PAY, &mismatch(), "--format json").json();
    let events = report["violations"][0]["events"].take();
    assert_eq!(
        events[0],
        json!({"log": "0", "line": 1, "text": "`Shop` sends `charge` to `Bank`"})
    );
    let range = json!({"start": {"line": 8, "column": 7}, "end": {"line": 8, "column": 36}});
    let violation = json!({
        "session": "a", "role": "Shop", "log": "0", "line": 2,
        "message": "`Shop` receives `paid` from `Bank`, but `Bank` sent `declined`",
        "protocol": {"file": "p.scr", "range": range}, "events": null,
    });
    let expected = json!({
        "sessions": 1, "finished": 0, "unfinished": 0, "events": 4, "skipped": 0, "unread": 0,
        "unobserved": ["Audit"], "undecided": [], "violations": [violation],
    });
    assert_eq!(report, expected);
}

#[test]
fn github_marks_the_statement_or_else_the_log() {
    let outcome = trace(PAY, &[log("a/Shop<Bank:paid b/Till!")], "--format github");
    insta::assert_snapshot!(outcome.stdout, @"
    ::error file=p.scr,line=3,endLine=3,col=5,endColumn=38,title=trace::in session `a`, `Shop` receives `paid` from `Bank`, but at this point of the protocol it sends `charge(Amount)` to `Bank`%0A0:1: `Shop` receives `paid` from `Bank`%0Aif the session began before this log did, give the earlier logs too
    ::error file=0,line=2,endLine=2,col=1,endColumn=1,title=trace::in session `b`, `Till` crashes, but `Pay` has no role `Till`%0A0:2: `Till` crashes%0Athe roles are `Shop`, `Bank` and `Audit`; `[trace.roles]` in mpst.toml maps other names to them
    ");
}

#[test]
fn coverage_lists_the_crash_branches_first() {
    insta::assert_snapshot!(trace(PAY, &[log(PAID)], "--coverage").stdout, @"
    Crash branches: 0 of 1 taken. No session took:
        p.scr:12: `crash` from `Shop` to `Bank`
    Other branches: 2 of 3 taken. No session took:
        p.scr:8: `declined` from `Bank` to `Shop`
    ");
    let killed = within("b", "Bank?Shop Bank>Audit:nothing Audit<Bank:nothing");
    let report = trace(PAY, &[log(PAID), log(&killed)], "--coverage --format json").json();
    let range = json!({"start": {"line": 8, "column": 7}, "end": {"line": 8, "column": 36}});
    let declined =
        json!({"file": "p.scr", "range": range, "label": "declined", "from": "Bank", "to": "Shop"});
    assert_eq!(report["coverage"], json!({"branches": 4, "untaken": [declined]}));
    let outcome = trace(PAY, &[log(PAID), log(&killed)], "--coverage --format github");
    assert!(outcome.stdout.starts_with("::notice file=p.scr,line=8,"), "{}", outcome.stdout);
}

#[test]
fn coverage_says_what_the_logs_cannot_show() {
    let outcome = trace(PAY, &[log("Shop>Bank:charge Shop<Bank:paid")], "--coverage");
    insta::assert_snapshot!(outcome.stdout, @"
    Crash branches: 0 of 1 taken. No session took:
        p.scr:12: `crash` from `Shop` to `Bank`, which these logs cannot show
    Other branches: 1 of 2 taken. No session took:
        p.scr:8: `declined` from `Bank` to `Shop`
    ");
}

#[test]
fn a_reader_is_spared_a_flood_of_faults() {
    let faults: String = (0..30).map(|number| within(number, "Bank! Bank!")).collect();
    let outcome = trace(PAY, &[log(&faults)], "");
    assert_eq!(outcome.stdout.matches("error: ").count(), 20);
    assert!(outcome.stdout.contains("… and 10 more faults"), "{}", outcome.stdout);
    assert!(outcome.stderr.ends_with("0 finished, 30 with a fault\n"), "{}", outcome.stderr);
}

#[test]
fn text_from_a_log_stays_text() {
    let hostile = format!("\u{1b}[2J\n::error::{}", "x".repeat(10_000));
    let line = json!({"session": hostile, "role": "Shop", "action": "send", "peer": hostile, "label": hostile});
    for format in ["human", "github"] {
        let printed = trace(PAY, &[line.to_string()], &format!("--format {format}")).stdout;
        assert!(printed.contains("[2J") && printed.len() < 2000, "{printed}");
        assert!(!printed.contains('\u{1b}') && !printed.contains("\n::"), "{printed}");
    }
}

#[test]
fn a_fault_on_standard_input_is_told_before_it_ends() {
    let sandbox = Sandbox::new(&[("p.scr", PAY)]);
    let mut child = binary(sandbox.root()).args(["trace", "p.scr", "-"]).spawn().unwrap();
    let (mut input, mut first) = (child.stdin.take().unwrap(), String::new());
    input.write_all(log("Bank!").as_bytes()).unwrap();
    BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut first).unwrap();
    assert!(first.starts_with("error: `Bank` crashes"), "{first}");
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(1));
}

#[test]
#[cfg(target_os = "linux")]
fn a_terminal_is_shown_progress_that_is_then_wiped() {
    use std::fs::File;
    use std::sync::mpsc;
    use std::time::Duration;

    use rustix::fs::{Mode, OFlags, open};
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

    let screen = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap());
    grantpt(&screen).and_then(|()| unlockpt(&screen)).unwrap();
    let name = ptsname(&screen, Vec::new()).unwrap();
    let terminal = open(name, OFlags::RDWR | OFlags::NOCTTY, Mode::empty()).unwrap();
    let sandbox = Sandbox::new(&[("p.scr", PAY)]);
    let arguments = ["trace", "p.scr", "-"];
    let mut child = binary(sandbox.root()).args(arguments).stderr(terminal).spawn().unwrap();
    let (shown, rows) = mpsc::channel();
    std::thread::spawn(move || {
        let mut rows = BufReader::new(screen).split(b'\r').map_while(Result::ok);
        rows.try_for_each(|row| shown.send(String::from_utf8(row).unwrap()))
    });
    let mut input = child.stdin.take().unwrap();
    input.write_all(log(PAID).as_bytes()).unwrap();
    let has_progress = (0..1000).any(|_| {
        input.write_all(&[b'\n'; 1024]).unwrap();
        rows.recv_timeout(Duration::from_millis(50)).is_ok_and(|row| row.starts_with("Read "))
    });
    drop(input);
    assert!(child.wait().unwrap().success() && has_progress);
    let rest = Vec::from_iter(rows.iter().filter(|row| !row.starts_with("Read ")));
    assert!(rest[0].starts_with("    ") && rest[1].starts_with("Checked 6 events"), "{rest:?}");
}

#[test]
fn an_unfinished_role_is_told_up_to_its_last_event() {
    let events = "Shop>Bank:charge Bank<Shop:charge Bank>Shop:paid Shop<Bank:paid";
    let report = trace(PAY, &[log(events)], "--complete --format json").json();
    let told = report["violations"][0]["events"].as_array().unwrap();
    assert_eq!(Vec::from_iter(told.iter().map(|event| &event["line"])), [1, 2, 3]);
}
