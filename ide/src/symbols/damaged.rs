//! Reads names in text that the parser skipped, so that a rename does not leave them behind.

use std::collections::HashSet;

use mpst_syntax::Span;

use super::mentions::Collector;
use super::messages::Word;
use super::protocols::Owner;
use super::{Kind, Usage};

impl<'a> Collector<'a> {
    /// Goes by the words on either side. The protocol's known mentions start at index `first`.
    pub(super) fn skipped_text(&mut self, owner: Owner<'a>, first: usize) {
        let Owner { file, tree, syntax } = owner;
        let known = &self.found[first..];
        let spans: HashSet<Span> = known.iter().map(|it| it.place.span).collect();
        let key_of = |kind| known.iter().map(|it| it.key).find(|key| key.kind == kind);
        let (role, loop_key) = (key_of(Kind::Role), key_of(Kind::Loop));
        let tokens = tree.tokens_in(syntax.span).iter().filter(|token| !token.kind.is_trivia());
        let words: Vec<Span> = tokens.map(|token| token.span).collect();
        for (index, &span) in words.iter().enumerate().skip(1) {
            if &tree[span] != self.name || spans.contains(&span) {
                continue;
            }
            let after = words.get(index + 1).map_or("", |&next| &tree[next]);
            let word = Word { span, module: None };
            let key = match (&tree[words[index - 1]], after) {
                (".", _) | (_, "." | ":") => None,
                ("do", _) => self.protocols.named(file, self.name).map(|it| it.key(Kind::Protocol)),
                ("rec" | "continue", _) => loop_key.or(Some(owner.key(Kind::Loop))),
                (_, "(" | "from") => {
                    self.label(owner, word, after == "from");
                    None
                }
                _ => role.or_else(|| Some(self.meaning(owner, word)?.0)),
            };
            if let Some(key) = key {
                self.add(file, span, key, Usage::Reference);
            }
        }
    }
}
