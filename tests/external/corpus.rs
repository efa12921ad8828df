//! The public corpus, in the folder that `MPST_CORPUS` names: its verdicts and projections.

use std::collections::{BTreeMap, HashSet};
use std::fs;
use std::path::{Path, PathBuf};

use libtest_mimic::{Failed, Trial};
use serde_json::Value;

use crate::support::{Outcome, binary};

const VARIABLE: &str = "MPST_CORPUS";

/// So that a corpus that has lost files cannot pass.
const VERDICTS: usize = 434;
const PROJECTIONS: usize = 58;

/// A test that is given the corpus's folder.
pub(crate) fn trial(name: &str, test: fn(&Path) -> Result<(), Failed>) -> Trial {
    let corpus = std::env::var_os(VARIABLE).map(PathBuf::from);
    let is_ignored = corpus.is_none();
    let run = move || test(&corpus.ok_or(format!("{VARIABLE} is not set"))?);
    Trial::test(name, run).with_ignored_flag(is_ignored)
}

pub(crate) fn trials() -> Vec<Trial> {
    vec![trial("corpus::verdicts", verdicts), trial("corpus::projections", projections)]
}

/// The rows of `expected.tsv`, as file and verdict.
pub(crate) fn rows(corpus: &Path) -> Result<Vec<(String, String)>, Failed> {
    let path = corpus.join("expected.tsv");
    let table = fs::read_to_string(&path).map_err(|why| format!("{}: {why}", path.display()))?;
    let row = |line: &str| {
        let mut cells = line.split('\t').map(str::to_owned);
        let (file, verdict) = cells.next().zip(cells.next())?;
        // The corpus leaves these open for checkers that allow only one receiver in a choice.
        let is_sound = cells.next().is_some_and(|reason| reason.starts_with("sound by"));
        Some((file, if is_sound { "ok".to_owned() } else { verdict }))
    };
    Ok(table.lines().skip(1).filter_map(row).collect())
}

fn verdicts(corpus: &Path) -> Result<(), Failed> {
    let rows = rows(corpus)?;
    let mut faults = Vec::new();
    for (file, verdict) in &rows {
        let mut command = binary(corpus);
        command.args(["--check", "--format", "short", file]);
        if file.starts_with("scribble-java/") {
            command.args(["--assume-reliable", "--import-path", "scribble-java"]);
        }
        let Outcome { status, stdout, stderr } = Outcome::of(&mut command, b"");
        if !matches!((verdict.as_str(), status), ("ok" | "either", 0) | ("error" | "either", 1)) {
            faults.push(format!("{file}: expected {verdict}, exit {status}\n{stdout}{stderr}"));
        }
    }
    conclude(&faults, rows.len(), VERDICTS)
}

fn projections(corpus: &Path) -> Result<(), Failed> {
    let (mut faults, mut compared) = (Vec::new(), 0);
    for (file, _) in rows(corpus)?.iter().filter(|(file, _)| file.starts_with("teatrino/")) {
        let expected = fs::read(corpus.join(file).with_extension("json"))?;
        let expected: Value = serde_json::from_slice(&expected)?;
        let run = Outcome::of(binary(corpus).args(["project", "--format", "json", file]), b"");
        let found = if run.status == 0 { run.json() } else { Value::Null };
        let (expected, found) = (roles(&expected), roles(&found));
        compared += expected.len();
        if !expected.keys().eq(found.keys()) {
            faults.push(format!("{file}: has the roles {:?}\n{}", found.keys(), run.stderr));
            continue;
        }
        for ((name, expected), found) in expected.iter().zip(found.values()) {
            if expected["reliable"] != found["reliable"]
                || !are_bisimilar(&expected["states"], &found["states"])
            {
                faults.push(format!("{file}: {name} is {found}"));
            }
        }
    }
    conclude(&faults, compared, PROJECTIONS)
}

fn conclude(faults: &[String], compared: usize, expected: usize) -> Result<(), Failed> {
    if !faults.is_empty() {
        Err(format!("{} of {compared} are wrong:\n{}", faults.len(), faults.join("\n")).into())
    } else if compared != expected {
        Err(format!("the corpus has {compared} entries, not {expected}").into())
    } else {
        Ok(())
    }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// Every role of every protocol, by both their names.
fn roles(projections: &Value) -> BTreeMap<String, &Value> {
    let mut roles = BTreeMap::new();
    for protocol in items(&projections["protocols"]) {
        for role in items(&protocol["roles"]) {
            roles.insert(format!("{} at {}", protocol["name"], role["name"]), role);
        }
    }
    roles
}

/// The machines are deterministic, so it is enough to walk them side by side.
pub(crate) fn are_bisimilar(left: &Value, right: &Value) -> bool {
    let next = |branch: &Value| branch["next"].as_u64().unwrap() as usize;
    let mut seen = HashSet::new();
    let mut open = vec![(0, 0)];
    while let Some(pair) = open.pop() {
        if !seen.insert(pair) {
            continue;
        }
        let (left, right) = (&left[pair.0], &right[pair.1]);
        let (ours, theirs) = (items(&left["branches"]), items(&right["branches"]));
        if left["kind"] != right["kind"]
            || left["peer"] != right["peer"]
            || ours.len() != theirs.len()
        {
            return false;
        }
        for branch in ours {
            match theirs.iter().find(|other| other["label"] == branch["label"]) {
                Some(other) if other["payload"] == branch["payload"] => {
                    open.push((next(branch), next(other)));
                }
                _ => return false,
            }
        }
    }
    true
}
