//! Ranges and their arithmetic.

use chumsky::prelude::*;

use super::combinators::{Cursor, TokenParser, ahead, name, required, token};
use super::error::ParseError;
use crate::ast::{Expression, Range, Term};
use crate::parser::input::SyntaxKind::{
    CloseParen, Colon, Comma, Dot, Minus, Number, OpenParen, Percent, Plus, Slash, Star,
};
use crate::parser::input::{CodeToken, span_of};

const VALUE: &str = "a number, a constant or a loop variable";

/// `2`, `1..N` or `i:1..N`. With `allows_comma`, also `1,N`.
pub(super) fn range<'a>(allows_comma: bool) -> impl TokenParser<'a, Option<Range>> {
    let variable = ahead(|[_, second, _]| second == Colon).ignore_then(name());
    let comma = token(Comma).filter(move |_| allows_comma).ignored();
    let dots = token(Dot).then(required(token(Dot), "`..` between the ends of a range")).ignored();
    group((
        variable.then_ignore(token(Colon)).or_not(),
        expression(),
        dots.or(comma).ignore_then(expression()).or_not(),
    ))
    .map_with(|(variable, first, last), extra| {
        let last = last.map_or(Some(None), |last| last.map(Some))?;
        Some(Range { span: span_of(extra.slice()), variable, first: first?, last })
    })
}

/// Brackets nest, so this is the shunting-yard algorithm, and not a recursive rule.
pub(super) fn expression<'a>() -> impl TokenParser<'a, Option<Expression>> {
    custom(|input: &mut Cursor<'a, '_>| {
        let cursor = input.cursor();
        let tokens: &[CodeToken] = input.slice_from(&cursor..);
        let (terms, length) = to_postfix(tokens);
        (0..length).for_each(|_| input.skip());
        let expression = terms.map(|terms| Expression { span: span_of(&tokens[..length]), terms });
        Ok(expression.map_err(|expected| ParseError::new(cursor.inner() + length, expected)))
    })
    .validate(|expression, _, errors| expression.map_err(|error| errors.emit(error)).ok())
}

/// The longest expression that `tokens` start with, or else what it lacks at its end, and how many
/// of them it takes.
fn to_postfix(tokens: &[CodeToken]) -> (Result<Vec<Term>, &'static str>, usize) {
    // Operators that wait for their right side. `None` is an open bracket.
    let (mut terms, mut waiting) = (Vec::new(), Vec::<Option<Term>>::new());
    let (mut depth, mut length, mut needs_value) = (0_usize, 0, true);
    for &CodeToken { kind, span, .. } in tokens {
        let operator = match (needs_value, kind) {
            (true, Minus) => Some(Term::Negate),
            (false, Plus) => Some(Term::Add),
            (false, Minus) => Some(Term::Subtract),
            (false, Star) => Some(Term::Multiply),
            (false, Slash) => Some(Term::Divide),
            (false, Percent) => Some(Term::Remainder),
            (true, OpenParen) => None,
            (false, CloseParen) if depth > 0 => None,
            (true, _) if kind.is_name() => None,
            _ => break,
        };
        match (operator, kind) {
            (Some(Term::Negate), _) => waiting.push(operator),
            (Some(next), _) => {
                let binds_first =
                    |it: &mut Option<Term>| it.is_some_and(|it| rank(it) >= rank(next));
                terms.extend(std::iter::from_fn(|| waiting.pop_if(binds_first)?));
                waiting.push(operator);
            }
            (None, OpenParen) => {
                depth += 1;
                waiting.push(None);
            }
            (None, CloseParen) => {
                depth -= 1;
                terms.extend(std::iter::from_fn(|| waiting.pop()?));
            }
            (None, Number) => terms.push(Term::Number(span)),
            (None, _) => terms.push(Term::Name(span)),
        }
        (needs_value, length) = (operator.is_some() || kind == OpenParen, length + 1);
    }
    terms.extend(waiting.into_iter().rev().flatten());
    match (needs_value, depth) {
        (true, _) => (Err(VALUE), length),
        (false, 0) => (Ok(terms), length),
        (false, _) => (Err("`)` to close the bracket"), length),
    }
}

fn rank(operator: Term) -> u8 {
    match operator {
        Term::Add | Term::Subtract => 0,
        Term::Negate => 2,
        _ => 1,
    }
}
