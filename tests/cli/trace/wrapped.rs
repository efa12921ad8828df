//! Logs as they are kept: compressed, behind prefixes and inside other records. Nothing that looks
//! like an event passes unread.

use std::io::Write;

use flate2::write::GzEncoder;
use serde_json::{Value, json};

use super::reading::{FINISHED, events, export, pairs, read};
use super::{PAID, PAY, event, log, sample, trace, verdict, within};
use crate::support::{Outcome, Sandbox};

const WRONG: &str = "Shop>Bank:charge Shop>Bank:charge";

fn gzipped(text: &str) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

/// Both a sound session and a fault are seen if each line is written as `form` says.
#[track_caller]
fn assert_is_read(form: impl Fn(&str) -> String) {
    let written = |short| String::from_iter(log(short).lines().map(|line| form(line) + "\n"));
    assert_eq!(read(written(PAID), "--complete"), FINISHED, "{}", written(PAID));
    assert!(read(written(WRONG), "").contains("`Shop` sends `charge`"), "{}", written(WRONG));
}

#[test]
fn a_gzipped_log_is_read_whatever_its_name_and_other_compressors_are_named() {
    let (start, rest) = PAID.split_once(' ').unwrap();
    assert_eq!(read([gzipped(&log(start)), gzipped(&log(rest))].concat(), "--complete"), FINISHED);
    let hidden = [log(&within("a", PAID)).into_bytes(), gzipped(&log(WRONG))];
    assert_eq!(trace(PAY, &hidden, "--complete").status, 1);
    let piped =
        Sandbox::new(&[("p.scr", PAY)]).pipe("trace p.scr - --format json", gzipped(&log(PAID)));
    assert_eq!(verdict(&piped), FINISHED);
    let whole = gzipped(&log(PAID));
    for (bytes, cause) in
        [(&whole[..whole.len() - 20], "cannot read `1`"), (b"\x28\xb5\x2f\xfd", "zstd")]
    {
        let outcome = trace(PAY, &[&whole[..], bytes], "");
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{outcome:#?}");
    }
}

#[test]
fn an_event_may_stand_behind_a_prefix() {
    for prefix in [
        "2027-01-01T00:00:00.123456789Z stdout F ",
        "[pod/shop-7d9/app] ",
        "\x1b[36mshop-1  | \x1b[0m",
        "2027-01-01 00:00:00,123 INFO [main] {pool-1} wire: ",
        "Jan  1 00:00:00 host shop[17]: ",
        "[1] ",
        "\0\0\0",
    ] {
        assert_is_read(|line| format!("{prefix}{line}"));
    }
    assert_is_read(|line| format!("INFO {line} (wire.py:17)"));
    assert_eq!(read(log(PAID).replace('\n', ""), ""), FINISHED);
}

#[test]
fn an_event_may_be_a_string_in_another_record() {
    assert_is_read(|line| json!({"log": format!("{line}\n"), "stream": "stdout"}).to_string());
    assert_is_read(|line| json!({"MESSAGE": format!("INFO {line}"), "_PID": "17"}).to_string());
    assert_is_read(|line| json!({"MESSAGE": format!("\x1b[0m{line}").as_bytes()}).to_string());
    assert_is_read(|line| json!({"message": line, "event": {"original": line}}).to_string());
    assert_is_read(|line| json!({"line": json!({"log": line}).to_string()}).to_string());
    let lines = events(PAID)
        .enumerate()
        .map(|(at, it)| json!([format!("180000000000000000{at}"), it.to_string()]));
    let loki = json!({"data": {"result": [{"stream": {}, "values": Value::from_iter(lines.collect::<Vec<_>>().into_iter().rev())}]}});
    assert_eq!(read(format!("{loki:#}"), ""), FINISHED);
    assert!(
        verdict(&sample("docker.log", "--format json")).starts_with("docker.log:11: `Shop` sends")
    );
}

#[test]
fn a_wrapper_can_say_what_the_event_does_not() {
    let wrap = |mut event: Value| {
        let role = event.as_object_mut().unwrap().remove("role");
        format!("{}\n", json!({"labels": {"app": role}, "line": event.to_string()}))
    };
    assert_eq!(
        read(String::from_iter(events(PAID).map(wrap)), "--field role=labels.app"),
        FINISHED
    );
}

#[test]
fn a_long_line_that_a_container_runtime_has_split_is_joined() {
    let halves = |line: &str| {
        let long = format!("{{\"padding\": \"{}\", {}", "x".repeat(20_000), &line[1..]);
        (long[..16 << 10].to_owned(), long[16 << 10..].to_owned())
    };
    assert_is_read(|line| {
        let ((first, last), time) = (halves(line), "2027-01-01T00:00:00Z");
        format!("{time} stdout P {first}\n{time} stderr F other\n{time} stdout F {last}")
    });
    assert_is_read(|line| {
        let (first, last) = halves(line);
        let record = |part| json!({"log": part, "stream": "stdout"});
        format!("{}\n{}", record(first), record(last + "\n"))
    });
}

#[test]
fn what_loggers_write_beside_json_hides_nothing() {
    for value in ["NaN", "-Infinity", "1e999", r#""\ud83d""#, "123456789012345678901234567890"] {
        assert_is_read(|line| format!("{{\"other\": {value}, {}", &line[1..]));
    }
    assert_eq!(sample("nan-hides-a-fault.log", "--complete").status, 1);
}

#[test]
fn sessions_keep_all_their_digits_and_trace_ids_have_any_letter_case() {
    let numbered = |last| {
        log(PAID)
            .replace('{', &format!("{{\"session\": 34028236692093846346337460743176821{last}, "))
    };
    assert_eq!(read(numbered(1) + &numbered(2), ""), "2 of 2 finished");
    let (id, (start, rest)) = ("4bf92f3577b34da6a3ce929d0e0e4736", PAID.split_once(' ').unwrap());
    assert_eq!(read(log(&(within(id, start) + &within(id.to_uppercase(), rest))), ""), FINISHED);
    assert_eq!(read(log(&(within("a", PAID) + &within("A", PAID))), ""), "2 of 2 finished");
}

#[test]
fn a_path_leads_through_a_list() {
    let fields = ["role", "action", "peer", "label"].map(|it| format!("--field {it}=fields.{it}"));
    let flags = format!("{} --field session=spans.0.session --format json", fields.join(" "));
    assert_eq!(verdict(&sample("outer-span.log", &flags)), "2 of 2 finished");
    let advice = sample("outer-span.log", "").stderr;
    assert!(advice.contains("has an action, but not at `action`"), "{advice}");
}

#[test]
fn settings_map_labels_and_set_lines_aside() {
    let text = log(PAID).replace("charge", "/v1/charge")
        + r#"{"role": "Shop", "action": "dial", "peer": "Bank"}"#;
    let sandbox = Sandbox::new(&[("p.scr", PAY), ("log", &text)]);
    sandbox.write("mpst.toml", "[trace]\nlabels.'/v1/charge' = 'charge'\n");
    assert_eq!(sandbox.run("trace p.scr log --complete").status, 2);
    sandbox.write("mpst.toml", sandbox.text("mpst.toml") + "actions.dial = 'ignore'");
    assert_eq!(verdict(&sandbox.run("trace p.scr log --complete --format json")), FINISHED);
}

#[test]
fn a_line_that_looks_like_an_event_and_is_not_read_fails_a_complete_check() {
    let line = event("x/Shop>Bank:refund").to_string();
    let spans = json!({"resourceSpans": [{"attributes": pairs(&event("Shop>Bank:refund"))}]});
    for (unread, cause) in [
        (line[..20].to_owned(), "is not JSON"),
        (format!("shop-1 | {}", &line[..20]), "is not JSON"),
        (line.replace(',', ";"), "is not JSON"),
        (line[1..].to_owned(), "is not JSON"),
        (format!("{}\0\0\0", &line[..20]), "is not JSON"),
        (String::from_iter(line.chars().flat_map(|it| [it, '\0'])), "is not JSON"),
        (json!({"log": line[..line.len() - 5]}).to_string(), "is not JSON"),
        (
            format!("{{\"deep\": {}0{}, {}", "[".repeat(999), "]".repeat(999), &line[1..]),
            "is not JSON",
        ),
        (line.replace("\"label\"", "\"method\""), "no `label`"),
        (format!("{{\"fields\": {line}}}"), "not at `action`"),
        (format!("{{\"fields\": {}}}", line.replace("send", "sent")), "not at `action`"),
        (line.replace('"', "'"), "a Python dict"),
        ("level=info role=Shop action=send peer=Bank label=refund".to_owned(), "logfmt"),
        ("\x1b[36maction\x1b[0m=send \x1b[36mrole\x1b[0m=Shop peer=Bank".to_owned(), "logfmt"),
        (spans.to_string(), "spans"),
        (line.replace("action", "Action").replace("role", "Role"), "not at `action`"),
        (line.replace("action", "direction").replace("role", "service"), "not at `action`"),
        (json!({"log": r#"{"session": "x", "role": "Shop""#}).to_string(), "is not JSON"),
    ] {
        let text = format!("{unread}\n{}", log(PAID));
        let [lenient, strict] = ["--format json", "--complete"].map(|it| trace(PAY, &[&text], it));
        assert_eq!((lenient.status, &lenient.json()["unread"]), (0, &json!(1)), "{unread}");
        assert!(strict.status == 2 && strict.stderr.contains(cause), "{unread}: {strict:#?}");
    }
    assert_eq!(trace(PAY, &[log(PAID) + &line[..20]], "--complete").status, 2);
}

#[test]
fn other_lines_do_not_fail_a_complete_check() {
    let noise = "{'retries': 3}\nlevel=info msg=up port=80\nfn main() {\nwill send an action\nINFO clicked, action: send email\n\
                 {\"role\": \"Shop\", \"peer\": \"Bank\", \"msg\": \"connected\"}\n\
                 {\"msg\": \"got {\\\"a\\\": 1, …\"}\n{\"body\": {\"action\": \"send\"}}\n";
    assert_eq!(read(format!("{noise}{}", log(PAID)), "--complete"), FINISHED);
}

#[test]
fn a_format_that_is_not_read_is_refused_by_name() {
    for (text, name) in [
        ("time=12:00 level=info msg=sent to=Bank\n", "logfmt"),
        (r#"{"resourceSpans": []}"#, "spans"),
        (r#"[{"traceId": "1", "localEndpoint": {}}]"#, "spans"),
    ] {
        let Outcome { status, stderr, .. } = trace(PAY, &[text], "");
        assert!(status == 2 && stderr.contains(name) && !stderr.contains("--field"), "{stderr}");
    }
}

#[test]
fn null_is_an_empty_list_in_an_export() {
    let records =
        events("Shop>Bank:charge Shop<Bank:paid").map(|it| json!({"attributes": pairs(&it)}));
    let mut batch = export("Shop", &[records.collect()]);
    let empty = [json!({"scopeLogs": null}), json!({"scopeLogs": [{"logRecords": null}]})];
    batch["resourceLogs"].as_array_mut().unwrap().splice(..0, empty);
    assert_eq!(read(batch.to_string(), "--complete"), FINISHED);
}

#[test]
fn colours_hide_nothing() {
    let coloured = |line: &str| line.replace(':', "\x1b[0m:\x1b[0;32m");
    assert_is_read(coloured);
    assert_is_read(|line| json!({"log": coloured(line)}).to_string());
}

#[test]
fn each_field_of_a_wrapper_is_read_and_a_copy_counts_once() {
    assert_is_read(|line| json!({"message": line, "original": format!("INFO {line}")}).to_string());
    let [first, second] = ["Shop>Bank:charge", "Shop>Bank:refund"].map(|it| event(it).to_string());
    assert!(read(json!({"a": first, "b": second}).to_string(), "").contains("sends `refund`"));
}

#[test]
fn a_log_that_is_not_read_fails_a_complete_check_beside_others_too() {
    let (paid, packed) = (log(PAID).into_bytes(), gzipped(&log(WRONG)));
    let spans = br#"{"resourceSpans": []}"#.to_vec();
    for (other, cause) in [(spans, "spans"), ([b"up\n", &packed[..]].concat(), "is not text")] {
        let outcome = trace(PAY, &[&paid, &other], "--complete");
        assert!(outcome.status == 2 && outcome.stderr.contains(cause), "{outcome:#?}");
    }
}

#[test]
fn an_event_is_read_alike_with_and_without_a_prefix() {
    // A line that is just one flat object has a reader of its own, which is faster.
    let start = r#""role": "Shop", "peer": "Bank", "action": "send""#;
    for rest in [
        r#""label": "charge""#,
        r#""label": "charge", "label": "refund""#,
        r#""label": "ch\u0061rge", "session": 1e3"#,
        r#""label": 200, "session": true"#,
        r#""label": null"#,
        r#""label": ["charge"]"#,
        r#""label": "refund", "action": "RECEIVE", "role": """#,
    ] {
        let [bare, prefixed] = ["", "INFO "].map(|prefix| {
            let text = format!("{prefix}{{{start}, {rest}}}\n{}", log("other/Shop>Bank:charge"));
            trace(PAY, &[text], "--format json").json()
        });
        assert_eq!(bare, prefixed, "{rest}");
    }
}
