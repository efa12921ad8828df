//! The layout and the dialect of a file, which new text follows.

use mpst_syntax::ast::{Block, Connection, StatementKind, Transfer};
use mpst_syntax::{Span, Token, TokenKind, Tree, lines};

use super::Edit;
use crate::CRASH;

pub(super) fn is_comment(token: &Token) -> bool {
    matches!(token.kind, TokenKind::LineComment | TokenKind::BlockComment)
}

/// The comments among `tokens`, with those between the brackets of an index.
pub(super) fn comments_in(tree: &Tree, tokens: &[Token]) -> Vec<Span> {
    let all = tokens.iter().flat_map(|&it| std::iter::once(it).chain(tree.tokens_inside(it)));
    all.filter(is_comment).map(|comment| comment.span).collect()
}

pub(super) fn has_line_break(text: &str) -> bool {
    text.contains(lines::ENDS)
}

/// What follows the last line end in `text`, if it has one.
fn last_line(text: &str) -> Option<&str> {
    text.rfind(lines::ENDS).map(|end| &text[end + 1..])
}

/// Copies `text`, with the indentation `old` changed to `new` on each later line that is not blank.
fn reindent(text: &str, old: &str, new: &str, out: &mut String) {
    let mut lines = text.split_inclusive(lines::ENDS);
    out.extend(lines.next());
    // After a line end that ends the text comes a line that is still empty.
    for line in lines.chain(text.ends_with(lines::ENDS).then_some("")) {
        let is_blank = line.ends_with(lines::ENDS) && line.trim().is_empty();
        match line.strip_prefix(old).filter(|_| !is_blank) {
            Some(deeper) => out.extend([new, deeper]),
            None => out.push_str(line),
        }
    }
}

/// The label of a `connect` that has none.
const CONNECT: &str = "connect";

/// How a message is written, apart from its text and its roles.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Notation {
    pub(super) is_arrow: bool,
    pub(super) connection: Option<Connection>,
    /// ` within [0;1] using x`, or nothing.
    pub(super) times: String,
}

impl Notation {
    pub(super) fn of(tree: &Tree, transfer: &Transfer, statement: Span) -> Self {
        let last = transfer.receivers.last().copied().unwrap_or(transfer.message.span);
        let last = tree.protocol_at(statement.start).map_or(last, |it| it.with_index(last));
        let rest =
            tree.tokens_in(Span::new(last.end.max(transfer.message.span.end), statement.end));
        let rest = rest.iter().take_while(|token| token.kind != TokenKind::Semicolon);
        let mut times = String::new();
        let mut end = 0;
        for token in rest.filter(|token| !token.kind.is_trivia()) {
            times.extend([if token.span.start == end { "" } else { " " }, &tree[token.span]]);
            end = token.span.end;
        }
        Self { is_arrow: is_arrow(transfer), connection: transfer.connection, times }
    }

    /// The whole statement.
    pub(super) fn spell(&self, message: &str, sender: &str, receivers: &str) -> String {
        let times = &self.times;
        match self.connection {
            Some(Connection::Close) => format!("disconnect {sender} and {receivers}{times};"),
            Some(_) if message == CONNECT => format!("connect {sender} to {receivers}{times};"),
            Some(_) => format!("{message} connect {sender} to {receivers}{times};"),
            None if self.is_arrow => format!("{sender} -> {receivers}: {message}{times};"),
            None => format!("{message} from {sender} to {receivers}{times};"),
        }
    }
}

fn is_arrow(transfer: &Transfer) -> bool {
    transfer.sender.is_some_and(|sender| sender < transfer.message.span)
}

/// Each note in `span`, from its `@` on.
pub(super) fn notes(tree: &Tree, span: Span) -> impl Iterator<Item = Span> {
    let words = || tree.tokens_in(span).iter().filter(|token| !token.kind.is_trivia());
    let pairs = words().zip(words().skip(1));
    pairs
        .filter(|(at, text)| (at.kind, text.kind) == (TokenKind::AtSign, TokenKind::String))
        .map(|(at, text)| at.span.cover(text.span))
}

pub(super) struct Style<'a> {
    pub(super) tree: &'a Tree,
    pub(super) newline: &'static str,
    /// One level of indentation.
    pub(super) unit: &'a str,
    /// `()` if a message without a payload is written `m()`, else nothing.
    no_payload: &'static str,
    /// Whether messages are written `A -> B: m();`.
    uses_arrows: bool,
    /// Whether notes stand before their statements.
    notes_lead: bool,
}

impl<'a> Style<'a> {
    pub(super) fn of(tree: &'a Tree) -> Self {
        let text = tree.text();
        let newline = lines::first_ending(text).unwrap_or("\n");
        let statements = || tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
        let transfers = || {
            statements().filter_map(|statement| match &statement.kind {
                StatementKind::Transfer(transfer) if transfer.connection.is_none() => {
                    Some(transfer)
                }
                _ => None,
            })
        };
        let mut messages = transfers().map(|transfer| &transfer.message);
        let plain = messages.find(|message| {
            message.payloads.as_deref().is_none_or(<[_]>::is_empty) && &tree[message.span] != CRASH
        });
        let no_payload =
            if plain.is_some_and(|message| message.payloads.is_none()) { "" } else { "()" };
        let uses_arrows = transfers().next().is_some_and(is_arrow);
        let notes_lead = tree.protocols().any(|protocol| {
            protocol.refinements.iter().any(|note| {
                let before = tree.tokens_in(Span::new(0, note.start)).iter();
                let mut before = before.filter(|token| !token.kind.is_trivia());
                text[note.range()].starts_with('@')
                    && before.next_back().is_some_and(|it| it.kind == TokenKind::OpenBrace)
            })
        });
        let mut style = Self { tree, newline, unit: "  ", no_payload, uses_arrows, notes_lead };
        let mut units = tree.protocols().filter_map(|protocol| {
            let first = tree[protocol.body].statements.first()?;
            let outer = style.indent_before(protocol.span.start).unwrap_or_default();
            style
                .indent_before(first.span.start)?
                .strip_prefix(outer)
                .filter(|unit| !unit.is_empty())
        });
        style.unit = units.next().unwrap_or(style.unit);
        style
    }

    /// The white space before `offset`, if nothing else stands before it on its line.
    pub(super) fn indent_before(&self, offset: u32) -> Option<&'a str> {
        let before = &self.tree.text()[..offset as usize];
        let rest = before.trim_end_matches([' ', '\t', '\u{a0}']);
        (rest.is_empty() || rest.ends_with(lines::ENDS)).then(|| &before[rest.len()..])
    }

    /// Where the line that holds `offset` starts, past any byte-order mark.
    pub(super) fn start_of_line(&self, offset: u32) -> u32 {
        let text = self.tree.text();
        let first = text.len() - text.trim_start_matches('\u{feff}').len();
        text[..offset as usize].rfind(lines::ENDS).map_or(first, |end| end + 1) as u32
    }

    /// The white space at the start of the line that holds `offset`.
    pub(super) fn indent_of_line(&self, offset: u32) -> &'a str {
        let before = &self.tree.text()[..offset as usize];
        let line = last_line(before).unwrap_or(before);
        &line[..line.len() - line.trim_start().len()]
    }

    /// `label() from sender to receiver;`, or the same with an arrow.
    pub(super) fn message(&self, label: &str, sender: &str, receiver: &str) -> String {
        self.notation(None).spell(&self.without_payload(label), sender, receiver)
    }

    /// The notation of a new statement.
    pub(super) fn notation(&self, connection: Option<Connection>) -> Notation {
        Notation { is_arrow: self.uses_arrows, connection, times: String::new() }
    }

    /// `statement` without a note that belongs to the next one. The parser always gives a note to
    /// the statement before it, which is wrong for one on its own line in a file whose notes come
    /// first.
    pub(super) fn own_text(&self, statement: Span) -> Span {
        let tokens = self.tree.tokens_in(statement);
        let is_end = |it: &&Token| matches!(it.kind, TokenKind::Semicolon | TokenKind::CloseBrace);
        let end = tokens.iter().rfind(is_end).map_or(statement.end, |token| token.span.end);
        let note = notes(self.tree, Span::new(end, statement.end)).next();
        match note.filter(|note| self.notes_lead && self.indent_before(note.start).is_some()) {
            Some(_) => Span::new(statement.start, end),
            None => statement,
        }
    }

    /// The note that stands right before a statement and belongs to it.
    pub(super) fn leading_note(&self, statement: Span) -> Option<Span> {
        let before = self.tree.tokens_in(Span::new(0, statement.start)).iter();
        let mut words = before.rev().filter(|token| !token.kind.is_trivia());
        let (text, at, earlier) = (words.next()?, words.next()?, words.next()?);
        let is_note = (at.kind, text.kind) == (TokenKind::AtSign, TokenKind::String);
        let leads =
            earlier.kind == TokenKind::OpenBrace || self.indent_before(at.span.start).is_some();
        (is_note && self.notes_lead && leads).then(|| at.span.cover(text.span))
    }

    pub(super) fn without_payload(&self, label: &str) -> String {
        match label {
            CRASH => CRASH.to_owned(),
            "" => "()".to_owned(),
            _ => format!("{label}{}", self.no_payload),
        }
    }

    /// The comments that follow `offset` on its line, if nothing else does.
    pub(super) fn comment_after(&self, offset: u32) -> Option<Span> {
        let mut remark = Span::at(offset);
        for token in self.tree.tokens_in(Span::new(offset, u32::MAX)) {
            match token.kind {
                TokenKind::Whitespace if has_line_break(&self.tree[token.span]) => break,
                TokenKind::Whitespace => {}
                _ if is_comment(token) => remark.end = token.span.end,
                _ => return None,
            }
        }
        Some(remark)
    }

    /// Copies `span`, with the indentation `old` changed to `new` on each of its later lines.
    pub(super) fn copy(&self, span: Span, old: &str, new: &str, out: &mut String) {
        for token in self.tree.tokens_in(span) {
            let text = &self.tree[token.span];
            match token.kind {
                TokenKind::Whitespace | TokenKind::BlockComment => reindent(text, old, new, out),
                _ => out.push_str(text),
            }
        }
    }

    /// Puts `text` after a statement: on a line of its own, if the statement ends one.
    pub(super) fn insert_after(&self, statement: Span, text: &str) -> Edit {
        self.insert_lines_after(statement, &[text.to_owned()])
    }

    /// Puts `lines` at the start of `block`.
    pub(super) fn insert_lines_first(&self, block: &Block, lines: &[String]) -> Edit {
        let (inside, outer) = (block.span.start + 1, self.indent_of_line(block.span.start));
        let own = block.statements.first().and_then(|it| self.indent_before(it.span.start));
        let indent = own.map_or_else(|| [outer, self.unit].concat(), str::to_owned);
        let (at, gap, end) = match self.comment_after(inside) {
            Some(remark) => (remark.end, [self.newline, &indent].concat(), ""),
            None => (inside, " ".to_owned(), if block.span.end == inside + 1 { " " } else { "" }),
        };
        let text = String::from_iter(lines.iter().flat_map(|line| [gap.as_str(), line]));
        Edit::insert(at, text + end)
    }

    pub(super) fn insert_lines_after(&self, statement: Span, lines: &[String]) -> Edit {
        let statement = self.own_text(statement);
        let (at, gap) = match self.comment_after(statement.end) {
            Some(remark) => {
                (remark.end, [self.newline, self.indent_of_line(statement.start)].concat())
            }
            None => (statement.end, " ".to_owned()),
        };
        Edit::insert(at, String::from_iter(lines.iter().flat_map(|line| [gap.as_str(), line])))
    }
}
