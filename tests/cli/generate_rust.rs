//! `generate --target rust`, as far as it can be seen without compiling.

use std::fs;

use crate::support::{Sandbox, repository};

/// Gives the lines that name the user's files that no longer fit.
fn generate(sandbox: &Sandbox, roles: &str, body: &str) -> String {
    let roles = roles.replace("role", "reliable role");
    sandbox.write("p.scr", format!("global protocol P({roles}) {{ {body} }}"));
    let run = sandbox.run("generate p.scr --target rust --out out");
    assert_eq!(run.status, 0, "{run:#?}");
    Vec::from_iter(run.stderr.lines().filter(|line| line.contains("no longer fits"))).join("\n")
}

#[test]
fn the_code_for_an_agent_reads_well() {
    let text = fs::read_to_string(repository().join("examples/agent.scr")).unwrap();
    let sandbox = Sandbox::new(&[("agent.scr", &text)]);
    assert_eq!(sandbox.run("generate agent.scr --target rust --out .").status, 0);
    let shown = |name| format!("== {name}\n{}", sandbox.text(&format!("src/{name}.rs")));
    let names = ["main", "payloads", "roles/agent", "roles/tool"];
    let protocol = sandbox.text("src/protocol.rs");
    let tool = protocol.split("\n/// The states of ").find(|it| it.starts_with("`Tool`")).unwrap();
    insta::assert_snapshot!(format!("{}== in protocol\n{tool}", names.map(shown).concat()));
}

#[test]
fn the_users_files_are_kept_and_those_that_no_longer_fit_are_named() {
    let (sandbox, roles) = (Sandbox::new(&[]), "role A, role B, role C");
    assert_eq!(generate(&sandbox, roles, "m(Key) from A to B; n() from B to C;"), "");
    let own = ["payloads", "lib", "main", "roles/a", "roles/b", "roles/c"];
    let own = own.map(|name| format!("out/src/{name}.rs"));
    own.iter().for_each(|name| sandbox.write(name, sandbox.text(name) + "// mine\n"));
    assert_eq!(
        generate(&sandbox, roles, "m(Key) from A to B; n(Value) from B to C;"),
        "out/src/payloads.rs no longer fits: it lacks the type `Value`\n\
         out/src/roles/b.rs no longer fits: the part of `B` has changed\n\
         out/src/roles/c.rs no longer fits: the part of `C` has changed"
    );
    let renamed =
        generate(&sandbox, "role A, role B, role D", "m(Key) from A to B; n() from B to D;");
    assert!(renamed.contains("main.rs no longer fits: it lacks the role `d`"), "{renamed}");
    assert!(renamed.contains("c.rs no longer fits: its role is gone"), "{renamed}");
    assert!(own.iter().all(|name| sandbox.text(name).ends_with("// mine\n")));
    assert!(sandbox.text("out/src/roles/mod.rs").ends_with("pub mod b;\npub mod d;\n"));
}

#[test]
fn a_package_that_was_there_is_told_what_it_lacks() {
    let sandbox = Sandbox::new(&[("out/Cargo.toml", "[package]"), ("out/src/lib.rs", "")]);
    assert_eq!(
        generate(&sandbox, "role A, role B", "m() from A to B;"),
        "out/src/lib.rs no longer fits: it lacks the module `payloads`\n\
         out/Cargo.toml no longer fits: it lacks the dependency `serde`"
    );
}

#[test]
fn a_name_that_cargo_would_refuse_is_refused() {
    let sandbox = Sandbox::new(&[("p.scr", "protocol Test(role A, role B) {}")]);
    for name in ["../up", "a\"b", "tokio", "match", "Big", "build", "1st"] {
        let run = sandbox.run(&format!("generate p.scr --target rust --out out --package {name}"));
        assert!(run.status == 2 && run.stderr.contains("cannot be a package"), "{run:#?}");
    }
    assert_eq!(sandbox.run("generate p.scr --target rust --out a").status, 0);
    assert!(sandbox.text("a/Cargo.toml").contains("name = \"protocol_test\""));
    assert_eq!(sandbox.run("generate p.scr --target rust --out b --package my-app").status, 0);
    assert!(sandbox.text("b/src/main.rs").contains("use my_app::"));
}

#[test]
fn the_size_follows_the_machine_and_not_its_paths() {
    let size = |choices: usize| {
        let choice = "choice at A { l() from A to B; } or { r() from A to B; x() from A to B; }";
        let sandbox = Sandbox::new(&[]);
        generate(&sandbox, "role A, role B", &choice.repeat(choices));
        sandbox.text("out/src/protocol.rs").len() + sandbox.text("out/src/roles/b.rs").len()
    };
    assert!(size(2_000) < 12 * size(200));
}

#[test]
fn a_skeleton_is_compared_with_the_version_that_it_was_written_for() {
    for target in ["rust", "scala"] {
        let sandbox = Sandbox::new(&[]);
        let generate = |roles: &str, body: &str| {
            let roles = roles.replace("role", "reliable role");
            sandbox.write("p.scr", format!("protocol P({roles}) {{ m() from A to B; {body} }}"));
            let run = sandbox.run(&format!("generate p.scr --target {target} --out out"));
            let misfits = run.stderr.lines().filter_map(|it| it.split_once(" no longer fits: "));
            Vec::from_iter(misfits.map(|(path, why)| (path.to_owned(), why.to_owned())))
        };
        let (all, first, second) =
            ("role A, role B, role C", "n() from B to C;", "o() from B to C;");
        assert_eq!(generate(all, first), []);
        let changed = generate(all, second);
        assert_eq!(changed.len(), 2, "{changed:?}");
        assert_eq!(generate(all, second), changed);
        assert_eq!(generate(all, first), []);
        assert!(!sandbox.path(&format!("{}.outdated", changed[0].0)).exists());

        let fewer = generate("role A, role B", "");
        assert!(fewer.iter().any(|(path, _)| path.to_lowercase().contains("/main.")), "{fewer:?}");
        assert_eq!(generate(all, first), []);

        assert_eq!(generate(all, second), changed);
        fs::remove_file(sandbox.path(&format!("{}.outdated", changed[0].0))).unwrap();
        assert_eq!(generate(all, second), changed[1..]);

        // No channel changes with a role that has no messages.
        generate("role A, role B, role C, role Idle", second);
        assert_eq!(
            sandbox.run(&format!("generate p.scr --target {target} --out out --force")).status,
            0
        );
        let reasons = Vec::from_iter(generate(all, second).into_iter().map(|(_, why)| why));
        assert_eq!(reasons, ["it starts a role that is gone", "its role is gone"]);
    }
}

#[test]
fn an_edited_skeleton_fits_again_after_a_change_back_unless_it_was_edited_meanwhile() {
    let (sandbox, skeleton) = (Sandbox::new(&[]), "out/src/roles/a.rs");
    let edit = || sandbox.write(skeleton, sandbox.text(skeleton) + "// mine\n");
    let verdict = |label: &str| {
        sandbox.write(
            "p.scr",
            format!("protocol P(reliable role A, role B) {{ {label}() from A to B; }}"),
        );
        let said = sandbox.run("generate p.scr --target rust --out out").stderr;
        said.lines().find_map(|line| line.strip_prefix(skeleton)).unwrap_or_default().to_owned()
    };
    assert_eq!(verdict("first"), "");
    edit();
    assert!(verdict("second").contains("no longer fits"));
    assert_eq!(verdict("first"), "");
    assert!(verdict("second").contains("no longer fits"));
    edit();
    assert!(["second", "first"].map(verdict).iter().all(|it| it.contains("edited since")));
    fs::remove_file(sandbox.path(&format!("{skeleton}.outdated"))).unwrap();
    assert_eq!(verdict("first"), "");
}

#[test]
fn the_users_own_code_is_not_taken_to_start_a_role() {
    let rust = "fn f() { user_roles::admin::run(); auth::roles::load(); }";
    let scala =
        r#"def f(x: String) = if (x == "v") { println(x) } else if (hasrole("v") { x }) {}"#;
    for (target, main, code) in
        [("rust", "src/main.rs", rust), ("scala", "src/main/scala/p/Main.scala", scala)]
    {
        let text = "protocol P(reliable role A, role B) { m() from A to B; }";
        let sandbox = Sandbox::new(&[("p.scr", text)]);
        let generate = || sandbox.run(&format!("generate p.scr --target {target} --out ."));
        assert_eq!(generate().status, 0);
        sandbox.write(main, sandbox.text(main) + code);
        let again = generate();
        assert!(again.stderr.starts_with("Generated"), "{again:#?}");
    }
}
