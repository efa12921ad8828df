//! `mpst-lsp completions`. Real shells load the scripts in `tests/external`.

use crate::support::Sandbox;

#[test]
fn every_shell_gets_a_script_with_the_flags_of_subcommands() {
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let outcome = Sandbox::new(&[]).run(&format!("completions {shell}"));
        assert_eq!((outcome.status, &*outcome.stderr), (0, ""), "{shell}");
        assert!(outcome.stdout.contains("deny-warnings"), "{shell}");
    }
}

#[test]
fn an_unknown_shell_is_refused_with_the_known_ones() {
    let outcome = Sandbox::new(&[]).run("completions csh");
    assert_eq!((outcome.status, &*outcome.stdout), (2, ""));
    assert!(outcome.stderr.contains("bash, elvish, fish, powershell, zsh"), "{}", outcome.stderr);
}
