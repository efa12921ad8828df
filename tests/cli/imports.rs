//! Where imported modules are looked for.

use super::NONE;
use crate::support::Sandbox;

const MAIN: &str = "\
import lib.Ping;
global protocol Main(reliable role A, reliable role B) { do lib.Ping.Ping(A, B); }
";
const PING: &str = "\
module lib.Ping;
aux global protocol Ping(role A, role B) { ping() from A to B; }
";
const BROKEN: &str =
    "module lib.Ping;\naux global protocol Ping(role A, role B) { m() from A to A; }";

fn codes(sandbox: &Sandbox, arguments: &str) -> Vec<String> {
    sandbox.run(&format!("{arguments} --format json")).each("code")
}

#[test]
fn a_module_is_found_beside_the_file_with_either_extension() {
    for name in ["app/lib/Ping.scr", "app/lib/Ping.nuscr", "app/lib/Ping.SCR"] {
        let sandbox = Sandbox::new(&[("app/main.scr", MAIN), (name, PING)]);
        assert_eq!(codes(&sandbox, "check app/main.scr"), NONE, "{name}");
    }
}

#[test]
fn scr_wins_over_nuscr() {
    let sandbox =
        Sandbox::new(&[("main.scr", MAIN), ("lib/Ping.scr", PING), ("lib/Ping.nuscr", BROKEN)]);
    assert_eq!(codes(&sandbox, "check main.scr"), NONE);
}

#[test]
fn the_module_line_implies_a_root() {
    let main = format!("module app.v1.Main;\n{MAIN}");
    let sandbox = Sandbox::new(&[("src/app/v1/Main.scr", &main), ("src/lib/Ping.scr", PING)]);
    assert_eq!(codes(&sandbox, "check src/app"), NONE);
}

#[test]
fn import_paths_from_flags_come_before_those_of_the_settings() {
    let sandbox = Sandbox::new(&[
        ("app/main.scr", MAIN),
        ("app/mpst.toml", r#"import-path = ["../broken"]"#),
        ("broken/lib/Ping.scr", BROKEN),
        ("good/lib/Ping.scr", PING),
    ]);
    assert_eq!(codes(&sandbox, "check app"), ["self-message"]);
    assert_eq!(codes(&sandbox, "--import-path good check app --import-path broken"), NONE);
}

#[test]
fn a_cycle_comes_back_to_the_same_file() {
    let sandbox = Sandbox::new(&[
        ("A.scr", "import B; type T;\nglobal protocol P(role X, role Y) { do B.Q<T>(X, Y); }"),
        (
            "B.scr",
            "import A; aux global protocol Q<type U>(role X, role Y) { m(U) from X to Y; \
             m(A.T) from X to Y; }",
        ),
    ]);
    let run = sandbox.run("project ./A.scr --assume-reliable --format json --role X").json();
    let states = &run["protocols"][0]["roles"][0]["states"];
    let payloads = [0, 1].map(|state| &states[state]["branches"][0]["payload"][0]);
    assert_eq!(payloads, ["T", "T"]);
}

#[test]
fn a_missing_module_names_the_folders_and_a_neighbour() {
    let sandbox = Sandbox::new(&[("app/main.scr", MAIN), ("app/lib/Pong.scr", PING)]);
    assert_eq!(codes(&sandbox, "check app/main.scr"), ["unknown-module"]);
    let report = sandbox.run("check app/main.scr").stdout;
    assert!(report.contains("looked in `app`") && report.contains("`lib.Pong`"), "{report}");
}

#[test]
fn a_binary_module_is_an_error_at_the_import() {
    let sandbox = Sandbox::new(&[("main.scr", MAIN), ("lib/Ping.scr", "MZ\0\0\0")]);
    let report = sandbox.run("check main.scr --format short").stdout;
    assert!(report.starts_with("main.scr:1:8: error[unreadable]: "), "{report}");
}

#[test]
fn a_related_place_may_lie_in_another_file() {
    let sandbox = Sandbox::new(&[("main.scr", MAIN), ("lib/Ping.scr", BROKEN)]);
    let run = sandbox.run("check main.scr --format json").json();
    assert_eq!(run[0]["file"], "main.scr");
    assert_eq!(run[0]["related"][0]["file"].as_str().unwrap().replace('\\', "/"), "lib/Ping.scr");
    assert_eq!(run[0]["related"][0]["range"]["start"]["line"], 2);
    let report = sandbox.run("check main.scr").stdout;
    assert!(report.contains("Ping.scr:2:") && report.contains("m() from A to A;"), "{report}");
}
