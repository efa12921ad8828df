//! The sizes of a family at which a fix is worked out, and those at which it is checked.

use super::{Obstacle, ProtocolInfo};
use crate::fixes::Effort;
use crate::{Analysis, Code, Sizes};

/// Whether an entry lacks a crash branch, at any size.
pub(in crate::fixes) fn lacks_branch(analysis: &Analysis, index: usize) -> bool {
    let entry = &analysis.entries[index];
    !entry.unhandled.is_empty()
        || (!entry.is_accepted && !larger_sizes_with_a_fault(analysis, index).is_empty())
}

/// The sizes of an entry other than the least, which is the one that `analysis` has graphs for.
pub(super) fn larger_sizes(analysis: &Analysis, index: usize) -> &[Sizes] {
    analysis.program.plan.sizes(analysis.entries[index].graph.entry()).get(1..).unwrap_or_default()
}

/// The larger sizes at which a missing crash branch shows first, in the entry or in what it calls.
fn larger_sizes_with_a_fault(analysis: &Analysis, index: usize) -> Vec<&Sizes> {
    let (program, larger) = (&analysis.program, larger_sizes(analysis, index));
    let mut missing = Vec::from_iter(analysis.early_diagnostics().iter());
    missing.retain(|it| it.code == Code::MissingCrashBranch && larger.contains(&it.sizes));
    if !missing.is_empty() {
        let called = program.called_from(analysis.entries[index].graph.entry());
        let own = Vec::from_iter(program.own_protocols().filter(|id| called.contains(id)));
        missing.retain(|it| own.iter().any(|&id| program.syntax(id).span.contains(it.span)));
    }
    larger.iter().filter(|&sizes| missing.iter().any(|it| it.sizes == *sizes)).collect()
}

/// Runs `attempt` at one size after another that lacks a crash branch, until it succeeds.
///
/// The least size has the smallest graph, so it comes first. But a statement over an empty range
/// has no node there, and one member can look like the whole family, so the largest comes last.
pub(super) fn at_some_size<T>(
    before: &Analysis,
    index: usize,
    effort: &Effort,
    mut attempt: impl FnMut(&ProtocolInfo<'_>) -> Result<T, Obstacle>,
) -> Result<T, Obstacle> {
    let mut larger = larger_sizes_with_a_fault(before, index);
    larger.extend(larger_sizes(before, index).last());
    larger.dedup();
    let mut first_obstacle = None;
    for sizes in std::iter::once(None).chain(larger.into_iter().map(Some)) {
        let sized = sizes.map(|it| effort.analyse_at(before, it).ok_or(Obstacle::OutOfEffort));
        let sized = sized.transpose()?;
        let analysis = sized.as_ref().unwrap_or(before);
        if analysis.entries.get(index).is_some_and(|entry| !entry.unhandled.is_empty()) {
            let info = ProtocolInfo::at_size(before, analysis, index, effort);
            match attempt(&info.ok_or(Obstacle::OutOfEffort)?) {
                Ok(result) => return Ok(result),
                Err(obstacle) => first_obstacle = first_obstacle.or(Some(obstacle)),
            }
        }
    }
    Err(first_obstacle.unwrap_or(Obstacle::Unwritable))
}
