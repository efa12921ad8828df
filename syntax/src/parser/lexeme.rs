//! The parser's view of the tokens: no trivia, keywords told apart, and the layout at hand.

use crate::lexer::Scanner;
use crate::{Span, Token, TokenKind};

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

/// What the grammar tells apart. `Name` and everything after it can serve as a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symbol {
    /// What lies past the last lexeme.
    End,
    Unknown,
    Unclosed,
    Quoted,
    Braced,
    Bracketed,
    OpenParen,
    CloseParen,
    OpenBrace,
    CloseBrace,
    OpenAngle,
    CloseAngle,
    Comma,
    Dot,
    Colon,
    Semicolon,
    AtSign,
    Name,
    As,
    At,
    Aux,
    Choice,
    Continue,
    Do,
    Explicit,
    From,
    Global,
    Import,
    Local,
    Module,
    Nested,
    Or,
    Projects,
    Protocol,
    Rec,
    Reliable,
    Role,
    SelfRole,
    Sig,
    To,
    Type,
}

impl Symbol {
    pub(super) fn is_name(self) -> bool {
        self >= Self::Name
    }

    pub(super) fn is_keyword(self) -> bool {
        self > Self::Name
    }

    fn of(kind: TokenKind, text: &[u8]) -> Self {
        match kind {
            TokenKind::Name => Self::of_word(text),
            TokenKind::String => Self::Quoted,
            TokenKind::Refinement if text.starts_with(b"{") => Self::Braced,
            TokenKind::Refinement => Self::Bracketed,
            TokenKind::OpenParen => Self::OpenParen,
            TokenKind::CloseParen => Self::CloseParen,
            TokenKind::OpenBrace => Self::OpenBrace,
            TokenKind::CloseBrace => Self::CloseBrace,
            TokenKind::OpenAngle => Self::OpenAngle,
            TokenKind::CloseAngle => Self::CloseAngle,
            TokenKind::Comma => Self::Comma,
            TokenKind::Dot => Self::Dot,
            TokenKind::Colon => Self::Colon,
            TokenKind::Semicolon => Self::Semicolon,
            TokenKind::AtSign => Self::AtSign,
            TokenKind::UnclosedComment | TokenKind::UnclosedString => Self::Unclosed,
            _ => Self::Unknown,
        }
    }

    fn of_word(word: &[u8]) -> Self {
        match word {
            b"as" => Self::As,
            b"at" => Self::At,
            b"aux" => Self::Aux,
            b"choice" => Self::Choice,
            b"continue" => Self::Continue,
            b"do" => Self::Do,
            b"explicit" => Self::Explicit,
            b"from" => Self::From,
            b"global" => Self::Global,
            b"import" => Self::Import,
            b"local" => Self::Local,
            b"module" => Self::Module,
            b"nested" => Self::Nested,
            b"or" => Self::Or,
            b"projects" => Self::Projects,
            b"protocol" => Self::Protocol,
            b"rec" => Self::Rec,
            b"reliable" | b"safe" => Self::Reliable,
            b"role" => Self::Role,
            b"self" => Self::SelfRole,
            b"sig" => Self::Sig,
            b"to" => Self::To,
            b"type" | b"data" => Self::Type,
            _ => Self::Name,
        }
    }
}

/// Whether `word` has a meaning in the grammar. Away from that place, it can still be a name.
///
/// ```
/// assert!(mpst_syntax::is_keyword("choice") && !mpst_syntax::is_keyword("Choice"));
/// ```
pub fn is_keyword(word: &str) -> bool {
    Symbol::of_word(word.as_bytes()).is_keyword()
}

pub(super) fn lexemes(text: &str) -> Vec<Lexeme> {
    let mut lexemes = Vec::with_capacity(text.len() / 2);
    let mut line = Line::FRESH;
    let mut end = 0;
    for Token { kind, span } in Scanner::new(text) {
        if end < span.start {
            line.pass_space(text, Span::new(end, span.start));
        }
        end = span.end;
        let bytes = &text.as_bytes()[span.range()];
        if !kind.is_trivia() {
            let Line { is_blank: starts_line, indent } = line;
            lexemes.push(Lexeme { span, symbol: Symbol::of(kind, bytes), starts_line, indent });
            line.is_blank = false;
        } else if bytes.iter().any(|byte| matches!(byte, b'\n' | b'\r')) {
            line = Line::FRESH;
        }
    }
    lexemes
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

    fn pass_space(&mut self, text: &str, space: Span) {
        match &text.as_bytes()[space.range()] {
            // Most of it is one space between two words, or a line feed and spaces.
            b" " if !self.is_blank => {}
            [b'\n', spaces @ ..] if spaces.iter().all(|&byte| byte == b' ') => {
                *self = Self { indent: spaces.len().try_into().unwrap_or(u16::MAX), ..Self::FRESH };
            }
            _ => *self = text[space.range()].chars().fold(*self, Self::after),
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
