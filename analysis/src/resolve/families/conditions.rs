//! Writes out the rules and the tests of one protocol, for one size.

use mpst_syntax::ast::BlockId;

use super::environment::Bindings;
use super::unroll::{BROKEN, Unrolled};
use crate::limits::Limit;
use crate::resolve::body::{StepId, StepKind};
use crate::resolve::conditions::{Bound, If, Pattern, Rule, RuleKind};

impl Unrolled<'_> {
    /// Copies the rules that stand in `block`, for one iteration of the loops around it.
    pub(super) fn rules(&mut self, block: BlockId, bindings: Bindings) -> Result<(), Limit> {
        for &written in self.environment.template.rules_in(block) {
            let mut rule = Rule { scope: self.scope, ..written.clone() };
            let mut is_whole = self.patterns(rule.sides.iter_mut().flatten(), bindings)?;
            if let RuleKind::AtMost(bound) = &mut rule.kind {
                is_whole &= self.bound(bound, bindings)?;
            }
            self.body.rules.extend(is_whole.then_some(rule));
        }
        Ok(())
    }

    /// Copies an `if` and lays out its blocks, which lead to `next`.
    pub(super) fn if_statement(
        &mut self,
        written: &If,
        bindings: Bindings,
        next: StepId,
    ) -> Result<StepKind, Limit> {
        let (mut copy, template) = (written.clone(), self.template());
        for count in &mut copy.counts {
            let has_patterns = self.patterns(count.patterns.iter_mut(), bindings)?;
            if !(self.bound(&mut count.bound, bindings)? && has_patterns) {
                return Ok(BROKEN);
            }
        }
        for arm in &mut copy.arms {
            let steps = arm.start.map(|start| template.block_from(start)).unwrap_or_default();
            arm.start = self.block(steps, bindings, next)?;
        }
        Ok(StepKind::If(Box::new(copy)))
    }

    /// Puts a mention in the place of each role. `false` if an index has no value.
    fn patterns<'p>(
        &mut self,
        patterns: impl Iterator<Item = &'p mut Pattern>,
        bindings: Bindings,
    ) -> Result<bool, Limit> {
        for pattern in patterns {
            self.environment.meter.spend(Limit::Expansion, PATTERN_COST)?;
            for roles in pattern.ends.iter_mut().flatten() {
                let Some(mention) = self.mention(roles.slots[0], Some(roles.name), bindings)?
                else {
                    return Ok(false);
                };
                roles.slots[0] = self.keep(mention);
            }
        }
        Ok(true)
    }

    /// `false` if it has no value.
    fn bound(&mut self, bound: &mut Bound, bindings: Bindings) -> Result<bool, Limit> {
        let Some(expression) = bound.expression.take() else { return Ok(true) };
        let value = self.environment.value(&expression, bindings)?;
        bound.value = value.unwrap_or_default();
        Ok(value.is_some())
    }
}

/// The cost of one copy of a pattern, in the units of [`Limit::Expansion`].
const PATTERN_COST: usize = 4;
