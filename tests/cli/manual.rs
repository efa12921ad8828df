//! The examples pass, and the manual shows what the binary really prints.

use std::fs;

use crate::support::markdown::{code_blocks, write_example};
use crate::support::{Outcome, Sandbox, binary, repository};

/// Saves each `scribble` block of a page, and runs the command of each `console` block.
fn assert_transcripts_are_real(page: &str) {
    let text = fs::read_to_string(repository().join(page)).unwrap();
    let sandbox = Sandbox::new(&[]);
    let mut unchecked = Vec::new();
    let mut commands = 0;
    for (language, block) in code_blocks(&text) {
        match language {
            "scribble" => {
                assert_eq!(unchecked, [""; 0], "{page} runs no command on these");
                unchecked = write_example(&sandbox, block);
            }
            "console" => {
                let (command, shown) = block.split_once('\n').unwrap();
                let outcome = sandbox.run(command.strip_prefix("$ mpst-lsp ").unwrap());
                let printed = outcome.stdout + &outcome.stderr;
                assert_eq!(lines(shown), lines(&printed), "{page}: {command} prints\n{printed}");
                unchecked.retain(|file| !command.contains(file));
                commands += 1;
            }
            _ => {}
        }
    }
    assert!(commands > 0 && unchecked.is_empty(), "{page} runs no command on {unchecked:?}");
}

/// Editors strip the spaces at the ends of lines, so those do not count.
fn lines(text: &str) -> Vec<&str> {
    text.lines().map(str::trim_end).collect()
}

#[test]
fn the_examples_pass_without_warnings() {
    let arguments = ["--check", "--deny-warnings", "examples"];
    let outcome = Outcome::of(binary(repository()).args(arguments), b"");
    assert_eq!((outcome.status, &*outcome.stdout), (0, ""), "{}", outcome.stderr);
}

#[test]
fn the_readme_shows_real_output() {
    assert_transcripts_are_real("README.md");
}

#[test]
fn the_tutorial_shows_real_output() {
    assert_transcripts_are_real("docs/tutorial.md");
}

#[test]
fn the_page_on_fixes_shows_real_output() {
    assert_transcripts_are_real("docs/fixes.md");
}

#[test]
fn the_language_page_shows_real_output() {
    assert_transcripts_are_real("docs/language.md");
}

#[test]
fn the_page_on_families_shows_real_output() {
    assert_transcripts_are_real("docs/families.md");
}

#[test]
fn the_page_on_time_outs_shows_real_output() {
    assert_transcripts_are_real("docs/timeouts.md");
}

#[test]
fn the_page_on_running_shows_real_output() {
    assert_transcripts_are_real("docs/running.md");
}

#[test]
fn the_page_on_diagrams_shows_real_output() {
    assert_transcripts_are_real("docs/diagrams.md");
}

#[test]
fn the_page_on_breaking_changes_shows_real_output() {
    assert_transcripts_are_real("docs/breaking.md");
}
