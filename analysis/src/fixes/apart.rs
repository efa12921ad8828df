//! Mends the protocols of a large file apart from each other.
//!
//! Each attempt at a fix analyses its file again, so mending many protocols in one file would take
//! quadratic time. Here each is cut out with what it needs, and mended in that excerpt. The results
//! are put back, and the whole file is checked once. What cannot be done in this way is left to be
//! mended in the whole file.

use std::collections::BTreeSet;

use mpst_syntax::ast::{Item, Protocol};
use mpst_syntax::{Span, Tree, lines};
use rustc_hash::FxHashMap;

use super::crash::Obstacle;
use super::fix_all::mend_entry;
use super::mending::Mending;
use super::style::Style;
use super::{Alone, Edit, Safety, Search, apply_edits, recheck};
use crate::resolve::ProtocolId;
use crate::{Analysis, FileId};

/// With fewer faulty protocols than this, nobody would notice the difference.
const MANY: usize = 16;

/// The fixes that could be made apart, and by their indices the entries that no fix can mend.
pub(super) fn mend_apart(
    search: Search<'_>,
    before: &Analysis,
    limit: Safety,
) -> Option<(Mending, FxHashMap<usize, Obstacle>)> {
    let faulty =
        Vec::from_iter((0..before.entries.len()).filter(|&it| !before.entries[it].is_accepted));
    // An excerpt cannot show what a fix does to the files that import this one.
    if faulty.len() < MANY || search.has_importers() {
        return None;
    }
    let file = File::new(before);
    let (mut mending, mut edits, mut obstacles) =
        (Mending::default(), Vec::new(), FxHashMap::default());
    for index in faulty {
        let called = &file.called[index];
        let Some(excerpt) = search.effort.analyse(before, file.excerpt(called)) else { break };
        let name = before.program.name(before.entries[index].graph.entry());
        let mut entries = excerpt.entries.iter().map(|it| excerpt.program.name(it.graph.entry()));
        let Some(position) = entries.position(|it| it == name) else { continue };
        match mend_entry(
            Search { original: &excerpt, others: &Alone, ..search },
            &excerpt,
            position,
            limit,
        ) {
            Ok(mended) => {
                if let Some(own) = file.edits(called, mended.latest(&excerpt).tree()) {
                    edits.extend(own);
                    mending.extend(Mending { after: None, ..mended });
                }
            }
            Err(obstacle) if called.iter().all(|&id| file.is_unshared(id)) => {
                obstacles.insert(index, obstacle);
            }
            Err(_) => {}
        }
    }
    if !edits.is_empty() {
        edits.sort_by_key(|edit| edit.span);
        let after = search.effort.analyse(before, apply_edits(before.tree().text(), &edits))?;
        let is_sound =
            after.entries.len() == before.entries.len() && recheck::does_no_harm(before, &after);
        mending.after = Some(is_sound.then_some(after)?);
    }
    Some((mending, obstacles))
}

/// The parts of the analysed file.
struct File<'a> {
    analysis: &'a Analysis,
    style: Style<'a>,
    /// For each entry, itself and all that it calls.
    called: Vec<BTreeSet<ProtocolId>>,
    /// For each protocol, how many entries call it.
    callers: FxHashMap<ProtocolId, usize>,
    /// The types and signatures, by their names.
    declarations: FxHashMap<&'a str, Span>,
    /// The `module` line, the imports, the constants and an `assume-reliable` comment.
    preamble: Vec<Span>,
}

impl<'a> File<'a> {
    fn new(analysis: &'a Analysis) -> Self {
        let (tree, entries) = (analysis.tree(), analysis.entries.iter());
        let called = entries.map(|entry| analysis.program.called_from(entry.graph.entry()));
        let called = Vec::from_iter(called.map(BTreeSet::from_iter));
        let (mut callers, mut declarations, mut preamble) =
            (FxHashMap::default(), FxHashMap::default(), Vec::new());
        called.iter().flatten().for_each(|&id| *callers.entry(id).or_default() += 1);
        for item in tree.items() {
            match item {
                Item::Protocol(_) => {}
                Item::Declaration(it) => _ = declarations.entry(&tree[it.name]).or_insert(it.span),
                _ => preamble.push(item.span()),
            }
        }
        preamble.extend(analysis.source(FileId::ROOT).directives().assume_reliable);
        Self { analysis, style: Style::of(tree), called, callers, declarations, preamble }
    }

    /// Whether a change to this protocol concerns just one entry.
    fn is_unshared(&self, id: ProtocolId) -> bool {
        self.analysis.program[id].file == FileId::ROOT && self.callers[&id] == 1
    }

    fn own(&self, ids: &BTreeSet<ProtocolId>) -> impl Iterator<Item = (ProtocolId, &'a Protocol)> {
        let program = &self.analysis.program;
        ids.iter()
            .filter(|&&id| program[id].file == FileId::ROOT)
            .map(|&id| (id, program.syntax(id)))
    }

    /// The text of the protocols `ids`, after the other items that they need.
    fn excerpt(&self, ids: &BTreeSet<ProtocolId>) -> String {
        let (tree, newline) = (self.style.tree, self.style.newline);
        let protocols = Vec::from_iter(self.own(ids).map(|(_, protocol)| protocol.span));
        let words = protocols.iter().flat_map(|&span| tree.tokens_in(span));
        let declared = words.filter_map(|word| self.declarations.get(&tree[word.span]));
        let items = BTreeSet::from_iter(self.preamble.iter().chain(declared));
        let text = |span: &Span| {
            [self.style.indent_of_line(span.start), &tree[*span], newline, newline].concat()
        };
        items.into_iter().chain(&protocols).map(text).collect()
    }

    /// The edits that give the protocols `ids` their text in the `mended` excerpt, each with the new
    /// protocols below it. `None` if that would concern another entry.
    fn edits(&self, ids: &BTreeSet<ProtocolId>, mended: &Tree) -> Option<Vec<Edit>> {
        let (tree, old) = (self.style.tree, Vec::from_iter(self.own(ids)));
        let name = |tree: &Tree, protocol: &Protocol| protocol.name.map(|it| tree[it].to_owned());
        let is_old =
            |new: &Protocol| old.iter().any(|(_, old)| name(tree, old) == name(mended, new));
        let new = Vec::from_iter(mended.protocols());
        let groups = Vec::from_iter(new.chunk_by(|_, next| !is_old(next)));
        let mut edits = Vec::new();
        for (&(id, old), group) in old.iter().zip(&groups) {
            let text = &mended[group[0].span.cover(group[group.len() - 1].span)];
            if *text == tree[old.span] {
                continue;
            }
            // A comment after the closing brace would end up after the new protocols.
            let rest_of_line = lines::split(&tree.text()[old.span.range().end..]).next()?;
            let fits = name(tree, old) == name(mended, group[0])
                && (group.len() == 1 || rest_of_line.trim().is_empty());
            edits.push((fits && self.is_unshared(id)).then(|| Edit::replace(old.span, text))?);
        }
        (groups.len() == old.len()).then_some(edits)
    }
}
