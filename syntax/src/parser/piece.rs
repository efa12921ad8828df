//! Reads one flat piece, and puts what is wrong with it into words.
//!
//! A piece is first read with no regard to layout, so layout never changes what valid text means.
//! Only if that fails is it cut where it seems to end, and read again.

use super::grammar::{Fault, Mode, Reading, Rule, read};
use super::layout::{LOOKAHEAD, starts_statement};
use super::lexeme::{Lexeme, Symbol, span_of, symbol_at};
use super::statement::STATEMENT;
use super::{Parser, SyntaxErrorKind};
use crate::Span;

/// How many characters of the user's text a message quotes.
const QUOTE_LENGTH: usize = 24;

/// How a piece ends.
#[derive(Clone, Copy)]
pub(super) enum Ending {
    Semicolon,
    /// Before a `{`; the words say that it is due.
    Brace(&'static str),
}

pub(super) struct Piece<'a, O> {
    pub(super) output: Option<O>,
    /// Never empty. It includes what the rule could make no sense of.
    pub(super) lexemes: &'a [Lexeme],
    pub(super) fault: Option<Fault>,
}

impl<O> Piece<'_, O> {
    pub(super) fn span(&self) -> Span {
        span_of(self.lexemes)
    }
}

impl<'a> Parser<'a> {
    /// Takes a piece off the input, which must not be empty.
    pub(super) fn piece<O>(
        &mut self,
        rule: &Rule<'a, O>,
        ending: Ending,
        measure: fn(&[Lexeme]) -> usize,
    ) -> Piece<'a, O> {
        let Reading { output, length, fault } = read(rule, self.rest, Mode::Strict);
        let is_ended = match ending {
            Ending::Semicolon => true,
            Ending::Brace(_) => symbol_at(self.rest, length) == Symbol::OpenBrace,
        };
        if output.is_some() && fault.is_none() && is_ended {
            return Piece { output, lexemes: self.take(length), fault };
        }
        let lacks_only_semicolon = output.is_some() && fault.is_some_and(|it| it.is_only_semicolon);
        let after = &self.rest[length..];
        let runs_into_statement = length > 0
            && fault.is_none_or(|fault| fault.is_only_semicolon)
            && symbol_at(after, 0).is_name()
            && starts_statement(after);
        // Measuring on to the end of a long line for each of its statements would be quadratic.
        let reach = if runs_into_statement { length + LOOKAHEAD } else { usize::MAX };
        let measured = measure(&self.rest[..reach.min(self.rest.len())]);
        let lexemes = self.take(if runs_into_statement { measured.min(length) } else { measured });
        if lacks_only_semicolon && lexemes.len() == length {
            return Piece { output, lexemes, fault };
        }
        // One piece can take a third of the memory.
        drop(output);
        let Reading { output, length, mut fault } = read(rule, lexemes, Mode::Tolerant);
        if length < lexemes.len() {
            let expected = match ending {
                Ending::Brace(expected) if length > 0 => expected,
                _ => STATEMENT,
            };
            let first = fault.unwrap_or(Fault { at: length, expected, is_only_semicolon: false });
            fault = Some(Fault { is_only_semicolon: false, ..first });
        }
        Piece { output, lexemes, fault }
    }

    /// Reports `fault` at the token that is in the way, or else at the one before the hole.
    pub(super) fn report(&mut self, lexemes: &[Lexeme], fault: Fault) {
        let Fault { at, expected, is_only_semicolon } = fault;
        let before = lexemes[at.saturating_sub(1)].span;
        match lexemes.get(at) {
            _ if is_only_semicolon => {
                let kind = SyntaxErrorKind::MissingSemicolon(before.end);
                self.error(kind, before, format!("expected {expected}"));
            }
            Some(&found) => self.unexpected(found, expected),
            None => self.malformed(before, format!("expected {expected}")),
        }
    }

    pub(super) fn unexpected(&mut self, found: Lexeme, expected: &str) {
        // What is never closed has an error of its own.
        if found.symbol != Symbol::Unclosed {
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
