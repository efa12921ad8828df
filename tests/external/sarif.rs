//! SARIF output, held to the 2.1.0 schema by the validator that `.ci/install-sarif` installs.

use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

use libtest_mimic::{Failed, Trial};
use serde_json::{Value, json};

use crate::support::{Outcome, Sandbox, binary, repository};

const VARIABLE: &str = "MPST_SARIF";
const FAULTY: &str = "protocol P(role A, reliable role B, role Idle) { m() from A to B; }";

pub(crate) fn trials() -> Vec<Trial> {
    let trials = [
        Trial::test("sarif::logs_are_valid", logs_are_valid),
        Trial::test("sarif::a_spoilt_log_is_refused", a_spoilt_log_is_refused),
    ];
    trials.map(|trial| trial.with_ignored_flag(env::var_os(VARIABLE).is_none())).into()
}

fn log(folder: &Path, path: &Path) -> Value {
    Outcome::of(binary(folder).args(["--check", "--format=sarif"]).arg(path), b"").json()
}

/// The validator's complaints, one a line.
fn faults(log: &Value) -> Result<String, Failed> {
    let folder = env::var_os(VARIABLE).ok_or(format!("{VARIABLE} is not set"))?;
    let mut node = Command::new("node");
    node.arg(repository().join("tests/external/sarif.cjs"));
    node.env("NODE_PATH", Path::new(&folder).join("node_modules"));
    node.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let Outcome { status, stdout, stderr } = Outcome::of(&mut node, log.to_string().as_bytes());
    if status == 0 { Ok(stdout) } else { Err(stderr.into()) }
}

fn logs_are_valid() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[("binary.scr", "\0"), ("cut.scr", "protocol P(role A) {")]);
    sandbox.write("my dir/café 100%#[1]^.SCR", FAULTY);
    #[cfg(unix)]
    sandbox.write("a:\"`<b>{0}|\\?\n::.scr", FAULTY);
    let relative = log(sandbox.root(), Path::new("."));
    let absolute = log(repository(), sandbox.root());
    let every_case = log(repository(), Path::new("tests/cases"));
    for log in [relative, absolute, every_case] {
        assert!(log["runs"][0]["results"][3].is_object(), "{log}");
        assert_eq!(faults(&log)?, "");
    }
    assert_eq!(faults(&log(repository(), Path::new("examples")))?, "");
    Ok(())
}

fn a_spoilt_log_is_refused() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[("a.scr", FAULTY)]);
    let mut log = log(sandbox.root(), Path::new("."));
    let result = &mut log["runs"][0]["results"][0];
    result["level"] = json!("fatal");
    let place = &mut result["locations"][0]["physicalLocation"];
    place["artifactLocation"]["uri"] = json!("my dir/a.scr");
    place["region"]["startLine"] = json!(0);
    let faults = faults(&log)?;
    assert!([".level ", ".uri ", ".startLine "].iter().all(|it| faults.contains(it)), "{faults}");
    Ok(())
}
