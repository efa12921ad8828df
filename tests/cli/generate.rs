//! `generate`, as far as it can be seen without a JVM.

use std::collections::BTreeMap;
use std::fs;

use crate::support::{Outcome, Sandbox, repository};

const PING: &str = "global protocol Ping(reliable role A, role B) { ping() from A to B; }";
const GENERATE: &str = "generate ping.scr --target scala --out out/app";
const SKELETON: &str = "out/app/src/main/scala/ping/A.scala";
const TYPES: &str = "out/app/src/main/scala/ping/Protocol.scala";

/// Every file and folder of the project, with what the files hold.
fn contents(sandbox: &Sandbox) -> BTreeMap<String, String> {
    let entries = ignore::WalkBuilder::new(sandbox.root()).standard_filters(false).build();
    let entry = |path: std::path::PathBuf| {
        let name = path.strip_prefix(sandbox.root()).unwrap().to_string_lossy().replace('\\', "/");
        (name, fs::read_to_string(path).unwrap_or_default())
    };
    entries.map(|it| entry(it.unwrap().into_path())).collect()
}

#[track_caller]
fn assert_changes_nothing(sandbox: &Sandbox, run: impl Fn() -> Outcome, status: i32, cause: &str) {
    let (before, outcome) = (contents(sandbox), run());
    assert!(outcome.status == status && outcome.stderr.contains(cause), "{outcome:#?}");
    assert_eq!(contents(sandbox), before);
}

#[test]
fn the_code_for_a_payment_reads_well() {
    let text = fs::read_to_string(repository().join("examples/payment.scr")).unwrap();
    let sandbox = Sandbox::new(&[("payment.scr", &text)]);
    assert_eq!(sandbox.run("generate payment.scr --target scala --out .").status, 0);
    let own = contents(&sandbox).into_iter().filter(|(name, _)| name.contains("scala/payment/"));
    insta::assert_snapshot!(
        own.map(|(name, text)| format!("== {name}\n{text}")).collect::<String>()
    );
}

/// What the first release wrote for `released.scr`. The tests with a JVM compile its role files.
#[test]
fn a_released_project_keeps_its_types_and_skeletons() {
    let folder = repository().join("tests/external/scala");
    let text = fs::read_to_string(folder.join("protocols/released.scr")).unwrap();
    let sandbox = Sandbox::new(&[("a.scr", &text)]);
    assert_eq!(sandbox.run("generate a.scr --target scala --out . --package released0").status, 0);
    for name in ["Protocol", "Main", "Client", "OnCrash"] {
        let released = fs::read_to_string(folder.join(format!("released/{name}.scala"))).unwrap();
        let generated = sandbox.text(&format!("src/main/scala/released0/{name}.scala"));
        assert!(generated.lines().eq(released.lines()), "{name}.scala is now\n{generated}");
        sandbox.write(&format!("src/main/scala/released0/{name}.scala"), released + "// mine\n");
    }
    let again = sandbox.run("generate a.scr --target scala --out . --package released0");
    assert!(again.status == 0 && again.stderr.starts_with("Generated"), "{again:#?}");
}

#[test]
fn generating_again_keeps_the_edits_unless_forced() {
    let sandbox = Sandbox::new(&[("ping.scr", PING)]);
    assert_eq!(sandbox.run(GENERATE).status, 0);
    assert_changes_nothing(&sandbox, || sandbox.run(GENERATE), 0, "wrote 0 files");
    let own = [SKELETON, "out/app/src/main/scala/ping/Main.scala", "out/app/pom.xml"];
    own.iter().for_each(|name| sandbox.write(name, "mine"));
    sandbox.write("ping.scr", PING.replace("ping()", "hello()"));
    let again = sandbox.run(GENERATE);
    assert!(again.stdout.contains(&format!("kept  {SKELETON}")), "{again:#?}");
    assert!(again.stderr.contains("generate into another folder"), "{again:#?}");
    assert_eq!(sandbox.run(GENERATE).stderr, again.stderr.replace("wrote 1 file", "wrote 0 files"));
    assert!(own.iter().all(|name| sandbox.text(name) == "mine"));
    assert!(sandbox.text(TYPES).contains("Hello"));
    assert_eq!(sandbox.run(&format!("{GENERATE} --force")).status, 0);
    assert!(
        sandbox.text(SKELETON).contains("Hello") && own.iter().all(|it| sandbox.text(it) != "mine")
    );
}

#[test]
fn a_file_that_was_not_generated_is_not_overwritten() {
    let sandbox = Sandbox::new(&[("ping.scr", PING), (TYPES, "mine")]);
    assert_changes_nothing(&sandbox, || sandbox.run(GENERATE), 2, "is in the way");
}

#[test]
fn a_protocol_with_errors_generates_nothing() {
    let sandbox = Sandbox::new(&[("ping.scr", &PING.replace("reliable ", ""))]);
    assert_changes_nothing(&sandbox, || sandbox.run(GENERATE), 1, "missing-crash-branch");
}

#[test]
fn a_folder_that_cannot_be_written_is_left_as_it_was() {
    let blocked = [
        ("out/app", "is a file"),
        ("out", "cannot write"),
        ("out/app/src/main/scala/effpi", "cannot write"),
    ];
    for (file, cause) in blocked {
        let sandbox = Sandbox::new(&[("ping.scr", PING), (file, "")]);
        assert_changes_nothing(&sandbox, || sandbox.run(GENERATE), 2, cause);
    }
    let sandbox = Sandbox::new(&[("ping.scr", PING), ("out/app/pom.xml/inside", "")]);
    assert_changes_nothing(
        &sandbox,
        || sandbox.run(&format!("{GENERATE} --force")),
        2,
        "it is a folder",
    );
}

#[test]
fn wrong_usage_is_named() {
    let two = format!("{PING}{}", PING.replace("Ping", "Pong"));
    let sandbox = Sandbox::new(&[("ping.scr", &two)]);
    let cases = [
        ("", "`--protocol` is needed"),
        ("--protocol Pang", "no entry protocol `Pang`"),
        ("--protocol Ping --package ../up", "cannot be a package"),
        ("--protocol Ping --package my.class", "cannot be a package"),
    ];
    for (options, cause) in cases {
        assert_changes_nothing(
            &sandbox,
            || sandbox.run(&format!("{GENERATE} {options}")),
            2,
            cause,
        );
    }
}

#[test]
fn what_the_jvm_cannot_take_is_refused() {
    let wide = PING.replace("ping()", &format!("ping({})", ["Long"; 121].join(", ")));
    let sandbox = Sandbox::new(&[("ping.scr", &wide)]);
    assert_changes_nothing(&sandbox, || sandbox.run(GENERATE), 2, "has 121 payloads");
}

#[test]
fn the_size_follows_the_machine_and_not_its_paths() {
    let size = |choices: usize| {
        let choice = "choice at A { l() from A to B; } or { r() from A to B; x() from A to B; }";
        let sandbox = Sandbox::new(&[(
            "ping.scr",
            &PING.replace("ping() from A to B;", &choice.repeat(choices)),
        )]);
        assert_eq!(sandbox.run(GENERATE).status, 0);
        sandbox.text(TYPES).len() + sandbox.text(SKELETON).len()
    };
    assert!(size(2_000) < 12 * size(200));
}

fn generate_from(sandbox: &Sandbox, name: &str, roles: &str, body: &str) -> String {
    let text = format!("global protocol {name}({roles}) {{ {body} }}");
    fs::write(sandbox.path("p.scr"), text.replace("role", "reliable role")).unwrap();
    let run = sandbox.run("generate p.scr --target scala --out out");
    assert_eq!(run.status, 0, "{run:#?}");
    Vec::from_iter(run.stderr.lines().filter(|line| line.contains("no longer fits"))).join("\n")
}

#[test]
fn kept_files_that_no_longer_fit_are_named() {
    let (sandbox, roles) = (Sandbox::new(&[]), "role A, role B, role C");
    let generate = |name, roles, body| {
        generate_from(&sandbox, name, roles, body).replace("out/src/main/scala/", "")
    };
    assert_eq!(generate("P", roles, "m() from A to B; n() from B to C;"), "");
    let edited = sandbox.path("out/src/main/scala/p/A.scala");
    fs::write(&edited, fs::read_to_string(&edited).unwrap() + "// mine").unwrap();
    assert_eq!(
        generate("P", roles, "m() from A to B; n(Int) from B to C;"),
        "p/B.scala no longer fits: the part of `B` has changed"
    );
    let without_c = generate("P", "role A, role B", "m() from A to B;");
    assert!(
        without_c.contains("Main.scala no longer fits")
            && without_c.ends_with("p/C.scala no longer fits: its role is gone"),
        "{without_c}"
    );
    assert_eq!(
        generate("Q", "role A, role B", "m() from A to B;"),
        "out/pom.xml no longer fits: it runs another protocol, not `q.Main`"
    );
}

#[test]
fn no_name_is_one_that_windows_forbids() {
    let sandbox = Sandbox::new(&[]);
    generate_from(&sandbox, "Aux", "role A, role B", "m() from A to B;");
    let text = fs::read_to_string(sandbox.path("out/src/main/scala/aux_/B.scala")).unwrap();
    assert!(text.contains("package aux\n"));
}

#[cfg(unix)]
#[test]
fn a_file_that_is_generated_again_keeps_its_mode() {
    use std::os::unix::fs::PermissionsExt;

    let sandbox = Sandbox::new(&[]);
    generate_from(&sandbox, "P", "role A, role B", "m() from A to B;");
    let path = sandbox.path("out/src/main/scala/p/Protocol.scala");
    fs::set_permissions(&path, fs::Permissions::from_mode(0o666)).unwrap();
    generate_from(&sandbox, "P", "role A, role B", "n() from A to B;");
    assert!(fs::read_to_string(&path).unwrap().contains("\"n\""));
    assert_eq!(fs::metadata(path).unwrap().permissions().mode() & 0o777, 0o666);
}
