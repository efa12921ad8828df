//! Edits to a file's imports. The caller knows the files, and says which modules there are.

mod missing;
mod moved;

use mpst_analysis::{Edit, apply_edits};
use mpst_syntax::ast::{Import, Item};
use mpst_syntax::{Span, Tree};

pub use missing::MissingImport;
pub use moved::rename_modules;

/// Whether `word` can stand between the dots of a module's name.
pub fn is_segment(word: &str) -> bool {
    mpst_syntax::is_name(word)
}

/// The text after `edits`, which are in order and do not overlap.
pub fn edited(text: &str, edits: &[(Span, String)]) -> String {
    apply_edits(text, &Vec::from_iter(edits.iter().map(|(span, new)| Edit::replace(*span, new))))
}

/// The file's `import` items, in order.
fn imports(tree: &Tree) -> impl Iterator<Item = &Import> {
    tree.items().iter().filter_map(|item| match item {
        Item::Import(import) => Some(import),
        _ => None,
    })
}

/// The `C` of `a.b.C`.
fn short_name(dotted: &str) -> &str {
    dotted.rsplit_once('.').map_or(dotted, |(_, last)| last)
}
