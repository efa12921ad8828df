//! What each word is, for colouring. It is enough for an editor that has no grammar.

use mpst_analysis::{Analysis, CRASH, FileId, Name, NameKind, Usage};
use mpst_syntax::ast::{DeclarationKind, StatementKind};
use mpst_syntax::{Span, TokenKind, Tree, is_keyword};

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
    let classify = |&mpst_syntax::Token { kind, span }| {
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
        // Words are keywords only where they name nothing.
        let keyword = || is_keyword(&tree[span]).then(|| Token::new(span, Kind::Keyword));
        Some(Token { in_crash, ..word.or_else(keyword)? })
    };
    let overlaps = |span: Span| span.start < range.end && range.start < span.end;
    tree.tokens().iter().filter(|token| overlaps(token.span)).filter_map(classify).collect()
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
