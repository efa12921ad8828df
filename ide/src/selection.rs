//! The ever larger pieces that "expand selection" steps through.

use mpst_syntax::ast::{
    Block, Form, Item, Message, Pattern, Protocol, Range, RuleKind, Statement, StatementKind, Test,
    TestTerm,
};
use mpst_syntax::{Span, Token, TokenKind, Tree};

/// The pieces around a cursor at `offset`, from the whole text inwards. Each contains the next.
pub fn selections(tree: &Tree, offset: u32) -> Vec<Span> {
    let mut chain = vec![Span::new(0, tree.text().len() as u32)];
    let Some(outer) = token_at(tree.tokens(), offset) else { return chain };
    let token =
        token_at(&tree.tokens_inside(outer), offset).filter(|it| it.kind == TokenKind::Name);
    let token = token.unwrap_or(outer);
    let (items, at) = (tree.items(), token.span.start);
    let item = items.get(items.partition_point(|item| item.span().end <= at));
    let mut pieces = Vec::from_iter(item.map(Item::span));
    match item {
        Some(Item::Module(module)) => pieces.push(module.path.span),
        Some(Item::Import(import)) => pieces.push(import.path.span),
        Some(Item::Protocol(protocol)) => protocol_pieces(tree, protocol, at, &mut pieces),
        Some(Item::Constant(constant)) => pieces.extend(range_pieces(&constant.range)),
        _ => {}
    }
    pieces.extend(Some(token.span).filter(|_| token.kind != TokenKind::Whitespace));
    for piece in pieces.into_iter().filter(|piece| piece.contains(token.span)) {
        if chain.last().is_some_and(|&outer| outer != piece && outer.contains(piece)) {
            chain.push(piece);
        }
    }
    chain
}

fn token_at(tokens: &[Token], offset: u32) -> Option<Token> {
    let first = tokens.partition_point(|token| token.span.end < offset);
    let touching = tokens[first..].iter().take_while(|token| token.span.start <= offset);
    touching
        .max_by_key(|it| (it.kind == TokenKind::Name, it.kind != TokenKind::Whitespace))
        .copied()
}

/// Adds the pieces that may hold the byte `at`, outer ones first.
fn protocol_pieces(tree: &Tree, protocol: &Protocol, at: u32, pieces: &mut Vec<Span>) {
    pieces.push(protocol.header);
    pieces.extend(list(protocol.parameters.iter().map(|parameter| parameter.span)));
    pieces.extend(list(protocol.roles.iter().map(|role| role.span)));
    pieces.extend(block_pieces(&tree[protocol.body]));
    for (block, index) in tree.ancestors(at) {
        let statement = &tree[block].statements[index];
        pieces.push(statement.span);
        pieces.extend(statement_pieces(protocol, statement));
        pieces.extend(statement.blocks().iter().flat_map(|&inner| block_pieces(&tree[inner])));
    }
    if let Some(rule) = protocol.rules.get(protocol.rules.partition_point(|it| it.span.end <= at)) {
        pieces.push(rule.span);
        pieces.extend(pattern_pieces(&rule.subject).chain(pattern_pieces(&rule.other)));
        if let Some(RuleKind::AtMost(Some(bound))) = &rule.kind {
            pieces.push(bound.span);
        }
    }
    for index in protocol.indices.iter().filter(|index| index.span.touches(at)) {
        pieces.extend([index.span].into_iter().chain(range_pieces(&index.range)));
    }
}

fn range_pieces(range: &Range) -> impl Iterator<Item = Span> {
    let bounds = [&range.first].into_iter().chain(&range.last).map(|bound| bound.span);
    [range.span].into_iter().chain(list(bounds))
}

fn pattern_pieces(patterns: &[Pattern]) -> impl Iterator<Item = Span> {
    list(patterns.iter().map(|it| it.span)).chain(patterns.iter().map(|it| it.label.span))
}

fn test_pieces(test: &Test) -> Vec<Span> {
    let mut pieces = vec![test.span];
    for term in &test.terms {
        match term {
            TestTerm::Pattern(it) => pieces.extend(pattern_pieces(std::slice::from_ref(it))),
            TestTerm::Count(it) => {
                pieces.extend([it.span, it.bound.span]);
                pieces.extend(pattern_pieces(&it.patterns));
            }
            _ => {}
        }
    }
    pieces
}

fn block_pieces(block: &Block) -> impl Iterator<Item = Span> {
    let ends = block.statements.first().zip(block.statements.last());
    [block.span].into_iter().chain(ends.map(|(first, last)| first.span.cover(last.span)))
}

fn statement_pieces(protocol: &Protocol, statement: &Statement) -> Vec<Span> {
    let role = |&name: &Span| protocol.with_index(name);
    match &statement.kind {
        StatementKind::Transfer(transfer) => {
            let receivers = list(transfer.receivers.iter().map(role));
            message_pieces(&transfer.message).chain(receivers).collect()
        }
        StatementKind::Choice(choice) => {
            let ranges = choice.form.ranges().iter().flat_map(range_pieces);
            let tests = if let Form::If(tests) = &choice.form { &tests[..] } else { &[] };
            [choice.head]
                .into_iter()
                .chain(ranges)
                .chain(choice.guards.iter().map(|guard| guard.span))
                .chain(tests.iter().flat_map(test_pieces))
                .collect()
        }
        StatementKind::Rec(rec) => vec![rec.head],
        StatementKind::Continue(_) => Vec::new(),
        StatementKind::Call(call) => list(call.arguments.iter().map(|argument| argument.span))
            .chain(call.arguments.iter().flat_map(message_pieces))
            .chain(call.callee.map(|callee| callee.span))
            .chain(list(call.roles.iter().map(role)))
            .collect(),
    }
}

fn message_pieces(message: &Message) -> impl Iterator<Item = Span> {
    let payloads = message.payloads.as_deref().unwrap_or_default().iter();
    [message.span]
        .into_iter()
        .chain(message.label.map(|label| label.span))
        .chain(list(payloads.clone().map(|payload| payload.span)))
        .chain(payloads.map(|payload| payload.path.span))
}

/// All the entries as one piece, and then each by itself.
fn list(entries: impl Iterator<Item = Span> + Clone) -> impl Iterator<Item = Span> {
    entries.clone().reduce(Span::cover).into_iter().chain(entries)
}
