//! The parser's view of the tokens: no trivia, keywords told apart, and the layout at hand.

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

pub(super) fn lexemes(text: &str, tokens: &[Token]) -> Vec<Lexeme> {
    let mut lexemes = Vec::with_capacity(tokens.len());
    let (mut starts_line, mut indent) = (true, 0_u16);
    for &Token { kind, span } in tokens {
        let bytes = &text.as_bytes()[span.range()];
        match (kind, bytes) {
            // Most trivia is one space between two words, or a line feed and spaces.
            (_, b" ") if !starts_line => {}
            (_, [b'\n', spaces @ ..]) if spaces.iter().all(|&byte| byte == b' ') => {
                (starts_line, indent) = (true, spaces.len().try_into().unwrap_or(u16::MAX));
            }
            _ if kind.is_trivia() => {
                (starts_line, indent) =
                    after_trivia(kind, &text[span.range()], starts_line, indent);
            }
            _ => {
                lexemes.push(Lexeme { span, symbol: Symbol::of(kind, bytes), starts_line, indent });
                starts_line = false;
            }
        }
    }
    lexemes
}

fn after_trivia(
    kind: TokenKind,
    text: &str,
    mut starts_line: bool,
    mut indent: u16,
) -> (bool, u16) {
    for character in text.chars() {
        match character {
            '\n' | '\r' => (starts_line, indent) = (true, 0),
            _ if !starts_line || kind != TokenKind::Whitespace => {}
            '\u{FEFF}' => {}
            '\t' => indent = indent.saturating_add(TAB_WIDTH - indent % TAB_WIDTH),
            _ => indent = indent.saturating_add(1),
        }
    }
    (starts_line, indent)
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
