//! Local protocols find their global protocol, or each other, in their own folder.

use super::NONE;
use crate::support::Sandbox;

const ROLES: &str = "reliable role A, reliable role B, reliable role C";
const UNVERIFIED: [&str; 1] = ["unverified-system"];

fn local(role: &str, body: &str) -> String {
    format!("type Key;\nlocal protocol P at {role}({ROLES}) {{ {body} }}\n")
}

fn global(body: &str) -> String {
    format!("type Key;\nglobal protocol P({ROLES}) {{ {body} }}\n")
}

const RELAY: &str = "get(Key) from A to B; log() from B to C; ok() from B to A;";

/// The three parts of [`RELAY`], under names that say nothing.
fn relay() -> Sandbox {
    Sandbox::new(&[
        ("a.scr", &local("A", "get(Key) to B; ok() from B;")),
        ("b.nuscr", &local("B", "get(Key) from A; log() to C; ok() to A;")),
        ("c.scr", &local("C", "log() from B;")),
    ])
}

fn codes(sandbox: &Sandbox, file: &str) -> Vec<String> {
    sandbox.run(&format!("check {file} --format json")).each("code")
}

fn said(sandbox: &Sandbox, file: &str) -> String {
    sandbox.run(&format!("check {file} --format json")).each("message").join("\n")
}

#[test]
fn the_parts_find_each_other_and_run_together() {
    let sandbox = relay();
    sandbox.write("broken.scr", "local protocol {{{");
    sandbox.write("binary.scr", [0, 159, 0, 0, 146]);
    sandbox.write("other.scr", "global protocol P(role X, role Y) { m() from X to X; }");
    sandbox.write("below/c.scr", local("C", ""));
    assert_eq!(codes(&sandbox, "a.scr b.nuscr c.scr"), NONE);
    assert!(sandbox.run("verify a.scr").stdout.contains("`P` holds"));
    assert!(sandbox.run("simulate c.scr --seed 1").stdout.contains("Finished after 6 steps"));
    assert_eq!(codes(&sandbox, "below/c.scr"), UNVERIFIED);
}

#[test]
fn a_part_may_be_named_after_its_role() {
    let sandbox = relay();
    sandbox.write("a.scr", sandbox.text("a.scr").replace("P at A", "P_A at A"));
    assert_eq!(codes(&sandbox, "a.scr b.nuscr c.scr"), NONE);
}

#[test]
fn a_fix_of_the_global_protocol_breaks_no_sibling() {
    let text =
        global("get(Key) from A to B; log() from B to C;").replace("reliable role A", "role A");
    let sandbox = Sandbox::new(&[("P.scr", &text)]);
    sandbox.write(
        "b.scr",
        local("B", "get(Key) from A; log() to C;").replace("reliable role A", "role A"),
    );
    let said = sandbox.run("check . --fix").stderr;
    assert!(said.contains("Not fixed") && said.contains("b.scr"), "{said}");
    assert_eq!(sandbox.text("P.scr"), text);
}

#[test]
fn a_mismatch_refuses_both_sides_and_no_bystander() {
    let sandbox = relay();
    sandbox.write("c.scr", local("C", "note() from B;"));
    assert_eq!(codes(&sandbox, "b.nuscr c.scr"), ["unsafe-system"; 2]);
    assert_eq!(codes(&sandbox, "a.scr"), UNVERIFIED);
    assert!(said(&sandbox, "a.scr").contains("`C` waits for `note()` from `B`, but gets `log()`"));
}

#[test]
fn a_role_that_waits_behind_a_deadlock_is_a_bystander() {
    let sandbox = relay();
    sandbox.write("b.nuscr", local("B", "get(Key) from A; go() from C; log() to C; ok() to A;"));
    sandbox.write("c.scr", local("C", "log() from B; go() to B;"));
    assert_eq!(codes(&sandbox, "a.scr"), UNVERIFIED);
    assert_eq!(codes(&sandbox, "b.nuscr c.scr"), ["unsafe-system"; 2]);
}

#[test]
fn a_fault_within_a_sibling_leaves_the_file_unverified() {
    let (sandbox, nested) = (relay(), "rec L {".repeat(5000));
    for body in ["log() from D;", "log( from", "rec L { continue L; }", "do Gone(A);", &nested] {
        sandbox.write("c.scr", local("C", body));
        assert_eq!(codes(&sandbox, "a.scr"), UNVERIFIED, "{}", &body[..9]);
    }
    let huge = "const N = 100000000; global protocol P(role A, role B, role C, role W[1..N]) {
        m() from A to W[1..N]; }";
    let no_size = huge.replace("100000000", "1 / 0");
    for text in [&global("get(Key) from A to A;"), &global("A calls P(A);"), huge, &no_size] {
        sandbox.write("P.scr", text);
        assert_eq!(codes(&sandbox, "a.scr"), UNVERIFIED, "{text}");
    }
}

#[test]
fn the_global_protocol_comes_first() {
    let sandbox = relay();
    sandbox.write("P.scr", global(RELAY));
    sandbox.write("c.scr", local("C", "note() from B;"));
    assert_eq!(codes(&sandbox, "a.scr b.nuscr"), NONE);
    assert_eq!(codes(&sandbox, "c.scr"), ["nonconforming-local"]);
    let classic = global(RELAY).replace("reliable ", "");
    sandbox.write("P.scr", format!("// mpst: assume-reliable\n{classic}"));
    assert_eq!(codes(&sandbox, "a.scr"), NONE);
}

#[test]
fn two_candidates_are_ambiguous_until_one_is_excluded() {
    let sandbox = relay();
    sandbox.write("old.scr", local("C", "note() from B;"));
    assert!(said(&sandbox, "a.scr").contains("more than one local protocol for `C`"));
    sandbox.write("mpst.toml", "exclude = [\"old.scr\"]");
    assert_eq!(codes(&sandbox, "a.scr"), NONE);
    sandbox.write("one.scr", global(RELAY));
    sandbox.write("two.scr", global(RELAY));
    assert_eq!(codes(&sandbox, "a.scr"), UNVERIFIED);
    assert!(said(&sandbox, "a.scr").contains("more than one global protocol"));
}

#[test]
fn a_module_line_tells_versions_apart() {
    let sandbox = Sandbox::new(&[
        ("a.scr", &format!("module New_A;\n{}", local("A", "get(Key) to B; ok() from B;"))),
        ("one.scr", &format!("module Old;\n{}", global("put() from A to B, C;"))),
        ("two.scr", &format!("module New;\n{}", global(RELAY))),
    ]);
    assert_eq!(codes(&sandbox, "a.scr"), NONE);
}

#[test]
fn printed_members_of_a_family_find_each_other() {
    let pool = "const N = 2..3;
        global protocol P(reliable role A, reliable role W[1..N]) { job() from A to W[1..N]; }";
    let sandbox = Sandbox::new(&[("global/P.scr", pool)]);
    for (file, role) in [("a.scr", "A"), ("w1.scr", "W[1]"), ("w2.scr", "W[2]")] {
        sandbox.write(file, sandbox.run(&format!("project global/P.scr --role {role}")).stdout);
    }
    assert_eq!(codes(&sandbox, "a.scr w1.scr w2.scr"), NONE);
    sandbox.write("P.scr", pool);
    assert_eq!(codes(&sandbox, "a.scr w1.scr w2.scr"), NONE);
}

#[test]
fn a_whole_system_is_held_to_the_global_protocol_beside_it() {
    let global = "module G;
global protocol Pay(role C, reliable role S) { choice at C { a() from C to S; } or { crash from C to S; } }";
    let named =
        "local protocol Pay_C(reliable self C, reliable role S) projects G.Pay { zzz() to S; }
local protocol Pay_S(reliable role C, reliable self S) projects G.Pay { zzz() from C; }";
    let check = |files: &[(&str, &str)]| {
        let mut codes = Sandbox::new(files).run("--check --format json parts.scr").each("code");
        codes.dedup();
        codes
    };
    let unnamed = named.replace(" projects G.Pay", "");
    for parts in [named, &unnamed] {
        assert_eq!(check(&[("G.scr", global), ("parts.scr", parts)]), ["nonconforming-local"]);
        let twice = [("G.scr", global), ("H.scr", global), ("parts.scr", parts)];
        assert_eq!(check(&twice), UNVERIFIED);
    }
    assert_eq!(check(&[("parts.scr", named)]), UNVERIFIED);
    assert_eq!(check(&[("parts.scr", &unnamed)]), [""; 0]);
}

#[test]
fn siblings_that_disagree_on_a_size_draw_a_warning() {
    let found = |own: &str, other: &str| {
        let part = |size: &str, role: &str, step: &str| {
            let header = format!("local protocol P at {role}(reliable role A, reliable role B)");
            format!("const N = {size};\n{header} {{ foreach (i:1..N) {{ {step} }} }}\n")
        };
        let (a, b) = (part(own, "A", "m() to B;"), part(other, "B", "m() from A;"));
        codes(&Sandbox::new(&[("a.scr", &a), ("b.scr", &b)]), "a.scr")
    };
    assert_eq!(found("2", "3"), ["unchecked-sizes"]);
    assert_eq!(found("1..2", "3..4"), ["unchecked-sizes"]);
    assert_eq!(found("1..2", "1 .. 2"), NONE);
}
