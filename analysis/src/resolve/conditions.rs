//! Resolves rules and the tests of `if`, which are both made of patterns.

use mpst_syntax::Span;
use mpst_syntax::ast::{self, BlockId, Comparison, Expression, TestTerm};
use rustc_hash::FxHashMap;

use super::body::{Arm, RoleSlot, StepId, Template};
use super::interner::{Message, Symbol};
use super::resolver::{Lookup, Resolver};
use crate::TIMEOUT;
use crate::limits::Limit;

/// `yes from Db[i]`
#[derive(Clone)]
pub(crate) struct Pattern {
    pub(crate) span: Span,
    pub(crate) label_span: Span,
    /// Only its label counts.
    pub(crate) message: Template,
    /// Whether it matches only a message that comes after its time-out.
    pub(crate) is_late: bool,
    /// The senders and the receivers that it asks for. `None` stands for anyone.
    pub(crate) ends: [Option<Roles>; 2],
}

/// One role, or several members of a family.
#[derive(Clone)]
pub(crate) struct Roles {
    pub(super) name: Span,
    pub(crate) slots: Vec<RoleSlot>,
}

/// A number that something is compared with.
#[derive(Clone)]
pub(crate) struct Bound {
    pub(crate) value: i64,
    /// What the value is still to be worked out from, when the protocol is expanded.
    pub(super) expression: Option<Expression>,
}

#[derive(Clone)]
pub(crate) struct Rule {
    pub(crate) span: Span,
    pub(super) block: BlockId,
    /// The `rec` for whose turns it holds. Without one, it holds for each call of its protocol.
    pub(crate) scope: Option<StepId>,
    pub(crate) kind: RuleKind,
    /// The `A` and the `B` of its form.
    pub(crate) sides: [Vec<Pattern>; 2],
}

#[derive(Clone)]
pub(crate) enum RuleKind {
    OnlyAfter,
    NeverAfter,
    NeverWith,
    AtMost(Bound),
    LeadsTo,
}

/// An `if` with all its `else` parts.
#[derive(Clone)]
pub(crate) struct If {
    /// What its tests count. A pattern by itself is a count of at least one.
    pub(crate) counts: Vec<Count>,
    pub(crate) tests: Vec<Test>,
    /// One for each test, and one more if there is a last `else`.
    pub(crate) arms: Vec<Arm>,
}

#[derive(Clone)]
pub(crate) struct Count {
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) comparison: Comparison,
    pub(crate) bound: Bound,
}

#[derive(Clone)]
pub(crate) struct Test {
    pub(crate) span: Span,
    /// In postfix order.
    terms: Vec<Term>,
}

#[derive(Clone, Copy)]
enum Term {
    /// An index into [`If::counts`].
    Count(usize),
    Not,
    And,
    Or,
}

impl If {
    /// The index of the first test that holds, or the number of tests if none does.
    pub(crate) fn side(&self, count_of: impl Fn(usize) -> i64) -> usize {
        let holds = |test: &Test| {
            let mut values = Vec::new();
            for term in &test.terms {
                let mut operand = || values.pop() == Some(true);
                let value = match *term {
                    Term::Count(index) => {
                        let Count { comparison, bound, .. } = &self.counts[index];
                        comparison.holds(count_of(index), bound.value)
                    }
                    Term::Not => !operand(),
                    Term::And => operand() & operand(),
                    Term::Or => operand() | operand(),
                };
                values.push(value);
            }
            values == [true]
        };
        self.tests.iter().position(holds).unwrap_or(self.tests.len())
    }

    /// The first step of a side, where `next` is the step after the `if`.
    pub(crate) fn start_of(&self, side: usize, next: StepId) -> StepId {
        self.arms.get(side).and_then(|arm| arm.start).unwrap_or(next)
    }

    pub(crate) fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.counts.iter().flat_map(|count| &count.patterns)
    }
}

impl Bound {
    const ONE: Self = Self { value: 1, expression: None };
}

/// The digits of an expression that is nothing else.
pub(super) fn digits(expression: &Expression) -> Option<Span> {
    if let [ast::Term::Number(digits)] = expression.terms[..] { Some(digits) } else { None }
}

/// The expressions in the rules and the tests of `protocol`.
pub(super) fn bounds<'a>(
    tree: &'a mpst_syntax::Tree,
    protocol: &'a ast::Protocol,
) -> impl Iterator<Item = &'a Expression> {
    let tests = tree.statements(protocol.body).flat_map(|statement| match &statement.kind {
        ast::StatementKind::Choice(ast::Choice { form: ast::Form::If(tests), .. }) => &tests[..],
        _ => &[],
    });
    let of_tests = tests.flat_map(|test| &test.terms).filter_map(|term| match term {
        TestTerm::Count(count) => Some(&count.bound),
        _ => None,
    });
    of_tests.chain(protocol.rules.iter().filter_map(|rule| match &rule.kind {
        Some(ast::RuleKind::AtMost(bound)) => bound.as_ref(),
        _ => None,
    }))
}

impl Resolver<'_> {
    /// The rules that have no error. `loops` gives the step of each `rec` by its block.
    pub(super) fn rules(&mut self, loops: &FxHashMap<BlockId, StepId>) -> Result<Vec<Rule>, Limit> {
        let mut rules = Vec::new();
        for &ast::Rule { span, block, ref kind, ref subject, ref other, .. } in &self.protocol.rules
        {
            let (subject, other) = (self.patterns(subject)?, self.patterns(other)?);
            let kind = match kind {
                Some(ast::RuleKind::OnlyAfter) => RuleKind::OnlyAfter,
                Some(ast::RuleKind::NeverAfter) => RuleKind::NeverAfter,
                Some(ast::RuleKind::NeverWith) => RuleKind::NeverWith,
                Some(ast::RuleKind::LeadsTo) => RuleKind::LeadsTo,
                Some(ast::RuleKind::AtMost(bound)) => {
                    RuleKind::AtMost(bound.as_ref().map_or(Bound::ONE, |it| self.bound(it)))
                }
                _ => continue,
            };
            let scope = loops.get(&block).copied();
            let rule =
                |(subject, other)| Rule { span, block, scope, kind, sides: [subject, other] };
            rules.extend(subject.zip(other).map(rule));
        }
        Ok(rules)
    }

    pub(super) fn if_statement(&mut self, written: &[ast::Test], arms: Vec<Arm>) -> Lookup<If> {
        let (mut counts, mut tests) = (Vec::new(), Vec::new());
        for test in written {
            let mut terms = Vec::new();
            for term in &test.terms {
                let mut count = |this: &mut Self, patterns, comparison, bound| {
                    let patterns = this.patterns(patterns)?;
                    counts.push(patterns.map(|patterns| Count { patterns, comparison, bound }));
                    Ok(Term::Count(counts.len() - 1))
                };
                terms.push(match term {
                    TestTerm::Pattern(pattern) => {
                        count(self, std::slice::from_ref(pattern), Comparison::AtLeast, Bound::ONE)?
                    }
                    TestTerm::Count(it) => {
                        count(self, &it.patterns, it.comparison, self.bound(&it.bound))?
                    }
                    TestTerm::Not => Term::Not,
                    TestTerm::And => Term::And,
                    TestTerm::Or => Term::Or,
                    _ => return Ok(None),
                });
            }
            tests.push(Test { span: test.span, terms });
        }
        Ok(counts.into_iter().collect::<Option<_>>().map(|counts| If { counts, tests, arms }))
    }

    fn patterns(&mut self, written: &[ast::Pattern]) -> Lookup<Vec<Pattern>> {
        let patterns = written.iter().map(|it| self.pattern(it)).collect::<Result<Vec<_>, _>>()?;
        Ok(patterns.into_iter().collect())
    }

    fn pattern(&mut self, written: &ast::Pattern) -> Lookup<Pattern> {
        let message = match self.tree[written.label.span] == *TIMEOUT && !written.has_parentheses {
            true => Template::Fixed(Message::bare(Symbol::TIMEOUT)),
            false => self.label(written.label, true).0,
        };
        let (mut ends, mut is_whole) = ([None, None], true);
        for (end, name) in ends.iter_mut().zip([written.sender, written.receiver]) {
            let Some(name) = name else { continue };
            *end = self.role(name)?.map(|slot| Roles { name, slots: vec![slot] });
            is_whole &= end.is_some();
        }
        let (span, label_span) = (written.span, written.label.span);
        Ok(is_whole.then_some(Pattern {
            span,
            label_span,
            message,
            is_late: written.late.is_some(),
            ends,
        }))
    }

    fn bound(&self, expression: &Expression) -> Bound {
        match digits(expression) {
            // Nothing that is counted comes near the largest number, so a larger one means the same.
            Some(it) => {
                Bound { value: self.tree[it].parse().unwrap_or(i64::MAX), expression: None }
            }
            None => Bound { value: 0, expression: Some(expression.clone()) },
        }
    }
}
