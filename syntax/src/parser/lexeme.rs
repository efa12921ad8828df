//! The parser's view of the tokens: no trivia, and the layout at hand.

use super::landmarks::is_landmark;
use crate::Span;
use crate::lexer::Scanner;
pub(super) use crate::lexer::Symbol;

const TAB_WIDTH: u16 = 4;

/// A token that is not trivia.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub(super) span: Span,
    pub(super) symbol: Symbol,
    pub(super) starts_line: bool,
    /// The indentation of the line that it is on.
    pub(super) indent: u16,
}

/// The lexemes of a file, and the indices of the landmarks among them.
#[inline(never)] // So that its loop keeps its values in registers.
pub(super) fn lex(text: &str) -> (Vec<Lexeme>, Vec<u32>) {
    let mut lexemes = Vec::<Lexeme>::with_capacity(text.len() / 2);
    let mut landmarks = Vec::new();
    let mut scanner = Scanner::new(text);
    let mut line = Line::FRESH;
    let kind = |lexeme: &Lexeme| lexeme.symbol.kind(&text[lexeme.span.range()]);
    while let Some((symbol, span)) = scanner.next(|| lexemes.iter().rev().map(kind)) {
        if symbol.is_trivia() {
            line = line.after_trivia(symbol, &text[span.range()]);
        } else {
            if is_landmark(symbol) {
                landmarks.push(lexemes.len() as u32);
            }
            let Line { is_blank: starts_line, indent } = line;
            lexemes.push(Lexeme { span, symbol, starts_line, indent });
            line.is_blank = false;
        }
    }
    (lexemes, landmarks)
}

/// The line that is being read.
#[derive(Clone, Copy)]
struct Line {
    /// Whether it has had no lexeme yet.
    is_blank: bool,
    indent: u16,
}

impl Line {
    const FRESH: Self = Self { is_blank: true, indent: 0 };

    #[inline(never)] // So that the loop of `lex` stays small.
    fn after_trivia(self, symbol: Symbol, text: &str) -> Self {
        match (symbol, text.as_bytes()) {
            (Symbol::Space, [b'\n', spaces @ ..]) if spaces.iter().all(|&byte| byte == b' ') => {
                Self { indent: spaces.len().try_into().unwrap_or(u16::MAX), ..Self::FRESH }
            }
            (Symbol::Space, _) => text.chars().fold(self, Self::after),
            _ if text.contains(['\n', '\r']) => Self::FRESH,
            _ => self,
        }
    }

    fn after(self, space: char) -> Self {
        let width = match space {
            '\n' | '\r' => return Self::FRESH,
            _ if !self.is_blank => 0,
            '\u{FEFF}' => 0,
            '\t' => TAB_WIDTH - self.indent % TAB_WIDTH,
            _ => 1,
        };
        Self { indent: self.indent.saturating_add(width), ..self }
    }
}

/// The symbol at `index`, or [`Symbol::End`].
pub(super) fn symbol_at(lexemes: &[Lexeme], index: usize) -> Symbol {
    lexemes.get(index).map_or(Symbol::End, |lexeme| lexeme.symbol)
}

/// From the first of `lexemes` to the last.
pub(super) fn span_of(lexemes: &[Lexeme]) -> Span {
    let ends = lexemes.first().zip(lexemes.last());
    ends.map_or_else(Span::default, |(first, last)| first.span.cover(last.span))
}
