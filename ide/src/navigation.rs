//! From a name to its definition, and to its other mentions in the same file.

use mpst_analysis::{Analysis, Location};
use mpst_syntax::ast::Item;
use mpst_syntax::{Span, Tree};

use crate::symbols::{FileRef, FileSet, Mention, Symbol};

#[non_exhaustive]
pub struct Definition {
    /// The name under the cursor.
    pub origin: Span,
    /// The name where it is declared.
    pub name: Location,
    /// What an editor may show as a preview. It contains `name`.
    pub extent: Span,
}

pub fn definition(analysis: &Analysis, offset: u32) -> Option<Definition> {
    let files = FileSet::new([analysis]);
    let symbol = Symbol::at(&files, FileRef::CURRENT, offset)?;
    let place = symbol.definition?;
    let extent = extent(files.tree(place.file), place.span).unwrap_or(place.span);
    let name = Location { file: place.file.id, span: place.span };
    Some(Definition { origin: symbol.origin.place.span, name, extent })
}

pub fn highlights(analysis: &Analysis, offset: u32) -> Option<Vec<Mention>> {
    let mut mentions = Symbol::at(&FileSet::new([analysis]), FileRef::CURRENT, offset)?.mentions;
    mentions.retain(|mention| mention.place.file == FileRef::CURRENT);
    Some(mentions)
}

/// The smallest statement, role, parameter or item around `name`.
fn extent(tree: &Tree, name: Span) -> Option<Span> {
    let statement = tree.statement_at(name.start).map(|statement| statement.span);
    let members = tree.protocol_at(name.start).into_iter().flat_map(|protocol| {
        let roles = protocol.roles.iter().map(|role| role.span);
        roles.chain(protocol.parameters.iter().map(|parameter| parameter.span))
    });
    let items = tree.items().iter().map(Item::span);
    statement.into_iter().chain(members).chain(items).find(|span| span.contains(name))
}
