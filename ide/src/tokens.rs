//! What each word is, for colouring. It is enough for an editor that has no grammar.

use mpst_analysis::{Analysis, CRASH, FileId, Name, NameKind, Usage};
use mpst_syntax::ast::{DeclarationKind, StatementKind};
use mpst_syntax::{Span, TokenKind, Tree, is_dialect_word, is_keyword};

use crate::root;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Keyword,
    Comment,
    /// A string, or a refinement.
    Text,
    Module,
    Protocol,
    Role,
    /// A label, or a signature.
    Message,
    Crash,
    Type,
    PayloadName,
    LoopLabel,
    Constant,
    /// The variable of a range.
    Variable,
    Number,
}

#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Token {
    pub span: Span,
    pub kind: Kind,
    pub is_declaration: bool,
    /// Whether it names a role that may crash.
    pub is_unreliable: bool,
    /// Whether it is part of a `crash` statement.
    pub in_crash: bool,
}

impl Token {
    fn new(span: Span, kind: Kind) -> Self {
        Self { span, kind, is_declaration: false, is_unreliable: false, in_crash: false }
    }
}

/// The tokens that overlap `range`, in order.
pub fn tokens(analysis: &Analysis, range: Span) -> Vec<Token> {
    let (tree, names) = (root(analysis), analysis.source_map(FileId::ROOT));
    let crashes = crash_statements(tree);
    let classify = |mpst_syntax::Token { kind, span }| {
        use TokenKind::*;
        let word = match kind {
            LineComment | BlockComment | UnclosedComment => {
                return Some(Token::new(span, Kind::Comment));
            }
            String | UnclosedString | Refinement => return Some(Token::new(span, Kind::Text)),
            Name => names.name_at(span.start).map(|name| name_token(analysis, name)),
            _ => return None,
        };
        let crash = crashes.get(crashes.partition_point(|it| it.end < span.end));
        let in_crash = crash.is_some_and(|it| it.contains(span));
        let other = || Some(Token::new(span, unnamed_kind(tree, span)?));
        Some(Token { in_crash, ..word.or_else(other)? })
    };
    let overlaps = |it: &mpst_syntax::Token| it.span.start < range.end && range.start < it.span.end;
    let opened = |token: mpst_syntax::Token| {
        let is_index = token.kind == TokenKind::Refinement && is_index(analysis, token.span);
        let inside = if is_index { tree.tokens_inside(token) } else { Vec::new() };
        (!is_index).then_some(token).into_iter().chain(inside)
    };
    let all = tree.tokens().iter().copied().filter(overlaps).flat_map(opened);
    all.filter(overlaps).filter_map(classify).collect()
}

/// Whether `brackets` have been read as an index, and not as a condition.
fn is_index(analysis: &Analysis, brackets: Span) -> bool {
    let indices = root(analysis).protocol_at(brackets.start).map_or(&[][..], |it| &it.indices);
    let names = analysis.source_map(FileId::ROOT).names();
    let name = names.get(names.partition_point(|name| name.span.start < brackets.start));
    indices.binary_search_by_key(&brackets.end, |index| index.span.end).is_ok()
        || name.is_some_and(|name| brackets.contains(name.span))
}

/// The kind of a word that is not a name. A keyword that is used as a name never gets here.
fn unnamed_kind(tree: &Tree, span: Span) -> Option<Kind> {
    match &tree[span] {
        word if is_keyword(word) || is_dialect_word(word) => Some(Kind::Keyword),
        "max" | "inf" if tree.protocol_at(span.start).is_none() => Some(Kind::Keyword),
        // A time, such as `5s`, is one word with its unit.
        word => word.starts_with(|first: char| first.is_ascii_digit()).then_some(Kind::Number),
    }
}

fn name_token(analysis: &Analysis, name: &Name) -> Token {
    use DeclarationKind::Type;
    let kind = match name.kind {
        NameKind::Module | NameKind::Alias => Kind::Module,
        NameKind::Protocol => Kind::Protocol,
        NameKind::Role if name.usage == Usage::SelfKeyword => Kind::Keyword,
        NameKind::Role => Kind::Role,
        NameKind::Loop => Kind::LoopLabel,
        NameKind::Declaration(Type) | NameKind::Parameter(Type) | NameKind::UndeclaredType => {
            Kind::Type
        }
        NameKind::Constant => Kind::Constant,
        NameKind::Variable => Kind::Variable,
        NameKind::PayloadName => Kind::PayloadName,
        NameKind::Label if &root(analysis)[name.span] == CRASH => Kind::Crash,
        _ => Kind::Message,
    };
    let role = name.declaration.filter(|it| name.kind == NameKind::Role && it.file == FileId::ROOT);
    Token {
        is_declaration: name.usage == Usage::Declaration,
        is_unreliable: role.is_some_and(|it| analysis.may_crash(it.span)),
        ..Token::new(name.span, kind)
    }
}

fn crash_statements(tree: &Tree) -> Vec<Span> {
    let statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
    let crashes = statements.filter(|statement| match &statement.kind {
        StatementKind::Transfer(it) => it.message.label.is_some_and(|it| &tree[it.span] == CRASH),
        _ => false,
    });
    crashes.map(|statement| statement.span).collect()
}
