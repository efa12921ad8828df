//! Error recovery: decides where a broken statement, item or header ends, and words its error.
//!
//! A rule is first applied with no regard to lines, so layout never changes what valid text means.
//! Only after an error is the input cut where the construct seems to end, and parsed again.

use super::boundaries::{LOOKAHEAD, starts_statement};
use super::grammar::{ParseError, Parsed, Rule, parse_prefix};
use super::input::{CodeToken, SyntaxKind, kind_at};
use super::statements::{BlockKind, STATEMENT};
use super::{Parser, SyntaxErrorKind};

/// How many characters of the user's text a message quotes.
const QUOTE_LENGTH: usize = 24;

impl<'a> Parser<'a> {
    /// Takes at least one token, and all that belong to a broken construct: `measure` counts those.
    /// `opens` is the block whose `{` must follow, if any.
    pub(super) fn parse_or_recover<O>(
        &mut self,
        rule: &Rule<'a, O>,
        opens: Option<BlockKind>,
        measure: fn(&[CodeToken]) -> usize,
    ) -> Parsed<'a, O> {
        let parsed = parse_prefix(rule, self.rest);
        let length = parsed.tokens.len();
        let after = &self.rest[length..];
        let is_ended = opens.is_none() || kind_at(after, 0) == SyntaxKind::OpenBrace;
        if length > 0 && parsed.error.is_none() && is_ended {
            self.take(length);
            return parsed;
        }
        let runs_into_statement = length > 0
            && parsed.error.is_none_or(|error| error.is_only_semicolon)
            && kind_at(after, 0).is_name()
            && starts_statement(after);
        // A huge statement must not be in memory twice.
        drop(parsed);
        let tokens = self.take(if runs_into_statement {
            // Measuring to the end of a long line for each of its statements would be quadratic.
            measure(&self.rest[..self.rest.len().min(length + LOOKAHEAD)]).min(length)
        } else {
            measure(self.rest)
        });
        let Parsed { output, tokens: understood, mut error } = parse_prefix(rule, tokens);
        if understood.len() < tokens.len() {
            let expected = opens.map_or(STATEMENT, BlockKind::opening);
            let first = error.unwrap_or(ParseError::new(understood.len(), expected));
            error = Some(ParseError { is_only_semicolon: false, ..first });
        }
        Parsed { output, tokens, error }
    }

    /// Reports `error` at the token that is in the way, or else at the last one.
    pub(super) fn report(&mut self, tokens: &[CodeToken], error: ParseError) {
        let ParseError { at, expected, is_only_semicolon } = error;
        let before = tokens[at.saturating_sub(1)].span;
        match tokens.get(at) {
            _ if is_only_semicolon => {
                let kind = SyntaxErrorKind::MissingSemicolon(before.end);
                self.error(kind, before, format!("expected {expected}"));
            }
            Some(&found) => self.unexpected(found, expected),
            None => self.malformed(before, format!("expected {expected}")),
        }
    }

    pub(super) fn unexpected(&mut self, found: CodeToken, expected: &str) {
        // An unclosed string or comment has an error of its own.
        if found.kind != SyntaxKind::Unclosed {
            let quoted = quote(&self.text[found.span.range()]);
            self.malformed(found.span, format!("expected {expected}, found {quoted}"));
        }
    }
}

/// The start of `text` in backticks, with whatever cannot be seen spelt out.
fn quote(text: &str) -> String {
    if text.starts_with('`') {
        return "a backtick".to_owned();
    }
    let mut characters = text.chars();
    let mut quoted = String::from('`');
    for character in characters.by_ref().take(QUOTE_LENGTH) {
        match character {
            '"' | '\'' | '\\' => quoted.push(character),
            '`' => quoted.extend(character.escape_unicode()),
            _ => quoted.extend(character.escape_debug()),
        }
    }
    quoted + if characters.next().is_some() { "…`" } else { "`" }
}
