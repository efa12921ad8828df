//! `fmt` on every file of the corpus.

use std::fs;
use std::path::Path;

use libtest_mimic::{Failed, Trial};
use mpst_syntax::{TokenKind, parse};

use crate::corpus::trial;
use crate::support::Sandbox;

pub(crate) fn trials() -> Vec<Trial> {
    vec![trial("formatting::only_white_space_changes", only_white_space_changes)]
}

fn tokens(text: &str) -> Vec<(TokenKind, String)> {
    let tree = parse(text);
    let tokens = tree.tokens().iter().filter(|token| token.kind != TokenKind::Whitespace);
    tokens.map(|token| (token.kind, tree[token.span].split_whitespace().collect())).collect()
}

fn only_white_space_changes(corpus: &Path) -> Result<(), Failed> {
    let (sandbox, mut files) = (Sandbox::new(&[]), Vec::new());
    for entry in ignore::WalkBuilder::new(corpus).standard_filters(false).build() {
        let path = entry?.into_path();
        if path.extension().is_some_and(|it| it == "scr" || it == "nuscr") {
            let text = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
            let name = format!("{}.scr", files.len());
            sandbox.write(&name, &text);
            files.push((path, name, text));
        }
    }
    assert!(!sandbox.run("fmt").stderr.contains("Reformatted 0 "));
    assert_eq!(sandbox.run("fmt --check").stdout, "", "a second run changes more");
    assert!(!files.is_empty(), "the corpus is empty");
    for (path, name, old) in files {
        let new = sandbox.text(&name);
        if parse(old.as_str()).errors().is_empty() {
            assert_eq!(parse(new.as_str()).errors(), [], "{}", path.display());
            assert_eq!(tokens(&old), tokens(&new), "{}", path.display());
        } else {
            assert_eq!(old, new, "{}", path.display());
        }
    }
    Ok(())
}
