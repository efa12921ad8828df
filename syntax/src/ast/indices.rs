//! The arithmetic of role families: `const N = 2..6;`, `W[i + 1]` and `foreach (i:1..N)`.

use crate::Span;

/// `const N = 3;` or `const N = 2..6;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constant {
    /// The whole item.
    pub span: Span,
    /// The declared name.
    pub name: Span,
    /// Its values.
    pub range: Range,
}

/// The brackets after a role's name.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Index {
    /// From the name to the closing bracket.
    pub span: Span,
    /// The name before the brackets.
    pub role: Span,
    /// What is between them.
    pub range: Range,
}

/// `2`, `1..N` or `i:1..N`. Scribble-Go writes `1,N`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Range {
    /// The whole range, with its variable.
    pub span: Span,
    /// The name before `:`, which takes each value in turn.
    pub variable: Option<Span>,
    /// The first value.
    pub first: Expression,
    /// The last value, unless there is only one.
    pub last: Option<Expression>,
}

impl Range {
    /// The constants and variables that its bounds mention.
    pub fn names(&self) -> impl Iterator<Item = Span> {
        std::iter::once(&self.first).chain(&self.last).flat_map(Expression::names)
    }
}

/// Integer arithmetic.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expression {
    /// The whole expression.
    pub span: Span,
    /// Its terms in postfix order, so that it is evaluated with a stack and no recursion.
    pub terms: Vec<Term>,
}

impl Expression {
    /// The constants and variables that it mentions.
    pub fn names(&self) -> impl Iterator<Item = Span> {
        self.terms
            .iter()
            .filter_map(|term| if let Term::Name(name) = term { Some(*name) } else { None })
    }
}

/// One step of an [`Expression`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Term {
    /// Digits.
    Number(Span),
    /// A constant or a loop variable.
    Name(Span),
    /// `-` before a value.
    Negate,
    /// `+`
    Add,
    /// `-` between two values.
    Subtract,
    /// `*`
    Multiply,
    /// `/`
    Divide,
    /// `%`
    Remainder,
}
