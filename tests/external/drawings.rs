//! Diagrams, given to Graphviz, and to Chromium with the Mermaid of `.ci/install-mermaid`.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs};

use libtest_mimic::{Failed, Trial};
use serde_json::{Value, json};

use crate::corpus;
use crate::support::{Outcome, Sandbox, binary, repository};

const VARIABLE: &str = "MPST_DRAWINGS";
/// The corpus files that are rendered as well as parsed.
const RENDERED: [&str; 2] = ["j_OAuthNone", "q_CBreakerAll"];

pub(crate) fn trials() -> Vec<Trial> {
    let trials = [
        Trial::test("drawings::examples_and_odd_names", examples_and_odd_names),
        Trial::test("drawings::spoilt_ones_are_refused", spoilt_ones_are_refused),
        Trial::test("drawings::imported_diagrams", imported_diagrams),
        corpus::trial("drawings::corpus", whole_corpus),
    ];
    let gate = |trial: Trial| {
        let is_ignored = trial.has_ignored_flag() || env::var_os(VARIABLE).is_none();
        trial.with_ignored_flag(is_ignored)
    };
    trials.map(gate).into()
}

/// What the tools object to, one drawing a line.
fn faults(drawings: &[Value]) -> Result<String, Failed> {
    let folder = env::var_os(VARIABLE).ok_or(format!("{VARIABLE} is not set"))?;
    let mut node = Command::new("node");
    node.arg(repository().join("tests/external/drawings.cjs"));
    node.env("NODE_PATH", Path::new(&folder).join("node_modules"));
    node.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let Outcome { status, stdout, stderr } = Outcome::of(&mut node, &serde_json::to_vec(drawings)?);
    if status == 0 { Ok(stdout) } else { Err(stderr.into()) }
}

fn accept(drawings: &[Value], at_least: usize) -> Result<(), Failed> {
    assert!(drawings.len() >= at_least, "there are only {} drawings", drawings.len());
    let faults = faults(drawings)?;
    if faults.is_empty() { Ok(()) } else { Err(faults.into()) }
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

/// The name of a projected role, and every label and payload type that it knows.
fn words(role: &Value) -> Vec<&Value> {
    let branches = items(&role["states"]).iter().flat_map(|state| items(&state["branches"]));
    let words = branches.flat_map(|it| items(&it["payload"]).iter().chain([&it["label"]]));
    words.chain([&role["name"]]).collect()
}

/// Every drawing of the file that `arguments` name, or none if it has errors.
fn drawings(folder: &Path, arguments: &[&str], is_rendered: bool) -> Vec<Value> {
    let run = |command: &[&str]| Outcome::of(binary(folder).args(command).args(arguments), b"");
    let projected = run(&["project", "--format", "json"]);
    if projected.status == 1 {
        return Vec::new();
    }
    let mut drawings = Vec::new();
    let mut draw = |command: &[&str], format: &str, words: &[&Value]| {
        let command = [command, &["--format", format]].concat();
        let (name, outcome) = ([&command, arguments].concat().join(" "), run(&command));
        assert_eq!(outcome.status, 0, "{name}: {}", outcome.stderr);
        let (text, words) = (outcome.stdout, is_rendered.then_some(words));
        drawings.push(json!({"name": name, "format": format, "text": text, "words": words}));
    };
    for protocol in items(&projected.json()["protocols"]) {
        let (name, roles) = (text(&protocol["name"]), items(&protocol["roles"]));
        let all: Vec<&Value> = roles.iter().flat_map(words).collect();
        draw(&["diagram", "--protocol", name], "svg", &all);
        draw(&["diagram", "--protocol", name], "mermaid", &all);
        draw(&["project", "--protocol", name], "dot", &all);
        draw(&["project", "--protocol", name], "mermaid", &all);
        for role in roles {
            let command = ["diagram", "--protocol", name, "--role", text(&role["name"])];
            draw(&command, "svg", &words(role));
        }
    }
    drawings
}

fn examples_and_odd_names() -> Result<(), Failed> {
    let mut all = drawings(repository(), &["tests/external/odd-names.scr"], true);
    assert!(!all.is_empty(), "odd-names.scr has errors");
    for name in ["choices.scr", "families.scr"] {
        let drawn = drawings(&repository().join("tests/external/scala/protocols"), &[name], true);
        assert!(!drawn.is_empty(), "{name} has errors");
        all.extend(drawn);
    }
    for entry in ignore::Walk::new(repository().join("examples")) {
        let path = entry?.into_path();
        if path.extension().is_some_and(|extension| extension == "scr") {
            all.extend(drawings(repository(), &[path.to_str().unwrap()], true));
        }
    }
    let crashing =
        "simulate tests/external/odd-names.scr --protocol end --crash end@1 --format mermaid";
    let run = Outcome::of(binary(repository()).args(crashing.split(' ')), b"").stdout;
    let words = ["顧客サービス", "it's", "crashes"];
    all.push(json!({"name": crashing, "format": "mermaid", "text": run, "words": words}));
    // Graphviz has limits on the length of a string and the width of a label.
    let label = "long".repeat(5000);
    let long = format!("protocol P(reliable role A, role B) {{ {label}() from A to B; }}");
    all.extend(drawings(Sandbox::new(&[("long.scr", &long)]).root(), &["long.scr"], true));
    accept(&all, 70)
}

/// The diagrams that `import` is tested with are real Mermaid.
fn imported_diagrams() -> Result<(), Failed> {
    let mut all = Vec::new();
    for entry in fs::read_dir(repository().join("codegen/tests/import/diagrams"))? {
        let path = entry?.path();
        all.push(json!({"name": path, "format": "mermaid", "text": fs::read_to_string(&path)?}));
    }
    accept(&all, 3)
}

fn whole_corpus(folder: &Path) -> Result<(), Failed> {
    let mut all = Vec::new();
    for (file, verdict) in corpus::rows(folder)?.iter().filter(|(_, verdict)| verdict != "error") {
        let mut arguments = vec![file.as_str()];
        if file.starts_with("scribble-java/") {
            arguments.extend(["--assume-reliable", "--import-path", "scribble-java"]);
        }
        let is_rendered = RENDERED.iter().any(|name| file.contains(name));
        let drawn = drawings(folder, &arguments, is_rendered);
        assert!(!drawn.is_empty() || !file.starts_with("teatrino/"), "{file} is {verdict}");
        all.extend(drawn);
    }
    println!("{} drawings", all.len());
    accept(&all, 500)
}

fn spoilt_ones_are_refused() -> Result<(), Failed> {
    let source = "protocol P(reliable role A, role B) { ping() from A to B; pong() from A to B; }";
    let good = drawings(Sandbox::new(&[("a.scr", source)]).root(), &["a.scr"], true);
    let [svg, sequence, dot, flowchart, ..] = &good[..] else { return Err("no drawings".into()) };
    let cases = [
        (svg, "ping()", "ping<T>()", "not well-formed"),
        (svg, "<text ", "<text style=\"\" ", "cannot be themed"),
        (svg, "viewBox=\"0 0", "viewBox=\"50 0", "cut off"),
        (
            svg,
            "ping()</text>",
            "ping()</text><text class=\"\" x=\"16\" y=\"30\">Q</text>",
            "overlaps",
        ),
        (svg, "</svg>", "<path class=\"arrow\" d=\"M20,5 v40\"/></svg>", "runs through"),
        (sequence, "r0->>r1", "end->>r1", "Parse error"),
        (sequence, "ping()", "pi#ng()", "does not show ping"),
        (dot, "m0s0", "node", "Graphviz refuses"),
        (flowchart, "\"", "", "Parse error"),
    ];
    let spoil = |&(drawing, old, new, _): &(&Value, &str, &str, &str)| {
        let mut spoilt = drawing.clone();
        spoilt["text"] = text(&drawing["text"]).replace(old, new).into();
        spoilt
    };
    let faults = faults(&[&cases.each_ref().map(spoil), &good[..]].concat())?;
    assert_eq!(faults.lines().count(), cases.len(), "{faults}");
    for (fault, (.., expected)) in faults.lines().zip(cases) {
        assert!(fault.contains(expected), "{fault}");
    }
    Ok(())
}
