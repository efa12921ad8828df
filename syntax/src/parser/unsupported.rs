//! Recognises the extensions of Scribble that are not checked, and steps over them.
//!
//! Their keywords are ordinary names, so only text that failed to parse is looked at.

use super::boundaries::{header_length, starts_statement, statement_length};
use super::help::is_in_payload;
use super::input::{CodeToken, SyntaxKind, kind_at};
use super::{Parser, SyntaxErrorKind};
use crate::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extension {
    Explicit,
    Connect,
    Disconnect,
    Wrap,
    Nested,
    Calls,
    Parallel,
    Interruptible,
    Timed,
    IndexedRole,
}

impl Extension {
    fn message(self) -> &'static str {
        match self {
            Self::Explicit => "`explicit` connections are not supported",
            Self::Connect => "opening a connection with `connect` is not supported",
            Self::Disconnect => "closing a connection with `disconnect` is not supported",
            Self::Wrap => "securing a connection with `wrap` is not supported",
            Self::Nested => "`nested` protocols are not supported",
            Self::Calls => "starting a nested protocol with `calls` is not supported",
            Self::Parallel => "parallel blocks (`par`) are not supported",
            Self::Interruptible => "`interruptible` blocks are not supported",
            Self::Timed => "timed messages (`within`) are not supported",
            Self::IndexedRole => "indexed roles, such as `W[1..n]`, are not supported",
        }
    }
}

impl Parser<'_> {
    /// The extension that explains why `tokens` went wrong at index `at`, and its keyword.
    pub(super) fn extension(&self, tokens: &[CodeToken], at: usize) -> Option<(Extension, Span)> {
        let word = |index: usize| tokens.get(index).map(|word| &self.text[word.span.range()]);
        let is_label = matches!(kind_at(tokens, 1), SyntaxKind::OpenParen | SyntaxKind::From);
        let has_operand = kind_at(tokens, 1).is_name() && !is_label;
        let has_block = self.peek() == SyntaxKind::OpenBrace && !is_label;
        let leading = match word(0)? {
            "connect" if has_operand => Some(Extension::Connect),
            "disconnect" if has_operand => Some(Extension::Disconnect),
            "wrap" if has_operand => Some(Extension::Wrap),
            "nested" if kind_at(tokens, 1) == SyntaxKind::Protocol => Some(Extension::Nested),
            "par" if has_block => Some(Extension::Parallel),
            "interruptible" if has_block => Some(Extension::Interruptible),
            _ => None,
        };
        if let Some(extension) = leading {
            return Some((extension, tokens[0].span));
        }
        let follows_name = at > 0 && tokens[at - 1].kind.is_name();
        let extension = match word(at)? {
            "connect" => Extension::Connect,
            "calls" => Extension::Calls,
            "within" => Extension::Timed,
            _ if is_in_payload(&tokens[..at]) => return None,
            _ if follows_name && tokens[at].kind == SyntaxKind::Bracketed => Extension::IndexedRole,
            _ => return None,
        };
        Some((extension, tokens[at].span))
    }

    pub(super) fn unsupported(&mut self, extension: Extension, span: Span) {
        // Every use of an indexed role has the same cause.
        let is_indexed = extension == Extension::IndexedRole;
        if !(is_indexed && std::mem::replace(&mut self.has_indexed_roles, true)) {
            self.error(SyntaxErrorKind::Unsupported, span, extension.message());
        }
    }

    /// Steps over what is left of a statement that starts at `start` and uses `extension`.
    pub(super) fn skip_extension(&mut self, extension: Extension, start: &[CodeToken]) {
        let taken = start.len() - self.rest.len();
        if extension == Extension::Nested {
            self.take(header_length(start).saturating_sub(taken));
        }
        // The interval in `within [0;1] using c;` holds a `;` of its own.
        let goes_on =
            self.rest.first().is_some_and(|next| next.kind.is_name() && !next.starts_line);
        if extension == Extension::Timed && goes_on && !starts_statement(self.rest) {
            self.take(statement_length(self.rest));
        }
        while self.peek() == SyntaxKind::OpenBrace {
            self.skip_block();
            let is_joined = kind_at(self.rest, 1) == SyntaxKind::OpenBrace && self.peek().is_name();
            self.take(usize::from(is_joined));
        }
    }

    fn skip_block(&mut self) {
        let mut depth = 0_usize;
        let close = self.rest.iter().position(|token| {
            depth += usize::from(token.kind == SyntaxKind::OpenBrace);
            depth -= usize::from(token.kind == SyntaxKind::CloseBrace);
            depth == 0
        });
        self.take(close.map_or(self.rest.len(), |close| close + 1));
    }
}
