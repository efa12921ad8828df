//! Logs as services write them.

use serde_json::{Value, json};

use super::{PAID, PAY, event, log, trace, verdict, within};
use crate::support::Sandbox;

pub(super) const FINISHED: &str = "1 of 1 finished";

#[track_caller]
pub(super) fn read(log: impl AsRef<[u8]>, flags: &str) -> String {
    verdict(&trace(PAY, &[log], &format!("--format json {flags}")))
}

pub(super) fn events(short: &str) -> impl Iterator<Item = Value> {
    short.split_whitespace().map(event)
}

#[test]
fn other_lines_are_counted_and_skipped() {
    let noise =
        b"starting\n\n[INFO] caf\xe9\n{\"action\": \"login\", \"run\": 3}\n42\n\"x\"\n[1]\n";
    let outcome = trace(PAY, &[[noise, log(PAID).as_bytes()].concat()], "");
    let summary =
        "Checked 6 events in 1 session, and skipped 6 other lines: 1 finished, no faults\n";
    assert_eq!((outcome.status, &*outcome.stderr), (0, summary));
}

#[test]
fn windows_may_have_written_them() {
    let text = format!("\u{feff}{}", log(PAID).replace('\n', "\r\n"));
    assert_eq!(read(&text, ""), FINISHED);
    assert_eq!(read(Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes)), ""), FINISHED);
    assert_eq!(read(text.trim_end(), ""), FINISHED);
}

#[test]
fn events_may_be_pretty_printed_or_in_a_list() {
    let wrong = "Shop>Bank:charge Shop>Bank:charge";
    let blocks: String = events(wrong).map(|event| format!("{event:#}\n")).collect();
    assert!(read(blocks, "").starts_with("0:7: "));
    let list = Value::from_iter(events(wrong));
    assert!(read(format!("{list:#}"), "").starts_with("0:8: "));
    assert!(read(format!("[\n{},\n{}\n]", list[0], list[1]), "").starts_with("0:3: "));
    assert!(read(format!("{list}"), "").starts_with("0:1: "));
}

#[test]
fn a_torn_last_line_is_a_warning_and_excuses_what_it_lost() {
    let (shop, bank) =
        (log("Shop>Bank:charge Shop<Bank:paid"), log("Bank<Shop:charge Bank>Shop:paid"));
    for lost in [2, 10, 20, 40] {
        let outcome = trace(PAY, &[&shop, &bank[..bank.len() - lost]], "");
        let warning = "warning: 1:2: the last line is cut off, so it was skipped\n";
        assert!(outcome.status == 0 && outcome.stderr.starts_with(warning), "{outcome:#?}");
    }
}

#[test]
fn a_line_that_may_have_been_an_event_is_a_warning() {
    for cut_off in ["{", "{\"role\":", "{\"ro", "{\"role\": \"Shop\","] {
        let text = format!("{cut_off}\nrestarting\n{}{{\"action\": \"crash\"}}\n", log(PAID));
        assert_eq!(
            trace(PAY, &[text], "").stderr,
            "warning: 0:1: this line is not JSON, so it was skipped\n\
             warning: 0:9: this line has an action but no `role`, so it was skipped\n\
             Checked 6 events in 1 session, and skipped 3 other lines: 1 finished, no faults in \
             what could be read\n"
        );
    }
    assert_eq!(read(format!("[\n{}", log(PAID)), ""), FINISHED);
}

#[test]
fn logs_without_an_event_do_not_pass() {
    for text in [&b""[..], b"hello\n", b"\x7fELF\x02\0\0", "[".repeat(100_000).as_bytes()] {
        let outcome = trace(PAY, &[text], "--format json");
        assert_eq!((outcome.status, &*outcome.stdout), (2, ""));
        assert!(outcome.stderr.contains("error: found no event in the "), "{}", outcome.stderr);
    }
    let outcome = trace(PAY, &[log(PAID), "hello\n".to_owned()], "");
    assert!(outcome.stderr.starts_with("warning: `1` has no event\n"), "{}", outcome.stderr);
}

#[test]
fn wrong_usage_names_its_cause() {
    let sandbox = Sandbox::new(&[("p.scr", PAY), ("logs/a", "")]);
    for (arguments, cause) in [
        ("p.scr gone", "`gone` does not exist"),
        ("p.scr logs", "`logs` is a folder"),
        ("- -", "cannot both be standard input"),
        ("p.scr logs/a --field lable=x", "the names are `session`"),
        ("p.scr logs/a --field label=", "a path must name a key"),
        ("p.scr logs/a --protocol Q", "there is no entry protocol `Q`"),
    ] {
        let outcome = sandbox.run(&format!("trace {arguments}"));
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{outcome:#?}");
    }
}

#[test]
fn standard_input_can_be_one_log_of_several_and_a_log_counts_once() {
    let (first, rest) = PAID.split_once(' ').unwrap();
    let sandbox = Sandbox::new(&[("p.scr", PAY), ("a", &log(first))]);
    assert_eq!(verdict(&sandbox.pipe("trace p.scr - a ./a --format json", log(rest))), FINISHED);
}

#[test]
fn a_path_leads_through_objects_and_keys_with_dots() {
    let reshape = |it: Value| {
        let attributes = json!({"rpc.method": it["label"], "net": {"peer.name": it["peer"]}});
        let line = json!({"role": it["role"], "action": it["action"], "label": "x", "id": 17, "attributes": attributes});
        format!("{line}\n")
    };
    let flags = "--field label=attributes.rpc.method --field peer=attributes.net.peer.name \
                 --field session=id";
    assert_eq!(read(String::from_iter(events(PAID).map(reshape)), flags), FINISHED);
    let outcome =
        trace(PAY, &[reshape(event("Bank>Shop:paid"))], &format!("{flags} --format json"));
    assert_eq!(outcome.json()["violations"][0]["session"], "17");
}

#[test]
fn settings_merge_key_by_key_and_flags_win() {
    let text = log(PAID).replace("\"Shop\"", "\"web\"").replace("\"Bank\"", "\"ledger\"");
    let text = text.replace("\"send\"", "\"out\"").replace("label", "msg").replace("role", "app");
    let sandbox = Sandbox::new(&[
        (
            "mpst.toml",
            "[trace]\nfields = { label = 'x', role = 'x' }\nroles = { web = 'Shop', ledger = 'x' }",
        ),
        (
            "pay/mpst.toml",
            "extend = '../mpst.toml'\n[trace]\nfields.role = 'app'\nroles.ledger = 'Bank'\nactions.out = 'send'",
        ),
        ("pay/p.scr", PAY),
        ("log", &text),
    ]);
    let outcome = sandbox.run("trace pay/p.scr log --field label=msg --format json");
    assert_eq!(verdict(&outcome), FINISHED);
}

#[test]
fn a_bad_setting_is_named() {
    for (setting, cause) in [
        (
            "label = 'x'",
            "2:1: unknown key `label`, expected one of `fields`, `roles`, `actions`, `labels`",
        ),
        ("fields.lable = 'x'", "unknown name `lable`, expected one of `session`, `role`,"),
        ("fields.label = ''", "a path must name a key"),
        ("actions.out = 'sent'", "unknown name `sent`, expected one of `send`,"),
    ] {
        let sandbox =
            Sandbox::new(&[("p.scr", PAY), ("mpst.toml", &format!("[trace]\n{setting}"))]);
        let outcome = sandbox.run("trace p.scr p.scr");
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{outcome:#?}");
    }
}

/// An export of one service, with a list of records for each logger.
pub(super) fn export(service: &str, loggers: &[Vec<Value>]) -> Value {
    let scopes = Vec::from_iter(loggers.iter().map(|records| json!({"logRecords": records})));
    let resource = json!({"attributes": pairs(&json!({"service.name": service}))});
    json!({"resourceLogs": [{"resource": resource, "scopeLogs": scopes}]})
}

pub(super) fn pairs(object: &Value) -> Value {
    let pairs = object.as_object().unwrap().iter().filter(|(key, _)| *key != "role");
    pairs.map(|(key, value)| json!({"key": key, "value": {"stringValue": value}})).collect()
}

#[test]
fn an_exported_record_has_its_fields_in_attributes_or_its_body() {
    let forms: [fn(Value) -> Value; 3] = [
        |event| json!({"body": {"stringValue": "sent"}, "attributes": pairs(&event)}),
        |event| json!({"body": {"kvlistValue": {"values": pairs(&event)}}}),
        |event| json!({"body": {"stringValue": event.to_string()}}),
    ];
    for form in forms {
        let line = |it: Value| {
            format!("{}\n", export(it["role"].as_str().unwrap(), &[vec![form(it.clone())]]))
        };
        let text: String = events(&(within("a", PAID) + &within("b", PAID))).map(line).collect();
        assert_eq!(read(&text, ""), "2 of 2 finished");
        assert_eq!(read(&text, "--field role=resource.attributes.service.name"), "2 of 2 finished");
    }
}

#[test]
fn the_loggers_of_one_export_take_turns_by_its_clock() {
    let record =
        |short, time: &str| json!({"timeUnixNano": time, "attributes": pairs(&event(short))});
    let sends = vec![record("Bank>Shop:paid", "30"), record("Bank>Audit:booked", "5")];
    let export = export("Bank", &[sends, vec![record("Bank<Shop:charge", "20")]]);
    assert_eq!(read(format!("{export:#}"), ""), FINISHED);
}

#[test]
fn a_fault_in_a_pretty_export_has_the_line_of_its_record() {
    let records =
        events("Shop>Bank:charge Shop>Bank:refund").map(|it| json!({"attributes": pairs(&it)}));
    let text = format!("{:#}", export("Shop", &[records.collect()]));
    let starts = (1..).zip(text.lines()).filter(|(_, line)| line.contains("\"attributes\""));
    assert!(read(&text, "").starts_with(&format!("0:{}: ", starts.last().unwrap().0 - 1)));
}

#[test]
fn an_action_has_any_letter_case_and_another_word_is_a_warning() {
    assert_eq!(read(log(PAID).replace("send", "SEND"), ""), FINISHED);
    let warning = "warning: 0:2: `action` here is not send, receive, detect, crash, timeout or \
                   discard, so it was \
                   skipped, like 2 more; ";
    let outcome = trace(PAY, &[log(PAID).replace("receive", "recv")], "");
    assert!(outcome.stderr.starts_with(warning), "{}", outcome.stderr);
}

#[test]
fn sessions_that_run_together_for_want_of_a_name_get_a_note() {
    let outcome =
        trace(PAY, &[log(&(within("a", PAID) + &within("b", PAID)))], "--field session=id");
    let note = "note: all events without `id` count as one session\n";
    assert!(outcome.status == 1 && outcome.stderr.starts_with(note), "{outcome:#?}");
}
