//! The recipes of `docs/ci.md` as the page gives them, with the action and the hooks that they use.

use std::path::{Path, PathBuf};
use std::{env, fs};

use libtest_mimic::{Failed, Trial};
use serde_json::Value;

use crate::support::markdown::code_blocks;
use crate::support::{BINARY, Outcome, Sandbox, repository};
use crate::user;

/// The path of the `pre-commit` program, in a virtual environment.
const VARIABLE: &str = "MPST_PRE_COMMIT";

const GOOD: &str = "global protocol P(reliable role A, reliable role B) {\n  m() from A to B;\n}\n";
const BAD: &str = "global protocol P(role A, reliable role B) {\n  m() from A to B;\n}\n";

pub(crate) fn trials() -> Vec<Trial> {
    let trials = [
        Trial::test("ci::hooks", hooks),
        Trial::test("ci::hook_for_changed_files", hook_for_changed_files),
        Trial::test("ci::github_check", github_check),
        Trial::test("ci::github_breaking", github_breaking),
        Trial::test("ci::github_code_scanning", github_code_scanning),
        Trial::test("ci::action_arguments", action_arguments),
        Trial::test("ci::action_in_a_folder", action_in_a_folder),
        Trial::test("ci::hooks_on_the_first_commit", hooks_on_the_first_commit),
        Trial::test("ci::gitlab_check", gitlab_check),
        Trial::test("ci::gitlab_breaking", gitlab_breaking),
    ];
    trials.map(|trial| trial.with_ignored_flag(env::var_os(VARIABLE).is_none())).into()
}

/// Passes the check, but the roles of [`GOOD`] cannot work with it.
fn renamed() -> String {
    GOOD.replace("m()", "other()")
}

fn documented(start: &str) -> String {
    let page = fs::read_to_string(repository().join("docs/ci.md")).unwrap();
    code_blocks(&page).find(|(_, it)| it.starts_with(start)).expect(start).1.to_owned()
}

/// A Git repository whose first commit is also `origin/main`.
struct Project(Sandbox);

impl Project {
    fn new(files: &[(&str, &str)]) -> Self {
        let project = Self(Sandbox::new(files));
        project.0.write(".gitignore", "XDG_*\n");
        project.passes(
            "git init -b main; git config user.name Test; git config user.email test@example.invalid
             git add .; git commit -m First; git update-ref refs/remotes/origin/main HEAD",
        );
        project
    }

    fn bash(&self, script: &str) -> Outcome {
        self.bash_with(script, &[])
    }

    fn bash_with(&self, script: &str, variables: &[(&str, &str)]) -> Outcome {
        let mut bash = user::program("bash", &self.0).unwrap();
        bash.args(["-eo", "pipefail", "-c", script]).envs(variables.iter().copied());
        Outcome::of(&mut bash, b"")
    }

    #[track_caller]
    fn passes(&self, script: &str) -> String {
        let outcome = self.bash(script);
        assert_eq!(outcome.status, 0, "{outcome:#?}");
        outcome.stdout + &outcome.stderr
    }

    #[track_caller]
    fn cannot_commit(&self, change: &str, cause: &str) {
        self.passes(change);
        let outcome = self.bash("git commit -m Bad");
        assert!(outcome.status == 1 && outcome.stderr.contains(cause), "{outcome:#?}");
    }

    /// Reads YAML with the library that pre-commit brings.
    fn yaml(&self, text: &str) -> Value {
        let python = PathBuf::from(env::var_os(VARIABLE).unwrap()).with_file_name("python3");
        let script = "import json, sys, yaml; print(json.dumps(yaml.safe_load(sys.stdin)))";
        let mut python = user::program(python.to_str().unwrap(), &self.0).unwrap();
        Outcome::of(python.args(["-c", script]), text.as_bytes()).json()
    }

    /// The result is the repository of the hooks, which must outlive their use.
    fn install_hooks(&self, config: &str) -> Self {
        let manifest = fs::read_to_string(repository().join(".pre-commit-hooks.yaml")).unwrap();
        let hooks = Self::new(&[(".pre-commit-hooks.yaml", &manifest)]);
        hooks.passes("git tag VERSION");
        let address = hooks.0.root().to_str().unwrap();
        let config = config.replace("https://github.com/OWNER/mpst-lsp", address);
        self.0.write(".pre-commit-config.yaml", config);
        self.passes(&format!("git add .; git commit -m Hooks; \"${VARIABLE}\" install"));
        hooks
    }

    /// Runs the action as after a hit in its cache, which holds the built binary.
    fn action(&self, args: Option<&str>) -> Outcome {
        self.action_in(repository(), args)
    }

    fn action_in(&self, folder: &Path, args: Option<&str>) -> Outcome {
        let action = self.yaml(&fs::read_to_string(repository().join("action.yml")).unwrap());
        let steps = action["runs"]["steps"].as_array().unwrap();
        let [name, run] = [&steps[0], &steps[steps.len() - 1]].map(|it| text(&it["run"]));
        let runner = Sandbox::new(&[]);
        let script = format!(
            r#"GITHUB_OUTPUT=$RUNNER_TEMP/output GITHUB_PATH=$RUNNER_TEMP/path
               (cd "$ACTION"; {name})
               ROOT=$(sed -n 's/^root=//p' "$GITHUB_OUTPUT")
               mkdir -p "$ROOT/bin"; ln -s "$BINARY" "$ROOT/bin"
               {run}"#
        );
        let variables = [
            ("ACTION", folder.to_str().unwrap()),
            ("ARGS", args.unwrap_or(text(&action["inputs"]["args"]["default"]))),
            ("BINARY", BINARY),
            ("RUNNER_TEMP", runner.root().to_str().unwrap()),
        ];
        let outcome = self.bash_with(&script, &variables);
        assert!(Path::new(runner.text("path").trim_end()).join("mpst-lsp").exists());
        outcome
    }

    /// Runs the commands of a documented job, and gives the outcome of the last.
    fn github_job(&self, workflow: &str, job: &str) -> Outcome {
        let workflow = self.yaml(&documented(workflow));
        let run = |step: &Value| match step["uses"].as_str() {
            Some("OWNER/mpst-lsp@VERSION") => Some(self.action(step["with"]["args"].as_str())),
            Some(_) => None,
            None => Some(self.bash(text(&step["run"]))),
        };
        let steps = workflow["jobs"][job]["steps"].as_array().unwrap();
        let mut outcomes = Vec::from_iter(steps.iter().filter_map(run));
        let last = outcomes.pop().unwrap();
        assert!(outcomes.iter().all(|it| it.status == 0), "{outcomes:#?}");
        last
    }

    fn gitlab_job(&self, job: &str) -> Outcome {
        let jobs = self.yaml(&documented(".mpst-lsp:"));
        let parts = [&jobs[text(&jobs[job]["extends"])]["before_script"], &jobs[job]["script"]];
        let lines = Vec::from_iter(parts.iter().flat_map(|it| it.as_array().unwrap()).map(text));
        let base = self.passes("git rev-parse origin/main");
        self.bash_with(&lines.join("\n"), &[("CI_MERGE_REQUEST_DIFF_BASE_SHA", base.trim())])
    }
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn hooks() -> Result<(), Failed> {
    let project = Project::new(&[
        ("mpst.toml", "exclude = ['drafts']\n"),
        ("Lib.scr", "module Lib;\n"),
        ("user.scr", &format!("import Lib;\n\n{}", GOOD.replace("P(", "User("))),
        ("my pay.scr", GOOD),
    ]);
    let _hooks = project.install_hooks(&documented("repos:"));
    let Project(files) = &project;

    files.write("my pay.scr", BAD);
    project.cannot_commit("git add .", "missing-crash-branch");
    // A cure that is not staged does not count.
    files.write("my pay.scr", GOOD);
    project.cannot_commit("true", "missing-crash-branch");
    files.write("my pay.scr", renamed());
    project.cannot_commit("git add .", "1 breaking change");

    let untidy = BAD.replace("  m", "m");
    files.write("drafts/excluded.scr", &untidy);
    files.write("my pay.scr", GOOD.replace("  m", "m"));
    project.cannot_commit("git add .", "files were modified");
    assert_eq!([files.text("my pay.scr"), files.text("drafts/excluded.scr")], [GOOD, &untidy]);
    assert_eq!(project.passes("git add .; git commit -m Good").matches("Passed").count(), 3);

    project.cannot_commit("git rm Lib.scr", "user.scr");
    assert_eq!(project.passes("git log --format=%s"), "Good\nHooks\nFirst\n");
    Ok(())
}

fn hook_for_changed_files() -> Result<(), Failed> {
    let project = Project::new(&[("mpst.toml", "exclude = ['drafts']\n"), ("old.scr", BAD)]);
    let config = documented("repos:");
    let (start, _) = config.split_once("- id:").ok_or("no hook")?;
    let _hooks = project.install_hooks(&format!("{start}- id: mpst-lsp-changed\n"));
    project.0.write("drafts/excluded.scr", BAD);
    assert!(project.passes("git add .; git commit -m Draft").contains("Passed"));
    project.0.write("new.NUSCR", BAD);
    project.cannot_commit("git add .", "Checked 1 file: 1 error");
    Ok(())
}

fn github_check() -> Result<(), Failed> {
    let project = Project::new(&[("pay.scr", GOOD)]);
    assert_eq!(project.github_job("name: Protocols", "check").status, 0);
    project.0.write("pay.scr", BAD);
    let outcome = project.github_job("name: Protocols", "check");
    assert!(outcome.status == 1 && outcome.stdout.starts_with("::error file=pay.scr,"));
    Ok(())
}

fn github_breaking() -> Result<(), Failed> {
    for (changed, status) in [(format!("// A comment\n{GOOD}"), 0), (renamed(), 1)] {
        let project = Project::new(&[("pay.scr", GOOD)]);
        let workflow = project.yaml(&documented("name: Protocols"));
        assert_eq!(workflow["jobs"]["breaking"]["steps"][0]["with"]["fetch-depth"], 0);
        project.0.write("pay.scr", changed);
        project.passes(
            "git switch -c topic; git commit -am Change; git commit --allow-empty -m More
             git switch -c trial main; git merge --no-ff topic -m Merge",
        );
        let (runner, origin) = (Project(Sandbox::new(&[])), project.0.root().display());
        runner.passes(&format!("git clone 'file://{origin}' ."));
        let outcome = runner.github_job("name: Protocols", "breaking");
        let is_annotated = outcome.stdout.starts_with("::error file=pay.scr,");
        assert_eq!((outcome.status, is_annotated), (status, status == 1), "{outcome:#?}");
    }
    Ok(())
}

fn github_code_scanning() -> Result<(), Failed> {
    let project = Project::new(&[("pay.scr", BAD)]);
    assert_eq!(project.github_job("name: Protocol alerts", "scan").status, 0);
    let sarif: Value = serde_json::from_str(&project.0.text("protocols.sarif"))?;
    assert_eq!(sarif["runs"][0]["results"][0]["ruleId"], "missing-crash-branch");
    project.0.write("mpst.toml", "nonsense");
    assert_ne!(project.github_job("name: Protocol alerts", "scan").status, 0);
    Ok(())
}

fn action_arguments() -> Result<(), Failed> {
    let project = Project::new(&[("$(true)*.scr", GOOD), ("other.scr", BAD)]);
    assert_eq!(project.action(Some("--check\n  $(true)*.scr\n")).status, 0);
    // Without arguments, the program would wait for an editor and then pass.
    let empty = project.action(Some(" "));
    assert!(empty.status == 2 && empty.stdout.contains("`args` is empty"), "{empty:#?}");
    Ok(())
}

fn action_in_a_folder() -> Result<(), Failed> {
    let sources =
        ["Cargo.toml", "syntax/a", "analysis/a", "codegen/a", "ide/a", "workspace/a", "server/a"];
    let project = Project::new(&[("pay.scr", GOOD)]);
    sources
        .iter()
        .for_each(|name| project.0.write(&format!(".github/actions/mpst-lsp/{name}"), ""));
    let outcome = project.action_in(&project.0.path(".github/actions/mpst-lsp"), None);
    assert_eq!(outcome.status, 0, "{outcome:#?}");
    Ok(())
}

fn hooks_on_the_first_commit() -> Result<(), Failed> {
    let project = Project::new(&[("pay.scr", GOOD)]);
    let _hooks = project.install_hooks(&documented("repos:"));
    project.passes("git update-ref -d refs/remotes/origin/main; git update-ref -d HEAD");
    assert_eq!(project.passes("git commit -m First").matches("Passed").count(), 3);
    Ok(())
}

fn gitlab_check() -> Result<(), Failed> {
    let project = Project::new(&[("pay.scr", GOOD)]);
    let jobs = project.yaml(&documented(".mpst-lsp:"));
    let report = text(&jobs["protocols"]["artifacts"]["reports"]["codequality"]);
    assert_eq!((project.gitlab_job("protocols").status, &*project.0.text(report)), (0, "[]\n"));
    project.0.write("pay.scr", BAD);
    let outcome = project.gitlab_job("protocols");
    assert!(outcome.status == 1 && outcome.stdout.contains("error[missing-crash-branch]"));
    let findings: Value = serde_json::from_str(&project.0.text(report))?;
    assert_eq!(findings[0]["check_name"], "missing-crash-branch");
    Ok(())
}

fn gitlab_breaking() -> Result<(), Failed> {
    let project = Project::new(&[("pay.scr", GOOD)]);
    assert_eq!(project.gitlab_job("breaking").status, 0);
    project.0.write("pay.scr", renamed());
    project.passes("git commit -am Change");
    let outcome = project.gitlab_job("breaking");
    assert!(outcome.status == 1 && outcome.stderr.contains("1 breaking change"), "{outcome:#?}");
    Ok(())
}
