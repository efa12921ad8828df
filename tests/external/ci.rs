//! The hook and the workflow of `docs/ci.md`, exactly as the page gives them.

use std::{env, fs};

use libtest_mimic::{Failed, Trial};

use crate::support::markdown::code_blocks;
use crate::support::{Outcome, Sandbox, repository};
use crate::user;

/// The path of the `pre-commit` program.
const VARIABLE: &str = "MPST_PRE_COMMIT";

const GOOD: &str = "global protocol P(reliable role A, reliable role B) { m() from A to B; }\n";
const BAD: &str = "global protocol P(role A, reliable role B) { m() from A to B; }\n";

pub(crate) fn trials() -> Vec<Trial> {
    let trials = [Trial::test("ci::hook", hook), Trial::test("ci::workflow", workflow)];
    trials.map(|trial| trial.with_ignored_flag(env::var_os(VARIABLE).is_none())).into()
}

fn documented(start: &str) -> Result<String, Failed> {
    let page = fs::read_to_string(repository().join("docs/ci.md"))?;
    let (_, block) = code_blocks(&page).find(|(_, it)| it.starts_with(start)).ok_or("no block")?;
    Ok(block.to_owned())
}

fn bash(sandbox: &Sandbox, script: &str) -> Result<Outcome, Failed> {
    Ok(Outcome::of(user::program("bash", sandbox)?.args(["-e", "-c", script]), b""))
}

fn hook() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[
        (".pre-commit-config.yaml", &documented("repos:")?),
        (".gitignore", "XDG_*\n"),
        ("mpst.toml", "exclude = ['drafts']\n"),
        ("drafts/excluded.scr", BAD),
        ("Lib.scr", "module Lib;\n"),
        ("user.scr", &format!("import Lib;\n{GOOD}")),
    ]);
    let passes = |script: &str| {
        let outcome = bash(&sandbox, script).unwrap();
        assert_eq!(outcome.status, 0, "{outcome:#?}");
        outcome
    };
    let blocked = |change: &str, cause: &str| {
        passes(change);
        let outcome = bash(&sandbox, "git commit -m Bad").unwrap();
        assert!(outcome.status == 1 && outcome.stderr.contains(cause), "{outcome:#?}");
    };
    passes("git init; git config user.name Test; git config user.email test@example.invalid");
    passes(&format!("\"${VARIABLE}\" install"));

    sandbox.write("my pay.scr", BAD);
    blocked("git add .", "missing-crash-branch");
    // A cure that is not staged does not count.
    sandbox.write("my pay.scr", GOOD);
    blocked("true", "missing-crash-branch");
    assert!(passes("git add .; git commit -m Good").stderr.contains("Passed"));
    blocked("git rm Lib.scr", "user.scr");
    assert_eq!(passes("git log --format=%s").stdout, "Good\n");
    Ok(())
}

fn workflow() -> Result<(), Failed> {
    let workflow = documented("name:")?;
    let commands = workflow.lines().filter_map(|line| line.trim().strip_prefix("run: "));
    let checks: Vec<_> = commands.filter(|command| command.starts_with("mpst-lsp")).collect();
    let [annotate, report] = checks[..] else { return Err("expected two checks".into()) };

    let sandbox = Sandbox::new(&[("pay.scr", BAD)]);
    let annotated = bash(&sandbox, annotate)?;
    assert_eq!(annotated.status, 1);
    assert!(annotated.stdout.starts_with("::error file=pay.scr,"), "{annotated:#?}");
    assert_eq!(bash(&sandbox, report)?.status, 0);
    let sarif: serde_json::Value = serde_json::from_str(&sandbox.text("protocols.sarif"))?;
    assert_eq!(sarif["runs"][0]["results"][0]["ruleId"], "missing-crash-branch");

    sandbox.write("pay.scr", GOOD);
    assert_eq!(bash(&sandbox, annotate)?.status, 0);
    sandbox.write("mpst.toml", "nonsense");
    assert_ne!(bash(&sandbox, report)?.status, 0);
    Ok(())
}
