//! The page of each diagnostic tells the truth, and the manual lists them all.

use std::fs;

use mpst_analysis::{Code, Severity};

use crate::support::markdown::{code_blocks, write_example};
use crate::support::{Sandbox, repository};

/// The codes that an example draws with `code` turned on, without repeats.
fn codes_of(example: &str, code: Code) -> Vec<String> {
    let sandbox = Sandbox::new(&[]);
    write_example(&sandbox, example);
    if !code.is_on_by_default() {
        sandbox.write("mpst.toml", format!("[lints]\n{code} = \"warn\"\n"));
    }
    let mut codes = sandbox.run("--check --format json .").each("code");
    codes.sort();
    codes.dedup();
    codes
}

/// The faulty example, and then those that are sound.
fn examples(code: Code) -> Vec<&'static str> {
    let blocks = code_blocks(code.explanation()).filter(|&(language, _)| language == "scribble");
    let examples: Vec<_> = blocks.map(|(_, text)| text).collect();
    assert!(examples.len() >= 2, "the page of `{code}` needs two examples");
    examples
}

#[test]
fn the_first_example_of_each_page_draws_its_code() {
    for &code in Code::ALL {
        let expected = match code {
            // This warning exists only to explain that error.
            Code::MisspeltCrash => vec![Code::MissingCrashBranch.name(), code.name()],
            _ => vec![code.name()],
        };
        assert_eq!(codes_of(examples(code)[0], code), expected);
    }
}

#[test]
fn the_other_examples_of_each_page_are_clean() {
    for &code in Code::ALL {
        for example in &examples(code)[1..] {
            assert_eq!(codes_of(example, code), [""; 0], "on the page of `{code}`");
        }
    }
}

#[test]
fn each_page_is_titled_and_fits_a_terminal() {
    for &code in Code::ALL {
        assert_eq!(code.explanation().lines().next(), Some(&*format!("# {code}")));
        for line in code.explanation().lines() {
            assert!(line.chars().count() <= 80, "too wide on the page of `{code}`: {line}");
        }
    }
}

#[test]
fn the_manual_lists_every_code_under_its_severity() {
    let page = fs::read_to_string(repository().join("docs/diagnostics.md")).unwrap();
    let (errors, warnings) = page.split_once("## Warnings").unwrap();
    let row = |code: &Code| {
        format!("| [`{code}`](../analysis/explanations/{code}.md) | {} |", code.summary())
    };
    for (section, severity) in [(errors, Severity::Error), (warnings, Severity::Warning)] {
        let listed: Vec<_> = section.lines().filter(|line| line.starts_with("| [")).collect();
        let codes = Code::ALL.iter().filter(|code| code.severity() == severity);
        assert_eq!(listed, codes.map(row).collect::<Vec<_>>());
    }
}
