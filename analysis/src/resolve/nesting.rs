//! Where each step of a body stands among its loops.

use super::body::{Body, StepId, StepKind};

pub(crate) struct Nesting(Vec<Place>);

#[derive(Clone, Copy)]
struct Place {
    /// Its number in the order of the text.
    order: u32,
    /// The number of the last step in its blocks, or else its own.
    last: u32,
    /// The innermost `rec` around it, and how many there are.
    around: Option<StepId>,
    depth: u32,
    /// The step whose block it is in.
    owner: Option<StepId>,
}

impl Nesting {
    pub(super) fn of(body: &Body) -> Self {
        let end = Place { order: u32::MAX, last: u32::MAX, around: None, depth: 0, owner: None };
        let (mut places, mut order) = (vec![end; body.steps.len()], 0);
        // The steps that are left of each open block, and the step that it belongs to.
        let mut open = vec![(body.block_from(body.start()), None::<StepId>)];
        while let Some((steps, owner)) = open.last_mut() {
            let Some(step) = steps.next().map(StepId) else {
                owner.iter().for_each(|owner| places[owner.index()].last = order);
                open.pop();
                continue;
            };
            let outer = owner.map_or(end, |owner| places[owner.index()]);
            let rec = owner.filter(|owner| body.loop_labels.contains_key(owner));
            let (around, depth) = (rec.or(outer.around), outer.depth + u32::from(rec.is_some()));
            order += 1;
            places[step.index()] = Place { order, last: order, around, depth, owner: *owner };
            let starts = match &body[step].kind {
                StepKind::Enter(start) => vec![*start],
                kind => kind.arms().iter().rev().filter_map(|arm| arm.start).collect(),
            };
            open.extend(starts.into_iter().map(|start| (body.block_from(start), Some(step))));
        }
        Self(places)
    }

    /// How many loops are around `step`.
    pub(crate) fn depth(&self, step: StepId) -> u32 {
        self.0[step.index()].depth
    }

    /// The loops around `step`, from the innermost outwards.
    pub(crate) fn loops(&self, step: StepId) -> impl Iterator<Item = StepId> {
        let around = |step: &StepId| self.0[step.index()].around;
        std::iter::successors(around(&step), around)
    }

    /// `step`, and then the steps that have it in their blocks, from the innermost outwards.
    pub(crate) fn outwards(&self, step: StepId) -> impl Iterator<Item = StepId> {
        std::iter::successors(Some(step), |step| self.0[step.index()].owner)
    }

    /// Whether the text has `step` after the start of `other`.
    pub(crate) fn is_after(&self, step: StepId, other: StepId) -> bool {
        self.0[step.index()].order > self.0[other.index()].order
    }

    /// Whether `step` is in a block of `outer`, at any depth.
    pub(crate) fn is_inside(&self, step: StepId, outer: StepId) -> bool {
        self.is_after(step, outer) && self.0[step.index()].order <= self.0[outer.index()].last
    }
}
