//! Gives modules the names that they have after files have moved.

use std::collections::HashMap;

use mpst_syntax::ast::{Import, Item, Path};
use mpst_syntax::{Span, Tree};

use super::{imports, short_name};
use crate::cursor::is_name;

/// The edits to the `module` line, the imports and the qualified names, in order.
///
/// `own` is the file's new name, if it changes, and `new_name` says the same of each import.
pub fn rename_modules(
    tree: &Tree,
    own: Option<&str>,
    mut new_name: impl FnMut(&Import) -> Option<String>,
) -> Vec<(Span, String)> {
    let own = tree.module().map(|path| Module::new(tree, path, own.map(str::to_owned), None));
    let imported = imports(tree).map(|it| Module::new(tree, it.path, new_name(it), it.alias));
    let modules: Vec<Module> = own.into_iter().chain(imported).collect();
    let mut claims = HashMap::<&str, usize>::new();
    for module in &modules {
        *claims.entry(module.alias.unwrap_or(short_name(&module.new))).or_default() += 1;
    }
    let mut edits = Vec::new();
    // As in the resolver, a name that is written out wins over a short one.
    let (mut full, mut short) = (HashMap::new(), HashMap::new());
    for module @ Module { span, old, new, alias } in &modules {
        let (old_short, new_short) = (short_name(old), short_name(new));
        let is_own = tree.module().is_some_and(|path| path.span == *span);
        let mut written = new.clone();
        if let Some(alias) = *alias {
            full.insert(alias, alias);
        } else if !is_own && module.clashes_among(&modules) {
            written = format!("{new} as {old_short}");
            full.insert(old, old_short);
        } else {
            full.insert(old, new);
            let is_clear = is_own || claims[new_short] == 1;
            short.entry(old_short).or_insert(if is_clear { new_short } else { new });
        }
        if written != *old {
            edits.push((*span, written));
        }
    }
    for (span, old) in qualifiers(tree) {
        let new = full.get(old.as_str()).or_else(|| short.get(old.as_str()));
        edits.extend(new.filter(|&&new| new != old).map(|&new| (span, new.to_owned())));
    }
    edits.sort_by_key(|&(span, _)| span);
    edits
}

/// The name in a `module` line or an import.
struct Module<'a> {
    span: Span,
    old: String,
    new: String,
    alias: Option<&'a str>,
}

impl<'a> Module<'a> {
    fn new(tree: &'a Tree, path: Path, new: Option<String>, alias: Option<Span>) -> Self {
        let old = tree.dotted(path).into_owned();
        let new = new.unwrap_or_else(|| old.clone());
        Self { span: path.span, old, new, alias: alias.map(|alias| &tree[alias]) }
    }

    /// Whether its new name is taken, so that it needs an alias.
    fn clashes_among(&self, modules: &[Self]) -> bool {
        self.new != self.old && modules.iter().any(|other| other.alias == Some(&self.new))
    }
}

/// Each `a.b` of an `a.b.Name`. It reads tokens, so as to include statements with syntax errors.
fn qualifiers(tree: &Tree) -> Vec<(Span, String)> {
    let protocols = tree.items().iter().filter(|item| matches!(item, Item::Protocol(_)));
    let tokens = protocols.flat_map(|item| tree.tokens_in(item.span()));
    let words: Vec<Span> = tokens.filter(|it| !it.kind.is_trivia()).map(|it| it.span).collect();
    let is_joined = |one: &Span, next: &Span| {
        let (one, next) = (&tree[*one], &tree[*next]);
        (is_name(one) && next == ".") || (one == "." && is_name(next))
    };
    let qualifier = |path: &[Span]| {
        let names = &path[..path.iter().rposition(|&word| &tree[word] == ".")?];
        Some((names.first()?.cover(*names.last()?), names.iter().map(|&it| &tree[it]).collect()))
    };
    words.chunk_by(is_joined).filter_map(qualifier).collect()
}
