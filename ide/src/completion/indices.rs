//! What fits in an index or a range: constants, variables, and the members of a family.

use mpst_analysis::{Analysis, FileId, NameKind};
use mpst_syntax::ast::{Item, Role};
use mpst_syntax::{Span, TokenKind};

use super::{Completer, Completion, Kind, keywords};
use crate::cursor::Cursor;
use crate::{comments, name_in_body, root};

/// How many tokens before the cursor are searched for an unclosed `[`.
const REACH: usize = 32;

/// The cursor, if it is in the index of a role. Apart from the word, it describes the text before
/// the `[`.
pub(super) fn cursor_at(analysis: &Analysis, offset: u32) -> Option<Cursor<'_>> {
    use TokenKind::*;
    let tree = root(analysis);
    let before = tree.tokens_in(Span::new(0, offset));
    let (opening, inside) = match *before.last()? {
        last if last.kind == Refinement && offset < last.span.end => {
            (last, tree.tokens_inside(last))
        }
        _ => {
            let fits = |kind| {
                matches!(kind, Name | Whitespace | Operator | Dot | Colon | OpenParen | CloseParen)
            };
            let length = before.iter().rev().take(REACH).position(|it| !fits(it.kind))?;
            let (rest, inside) = before.split_at(before.len() - length);
            (*rest.last().filter(|it| it.kind == Unknown)?, inside.to_vec())
        }
    };
    let word = match inside.iter().rfind(|token| token.span.start < offset) {
        Some(token) if token.kind == Name => token.span,
        Some(token) if token.kind.is_trivia() && token.kind != Whitespace => return None,
        _ => Span::at(offset),
    };
    let mut cursor = Cursor::at(tree, opening.span.start)?;
    let is_after_role =
        !cursor.word.is_empty() && !matches!(cursor.before[..], ["rec" | "continue"]);
    cursor.word = word;
    (is_after_role && tree[opening.span].starts_with('[')).then_some(cursor)
}

impl<'a> Completer<'_, 'a> {
    /// The variables, then the constants of every file, then the sizes that nothing declares.
    pub(super) fn numbers(&self) -> Vec<Completion> {
        let plain = |name| Completion::new(name, Kind::Number);
        let mut items = Vec::from_iter(self.cursor.variables().map(plain));
        for tree in self.analysis.sources().map(|(_, source)| source.tree()) {
            items.extend(tree.items().iter().filter_map(|item| match item {
                Item::Constant(it) => Some(Completion {
                    detail: Some(tree.one_line(it.span)),
                    comment: comments::above(tree, it.span.start),
                    ..plain(&tree[it.name])
                }),
                _ => None,
            }));
        }
        let names = self.analysis.source_map(FileId::ROOT).names().iter();
        let sizes = names.filter(|it| it.kind == NameKind::Constant && it.span != self.cursor.word);
        items.extend(sizes.map(|name| plain(&self.tree[name.span])));
        if let ["const", name, rest @ ..] = &self.cursor.before[..] {
            items.retain(|item| item.label != *name);
            items.extend(keywords(if rest.ends_with(&["."]) { &["max"] } else { &[] }));
        }
        items
    }

    /// The ways to name `role`, the likeliest first: for a family, `W[i]`, `W[1..N]` and `W[1]`.
    pub(super) fn mentions(&self, role: &Role) -> Vec<String> {
        let (tree, name) = (self.tree, &self.tree[name_in_body(role)]);
        let index = self.cursor.protocol.and_then(|protocol| protocol.index_of(role.name));
        let rest = &tree.text()[self.cursor.word.end as usize..];
        let has_index = rest.trim_start_matches(char::is_alphanumeric).starts_with('[');
        let Some(range) = index.filter(|_| !has_index).map(|index| &index.range) else {
            return vec![name.to_owned()];
        };
        let variables = self.cursor.variables().filter(|_| range.last.is_some());
        let member = |index: &str| format!("{name}[{index}]");
        let whole = match self.cursor.before[..] {
            ["choice", ..] => None,
            ["do", ..] if range.last.is_some() => Some(name.to_owned()),
            _ => Some(member(&tree[range.span])),
        };
        variables.map(member).chain(whole).chain([member(&tree[range.first.span])]).collect()
    }

    /// The first family's name and range, such as `W` and `1..N`.
    pub(super) fn family(&self) -> Option<(&'a str, &'a str)> {
        let protocol = self.cursor.protocol?;
        protocol.roles.iter().find_map(|role| {
            let range = &protocol.index_of(role.name).filter(|it| it.range.last.is_some())?.range;
            Some((&self.tree[name_in_body(role)], &self.tree[range.span]))
        })
    }

    /// What a loop most likely runs over. There is none without a family or a constant.
    pub(super) fn range(&self) -> Option<String> {
        let up_to = |item: &Item| match item {
            Item::Constant(constant) => Some(format!("1..{}", &self.tree[constant.name])),
            _ => None,
        };
        let of_family = self.family().map(|(_, range)| range.to_owned());
        of_family.or_else(|| self.tree.items().iter().find_map(up_to))
    }

    /// A name for a new variable.
    pub(super) fn free_variable(&self) -> &'static str {
        let is_free = |&name: &&str| self.cursor.variables().all(|taken| taken != name);
        ["i", "j", "k"].into_iter().find(is_free).unwrap_or("index")
    }
}
