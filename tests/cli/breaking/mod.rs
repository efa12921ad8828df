//! `mpst-lsp breaking`, against folders and a real Git repository.

mod changes;
mod repositories;

use std::process::Command;

use serde_json::{Value, json};

use super::BAD;
use crate::support::{Outcome, Sandbox, binary};

const OLD: &str = "\
global protocol Pay(reliable role Order, reliable role Payment) {
  charge() from Order to Payment;
  choice at Payment { paid() from Payment to Order; }
}
";

/// `Payment` may now decline.
fn new() -> String {
    OLD.replace("Order; }", "Order; } or { declined() from Payment to Order; }")
}

fn git(sandbox: &Sandbox, arguments: &str) -> String {
    let mut git = Command::new("git");
    git.current_dir(sandbox.root()).env("GIT_CONFIG_GLOBAL", sandbox.path("no-such-file"));
    git.args(["-c", "user.name=Test", "-c", "user.email=test@example.com"]);
    git.args(["-c", "protocol.file.allow=always"]);
    let output = git.args(arguments.split(' ')).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

fn commit(sandbox: &Sandbox) {
    git(sandbox, "add --all");
    git(sandbox, "commit --message change");
}

fn repository(files: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new(files);
    git(&sandbox, "init --initial-branch main");
    commit(&sandbox);
    sandbox
}

fn run_in(sandbox: &Sandbox, folder: &str, arguments: &str) -> Outcome {
    Outcome::of(binary(&sandbox.path(folder)).args(arguments.split(' ')), b"")
}

/// The file, name and change of each protocol.
fn changes(outcome: &Outcome) -> Vec<String> {
    let words =
        |it: &Value| ["file", "name", "change"].map(|key| it[key].as_str().unwrap()).join(" ");
    outcome.json()["protocols"].as_array().unwrap().iter().map(words).collect()
}

#[test]
fn a_new_answer_needs_its_reader_upgraded_first() {
    let sandbox = Sandbox::new(&[("old.scr", OLD), ("pay.scr", &new())]);
    let outcome = sandbox.run("breaking pay.scr --against old.scr --format json");
    let roles = json!([
        {"name": "Order", "old_fits_new": false, "new_fits_old": true},
        {"name": "Payment", "old_fits_new": true, "new_fits_old": false},
    ]);
    let pay = json!({"file": "pay.scr", "name": "Pay", "change": "changed", "roles": roles,
        "order": [["Order"], ["Payment"]]});
    assert_eq!((outcome.status, outcome.json()), (1, json!({"protocols": [pay]})));
    assert_eq!(sandbox.run("breaking pay.scr --against old.scr --allow-rolling").status, 0);
    let annotations = sandbox.run("breaking pay.scr --against old.scr --format github").stdout;
    assert!(annotations.starts_with("::error file=pay.scr,line=3,"), "{annotations}");
}

#[test]
fn a_group_or_a_removal_cannot_be_rolled_out() {
    for changed in [OLD.replace("charge", "bill"), OLD.replace("Pay(", "Bill(")] {
        let sandbox = Sandbox::new(&[("old/pay.scr", OLD), ("new/pay.scr", &changed)]);
        assert_eq!(sandbox.run("breaking new --against old --allow-rolling").status, 1);
    }
}

#[test]
fn a_role_that_may_crash_does_not_fit_where_it_must_be_reliable() {
    let old = "protocol P(reliable role A, role B) { m() from A to B; }";
    let sandbox =
        Sandbox::new(&[("old.scr", old), ("new.scr", &old.replace("role B", "reliable role B"))]);
    let outcome = sandbox.run("breaking new.scr --against old.scr");
    assert!(outcome.status == 1 && outcome.stdout.contains("may crash"), "{outcome:?}");
    assert_eq!(sandbox.run("breaking old.scr --against new.scr").status, 0);
}

#[test]
fn a_branch_and_a_tag_are_read_without_touching_the_checkout() {
    let sandbox = repository(&[("pay.scr", OLD)]);
    git(&sandbox, "tag --annotate v1 --message v1");
    git(&sandbox, "switch --create feature");
    sandbox.write("pay.scr", new());
    commit(&sandbox);
    sandbox.write("pay.scr", format!("// Staged\n{}", new()));
    git(&sandbox, "add pay.scr");
    let index = std::fs::read(sandbox.path(".git/index")).unwrap();
    for (revision, change) in [("main", "changed"), ("v1", "changed"), ("HEAD", "none")] {
        let outcome = sandbox.run(&format!("breaking --against {revision} --format json"));
        assert_eq!(changes(&outcome), [format!("pay.scr Pay {change}")]);
    }
    assert_eq!(std::fs::read(sandbox.path(".git/index")).unwrap(), index);
    assert_eq!(git(&sandbox, "status --short"), "M  pay.scr\n");
}

#[test]
fn a_protocol_is_followed_into_a_renamed_file() {
    let sandbox = repository(&[("pay.scr", OLD)]);
    git(&sandbox, "mv pay.scr billing.scr");
    for paths in [".", "billing.scr"] {
        let outcome = sandbox.run(&format!("breaking {paths} --against main --format json"));
        assert_eq!((outcome.status, changes(&outcome)), (0, vec!["billing.scr Pay none".into()]));
    }
    git(&sandbox, "rm --force billing.scr");
    let outcome = sandbox.run("breaking --against main --format json");
    assert_eq!((outcome.status, changes(&outcome)), (1, vec!["pay.scr Pay removed".into()]));
}

#[test]
fn each_side_has_its_own_imports_and_settings_also_from_a_subfolder() {
    let main = "import steps; protocol Main(role A, role B) { do steps.Pay(A, B); }";
    let steps = |text: &str| format!("module steps; aux {}", text.replace("reliable ", ""));
    let settings = |folder| format!("assume-reliable = true\nimport-path = [\"{folder}\"]\n");
    let sandbox = repository(&[
        ("api/main.scr", main),
        ("lib/steps.scr", &steps(OLD)),
        ("mpst.toml", &settings("lib")),
    ]);
    git(&sandbox, "mv lib shared");
    sandbox.write("mpst.toml", settings("shared"));
    let compare = || changes(&run_in(&sandbox, "api", "breaking --against main --format json"));
    assert_eq!(compare(), ["main.scr Main none"]);
    sandbox.write("shared/steps.scr", steps(&new()));
    assert_eq!(compare(), ["main.scr Main changed"]);
}

#[test]
fn flags_may_name_what_the_revision_lacks() {
    let main = "import steps; protocol Main(role A, role B) { do steps.Pay(A, B); }";
    let sandbox = repository(&[("main.scr", main), (".gitignore", "vendor")]);
    sandbox.write("vendor/steps.scr", format!("aux {}", OLD.replace("reliable ", "")));
    sandbox.write("ci.toml", "assume-reliable = true");
    let outcome =
        sandbox.run("breaking --against main --import-path vendor --config ci.toml --format json");
    assert_eq!(changes(&outcome), ["main.scr Main none"]);
}

#[cfg(unix)]
#[test]
fn links_lead_where_they_led_in_the_revision() {
    let main = "import lib.steps; protocol Main(reliable role A, reliable role B) { do lib.steps.Pay(A, B); }";
    let (old, new) = (format!("aux {OLD}"), format!("aux {}", new()));
    let sandbox = repository(&[("main.scr", main), ("v1/steps.scr", &old), ("v2/steps.scr", &new)]);
    std::os::unix::fs::symlink("v1", sandbox.path("lib")).unwrap();
    commit(&sandbox);
    std::fs::remove_file(sandbox.path("lib")).unwrap();
    std::os::unix::fs::symlink("v2", sandbox.path("lib")).unwrap();
    let outcome = sandbox.run("breaking --against main --format json");
    assert_eq!(changes(&outcome), ["main.scr Main changed"]);
}

#[test]
fn bad_settings_in_the_revision_are_not_blamed_on_the_working_tree() {
    let sandbox = repository(&[("pay.scr", OLD), ("mpst.toml", "oops")]);
    sandbox.write("mpst.toml", "");
    let outcome = sandbox.run("breaking --against main");
    assert!(
        outcome.status == 2 && outcome.stderr.starts_with("error: mpst.toml:1:"),
        "{outcome:?}"
    );
    assert!(outcome.stderr.contains("in the old version, `main`"), "{outcome:?}");
}

#[test]
fn a_side_with_errors_is_named() {
    let sandbox = repository(&[("pay.scr", BAD)]);
    sandbox.write("pay.scr", OLD);
    let outcome = sandbox.run("breaking --against main");
    assert!(outcome.status == 1 && outcome.stderr.contains("The old version, `main`, has errors"));
    assert!(outcome.stderr.contains("main:pay.scr:2"), "{}", outcome.stderr);
    commit(&sandbox);
    sandbox.write("pay.scr", BAD);
    let outcome = sandbox.run("breaking --against main");
    assert!(outcome.status == 1 && outcome.stderr.contains("The new version has errors"));
}

#[test]
fn a_shallow_clone_says_what_to_fetch() {
    let sandbox = repository(&[("pay.scr", OLD)]);
    sandbox.write("pay.scr", new());
    commit(&sandbox);
    git(&sandbox, "clone --depth 1 --no-local . shallow");
    let outcome = run_in(&sandbox, "shallow", "breaking --against HEAD~1");
    assert!(outcome.status == 2 && outcome.stderr.contains("git fetch --unshallow"), "{outcome:?}");
}

#[test]
fn a_revision_is_never_read_as_an_option() {
    let sandbox = repository(&[("pay.scr", OLD)]);
    for revision in ["--output=written", "--help", "-h", "nowhere"] {
        let outcome = sandbox.run(&format!("breaking --against={revision}"));
        let says = format!("`{revision}` is neither a path nor a revision");
        assert!(outcome.status == 2 && outcome.stderr.contains(&says), "{outcome:?}");
    }
    assert_eq!(git(&sandbox, "status --short"), "");
}

#[test]
fn a_revision_is_checked_with_the_siblings_that_it_had() {
    let order = |label| {
        let roles = "reliable role Order, reliable role Payment";
        format!(
            "local protocol Pay at Order({roles}) {{ {label}() to Payment; paid() from Payment; }}"
        )
    };
    let sandbox = repository(&[("pay.scr", OLD), ("order.scr", &order("bill"))]);
    sandbox.write("order.scr", order("charge"));
    let said = sandbox.run("breaking --against main").stderr;
    assert!(said.contains("nonconforming-local") && said.contains("The old version"), "{said}");
    assert!(!said.contains("The new version"), "{said}");
}

#[test]
fn a_rule_that_is_gone_or_changed_is_told_and_breaks_nothing() {
    let with = |rules: &str| OLD.replace("  charge", &format!("{rules}\n  charge"));
    let old =
        with("rule paid at most once; rule charge leads to paid; rule paid only after charge;");
    let new = with("rule paid  only /* still */ after charge; rule paid at most 2 times;");
    let sandbox = Sandbox::new(&[("old.scr", &old), ("pay.scr", &new)]);
    let run =
        |format| sandbox.run(&format!("breaking pay.scr --against old.scr --format {format}"));
    let rules = json!([
        {"change": "changed", "old": "rule paid at most once", "new": "rule paid at most 2 times"},
        {"change": "removed", "old": "rule charge leads to paid", "new": null},
    ]);
    assert_eq!(run("json").json()["protocols"][0]["rules"], rules);
    assert_eq!(changes(&run("json")), ["pay.scr Pay changed"]);
    for (format, level) in [("human", "warning: "), ("github", "::warning ")] {
        let Outcome { status, stdout, .. } = run(format);
        assert_eq!((status, stdout.matches(level).count()), (0, 2), "{stdout}");
        assert!(stdout.contains("`Pay` no longer has `rule charge leads to paid`"), "{stdout}");
        assert!(stdout.contains("it was `rule paid at most once`"), "{stdout}");
    }
}

#[test]
fn a_rule_changes_with_its_scope_and_its_bound_also_in_a_callee() {
    let old = "const K = 1; protocol P(reliable role A, role B) { do Q(A, B); }
        aux protocol Q(role A, role B) { rule m at most K times; rec X { m() from A to B; } }";
    let moved = old.replace("rule m at most K times; rec X {", "rec X { rule m at most K times;");
    for (new, now) in [(moved, "in `Q` in `rec X`"), (old.replace("= 1", "= 2"), "`const K=2`")] {
        let sandbox = Sandbox::new(&[("old.scr", old), ("new.scr", &new)]);
        let Outcome { status, stdout, .. } = sandbox.run("breaking new.scr --against old.scr");
        assert!(status == 0 && stdout.contains("has changed") && stdout.contains(now), "{stdout}");
    }
}
