//! What must hold, and what has happened: `rule ship only after paid;` and `if count(yes) == N`.

use super::{BlockId, Expression, Path};
use crate::Span;

/// `rule ship only after paid;`
///
/// A rule takes no step and its place in its block does not matter, so it is no
/// [`Statement`](super::Statement).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// The whole rule, with its `;`.
    pub span: Span,
    /// The block that it stands in.
    pub block: BlockId,
    /// Which rule it is. `None` if it has a syntax error, or may not stand where it does.
    pub kind: Option<RuleKind>,
    /// The `A` of its [form](RuleKind), with a pattern for each side of an `or`.
    pub subject: Vec<Pattern>,
    /// The `B` of its form.
    pub other: Vec<Pattern>,
}

impl Rule {
    /// All its patterns, in order.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.subject.iter().chain(&self.other)
    }
}

/// The forms of a [`Rule`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum RuleKind {
    /// `rule A only after B;`
    OnlyAfter,
    /// `rule never A after B;`
    NeverAfter,
    /// `rule never A with B;`
    NeverWith,
    /// `rule A at most 3 times;` with its bound, or `rule A at most once;` with none.
    AtMost(Option<Expression>),
    /// `rule A leads to B;`
    LeadsTo,
}

/// `yes from Db[i] to Coordinator`, of which only the label is required.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pattern {
    /// The whole pattern.
    pub span: Span,
    /// The word `late` before the label.
    pub late: Option<Span>,
    /// The label, or the name of a signature.
    pub label: Path,
    /// Whether `()` follows, which makes any word a plain label.
    pub has_parentheses: bool,
    /// The role after `from`. [`Protocol::index_of`](super::Protocol::index_of) gives its index.
    pub sender: Option<Span>,
    /// The role after `to`.
    pub receiver: Option<Span>,
}

/// What follows `if`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Test {
    /// The whole test, without `if`.
    pub span: Span,
    /// Its terms in postfix order, like those of an [`Expression`]. It has none after a syntax error.
    pub terms: Vec<TestTerm>,
}

impl Test {
    /// All its patterns, in order.
    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.terms.iter().flat_map(|term| match term {
            TestTerm::Pattern(pattern) => std::slice::from_ref(pattern),
            TestTerm::Count(count) => &count.patterns,
            _ => &[],
        })
    }
}

/// One step of a [`Test`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum TestTerm {
    /// A pattern by itself, which asks for at least one match.
    Pattern(Pattern),
    /// `count(yes) == N`
    Count(Count),
    /// `not`
    Not,
    /// `and`
    And,
    /// `or`
    Or,
}

/// `count(yes or abstain) >= N - 1`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Count {
    /// From `count` to the end of the bound.
    pub span: Span,
    /// What is counted.
    pub patterns: Vec<Pattern>,
    /// How the count is compared.
    pub comparison: Comparison,
    /// What it is compared with.
    pub bound: Expression,
}

/// How a [`Count`] is compared with its bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// `==`
    Equal,
    /// `!=`
    Unequal,
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `>`
    Greater,
    /// `>=`
    AtLeast,
}

impl Comparison {
    /// Whether `count` compares so with `bound`.
    pub fn holds(self, count: i64, bound: i64) -> bool {
        match self {
            Self::Equal => count == bound,
            Self::Unequal => count != bound,
            Self::Less => count < bound,
            Self::AtMost => count <= bound,
            Self::Greater => count > bound,
            Self::AtLeast => count >= bound,
        }
    }
}
