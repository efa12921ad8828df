//! Role families. A protocol means its expansion, so the later passes know nothing of them.
//!
//! With `const N = 2..3;` and `role W[1..N]`, the resolver first reads `job() from A to W[1..N];` as
//! one step, a [`Template`]. `plan` finds that N is checked at 2 and at 3. For N = 2, `unroll` makes
//! that step two, `members` finds the roles `W[1]` and `W[2]`, and `bind` gives each step its own.

mod arithmetic;
mod bind;
mod conditions;
mod empty_ranges;
mod environment;
mod members;
mod messages;
mod one_size;
mod plan;
mod retries;
mod samples;
mod size_comment;
pub(super) mod sizes;
mod template;
mod unroll;
pub(super) mod variables;

use std::sync::Arc;

use super::roles::Role;
use super::{Program, ProtocolId};
use crate::diagnostics::Sink;
use crate::limits::{Limit, Meter};
use crate::{Diagnostic, FileId, Sizes};
use bind::Expansion;
pub(crate) use empty_ranges::Ranges;
use environment::Environment;
pub use plan::CheckedSize;
pub(crate) use plan::Plan;
use template::Template;
use unroll::Unrolled;

/// Which sizes a [`Program`] is for.
#[derive(Clone, Copy)]
pub(crate) enum Round<'a> {
    /// The first round: the least sizes, except for those that are pinned to the values given here.
    First(&'a Sizes),
    /// The round with this number. Only the protocols that have a combination of sizes for it are
    /// resolved.
    Later(&'a Arc<Plan>, usize),
}

impl Round<'_> {
    pub(super) fn includes(self, id: ProtocolId) -> bool {
        match self {
            Self::First(_) => true,
            Self::Later(plan, number) => number < plan.sizes(id).len(),
        }
    }
}

/// Replaces each body that uses families with its expansion. `current` is kept at the protocol
/// being expanded, so that a limit can be reported there.
pub(super) fn expand(
    program: &mut Program,
    round: Round<'_>,
    meter: &Meter,
    sink: &mut Sink,
    current: &mut Option<ProtocolId>,
) -> Result<(), Limit> {
    let (plan, number) = match round {
        Round::Later(plan, number) => {
            // Each round resolves the files again, so charge for their size.
            let bytes: usize = program.files.iter().map(|it| it.source.tree().text().len()).sum();
            meter.spend(Limit::Expansion, bytes / 16)?;
            (Arc::clone(plan), number)
        }
        Round::First(pinned) => {
            let (plan, faults) = Plan::new(program, pinned, current)?;
            faults.into_iter().try_for_each(|fault| sink.push(fault))?;
            program.files[FileId::ROOT.index()].faults.extend(sink.take());
            (Arc::new(plan), 0)
        }
    };
    program.plan = Arc::clone(&plan);
    for group in &plan.groups {
        let Some(sizes) = group.combinations.get(number) else {
            group.protocols.iter().for_each(|id| program.definitions[id.index()].body = None);
            continue;
        };
        *current = Some(group.protocols[0]);
        let templates =
            Vec::from_iter(group.protocols.iter().filter_map(|&id| Template::new(program, id)));
        let ids = Vec::from_iter(templates.iter().map(|template| template.id));
        for (id, (roles, expansion)) in ids.into_iter().zip(expand_group(&templates, sizes, meter)?)
        {
            expansion.faults.into_iter().try_for_each(|fault| sink.push(fault))?;
            program.ranges.merge(expansion.ranges);
            let definition = &mut program.definitions[id.index()];
            definition.faults.extend(sink.take());
            definition.has_error = definition.faults.iter().any(Diagnostic::is_error);
            definition.is_for_another_size =
                plan.local_rounds.get(&id).is_some_and(|&it| it != Some(number));
            definition.is_expanded = true;
            (definition.roles, definition.own, definition.body) =
                (roles, expansion.own, Some(expansion.body));
        }
    }
    Ok(())
}

/// The roles and the body of each of `templates`, which are sorted and hold all that they call.
fn expand_group(
    templates: &[Template<'_>],
    sizes: &Sizes,
    meter: &Meter,
) -> Result<Vec<(Vec<Role>, Expansion)>, Limit> {
    let unrolled = templates.iter().map(|it| Unrolled::new(Environment::new(it, sizes, meter)));
    let mut unrolled = unrolled.collect::<Result<Vec<_>, _>>()?;
    let members = members::find(&mut unrolled, meter)?;
    let header_of = |id| {
        let index = templates.partition_point(|template| template.id < id);
        (&templates[index], &members[index])
    };
    let expansions =
        unrolled.into_iter().map(|it| bind::bind(it, header_of)).collect::<Result<Vec<_>, _>>()?;
    Ok(members.into_iter().map(|members| members.roles).zip(expansions).collect())
}
