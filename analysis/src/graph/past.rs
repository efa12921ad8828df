//! Decides each `if` from the way through the text that led to it.
//!
//! A position carries its *past*: how often each `count` of a later `if` has matched so far. A
//! statement thus becomes one node for each past that reaches it. Take three votes before
//! `if count(yes) == 3`. The third vote is reached with no, one or two `yes`, so it is three nodes,
//! and `join` then makes one of the first two, since the same follows them.
//!
//! A past holds only what can still matter, so that paths meet again. A count stops at the value
//! from which its test no longer changes, and is dropped after its `if`.
//!
//! It also holds the crashes that take a sender out of a `select`. Nothing forgets those.

use indexmap::IndexSet;
use mpst_syntax::Span;
use mpst_syntax::ast::Comparison;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::flow::{Action, Verb};
use super::lower::{Exchange, Lowering, Slot};
use super::selects::Channel;
use super::{Filter, Position};
use crate::limits::Limit;
use crate::resolve::ProtocolId;
use crate::resolve::body::{StepId, StepKind};
use crate::resolve::conditions::{Count, If};
use crate::resolve::interner::Symbol;
use crate::resolve::nesting::Nesting;

/// The fixed cost of one move from a position, and that of keeping one tally, in the units of
/// [`Limit::Pasts`].
const MOVE_COST: usize = 16;
const TALLY_COST: usize = 4;

/// An interned [`Memory`]. The default is the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Past(u32);

/// How often one counter has matched in the present turn of one loop.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Tally {
    instance: u32,
    counter: u32,
    /// How many loops are open there, those of the callers included. A `continue` forgets the
    /// tallies of its turn by this.
    depth: u32,
    count: u32,
}

type Tallies = SmallVec<[Tally; 2]>;

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Memory {
    tallies: Tallies,
    /// In order, each sender of a `select` whose receiver has noticed its crash.
    noticed: Vec<Channel>,
}

/// One `count` of one instance.
struct Counter {
    /// Its `if`.
    step: StepId,
    filters: Vec<(Span, Filter)>,
    /// Any higher count gives the same answer as this one.
    enough: u32,
}

/// What is fixed for the pasts of one instance.
struct Frame {
    /// In the order of their steps.
    counters: Vec<Counter>,
    /// How many loops are open in its callers.
    depth: u32,
}

/// What lowering needs for a protocol that has an `if`.
pub(super) struct Pasts {
    interned: IndexSet<Memory, FxBuildHasher>,
    /// By instance.
    frames: Vec<Frame>,
}

/// What a graph keeps of its pasts.
#[derive(Clone, Default)]
pub(crate) struct Decisions {
    /// The slots of the positions whose past is not empty.
    pub(super) slots: FxHashMap<Position, usize>,
    /// Where each position leads. A choice has a number for each branch, and all else has 0.
    pub(super) moves: FxHashMap<(Position, u32), Position>,
    /// Each `select` that has no sender left.
    pub(super) skipped: FxHashSet<Position>,
    /// The patterns of tests that matched a message on the way to their `if`.
    pub(crate) matched: FxHashSet<(ProtocolId, Span)>,
    /// Each `if` that is reached, without its past, with each side that is taken.
    pub(crate) sides: IndexSet<(Position, usize), FxBuildHasher>,
}

impl Decisions {
    /// The statements that some other one leads to, without their pasts.
    pub(crate) fn reached(&self) -> impl Iterator<Item = Position> {
        self.moves.values().map(|position| position.without_past())
    }
}

impl Pasts {
    pub(super) fn new() -> Self {
        Self { interned: IndexSet::from_iter([Memory::default()]), frames: Vec::new() }
    }

    fn total(tallies: &[Tally], instance: u32, counter: usize) -> u32 {
        let own =
            tallies.iter().filter(|it| (it.instance, it.counter) == (instance, counter as u32));
        own.map(|tally| tally.count).sum()
    }
}

impl Counter {
    /// Whether its `if` may still see, from `step`, a match that was made inside `depth` loops of
    /// this instance. An `if` higher up sees it only through a loop that began after the match.
    fn matters(&self, nesting: &Nesting, step: StepId, depth: u32) -> bool {
        let mut loops = nesting.loops(self.step);
        !nesting.is_after(step, self.step)
            || loops.any(|rec| nesting.depth(rec) == depth && nesting.is_inside(step, rec))
    }
}

impl<'a> Lowering<'a, '_> {
    /// Sets up the counters of the newest instance.
    pub(super) fn add_frame(&mut self, instance: u32) -> Result<(), Limit> {
        if !self.graph.has_if() {
            return Ok(());
        }
        let binding = &self.graph.instances[instance as usize].binding;
        let mut counters = Vec::new();
        for (step, statement) in self.graph.body(self.context.program, instance).ifs() {
            for Count { patterns, comparison, bound } in &statement.counts {
                let filters =
                    Vec::from_iter(patterns.iter().map(|it| (it.span, Filter::new(it, binding))));
                let size: usize = filters.iter().map(|(_, filter)| filter.size()).sum();
                self.context.meter.spend(Limit::Pasts, TALLY_COST * size)?;
                let is_decided_at_bound =
                    matches!(comparison, Comparison::Less | Comparison::AtLeast);
                let enough = bound.value.saturating_add(i64::from(!is_decided_at_bound));
                let enough = enough.clamp(0, u32::MAX.into()) as u32;
                counters.push(Counter { step, filters, enough });
            }
        }
        let depth = binding.returns_to.map_or(0, |caller| self.depth(caller));
        self.pasts.frames.push(Frame { counters, depth });
        Ok(())
    }

    /// The first step of the side that the `if` at `position` takes.
    pub(super) fn decide(&mut self, position: Position, statement: &If) -> StepId {
        let Pasts { interned, frames } = &self.pasts;
        let counters = &frames[position.instance as usize].counters;
        let first = counters.partition_point(|counter| counter.step < position.step);
        let tallies = &interned[position.past.0 as usize].tallies;
        let side =
            statement.side(|index| Pasts::total(tallies, position.instance, first + index).into());
        self.decisions().sides.insert((position.without_past(), side));
        statement.start_of(side, self.step(position).next)
    }

    /// `to` with the past that it has when it is reached from `from`, by that statement's branch
    /// with the number `branch`.
    pub(super) fn go(
        &mut self,
        from: Position,
        branch: u32,
        to: Position,
    ) -> Result<Position, Limit> {
        self.go_by(from, branch, to, None)
    }

    /// The same, with the message that is `late` on the way to a time-out's branch.
    pub(super) fn go_by(
        &mut self,
        from: Position,
        branch: u32,
        to: Position,
        late: Option<Exchange>,
    ) -> Result<Position, Limit> {
        let Some(decisions) = &self.graph.decisions else { return Ok(to) };
        if let Some(&known) = decisions.moves.get(&(from, branch)) {
            return Ok(known);
        }
        let Memory { mut tallies, mut noticed } = self.pasts.interned[from.past.0 as usize].clone();
        // Where each instance that is still running will go on, the innermost first.
        let resumes = |at: &Position| self.graph.instance(*at).binding.returns_to;
        let stack = SmallVec::<[_; 4]>::from_iter(std::iter::successors(Some(to), resumes));
        match self.step(from).kind {
            StepKind::Continue(_) => tallies.retain(|tally| tally.depth <= self.depth(to)),
            StepKind::Call(_) => tallies.retain(|tally| tally.instance != to.instance),
            _ => {}
        }
        let sent = Action::at(self.context.program, &self.graph, from)
            .filter(|it| it.verb != Verb::Closes);
        if let Some(Action { label, roles, .. }) = sent {
            self.count(label, roles, false, &stack, &mut tallies)?;
            if let (Symbol::CRASH, true, Err(place)) =
                (label, self.watched.contains(&roles), noticed.binary_search(&roles))
            {
                noticed.insert(place, roles);
            }
        }
        if let Some(Exchange { sender, receiver, message, .. }) = late {
            self.count(message.label, [sender, receiver], true, &stack, &mut tallies)?;
        }
        self.context
            .meter
            .spend(Limit::Pasts, MOVE_COST + noticed.len() + stack.len() * (1 + tallies.len()))?;
        let to = Position { past: self.intern(Memory { tallies, noticed }, &stack)?, ..to };
        let slot = self.slots.len();
        let decisions = self.decisions();
        decisions.moves.insert((from, branch), to);
        if to.past != Past::default() && *decisions.slots.entry(to).or_insert(slot) == slot {
            self.slots.push(Slot::default());
        }
        Ok(to)
    }

    /// Whether the receiver has noticed the crash of the sender of a `select` on the way to `at`.
    pub(super) fn is_noticed(&self, at: Position, channel: Channel) -> bool {
        self.pasts.interned[at.past.0 as usize].noticed.binary_search(&channel).is_ok()
    }

    pub(super) fn has_noticed_any(&self, at: Position) -> bool {
        !self.pasts.interned[at.past.0 as usize].noticed.is_empty()
    }

    /// Adds a message to each counter on `stack` that it matches.
    fn count(
        &mut self,
        label: Symbol,
        roles: Channel,
        is_late: bool,
        stack: &[Position],
        tallies: &mut Tallies,
    ) -> Result<(), Limit> {
        let (depth, mut matched) = (self.depth(stack[0]), Vec::new());
        for &resume @ Position { instance, step, .. } in stack {
            let (counters, nesting) =
                (&self.pasts.frames[instance as usize].counters, self.nesting(resume));
            let protocol = self.graph.instance(resume).binding.protocol;
            for (index, counter) in counters.iter().enumerate() {
                self.context.meter.spend(Limit::Pasts, counter.filters.len())?;
                let mut matching = counter
                    .filters
                    .iter()
                    .filter(|(_, it)| it.counts(label, roles, is_late))
                    .peekable();
                if matching.peek().is_none() || !counter.matters(nesting, step, nesting.depth(step))
                {
                    continue;
                }
                matched.extend(matching.map(|&(span, _)| (protocol, span)));
                self.context.meter.spend(Limit::Pasts, tallies.len())?;
                if Pasts::total(tallies, instance, index) < counter.enough {
                    tallies.push(Tally { instance, counter: index as u32, depth, count: 1 });
                }
            }
        }
        self.decisions().matched.extend(matched);
        Ok(())
    }

    /// The past of the first position of `stack`, without the tallies that no `if` can see any more.
    fn intern(&mut self, mut memory: Memory, stack: &[Position]) -> Result<Past, Limit> {
        let tallies = &mut memory.tallies;
        let depth = self.depth(stack[0]);
        tallies.retain(|tally| {
            // What happened in the last turn of a loop that has ended belongs to the turn around it.
            tally.depth = tally.depth.min(depth);
            stack.iter().find(|resume| resume.instance == tally.instance).is_some_and(|&resume| {
                let (frame, nesting) =
                    (&self.pasts.frames[resume.instance as usize], self.nesting(resume));
                let own_depth = (tally.depth - frame.depth).min(nesting.depth(resume.step));
                frame.counters[tally.counter as usize].matters(nesting, resume.step, own_depth)
            })
        });
        tallies.sort_unstable();
        tallies.dedup_by(|later, kept| {
            let is_same = Tally { count: kept.count, ..*later } == *kept;
            kept.count += if is_same { later.count } else { 0 };
            is_same
        });
        let size = tallies.len() + memory.noticed.len();
        let (index, is_new) = self.pasts.interned.insert_full(memory);
        self.context.meter.spend(Limit::Pasts, if is_new { TALLY_COST * size } else { 0 })?;
        Ok(Past(index as u32))
    }

    /// How many loops are open at `position`, those of the callers included.
    fn depth(&self, position: Position) -> u32 {
        let callers = self.pasts.frames[position.instance as usize].depth;
        callers + self.nesting(position).depth(position.step)
    }

    fn nesting(&self, position: Position) -> &'a Nesting {
        self.graph.body(self.context.program, position.instance).nesting()
    }

    pub(super) fn decisions(&mut self) -> &mut Decisions {
        self.graph.decisions.get_or_insert_default()
    }
}
