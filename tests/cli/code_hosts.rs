//! What GitHub and GitLab ask of a report.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{BAD, IDLE};
use crate::support::{Outcome, Sandbox, binary};

/// `number` copies of a protocol, each with a name of its own.
fn copies(protocol: &str, number: usize) -> String {
    (0..number).map(|copy| protocol.replace("Ping", &format!("P{copy}"))).collect()
}

fn each(list: &Value, pointer: &str) -> Vec<String> {
    let text = |item: &Value| item.pointer(pointer).unwrap().as_str().unwrap().to_owned();
    list.as_array().unwrap().iter().map(text).collect()
}

fn gitlab(sandbox: &Sandbox) -> Value {
    sandbox.run("--check --format gitlab").json()
}

fn sarif_results(sandbox: &Sandbox) -> Value {
    sandbox.run("--check --format sarif").json()["runs"][0]["results"].take()
}

#[test]
fn gitlab_gets_a_code_quality_report() {
    let sandbox = Sandbox::new(&[("my dir/a.scr", BAD)]);
    let expected = json!([{
        "description": sandbox.run("--check --format json").each("message")[0],
        "check_name": "missing-crash-branch",
        // GitLab keeps it, so it must be the same in every version and on every platform.
        "fingerprint": "34b0743758796e83",
        "severity": "major",
        "location": {"path": "my dir/a.scr", "lines": {"begin": 2, "end": 2}},
    }]);
    assert_eq!(gitlab(&sandbox), expected);
}

#[test]
fn fingerprints_differ_for_equal_faults_and_equal_files() {
    let text = copies(BAD, 3).replace('\n', " ");
    let sandbox = Sandbox::new(&[("a.scr", &text), ("b.scr", &text)]);
    let fingerprints = each(&gitlab(&sandbox), "/fingerprint");
    assert_eq!(BTreeSet::from_iter(&fingerprints).len(), 6);
    assert_eq!(each(&sarif_results(&sandbox), "/partialFingerprints/diagnostic~1v1"), fingerprints);
}

#[test]
fn fingerprints_survive_moved_lines_and_a_new_fault() {
    let sandbox = Sandbox::new(&[("a.scr", &copies(BAD, 2))]);
    let both = || {
        let of_lines =
            each(&sarif_results(&sandbox), "/partialFingerprints/primaryLocationLineHash");
        [each(&gitlab(&sandbox), "/fingerprint"), of_lines]
    };
    let before = both();
    let moved = copies(BAD, 2).replace("  ", "\t").replace('\n', "\r\n");
    sandbox.write("a.scr", format!("// New\n\n{}{moved}", BAD.replace("ping", "pong")));
    assert_eq!(both().map(|after| after[1..].to_vec()), before);
}

#[test]
fn errors_come_first() {
    let sandbox = Sandbox::new(&[("a.scr", IDLE), ("b.scr", BAD)]);
    assert_eq!(each(&gitlab(&sandbox), "/severity"), ["major", "minor"]);
    assert_eq!(each(&sarif_results(&sandbox), "/level"), ["error", "warning"]);
    let annotations = sandbox.run("--check --format github").stdout;
    let levels = annotations.lines().map(|line| line.split(' ').next().unwrap());
    assert_eq!(Vec::from_iter(levels), ["::error", "::warning"]);
}

#[test]
fn a_notice_counts_the_annotations_that_github_hides() {
    let output = |errors, warnings| {
        let files = [("a.scr", &*copies(BAD, errors)), ("b.scr", &copies(IDLE, warnings))];
        Sandbox::new(&files).run("--check --format github").stdout
    };
    assert_eq!(output(10, 10).lines().count(), 20);
    let over = output(11, 12);
    let notice = "::notice title=mpst-lsp::GitHub shows 10 errors and 10 warnings for a step. \
                  The log has the rest: 1 error and 2 warnings.";
    assert_eq!(Vec::from_iter(over.lines().skip(23)), [notice]);
}

#[test]
fn sarif_keeps_to_githubs_limit_and_says_so() {
    let sandbox = Sandbox::new(&[("z.scr", BAD)]);
    let idle = String::from_iter((0..100).map(|role| format!(", role R{role}")));
    for file in 0..250 {
        sandbox.write(&format!("{file}.scr"), IDLE.replace(", role C", &idle));
    }
    let outcome = sandbox.run("--check --format sarif");
    let run = &outcome.json()["runs"][0];
    let levels = each(&run["results"], "/level");
    assert_eq!((levels.len(), &*levels[0]), (25_000, "error"));
    let said = "GitHub takes at most 25000 results, so the log leaves out 1 warning.";
    assert_eq!(each(&run["invocations"][0]["toolExecutionNotifications"], "/message/text"), [said]);
    assert!(outcome.stderr.contains(said), "{}", outcome.stderr);
}

#[test]
fn a_sarif_message_links_to_each_related_location() {
    let result = &sarif_results(&Sandbox::new(&[("a.scr", BAD)]))[0];
    let related = &result["relatedLocations"][0];
    let link = format!("\n[{}]({})", related["message"]["text"].as_str().unwrap(), related["id"]);
    assert!(result["message"]["text"].as_str().unwrap().ends_with(&link), "{result}");
}

#[cfg(unix)]
#[test]
fn a_link_is_reported_as_the_real_file_if_that_is_inside() {
    let (sandbox, outside) =
        (Sandbox::new(&[("z/real.scr", BAD)]), Sandbox::new(&[("c.scr", BAD)]));
    for (link, target) in [("a.scr", "z/real.scr".into()), ("b", "z".into())]
        .into_iter()
        .chain([("c.scr", outside.path("c.scr"))])
    {
        std::os::unix::fs::symlink(target, sandbox.path(link)).unwrap();
    }
    for (given, named) in [("a.scr", "z/real.scr"), ("b", "z/real.scr"), ("c.scr", "c.scr")] {
        let run = |format| sandbox.run(&format!("--check {given} --format {format}"));
        assert!(run("github").stdout.starts_with(&format!("::error file={named},")));
        assert_eq!(each(&run("gitlab").json(), "/location/path"), [named]);
        assert_eq!(run("sarif").stdout.matches(&format!(r#""uri": "{named}""#)).count(), 2);
    }
}

#[test]
fn annotations_from_a_subfolder_start_at_the_workspace() {
    let sandbox = Sandbox::new(&[("services/pay/a.scr", BAD), ("elsewhere/b", "")]);
    for (workspace, file) in [("", "services/pay/a.scr"), ("elsewhere", "a.scr")] {
        let mut command = binary(&sandbox.path("services/pay"));
        command
            .env("GITHUB_WORKSPACE", sandbox.path(workspace))
            .args(["--check", "--format=github"]);
        let annotation = Outcome::of(&mut command, b"").stdout;
        assert!(annotation.starts_with(&format!("::error file={file},")), "{annotation}");
    }
}
