//! The Tree-sitter grammar against our own parser, with the command that `MPST_TREE_SITTER` names.

use std::path::{Path, PathBuf};
use std::{env, fs};

use libtest_mimic::{Failed, Trial};

use crate::support::markdown::{code_blocks, write_example};
use crate::support::{Outcome, Sandbox, repository};
use crate::{corpus, user};

const VARIABLE: &str = "MPST_TREE_SITTER";
const GRAMMAR: &str = "editors/tree-sitter";

pub(crate) fn trials() -> Vec<Trial> {
    let is_ignored = env::var_os(VARIABLE).is_none();
    let trials = [
        Trial::test("tree_sitter::is_generated_from_its_grammar", is_generated_from_its_grammar),
        Trial::test("tree_sitter::trees_and_queries", trees_and_queries),
        Trial::test("tree_sitter::parses_our_files", parses_our_files),
        corpus::trial("tree_sitter::parses_the_corpus", |it| parses(files(it, is_protocol), 400)),
    ];
    let ignore = |trial: Trial| if is_ignored { trial.with_ignored_flag(true) } else { trial };
    trials.map(ignore).into()
}

/// Installs the grammar with the commands on an editor's page.
pub(crate) fn install(editor: &str, sandbox: &Sandbox) -> Result<(), Failed> {
    let page = fs::read_to_string(repository().join("editors").join(editor).join("README.md"))?;
    for (_, commands) in code_blocks(&page).filter(|&(language, _)| language == "sh") {
        let mut shell = user::program("sh", sandbox)?;
        let outcome = Outcome::of(shell.current_dir(repository()).args(["-ec", commands]), b"");
        assert_eq!(outcome.status, 0, "{outcome:#?}");
    }
    Ok(())
}

/// Runs the command in the grammar's folder, and gives what it prints if it succeeds.
fn run(sandbox: &Sandbox, arguments: &[&str]) -> Result<String, Failed> {
    let mut command = user::program(&env::var(VARIABLE)?, sandbox)?;
    command.current_dir(repository().join(GRAMMAR)).args(arguments).env("CFLAGS", "-O0");
    let Outcome { status, stdout, stderr } = Outcome::of(&mut command, b"");
    if status == 0 { Ok(stdout) } else { Err(format!("{arguments:?}:\n{stdout}{stderr}").into()) }
}

fn files(folder: &Path, is_wanted: fn(&str) -> bool) -> Vec<PathBuf> {
    let paths = ignore::Walk::new(folder).map(|entry| entry.unwrap().into_path());
    paths.filter(|it| it.is_file() && is_wanted(&it.to_string_lossy())).collect()
}

fn is_protocol(path: &str) -> bool {
    path.ends_with(".scr") || path.ends_with(".nuscr")
}

fn is_generated_from_its_grammar() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[]);
    run(&sandbox, &["generate", "--abi", "14", "--output", &sandbox.root().to_string_lossy()])?;
    // This is the whole grammar, and unlike `parser.c` it does not change with the generator.
    let committed = fs::read_to_string(repository().join(GRAMMAR).join("src/grammar.json"))?;
    assert!(sandbox.text("grammar.json") == committed, "run `tree-sitter generate --abi 14`");
    Ok(())
}

fn trees_and_queries() -> Result<(), Failed> {
    let sandbox = Sandbox::new(&[]);
    run(&sandbox, &["test"])?;
    let sample = repository().join(GRAMMAR).join("test/highlight/names.scr");
    let queries = files(&repository().join("editors"), |it| it.ends_with(".scm"));
    assert_eq!(queries.len(), 6);
    for query in queries {
        let found = run(&sandbox, &["query", &query.to_string_lossy(), &sample.to_string_lossy()])?;
        assert!(found.contains("capture"), "{} finds nothing", query.display());
    }
    Ok(())
}

fn parses_our_files() -> Result<(), Failed> {
    let mut protocols = files(repository(), is_protocol);
    let sandbox = Sandbox::new(&[]);
    let examples = Sandbox::new(&[]);
    for page in files(repository(), |it| it.ends_with(".md")) {
        let page = fs::read_to_string(page)?;
        for block in page.split("```scribble\n").skip(1).filter_map(|it| it.split("```").next()) {
            for name in write_example(&sandbox, block).into_iter().filter(|it| is_protocol(it)) {
                let copy = format!("{}.scr", protocols.len());
                examples.write(&copy, sandbox.text(name));
                protocols.push(examples.path(&copy));
            }
        }
    }
    parses(protocols, 200)
}

/// Those of `files` that our parser accepts, of which there are `at_least` so many, have no error.
fn parses(files: Vec<PathBuf>, at_least: usize) -> Result<(), Failed> {
    let is_accepted = |path: &&PathBuf| {
        // What is not UTF-8 never reaches the parser.
        fs::read_to_string(path).is_ok_and(|text| {
            let parsed = mpst_syntax::parse(&text);
            parsed.errors().iter().all(|it| it.kind == mpst_syntax::SyntaxErrorKind::Unsupported)
        })
    };
    let accepted: Vec<_> =
        files.iter().filter(is_accepted).map(|it| it.to_string_lossy()).collect();
    assert!(accepted.len() >= at_least, "only {} files", accepted.len());
    let sandbox = Sandbox::new(&[("paths", &accepted.join("\n"))]);
    run(&sandbox, &["parse", "--quiet", "--paths", &sandbox.path("paths").to_string_lossy()])?;
    Ok(())
}
