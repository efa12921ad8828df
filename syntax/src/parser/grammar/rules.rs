//! Rules, the tests of `if`, and the patterns that both are made of.

use chumsky::prelude::*;

use super::combinators::{
    Cursor, TokenParser, ahead, missing, name, path, required, semicolon, token,
};
use super::indices::expression;
use super::statements::role;
use crate::ast::{Comparison, Count, Pattern, RuleKind, TestTerm};
use crate::parser::input::SyntaxKind::{
    self, After, And, At, CloseAngle, CloseParen, Dot, EqualTo, From, GreaterOrEqual, Leads,
    LessOrEqual, Minus, Most, Never, Not, NotEqualTo, Once, Only, OpenAngle, OpenParen, Or,
    Percent, Plus, Slash, Star, Times, To, With,
};
use crate::parser::input::{kinds, span_of};

const LABEL: &str = "the label of a message";

/// What a rule says, as far as it could be read.
#[derive(Default)]
pub(in crate::parser) struct RuleParts {
    pub(in crate::parser) kind: Option<RuleKind>,
    pub(in crate::parser) subject: Vec<Pattern>,
    pub(in crate::parser) other: Vec<Pattern>,
}

/// Whether the next word is a label. One that joins patterns is a label only with `()`.
fn is_label(next: [SyntaxKind; 3]) -> bool {
    match next {
        [word, OpenParen, CloseParen] | [word, Dot, _] => word.is_name(),
        [After | And | At | From | Leads | Never | Not | Only | Or | To | With, ..] => false,
        [word, ..] => word.is_name(),
    }
}

/// `yes() from Db[i] to Coordinator`
fn pattern<'a>() -> impl TokenParser<'a, Pattern> {
    let parentheses = token(OpenParen).then(required(token(CloseParen), "`)` after `(`"));
    let end = |word, expected| {
        token(word).ignore_then(required(role(), expected)).or_not().map(Option::flatten)
    };
    // `late` is itself a label unless one follows.
    let late =
        ahead(|[_, next, third]| is_label([next, third, CloseParen]) && !matches!(next, And | Or));
    group((
        late.ignore_then(token(SyntaxKind::Late)).or_not(),
        ahead(is_label).ignore_then(path()),
        parentheses.or_not(),
        end(From, "the name of the sending role after `from`"),
        end(To, "the name of the receiving role after `to`"),
    ))
    .map_with(|(late, label, parentheses, sender, receiver), extra| Pattern {
        span: span_of(extra.slice()),
        late,
        label,
        has_parentheses: parentheses.is_some(),
        sender,
        receiver,
    })
    .boxed()
}

/// One or more patterns between `or`s. `expected` says what is missing if there is none.
fn patterns<'a>(expected: &'static str) -> impl TokenParser<'a, Vec<Pattern>> {
    let more = token(Or).ignore_then(pattern()).repeated();
    let all = pattern().map(|first| vec![first]).foldl(more, |mut all, next| {
        all.push(next);
        all
    });
    let last_or = token(Or).then(missing("the label of a message after `or`")).or_not();
    required(all.then_ignore(last_or), expected).map(Option::unwrap_or_default).boxed()
}

/// A whole rule, from `rule` to `;`.
pub(super) fn rule<'a>() -> impl TokenParser<'a, RuleParts> {
    let with_other = |kind: RuleKind, expected| {
        patterns(expected).map(move |other| (Some(kind.clone()), other)).boxed()
    };
    let after = "the label of a message after `after`";
    let forbidden = choice((
        token(After).ignore_then(with_other(RuleKind::NeverAfter, after)),
        token(With)
            .ignore_then(with_other(RuleKind::NeverWith, "the label of a message after `with`")),
    ));
    let never = ahead(|next| !is_label(next))
        .ignore_then(token(Never))
        .ignore_then(patterns("the label of a message after `never`"))
        .then(required(forbidden, "`after` or `with`"));
    let demanded = choice((
        token(Only)
            .then(required(token(After), "`after` after `only`"))
            .ignore_then(with_other(RuleKind::OnlyAfter, after)),
        token(Leads)
            .then(required(token(To), "`to` after `leads`"))
            .ignore_then(with_other(RuleKind::LeadsTo, "the label of a message after `leads to`")),
        at_most().map(|kind| (kind, Vec::new())),
    ));
    let plain = patterns("`never` or the label of a message after `rule`")
        .then(required(demanded, "`only after`, `leads to` or `at most`"));
    token(SyntaxKind::Rule)
        .ignore_then(never.or(plain))
        .then_ignore(semicolon("`;` after the rule"))
        .map(|(subject, rest)| {
            let (kind, other) = rest.unwrap_or_default();
            RuleParts { kind, subject, other }
        })
}

/// `at most once` or `at most N - 1 times`
fn at_most<'a>() -> impl TokenParser<'a, Option<RuleKind>> {
    // A constant may be called `once`.
    let once = ahead(|[_, next, _]| !matches!(next, Times | Plus | Minus | Star | Slash | Percent))
        .ignore_then(token(Once))
        .map(|_| Some(RuleKind::AtMost(None)));
    let times = ahead(|[first, ..]| first.is_name() || matches!(first, OpenParen | Minus))
        .ignore_then(expression())
        .then_ignore(required(token(Times), "`times` after the number"))
        .map(|bound| Some(RuleKind::AtMost(Some(bound?))));
    token(At)
        .then(required(token(Most), "`most` after `at`"))
        .ignore_then(required(once.or(times), "`once`, or a number and `times`, after `at most`"))
        .map(Option::flatten)
        .boxed()
}

/// `count(yes or abstain) >= N - 1`
fn count<'a>() -> impl TokenParser<'a, Option<Count>> {
    let comparison = choice((
        token(EqualTo).to(Comparison::Equal),
        token(NotEqualTo).to(Comparison::Unequal),
        token(OpenAngle).to(Comparison::Less),
        token(LessOrEqual).to(Comparison::AtMost),
        token(CloseAngle).to(Comparison::Greater),
        token(GreaterOrEqual).to(Comparison::AtLeast),
    ));
    ahead(|next| matches!(next, [SyntaxKind::Count, OpenParen, third] if third != CloseParen))
        .then(token(SyntaxKind::Count).then(token(OpenParen)))
        .ignore_then(patterns("the label of a message after `count(`"))
        .then_ignore(required(token(CloseParen), "`or` or `)` after the label"))
        .then(required(comparison, "a comparison, such as `== 2`, after `count(…)`"))
        .then(expression())
        .map_with(|((patterns, comparison), bound), extra| {
            let span = span_of(extra.slice());
            Some(Count { span, patterns, comparison: comparison?, bound: bound? })
        })
        .boxed()
}

/// `if`, or a word that stands for it, and the terms of the test after it, in postfix order.
///
/// Brackets nest, so this is the shunting-yard algorithm, and not a recursive rule.
pub(super) fn test<'a>() -> impl TokenParser<'a, Vec<TestTerm>> {
    let count = count().map(|count| count.map(TestTerm::Count));
    let operand = required(count.or(pattern().map(|it| Some(TestTerm::Pattern(it)))), LABEL);
    let unclosed = missing("`)` to close the bracket");
    let terms = custom(move |input: &mut Cursor<'a, '_>| {
        // Operators that wait for their right side. `None` is an open bracket.
        let (mut terms, mut waiting) = (Vec::new(), Vec::<Option<TestTerm>>::new());
        let (mut depth, mut needs_operand) = (0_usize, true);
        loop {
            let cursor = input.cursor();
            let next = kinds(input.slice_from(&cursor..));
            match (needs_operand, next[0]) {
                (true, Not) if !is_label(next) => waiting.push(Some(TestTerm::Not)),
                (true, OpenParen) => {
                    depth += 1;
                    waiting.push(None);
                }
                (true, _) => {
                    let Some(term) = input.parse(&operand)?.flatten() else { return Ok(terms) };
                    terms.push(term);
                    needs_operand = false;
                    continue;
                }
                (false, CloseParen) if depth > 0 => {
                    depth -= 1;
                    terms.extend(std::iter::from_fn(|| waiting.pop()?));
                }
                (false, word @ (And | Or)) => {
                    let operator = if word == And { TestTerm::And } else { TestTerm::Or };
                    let binds_first = |it: &mut Option<TestTerm>| {
                        it.as_ref().is_some_and(|it| rank(it) >= rank(&operator))
                    };
                    terms.extend(std::iter::from_fn(|| waiting.pop_if(binds_first)?));
                    waiting.push(Some(operator));
                    needs_operand = true;
                }
                (false, _) => break,
            }
            input.skip();
        }
        if depth > 0 {
            input.parse(&unclosed)?;
        }
        terms.extend(waiting.into_iter().rev().flatten());
        Ok(terms)
    });
    name().ignore_then(terms)
}

fn rank(operator: &TestTerm) -> u8 {
    match operator {
        TestTerm::Or => 0,
        TestTerm::And => 1,
        _ => 2,
    }
}
