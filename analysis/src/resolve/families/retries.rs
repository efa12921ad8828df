//! Writes out the attempts of a `retry`.

use mpst_syntax::Span;
use mpst_syntax::ast::Expression;

use super::environment::Bindings;
use super::unroll::{BROKEN, Unrolled};
use crate::limits::Limit;
use crate::resolve::body::{Arm, Retry, StepId, StepKind};
use crate::{Code, Diagnostic};

impl Unrolled<'_> {
    /// Lays out a copy of the first block for each attempt, and then the `else`. All lead to `next`.
    pub(super) fn retry(
        &mut self,
        written: &Retry,
        number: &Expression,
        outer: Bindings,
        next: StepId,
    ) -> Result<StepKind, Limit> {
        let Some(value) = self.environment.value(number, outer)? else { return Ok(BROKEN) };
        if value < 1 {
            self.environment.report(no_attempt(number.span, value), outer);
            return Ok(BROKEN);
        }
        let attempts = usize::try_from(value).unwrap_or(usize::MAX);
        let repetitions = self.environment.repeat(outer, attempts)?;
        let turn = |attempt| {
            (&written.arms[0], self.environment.begin_attempt(outer, attempt, repetitions))
        };
        let mut turns = Vec::from_iter((0..attempts).map(turn));
        turns.extend(written.arms.get(1).map(|otherwise| (otherwise, outer)));
        let template = self.template();
        let turns = turns.into_iter().map(|(&Arm { start, block }, bindings)| {
            (block, (start.map(|it| template.block_from(it)).unwrap_or_default(), bindings))
        });
        Ok(StepKind::Retry(Box::new(Retry { attempts, arms: self.arms(turns.collect(), next)? })))
    }
}

fn no_attempt(span: Span, value: i64) -> Diagnostic {
    Diagnostic::new(Code::InvalidIndex, span, "a `retry` needs at least one attempt")
        .label(format!("this is {value}"))
        .help("the number counts all attempts, so write 1 for no retry")
}
