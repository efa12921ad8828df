//! Names in text that the parser skipped.

use mpst_syntax::ast::{Statement, StatementKind};
use mpst_syntax::{Span, Token, TokenKind, is_dialect_word, is_keyword};
use rustc_hash::{FxHashMap, FxHashSet};

use super::conditions::Condition;
use super::{Name, NameKind};
use crate::resolve::resolver::Resolver;

impl<'a> Resolver<'a> {
    /// Guesses what each name means from the words on either side of it, so that a rename leaves no
    /// name behind in text that the parser skipped.
    pub(super) fn guess_skipped_names(&mut self) {
        let (tree, known) = (self.tree, self.recording.iter().flat_map(|it| &it.names));
        let is_known: FxHashSet<Span> = known.clone().map(|name| name.span).collect();
        let loops = known.filter(|name| name.kind == NameKind::Loop).rev();
        let loops: FxHashMap<_, _> = loops.map(|it| (&tree[it.span], it.declaration)).collect();
        let tokens = tree.tokens_in(self.protocol.span).iter().filter(|it| !it.kind.is_trivia());
        let tokens: Vec<_> = tokens.collect();
        let mut variables = FxHashMap::default();
        for (index, token) in tokens.iter().enumerate().skip(1) {
            let (span, text) = (token.span, &tree[token.span]);
            if token.kind == TokenKind::Refinement && self.is_index(tokens[index - 1]) {
                self.guess_in_index(**token, &is_known, &mut variables);
            }
            if token.kind != TokenKind::Name || is_known.contains(&span) {
                continue;
            }
            let condition = self.condition_at(span);
            if condition == Some(Condition::Broken) {
                self.record(|it| it.guess_in_condition(&tokens, index));
            }
            if condition.is_some() || self.is_syntax(span) {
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

    /// Whether `word` is a keyword of a dialect, in a part of a statement that the parser has read.
    fn is_syntax(&self, word: Span) -> bool {
        let is_read = |statement| self.is_in_head(statement, word);
        is_dialect_word(&self.tree[word]) && self.tree.statement_at(word.start).is_some_and(is_read)
    }

    /// Whether `word`, which is in `statement`, is outside its blocks.
    pub(super) fn is_in_head(&self, statement: &Statement, word: Span) -> bool {
        let (tree, blocks) = (self.tree, statement.blocks());
        let next = blocks.get(blocks.partition_point(|&it| tree[it].span.end <= word.start));
        next.is_none_or(|&it| !tree[it].span.contains(word))
    }

    /// Whether brackets after `previous` hold an index, or the members of a group.
    fn is_index(&self, previous: &Token) -> bool {
        matches!(previous.kind, TokenKind::Refinement | TokenKind::Equals)
            || self.slot_of(&self.tree[previous.span]).is_some()
    }

    /// Guesses the names in an index. `variables` are those that skipped text has declared so far.
    fn guess_in_index(
        &mut self,
        brackets: Token,
        is_known: &FxHashSet<Span>,
        variables: &mut FxHashMap<&'a str, Span>,
    ) {
        let tree = self.tree;
        // The members of a group have indices of their own.
        let flat = |token| [token].into_iter().chain(tree.tokens_inside(token));
        let inside = tree.tokens_inside(brackets).into_iter().flat_map(flat);
        let inside = Vec::from_iter(inside.filter(|it| !it.kind.is_trivia()));
        for (index, &Token { kind, span }) in inside.iter().enumerate() {
            let text = &tree[span];
            let is_number = text.bytes().all(|byte| byte.is_ascii_digit());
            if kind != TokenKind::Name || is_number || is_known.contains(&span) {
                continue;
            }
            if inside.get(index + 1).is_some_and(|next| next.kind == TokenKind::Colon) {
                variables.insert(text, span);
            }
            let variable =
                self.enclosing_variable(span).into_iter().chain(variables.get(text).copied()).max();
            self.record(|it| match it.slot_of(text) {
                Some(_) if tree[brackets.span].starts_with('{') => Some(it.role_name(span)),
                _ => Some(it.index_name(span, variable)),
            });
        }
    }

    /// The variable of a `foreach` or a choice around `name` that is spelt like it.
    pub(super) fn enclosing_variable(&self, name: Span) -> Option<Span> {
        let tree = self.tree;
        let ranges = tree.ancestors(name.start).flat_map(|(block, index)| {
            match &tree[block].statements[index].kind {
                StatementKind::Choice(choice) => choice.form.ranges(),
                _ => &[],
            }
        });
        ranges.filter_map(|range| range.variable).filter(|&it| tree[it] == tree[name]).last()
    }
}
