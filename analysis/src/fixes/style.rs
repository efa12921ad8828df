//! The layout of a file, which new text follows.

use mpst_syntax::ast::StatementKind;
use mpst_syntax::{Span, Token, TokenKind, Tree};

use super::Edit;
use crate::CRASH;

const LINE_ENDS: [char; 2] = ['\n', '\r'];

pub(super) fn is_comment(token: &Token) -> bool {
    matches!(token.kind, TokenKind::LineComment | TokenKind::BlockComment)
}

pub(super) fn has_line_break(text: &str) -> bool {
    text.contains(LINE_ENDS)
}

/// What follows the last line end in `text`, if it has one.
fn last_line(text: &str) -> Option<&str> {
    text.rfind(LINE_ENDS).map(|end| &text[end + 1..])
}

pub(super) struct Style<'a> {
    pub(super) tree: &'a Tree,
    pub(super) newline: &'static str,
    /// One level of indentation.
    pub(super) unit: &'a str,
    /// `()` if a message without a payload is written `m()`, else nothing.
    no_payload: &'static str,
}

impl<'a> Style<'a> {
    pub(super) fn of(tree: &'a Tree) -> Self {
        let text = tree.text();
        let newline = match text.find(LINE_ENDS).map(|end| &text.as_bytes()[end..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        };
        let statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
        let mut messages = statements.filter_map(|statement| match &statement.kind {
            StatementKind::Transfer(transfer) => Some(&transfer.message),
            _ => None,
        });
        let plain = messages.find(|message| {
            message.payloads.as_deref().is_none_or(<[_]>::is_empty) && &tree[message.span] != CRASH
        });
        let no_payload =
            if plain.is_some_and(|message| message.payloads.is_none()) { "" } else { "()" };
        let mut style = Self { tree, newline, unit: "  ", no_payload };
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
        (rest.is_empty() || rest.ends_with(LINE_ENDS)).then(|| &before[rest.len()..])
    }

    /// Where the line that holds `offset` starts, past any byte-order mark.
    pub(super) fn start_of_line(&self, offset: u32) -> u32 {
        let text = self.tree.text();
        let first = text.len() - text.trim_start_matches('\u{feff}').len();
        text[..offset as usize].rfind(LINE_ENDS).map_or(first, |end| end + 1) as u32
    }

    /// The white space at the start of the line that holds `offset`.
    pub(super) fn indent_of_line(&self, offset: u32) -> &'a str {
        let before = &self.tree.text()[..offset as usize];
        let line = last_line(before).unwrap_or(before);
        &line[..line.len() - line.trim_start().len()]
    }

    /// `label() from sender to receiver;`
    pub(super) fn message(&self, label: &str, sender: &str, receiver: &str) -> String {
        format!("{} from {sender} to {receiver};", self.without_payload(label))
    }

    pub(super) fn without_payload(&self, label: &str) -> String {
        match label {
            CRASH => CRASH.to_owned(),
            "" => "()".to_owned(),
            _ => format!("{label}{}", self.no_payload),
        }
    }

    /// The comments that follow `offset` on its line, if nothing else does.
    pub(super) fn remark_after(&self, offset: u32) -> Option<Span> {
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
            let line = last_line(text).filter(|_| token.kind == TokenKind::Whitespace);
            match line.and_then(|line| Some((line, line.strip_prefix(old)?))) {
                Some((line, deeper)) => out.extend([&text[..text.len() - line.len()], new, deeper]),
                None => out.push_str(text),
            }
        }
    }

    /// Puts `text` after a statement: on a line of its own, if the statement ends one.
    pub(super) fn insert_after(&self, statement: Span, text: &str) -> Edit {
        match self.remark_after(statement.end) {
            Some(remark) => {
                let indent = self.indent_of_line(statement.start);
                Edit::insert(remark.end, format!("{}{indent}{text}", self.newline))
            }
            None => Edit::insert(statement.end, format!(" {text}")),
        }
    }
}
