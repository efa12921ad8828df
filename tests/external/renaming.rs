//! Every role and protocol of the corpus is renamed, in a copy, and no diagnostic changes.

use std::fs;
use std::path::Path;

use libtest_mimic::{Failed, Trial};
use mpst_syntax::ast::Item;
use mpst_syntax::{Span, Tree};
use serde_json::json;
use tower_lsp::lsp_types::Url;

use crate::corpus::trial;
use crate::support::Sandbox;
use crate::support::client::{Client, file_uri};
use crate::support::edits::apply;

/// So that a corpus that has lost files cannot pass.
const MIN_RENAMES: usize = 1000;

pub(crate) fn trials() -> Vec<Trial> {
    vec![trial("renaming::verdicts_stay", verdicts_stay)]
}

fn verdicts_stay(corpus: &Path) -> Result<(), Failed> {
    let (copy, table) = (Sandbox::new(&[]), fs::read_to_string(corpus.join("expected.tsv"))?);
    let files: Vec<&str> = table.lines().skip(1).filter_map(|row| row.split('\t').next()).collect();
    for file in &files {
        let bytes = fs::read(corpus.join(file))?;
        copy.write(file, String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}'));
    }
    copy.write("scribble-java/mpst.toml", "assume-reliable = true\nimport-path = ['.']");
    let verdicts = || {
        let found = copy.run("--check --format json");
        found.each("file").into_iter().zip(found.each("code")).collect::<Vec<_>>()
    };
    let (before, mut renames) = (verdicts(), 0);
    let folders = [json!({"uri": file_uri(copy.root()), "name": "corpus"})];
    let start =
        |folders| Client::start_with(json!({"capabilities": {}, "workspaceFolders": folders}));
    let (mut in_corpus, mut in_no_folder) = (start(&folders[..]), start(&[]));
    let imported: Vec<String> = files.iter().flat_map(|file| imports(&copy.text(file))).collect();
    for file in files {
        let parse = || mpst_syntax::parse(copy.text(file));
        if !parse().errors().is_empty() {
            continue;
        }
        // Searching the whole corpus is slow in a debug build, and only imported files need it.
        let is_imported =
            imported.iter().any(|end| Path::new(file).with_extension("").ends_with(end));
        let client = if is_imported { &mut in_corpus } else { &mut in_no_folder };
        for index in 0..names(&parse()).len() {
            let tree = parse();
            renames += 1;
            rename(client, &copy.path(file), &tree, names(&tree)[index], renames)?;
        }
    }
    assert!(renames >= MIN_RENAMES, "only {renames} names");
    assert_eq!(verdicts(), before);
    Ok(())
}

/// Each `import a.b.C;` as `a/b/C`.
fn imports(text: &str) -> Vec<String> {
    let tree = mpst_syntax::parse(text);
    let paths = tree.items().iter().filter_map(|item| match item {
        Item::Import(import) => Some(tree.dotted(import.path).replace('.', "/")),
        _ => None,
    });
    paths.collect()
}

fn names(tree: &Tree) -> Vec<Span> {
    let roles = tree.protocols().flat_map(|it| &it.roles).map(|role| role.name);
    tree.protocols().filter_map(|it| it.name).chain(roles).collect()
}

fn rename(
    client: &mut Client,
    path: &Path,
    tree: &Tree,
    name: Span,
    n: usize,
) -> Result<(), Failed> {
    let lines: Vec<&str> = tree.text()[..name.range().start].split('\n').collect();
    let character = lines[lines.len() - 1].encode_utf16().count();
    let params = json!({
        "textDocument": {"uri": file_uri(path)},
        "position": {"line": lines.len() - 1, "character": character},
        "newName": format!("{}_renamed{n}", &tree[name]),
    });
    let edit = client.request("textDocument/rename", params);
    let edit = edit.map_err(|why| format!("{}: `{}`: {why}", path.display(), &tree[name]))?;
    for uri in edit["changes"].as_object().ok_or("no changes")?.keys() {
        let edited = Url::parse(uri)?.to_file_path().map_err(|()| "not a file")?;
        fs::write(&edited, apply(&fs::read_to_string(&edited)?, uri, &edit))?;
    }
    assert_ne!(fs::read_to_string(path)?, tree.text());
    Ok(())
}
