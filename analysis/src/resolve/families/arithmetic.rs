//! Works out the value of an index.

use mpst_syntax::ast::{Expression, Term};
use mpst_syntax::{Span, Tree};
use smallvec::SmallVec;

use crate::{Code, Diagnostic};

/// Why an expression has no value.
#[derive(Clone, Copy)]
pub(super) enum Undefined {
    DivisionByZero(Span),
    Overflow(Span),
    /// A constant that is defined by itself, or by a later one.
    TooEarly(Span),
}

/// Division rounds towards zero, as it does in C and Go.
pub(super) fn evaluate(
    tree: &Tree,
    expression: &Expression,
    value_of: impl Fn(&str) -> Option<i64>,
) -> Result<i64, Undefined> {
    let mut stack = SmallVec::<[i64; 4]>::new();
    for &term in &expression.terms {
        let mut pop = || stack.pop().unwrap_or_default();
        let value = match term {
            Term::Number(digits) => tree[digits].parse().ok(),
            Term::Name(name) => Some(value_of(&tree[name]).ok_or(Undefined::TooEarly(name))?),
            Term::Negate => pop().checked_neg(),
            operator => match (operator, pop(), pop()) {
                (Term::Add, right, left) => left.checked_add(right),
                (Term::Subtract, right, left) => left.checked_sub(right),
                (Term::Multiply, right, left) => left.checked_mul(right),
                (_, 0, _) => return Err(Undefined::DivisionByZero(expression.span)),
                (Term::Divide, right, left) => left.checked_div(right),
                (_, right, left) => left.checked_rem(right),
            },
        };
        stack.push(value.ok_or(Undefined::Overflow(expression.span))?);
    }
    Ok(stack.pop().unwrap_or_default())
}

/// How many values there are from `first` to `last`.
pub(super) fn count(first: i64, last: i64) -> usize {
    let count = (i128::from(last) - i128::from(first) + 1).max(0);
    usize::try_from(count).unwrap_or(usize::MAX)
}

impl Undefined {
    pub(super) fn diagnostic(self, tree: &Tree) -> Diagnostic {
        let fault = |span, message| Diagnostic::new(Code::InvalidIndex, span, message);
        match self {
            Self::DivisionByZero(span) => fault(span, "division by zero".to_owned())
                .label("this has no value")
                .help("start the range later, so that the divisor is never 0"),
            Self::Overflow(span) => fault(span, "this number overflows".to_owned())
                .label("too large for 64 bits")
                .help("use smaller numbers"),
            Self::TooEarly(span) => fault(span, format!("`{}` has no value yet", &tree[span]))
                .label("a constant can use only those above it")
                .help("declare it further up"),
        }
    }
}
