//! Protocols that lack crash branches, made from the paper's files.

use std::fs;
use std::path::Path;

use mpst_syntax::ast::StatementKind;
use mpst_syntax::{Span, parse};

/// The paper's files, as name and text, in order.
pub(crate) fn paper_files(corpus: &Path) -> Vec<(String, String)> {
    let paths = fs::read_dir(corpus.join("teatrino")).unwrap().map(|entry| entry.unwrap().path());
    let protocols = paths.filter(|path| path.extension().is_some_and(|kind| kind == "nuscr"));
    let name = |path: &Path| path.file_stem().unwrap().to_string_lossy().into_owned();
    let mut files: Vec<_> =
        protocols.map(|path| (name(&path), fs::read_to_string(path).unwrap())).collect();
    files.sort();
    files
}

/// Each protocol in which all roles are reliable, with each set of its roles made unreliable.
pub(crate) fn unreliable_variants(corpus: &Path) -> Vec<(String, String)> {
    let mut variants = Vec::new();
    for (name, text) in paper_files(corpus).iter().filter(|(name, _)| name.ends_with("All")) {
        let tree = parse(text.as_str());
        let roles = &tree.protocols().next().unwrap().roles;
        for set in 1..1 << roles.len() {
            let (mut name, mut text) = (name.clone(), text.clone());
            for (_, role) in roles.iter().enumerate().rev().filter(|(bit, _)| set >> bit & 1 == 1) {
                name = format!("{name}_{}", &tree[role.name]);
                text.replace_range(role.span.range(), &format!("role {}", &tree[role.name]));
            }
            variants.push((name, text));
        }
    }
    variants
}

/// Each of the paper's files once for each of its crash branches, with that branch deleted.
pub(crate) fn without_a_crash_branch(corpus: &Path) -> Vec<(String, String)> {
    let mut variants = Vec::new();
    for (name, text) in paper_files(corpus) {
        let tree = parse(text.as_str());
        let statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
        for pair in statements.flat_map(|statement| statement.blocks().windows(2)) {
            let (before, branch) = (&tree[pair[0]], &tree[pair[1]]);
            let StatementKind::Transfer(first) = &branch.statements[0].kind else { continue };
            if tree[first.message.span].starts_with("crash") {
                let mut text = text.clone();
                text.replace_range(Span::new(before.span.end, branch.span.end).range(), "");
                variants.push((format!("{name}_at_{}", branch.span.start), text));
            }
        }
    }
    variants
}
