//! What could be typed at the cursor, the likeliest first.

mod names;
mod place;
mod roles;
mod snippets;

use std::collections::HashSet;

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::ast::{DeclarationKind, Role};
use mpst_syntax::{Span, Tree};

use super::lookup;
use super::phrase::Phrase;
use place::Place;
pub(crate) use snippets::Piece;

pub(crate) struct Completions {
    /// The text that a completion replaces.
    pub(crate) span: Span,
    pub(crate) items: Vec<Completion>,
}

pub(crate) struct Completion {
    pub(crate) label: String,
    pub(crate) kind: Kind,
    pub(crate) detail: Option<String>,
    /// The author's words, in which nothing is markup.
    pub(crate) comment: Option<String>,
    /// What to insert in place of the label, in an editor that has snippets.
    pub(crate) snippet: Option<Vec<Piece>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    Role,
    LoopLabel,
    Protocol,
    Message,
    Type,
    Keyword,
    /// Of no use without its snippet.
    Snippet,
}

impl Completion {
    fn new(label: impl Into<String>, kind: Kind) -> Self {
        Self { label: label.into(), kind, detail: None, comment: None, snippet: None }
    }
}

struct Completer<'p, 'a> {
    analysis: &'a Analysis,
    tree: &'a Tree,
    phrase: &'p Phrase<'a>,
    /// The `a.b.` before the word.
    qualifier: String,
    roles: &'a [Role],
    /// In a local protocol, the role that it describes.
    own: Option<&'a str>,
}

pub(crate) fn complete(analysis: &Analysis, offset: u32) -> Option<Completions> {
    let tree = lookup::tree(analysis, FileId::ROOT);
    let phrase = Phrase::at(tree, offset)?;
    let (place, qualifier) = place::place(&phrase);
    let roles = phrase.protocol.map_or(&[][..], |protocol| &protocol.roles);
    let own = phrase.protocol.and_then(|protocol| lookup::own_role(tree, protocol));
    let mut items = Completer { analysis, tree, phrase: &phrase, qualifier, roles, own }.at(place);
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert((item.kind, item.label.clone())));
    Some(Completions { span: phrase.word, items })
}

fn keywords(words: &[&str]) -> Vec<Completion> {
    words.iter().map(|&word| Completion::new(word, Kind::Keyword)).collect()
}

impl Completer<'_, '_> {
    fn at(&self, place: Place<'_, '_>) -> Vec<Completion> {
        match place {
            Place::Item => {
                let words =
                    ["global", "aux", "local", "protocol", "type", "sig", "import", "module"];
                snippets::protocols().into_iter().chain(keywords(&words)).collect()
            }
            Place::Statement => self.statements(),
            Place::Keywords(words) => keywords(words),
            Place::Sender => self.senders(),
            Place::Receiver => self.receivers(),
            Place::Chooser => self.choosers(),
            Place::OwnRole => self.own_roles(),
            Place::LoopLabel => self.loop_labels(),
            Place::Callee => self.callees(),
            Place::Projected => self.globals(),
            Place::Argument(call) => self.arguments(&call),
            Place::Type => self.types(),
            Place::Signature => self.declared(DeclarationKind::Signature),
        }
    }

    fn statements(&self) -> Vec<Completion> {
        let mut items = self.crash_snippets();
        if self.phrase.closed_branch.is_some() {
            items.extend(keywords(&["or"]));
        }
        items.extend(self.statement_snippets());
        items.extend(keywords(&["choice", "rec", "do"]));
        if !self.loop_labels().is_empty() {
            items.extend(keywords(&["continue"]));
        }
        if self.phrase.block().due.is_none_or(|chooser| self.crash_is_seen(chooser)) {
            items.extend(keywords(&[mpst_analysis::CRASH]));
        }
        items.extend(self.declared(DeclarationKind::Signature));
        items.extend(self.labels());
        items
    }

    fn loop_labels(&self) -> Vec<Completion> {
        let labels = self.phrase.blocks.iter().rev().filter_map(|block| block.loop_label);
        labels.map(|label| Completion::new(label, Kind::LoopLabel)).collect()
    }

    /// Whether the line goes on after the word, so that only a name is missing.
    fn is_mid_statement(&self) -> bool {
        let rest =
            self.tree.text()[self.phrase.word.end as usize..].trim_start_matches([' ', '\t']);
        !(rest.is_empty() || rest.starts_with(['\n', '\r', '}', '/']))
    }
}
