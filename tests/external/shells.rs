//! Completions in real shells, loaded as the manual says.

use std::env;

use libtest_mimic::{Failed, Trial};

use crate::support::{Outcome, Sandbox, repository};
use crate::user;

const VARIABLE: &str = "MPST_SHELLS";

/// What is typed after `mpst-lsp`, and what Tab makes of it.
const LINES: [(&str, &str); 10] = [
    ("proj", "project"),
    ("--che", "--check"),
    ("check --deny", "check --deny-warnings"),
    ("--check --deny", "--check --deny-warnings"),
    ("--check --format sa", "--check --format sarif"),
    ("--check --format=sa", "--check --format=sarif"),
    ("--check pay.scr --format sa", "--check pay.scr --format sarif"),
    ("fmt pay.scr --che", "fmt pay.scr --check"),
    ("--check pa", "--check pay.scr"),
    ("fmt --check pa", "fmt --check pay.scr"),
];

/// The generator gives fish no values for positional arguments.
const CODE: (&str, &str) = ("explain unmer", "explain unmergeable");

pub(crate) fn trials() -> Vec<Trial> {
    let shells = [
        ("bash", "bash --norc", "source <(mpst-lsp completions bash)"),
        ("zsh", "zsh -f", "autoload compinit; compinit -u; source <(mpst-lsp completions zsh)"),
        ("fish", "fish --no-config", "mpst-lsp completions fish | source"),
    ];
    let trials = shells.map(|(name, start, load)| {
        Trial::test(format!("shells::{name}"), move || completes(name, start, load))
    });
    trials.map(|trial| trial.with_ignored_flag(env::var_os(VARIABLE).is_none())).into()
}

fn completes(name: &str, start: &str, load: &str) -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[("pay.scr", "")]);
    let lines = LINES.into_iter().chain((name != "fish").then_some(CODE));
    let (typed, expected): (Vec<_>, Vec<_>) = lines.unzip();
    let mut typist = user::program("zsh", &sandbox)?;
    typist.arg(repository().join("tests/external/typist.zsh")).args([start, load]).args(typed);
    let outcome = Outcome::of(&mut typist, b"");
    assert_eq!(outcome.status, 0, "{outcome:#?}");
    let completed = sandbox.text("completed");
    assert_eq!(completed.lines().collect::<Vec<_>>(), expected, "{}", outcome.stdout);
    Ok(())
}
