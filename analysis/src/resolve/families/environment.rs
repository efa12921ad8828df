//! The values of sizes and loop variables, and the faults that show with them.

use mpst_syntax::Span;
use mpst_syntax::ast::{Expression, Range};
use rustc_hash::FxHashSet;

use super::arithmetic::{self, count};
use super::empty_ranges::Ranges;
use super::sizes::size_key;
use super::template::Template;
use crate::Sizes;
use crate::limits::{Limit, Meter};
use crate::resolve::resolver::Lookup;
use crate::{Code, Diagnostic};

/// The values of the loop variables at one point of an expansion: the innermost, if there is one.
#[derive(Clone, Copy, Default)]
pub(super) struct Bindings(Option<u32>);

struct Binding {
    variable: Option<Span>,
    /// Whether `value` counts the attempts of a `retry`.
    is_attempt: bool,
    value: i64,
    outer: Bindings,
    depth: usize,
    /// The product of the lengths of the ranges so far.
    repetitions: usize,
}

pub(super) struct Environment<'a> {
    pub(super) template: &'a Template<'a>,
    pub(super) meter: &'a Meter,
    sizes: &'a Sizes,
    bindings: Vec<Binding>,
    pub(super) faults: Vec<Diagnostic>,
    reported: FxHashSet<(Code, Span)>,
    pub(super) ranges: Ranges,
}

impl<'a> Environment<'a> {
    pub(super) fn new(template: &'a Template<'a>, sizes: &'a Sizes, meter: &'a Meter) -> Self {
        let (bindings, faults, reported, ranges) = Default::default();
        Self { template, meter, sizes, bindings, faults, reported, ranges }
    }

    /// From the innermost outwards.
    fn chain(&self, bindings: Bindings) -> impl Iterator<Item = &Binding> {
        let get = |bindings: Bindings| Some(&self.bindings[bindings.0? as usize]);
        std::iter::successors(get(bindings), move |binding| get(binding.outer))
    }

    /// Gives the variable of `range` one `value`.
    pub(super) fn bind(
        &mut self,
        outer: Bindings,
        range: &Range,
        value: i64,
        repetitions: usize,
    ) -> Bindings {
        self.push(outer, range.variable, false, value, repetitions)
    }

    pub(super) fn begin_attempt(
        &mut self,
        outer: Bindings,
        attempt: usize,
        repetitions: usize,
    ) -> Bindings {
        self.push(outer, None, true, attempt as i64, repetitions)
    }

    /// Which attempt of the innermost `retry` this is, counted from 0.
    pub(super) fn attempt(&self, bindings: Bindings) -> u32 {
        self.chain(bindings).find(|it| it.is_attempt).map_or(0, |it| it.value as u32)
    }

    fn push(
        &mut self,
        outer: Bindings,
        variable: Option<Span>,
        is_attempt: bool,
        value: i64,
        repetitions: usize,
    ) -> Bindings {
        let depth = 1 + self.chain(outer).next().map_or(0, |binding| binding.depth);
        self.bindings.push(Binding { variable, is_attempt, value, outer, depth, repetitions });
        Bindings(Some(self.bindings.len() as u32 - 1))
    }

    /// Charges for `length` iterations of a loop, and returns their product with those of the loops
    /// around it. Nested loops that multiply past the limit thus fail in their first iteration.
    pub(super) fn repeat(&self, outer: Bindings, length: usize) -> Result<usize, Limit> {
        self.meter.spend(Limit::Expansion, length)?;
        let around = self.chain(outer).next().map_or(1, |binding| binding.repetitions);
        let repetitions = around.saturating_mul(length);
        if repetitions > Limit::Expansion.amount() {
            Err(Limit::Expansion)
        } else {
            Ok(repetitions)
        }
    }

    pub(super) fn value(&mut self, expression: &Expression, bindings: Bindings) -> Lookup<i64> {
        let Template { tree, program, definition, .. } = *self.template;
        let depth = self.chain(bindings).next().map_or(0, |binding| binding.depth);
        self.meter.spend(Limit::Expansion, expression.terms.len() * (1 + depth) / 8)?;
        let value_of = |name: &str| {
            let bound =
                self.chain(bindings).find(|it| it.variable.is_some_and(|it| tree[it] == *name));
            let size = || self.sizes.get(&*size_key(program, definition.file, name)).copied();
            bound.map(|binding| binding.value).or_else(size)
        };
        let value = arithmetic::evaluate(tree, expression, value_of);
        Ok(value.map_err(|undefined| self.report(undefined.diagnostic(tree), bindings)).ok())
    }

    /// The first value of `range`, and how many there are.
    pub(super) fn range(&mut self, range: &Range, bindings: Bindings) -> Lookup<(i64, usize)> {
        let first = self.value(&range.first, bindings)?;
        let last = range.last.as_ref().map_or(Ok(first), |last| self.value(last, bindings))?;
        let values = first.zip(last).map(|(first, last)| (first, count(first, last)));
        if range.last.is_some() {
            self.ranges
                .add((self.template.id, range.span), values.is_none_or(|(_, count)| count > 0));
        }
        Ok(values)
    }

    pub(super) fn has_reported(&self, code: Code, span: Span) -> bool {
        self.reported.contains(&(code, span))
    }

    /// Keeps `fault` unless an earlier iteration found it, and adds the values of the loop
    /// variables to its message.
    pub(super) fn report(&mut self, mut fault: Diagnostic, bindings: Bindings) {
        if !self.reported.insert((fault.code, fault.span)) {
            return;
        }
        let tree = self.template.tree;
        let spell = |it: &Binding| Some(format!("{} = {}", &tree[it.variable?], it.value));
        let mut values =
            Vec::from_iter(self.chain(bindings).take(NAMED_VARIABLES).filter_map(spell));
        values.reverse();
        if !values.is_empty() {
            fault.message = format!("{} at {}", fault.message, values.join(", "));
        }
        self.faults.push(fault);
    }
}

/// How many of the innermost loop variables a message names.
const NAMED_VARIABLES: usize = 6;

/// The values of a range that [`Environment::range`] has measured.
pub(super) fn values((first, length): (i64, usize)) -> impl DoubleEndedIterator<Item = i64> {
    (0..length).map(move |offset| first.wrapping_add(offset as i64))
}
