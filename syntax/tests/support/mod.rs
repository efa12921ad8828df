//! Checks that hold for every tree, shared by the test targets.

use mpst_syntax::ast::{Damage, Form, Protocol, Statement, StatementKind};
use mpst_syntax::{Span, SyntaxErrorKind, Tree, parse};

/// Parses `text`, and asserts everything that the tree promises.
pub(crate) fn checked(text: &str) -> Tree {
    let tree = parse(text);
    let mut end = 0;
    for token in tree.tokens() {
        assert!(token.span.start == end && !tree[token.span].is_empty(), "{token:?} in {text:?}");
        end = token.span.end;
    }
    assert_eq!(end as usize, text.len(), "the tokens stop short in {text:?}");
    assert!(tree.errors().is_sorted_by_key(|error| error.span.start));
    for error in tree.errors() {
        let is_visible = !tree[error.span].is_empty() || error.kind == SyntaxErrorKind::TooLarge;
        assert!(is_visible && !error.message.contains(char::is_control), "{error:?} in {text:?}");
    }
    assert_nested(&tree, Span::new(0, end), tree.protocols().map(|protocol| protocol.span));
    tree.protocols().for_each(|protocol| check_protocol(&tree, protocol));
    tree
}

fn check_protocol(tree: &Tree, protocol: &Protocol) {
    let mut errors = tree.errors().iter();
    if protocol.damage == Damage::None {
        let mut inside = errors.filter(|error| protocol.span.contains(error.span));
        let is_in_broken_rule = |offset| {
            let rule =
                protocol.rules.get(protocol.rules.partition_point(|it| it.span.end <= offset));
            rule.is_some_and(|rule| rule.kind.is_none() && rule.span.touches(offset))
        };
        let is_sound = inside.all(|error| {
            matches!(error.kind, SyntaxErrorKind::MissingSemicolon(_))
                || is_in_broken_rule(error.span.start)
        });
        assert!(is_sound, "an error does no damage in {:?}", tree.text());
    } else {
        let is_explained = errors.any(|error| protocol.span.touches(error.span.start));
        assert!(is_explained, "damage without an error in {:?}", tree.text());
    }
    assert_nested(tree, protocol.span, [protocol.header, tree[protocol.body].span]);
    assert_nested(tree, protocol.span, protocol.refinements.iter().copied());
    assert_nested(tree, protocol.span, protocol.indices.iter().map(|index| index.range.span));
    let roles = protocol.roles.iter().map(|role| role.span);
    assert_nested(tree, protocol.header, protocol.name.into_iter().chain(roles));
    assert_nested(tree, protocol.span, protocol.rules.iter().map(|rule| rule.span));
    for rule in &protocol.rules {
        assert_nested(tree, tree[rule.block].span, [rule.span]);
        assert_nested(tree, rule.span, rule.patterns().map(|pattern| pattern.span));
    }
    let mut blocks = vec![protocol.body];
    for statement in tree.statements(protocol.body) {
        blocks.extend(statement.blocks());
        let inner = statement.blocks().iter().map(|&block| tree[block].span);
        assert_nested(tree, statement.span, parts(statement).into_iter().chain(inner));
        if let StatementKind::Choice(choice) = &statement.kind
            && let Form::If(tests) = &choice.form
        {
            assert!((tests.len()..=tests.len() + 1).contains(&choice.branches.len()));
            let pairs = tests.iter().zip(&choice.branches);
            assert_nested(
                tree,
                statement.span,
                pairs.flat_map(|(it, &id)| [it.span, tree[id].span]),
            );
            for test in tests {
                assert_nested(tree, test.span, test.patterns().map(|pattern| pattern.span));
            }
        }
    }
    for block in blocks {
        let statements = tree[block].statements.iter().map(|statement| statement.span);
        assert_nested(tree, tree[block].span, statements);
    }
}

fn parts(statement: &Statement) -> Vec<Span> {
    match &statement.kind {
        StatementKind::Transfer(transfer) => {
            let mut parts =
                [&[transfer.message.span], transfer.sender.as_slice(), &transfer.receivers]
                    .concat();
            // After an arrow, the message is last.
            parts.sort();
            parts
        }
        StatementKind::Choice(choice) => choice.chooser.into_iter().collect(),
        StatementKind::Rec(rec) => rec.label.into_iter().collect(),
        StatementKind::Continue(label) => label.iter().copied().collect(),
        StatementKind::Call(call) => {
            let arguments = call.arguments.iter().map(|argument| argument.span);
            let callee = call.callee.map(|callee| callee.span);
            callee.into_iter().chain(arguments).chain(call.roles.iter().copied()).collect()
        }
    }
}

/// Asserts that `parts` lie in order inside `whole`, on character boundaries.
fn assert_nested(tree: &Tree, whole: Span, parts: impl IntoIterator<Item = Span>) {
    let mut end = whole.start;
    for part in parts {
        let is_nested = end <= part.start && part.end <= whole.end;
        let text = tree.text();
        assert!(is_nested && text.get(part.range()).is_some(), "{part:?} of {whole:?} in {text:?}");
        end = part.end;
    }
}

/// Asserts that `text` is valid, and that no one deleted token costs more than two errors or
/// damages more than one protocol.
pub(crate) fn assert_survives_deletions(name: &str, text: &str) {
    let whole = checked(text);
    assert_eq!(whole.errors(), [], "in {name}");
    let is_sound = |protocol: &&Protocol| protocol.damage == Damage::None;
    for token in whole.tokens().iter().filter(|token| !token.kind.is_trivia()) {
        let mut text = text.to_owned();
        text.replace_range(token.span.range(), "");
        let tree = checked(&text);
        let lost = whole.protocols().count() - tree.protocols().filter(is_sound).count();
        let errors = tree.errors();
        assert!(errors.len() <= 2 && lost <= 1, "{name} without {token:?}: {errors:#?}\n{text}");
    }
}
