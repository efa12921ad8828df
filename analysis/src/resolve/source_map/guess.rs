//! Names in text that the parser skipped.

use mpst_syntax::{Span, TokenKind, is_keyword};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Name, NameKind};
use crate::resolve::resolver::Resolver;

impl Resolver<'_> {
    /// Goes by the words on either side, so that a rename leaves no name behind in text that the
    /// parser skipped.
    pub(super) fn guess_skipped_names(&mut self) {
        let (tree, known) = (self.tree, self.recording.iter().flat_map(|it| &it.names));
        let is_known: FxHashSet<Span> = known.clone().map(|name| name.span).collect();
        let loops = known.filter(|name| name.kind == NameKind::Loop).rev();
        let loops: FxHashMap<_, _> = loops.map(|it| (&tree[it.span], it.declaration)).collect();
        let tokens = tree.tokens_in(self.protocol.span).iter().filter(|it| !it.kind.is_trivia());
        let tokens: Vec<_> = tokens.collect();
        for (index, token) in tokens.iter().enumerate().skip(1) {
            let (span, text) = (token.span, &tree[token.span]);
            if token.kind != TokenKind::Name || is_known.contains(&span) {
                continue;
            }
            let before = &tree[tokens[index - 1].span];
            let after = tokens.get(index + 1).map_or("", |next| &tree[next.span]);
            let may_be_label = !is_keyword(text) || matches!(before, "{" | "}" | ";");
            self.record(|it| match (before, after) {
                (".", _) | (_, "." | ":") => None,
                ("do" | "calls" | "initiates", _) => {
                    Some(it.program.protocol_name(span, it.any_protocol(it.file, text)))
                }
                ("rec" | "continue", _) => {
                    Some(it.loop_name(span, loops.get(text).and_then(|it| Some((*it)?.span))))
                }
                (_, "(" | "from") if may_be_label => {
                    let signature = it.unqualified(text).as_label(after == "from");
                    let label = Name::new(span, NameKind::Label, it.scope(), None);
                    it.declared_name(span, signature).or(Some(label))
                }
                _ if it.slot_of(text).is_some() => Some(it.role_name(span)),
                _ => it.declared_name(span, it.unqualified(text)),
            });
        }
    }
}
