//! What each word is, for colouring. It is enough for an editor that has no grammar.

use std::collections::HashMap;

use mpst_analysis::{Analysis, CRASH, FileId};
use mpst_syntax::ast::{
    Declaration, DeclarationKind, Item, Message, Path, Protocol, StatementKind,
};
use mpst_syntax::{Span, TokenKind, Tree, is_keyword};

use super::callees::Callees;
use super::lookup;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
    let tree = lookup::tree(analysis, FileId::ROOT);
    let overlaps = |span: Span| span.start < range.end && range.start < span.end;
    let callees = Callees::new(analysis);
    let mut names = Names { analysis, tree, callees, known: HashMap::new() };
    for item in tree.items().iter().filter(|item| overlaps(item.span())) {
        names.item(item);
    }
    let classify = |token: &mpst_syntax::Token| {
        use TokenKind::*;
        let kind = match token.kind {
            LineComment | BlockComment | UnclosedComment => Some(Kind::Comment),
            String | UnclosedString | Refinement => Some(Kind::Text),
            // Words are keywords only where the tree has no other use for them.
            Name if is_keyword(&tree[token.span]) => Some(Kind::Keyword),
            Name => None,
            _ => return None,
        };
        names.known.get(&token.span).copied().or(kind.map(|kind| Token::new(token.span, kind)))
    };
    tree.tokens().iter().filter(|token| overlaps(token.span)).filter_map(classify).collect()
}

/// The words that the tree explains.
struct Names<'a> {
    analysis: &'a Analysis,
    tree: &'a Tree,
    callees: Callees<'a>,
    known: HashMap<Span, Token>,
}

impl Names<'_> {
    fn item(&mut self, item: &Item) {
        match item {
            Item::Module(module) => self.path(module.path, Kind::Module),
            Item::Import(import) => {
                self.path(import.path, Kind::Module);
                self.declare(import.alias, Kind::Module);
            }
            Item::Declaration(declaration) => self.declaration(declaration),
            Item::Protocol(protocol) => self.protocol(protocol),
            _ => {}
        }
    }

    fn protocol(&mut self, protocol: &Protocol) {
        let tree = self.tree;
        self.declare(protocol.name, Kind::Protocol);
        protocol.parameters.iter().for_each(|parameter| self.declaration(parameter));
        let mut may_crash = HashMap::new();
        for role in &protocol.roles {
            may_crash.entry(&tree[role.name]).or_insert(self.analysis.may_crash(role.name));
        }
        let mut roles: Vec<Span> = protocol.roles.iter().map(|role| role.name).collect();
        if let Some(local) = &protocol.local {
            roles.extend(local.at);
            local.projects.into_iter().for_each(|path| self.path(path, Kind::Protocol));
        }
        let mut crashes = Vec::new();
        for statement in tree.statements(protocol.body) {
            match &statement.kind {
                StatementKind::Transfer(transfer) => {
                    roles.extend(transfer.sender.iter().chain(&transfer.receivers));
                    self.message(&transfer.message, Kind::Message);
                    if transfer.message.label.is_some_and(|label| &tree[label.span] == CRASH) {
                        crashes.push(statement.span);
                    }
                }
                StatementKind::Choice(choice) => roles.extend(choice.chooser),
                StatementKind::Rec(rec) => self.declare(rec.label, Kind::LoopLabel),
                StatementKind::Continue(label) => self.mention(*label, Kind::LoopLabel),
                StatementKind::Call(call) => {
                    roles.extend(&call.roles);
                    call.callee.into_iter().for_each(|path| self.path(path, Kind::Protocol));
                    let callee = self.callees.of(protocol, call);
                    for (index, argument) in call.arguments.iter().enumerate() {
                        let parameter = callee.and_then(|(_, it)| it.parameters.get(index));
                        let bare = parameter.filter(|_| argument.payloads.is_none());
                        self.message(argument, bare.map_or(Kind::Message, declared_kind));
                    }
                }
            }
        }
        for (index, span) in roles.into_iter().enumerate() {
            let name = lookup::meant_role(tree, protocol, &tree[span]);
            let kind = if *name == tree[span] { Kind::Role } else { Kind::Keyword };
            let token = self.mark(span, kind);
            token.is_declaration = index < protocol.roles.len();
            token.is_unreliable = may_crash.get(name) == Some(&true);
        }
        let words = crashes.into_iter().flat_map(|statement| tree.tokens_in(statement));
        for word in words.filter(|token| token.kind == TokenKind::Name) {
            let keyword = Token::new(word.span, Kind::Keyword);
            self.known.entry(word.span).or_insert(keyword).in_crash = true;
        }
    }

    fn message(&mut self, message: &Message, kind: Kind) {
        if let Some(label) = message.label {
            self.path(label, if &self.tree[label.span] == CRASH { Kind::Crash } else { kind });
        }
        for payload in message.payloads.iter().flatten() {
            self.mention(payload.name, Kind::PayloadName);
            self.path(payload.path, payload.delegated.map_or(Kind::Type, |_| Kind::Protocol));
            self.mention(payload.delegated, Kind::Role);
        }
    }

    fn declaration(&mut self, declaration: &Declaration) {
        self.declare(Some(declaration.name), declared_kind(declaration));
    }

    fn path(&mut self, path: Path, kind: Kind) {
        for name in self.tree.segments(path) {
            self.mark(name, if name == path.name { kind } else { Kind::Module });
        }
    }

    fn declare(&mut self, name: Option<Span>, kind: Kind) {
        name.into_iter().for_each(|name| self.mark(name, kind).is_declaration = true);
    }

    fn mention(&mut self, name: Option<Span>, kind: Kind) {
        self.known.extend(name.map(|name| (name, Token::new(name, kind))));
    }

    fn mark(&mut self, span: Span, kind: Kind) -> &mut Token {
        self.known.entry(span).or_insert(Token::new(span, kind))
    }
}

fn declared_kind(declaration: &Declaration) -> Kind {
    match declaration.kind {
        DeclarationKind::Type => Kind::Type,
        DeclarationKind::Signature => Kind::Message,
    }
}
