//! Writes out a message whose sender or receivers are ranges.

use mpst_syntax::Span;
use mpst_syntax::ast::{self, Transfer};
use smallvec::SmallVec;

use super::environment::{Bindings, values};
use super::unroll::{BROKEN, Mention, Unrolled};
use crate::limits::Limit;
use crate::resolve::body::{StepId, StepKind};
use crate::resolve::resolver::Lookup;

impl Unrolled<'_> {
    /// One step for each sender and each receiver.
    pub(super) fn transfer(
        &mut self,
        at: StepId,
        transfer: &Transfer,
        outer: Bindings,
    ) -> Result<(), Limit> {
        let protocol = self.environment.template.protocol;
        let range_of = |name: Option<Span>| Some(&protocol.index_of(name?)?.range);
        let receivers =
            || (0..transfer.receivers.len().max(1)).map(|it| transfer.receivers.get(it).copied());
        // An index variable is in scope in the whole statement, so its range is the outer loop.
        let ends = || std::iter::once(transfer.sender).chain(receivers());
        let leader = ends().find(|&name| range_of(name).is_some_and(|it| it.variable.is_some()));
        let leader = leader.unwrap_or(transfer.sender);
        let Some(turns) = self.each_value(range_of(leader), outer)? else {
            return self.push(at, BROKEN);
        };
        for (led, bindings) in turns {
            for (step, receiver) in (at.0..).map(StepId).zip(receivers()) {
                let names = [transfer.sender, receiver];
                let [senders, receivers] = names.map(|name| match name == leader {
                    true => Ok(Some(vec![(led, bindings)])),
                    false => self.each_value(range_of(name), bindings),
                });
                let Some((senders, receivers)) = senders?.zip(receivers?) else {
                    return self.push(step, BROKEN);
                };
                let are_ranges =
                    names.iter().all(|&it| range_of(it).is_some_and(|it| it.last.is_some()));
                for &(from, _) in &senders {
                    for &(to, _) in &receivers {
                        self.exchange(
                            step,
                            [(names[0], from), (names[1], to)],
                            are_ranges,
                            bindings,
                        )?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Each value of an index, with its variable bound. Without an index there is one iteration.
    fn each_value(
        &mut self,
        range: Option<&ast::Range>,
        outer: Bindings,
    ) -> Lookup<Vec<(Option<i64>, Bindings)>> {
        let Some(range) = range else { return Ok(Some(vec![(None, outer)])) };
        let Some((first, length)) = self.environment.range(range, outer)? else { return Ok(None) };
        if range.last.is_none() && range.variable.is_none() {
            return Ok(Some(vec![(Some(first), outer)]));
        }
        let repetitions = self.environment.repeat(outer, length)?;
        let turn = |value| (Some(value), self.environment.bind(outer, range, value, repetitions));
        Ok(Some(values((first, length)).map(turn).collect()))
    }

    /// Copies the template's step `at` for one sender and one receiver, each a name and an index.
    fn exchange(
        &mut self,
        at: StepId,
        ends: [(Option<Span>, Option<i64>); 2],
        are_ranges: bool,
        bindings: Bindings,
    ) -> Result<(), Limit> {
        let mut kind = match &self.template()[at].kind {
            StepKind::Send { sender, receiver, message, connects } => StepKind::Send {
                sender: *sender,
                receiver: *receiver,
                message: message.clone(),
                connects: *connects,
            },
            StepKind::Disconnect(roles) => StepKind::Disconnect(*roles),
            _ => return self.push(at, BROKEN),
        };
        let mut mentions = SmallVec::<[Mention; 2]>::new();
        for (slot, (name, index)) in kind.roles_mut().zip(ends) {
            let mention = match name.zip(index) {
                Some((name, index)) => {
                    Some(self.mention_of(*slot, name, Some((index, 1)), bindings))
                }
                None => self.mention(*slot, name, bindings)?,
            };
            let Some(mention) = mention else { return self.push(at, BROKEN) };
            mentions.push(mention);
        }
        if (mentions[0].family, mentions[0].indices) == (mentions[1].family, mentions[1].indices) {
            if are_ranges {
                return Ok(());
            }
            self.is_too_small = true;
        }
        for (slot, mention) in kind.roles_mut().zip(mentions) {
            *slot = self.keep(mention);
        }
        self.push(at, kind)
    }
}
