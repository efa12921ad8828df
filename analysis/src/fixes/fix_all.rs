//! Applies fixes until none is left. A protocol gets all its crash branches, or stays as it is.

use std::sync::Arc;

use super::apart::mend_apart;
use super::crash::{Obstacle, first_other_error, lacks_branch, mend_protocol};
use super::draft::count_todos;
use super::mending::Mending;
use super::results::edits_between;
use super::typos::{self, respell_many};
use super::{Effort, FixReport, Refusal, Safety, Search, apply_edits, recheck, unmergeable};
use crate::{Analysis, Source};

/// The largest [weight](is_too_heavy) of a file that is fixed. Up to four analyses are held at
/// once, and each takes about 200 MB at this weight.
const MAX_WEIGHT: usize = 3_000_000;

const RESPELL: &str = "change a name to the nearest one";

pub(super) fn fix_all(search: Search<'_>, limit: Safety) -> FixReport {
    let original = search.original;
    if let Some(error) = original.tree().errors().first() {
        let message = "nothing is fixed while the file has a syntax error".to_owned();
        let refusals = vec![Refusal { span: error.span, message }];
        return FixReport { refusals, ..FixReport::default() };
    }
    if original.is_partial || is_too_heavy(original) {
        return FixReport::default();
    }
    // Names come first, since they change what the other fixes must contain.
    let mut mending = if limit == Safety::Safe { Mending::default() } else { respell(search) };
    let (apart, obstacles) =
        mend_apart(search, mending.latest(original), limit).unwrap_or_default();
    mending.extend(apart);
    let refusals = loop {
        let (mut refusals, mut has_changed) = (Vec::new(), false);
        for index in 0..mending.latest(original).entries.len() {
            let current = mending.latest(original);
            let known = obstacles.get(&index).cloned();
            match known.map_or_else(|| mend_entry(search, current, index, limit), Err) {
                Ok(mended) => {
                    has_changed |= mended.after.is_some();
                    mending.extend(mended);
                }
                Err(obstacle) => refusals.extend(refusal(original, current, index, &obstacle)),
            }
        }
        // Mending one protocol may have cleared the way for another that shares code with it.
        if refusals.is_empty() || !has_changed {
            break refusals;
        }
    };
    let (edits, imported_edits) = edits_between(original, mending.latest(original));
    let added_todos = |(file, new): (_, &Arc<Source>)| {
        count_todos(new.tree()).saturating_sub(count_todos(original.source(file).tree()))
    };
    let todos = original.changed_in(mending.latest(original)).map(added_todos).sum();
    let Mending { methods, added_messages, likely_failures, .. } = mending;
    let likely_failure_labels = Vec::from_iter(likely_failures);
    FixReport {
        edits,
        imported_edits,
        methods,
        added_messages,
        todos,
        likely_failure_labels,
        refusals,
    }
}

/// Estimates the memory of an analysis from the size of its graphs and machines, and from its
/// punctuation, of which each statement, payload and argument in the tree has some.
pub(super) fn is_too_heavy(analysis: &Analysis) -> bool {
    let is_mark = |byte: &u8| matches!(byte, b';' | b',' | b'.' | b'{' | b'(');
    let marks = analysis.tree().text().bytes().filter(is_mark).take(MAX_WEIGHT).count();
    2 * marks + analysis.built > MAX_WEIGHT
}

fn respell(search: Search<'_>) -> Mending {
    let Search { original, effort, .. } = search;
    let mut mending = Mending::default();
    while let current = mending.latest(original)
        && !is_too_heavy(current)
        && let Some(after) = respell_many(current, effort).or_else(|| respell_one(current, effort))
        && search.broken_file(&after).is_none()
    {
        let places = typos::count(current).saturating_sub(typos::count(&after)).max(1);
        mending.extend(Mending::new(after, RESPELL, places));
    }
    mending
}

fn respell_one(analysis: &Analysis, effort: &Effort) -> Option<Analysis> {
    let mut diagnostics = analysis.early_diagnostics().iter().take_while(|_| !effort.is_spent());
    diagnostics.find_map(|diagnostic| {
        let fix = typos::fixes(analysis, diagnostic, Safety::Unsafe, effort).into_iter().next()?;
        effort.analyse(analysis, apply_edits(analysis.tree().text(), &fix.edits))
    })
}

/// Mends an entry's `unmergeable` errors, and then writes all its crash branches.
pub(super) fn mend_entry(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    limit: Safety,
) -> Result<Mending, Obstacle> {
    let mut mending = Mending::default();
    while let Some(told) = unmergeable::mend_one(search, mending.latest(before), index, limit) {
        mending.extend(told);
    }
    let told = mending.latest(before);
    if lacks_branch(told, index) {
        first_other_error(told, index).map_or(Ok(()), Err)?;
        mending.extend(mend_protocol(search, told, index, limit)?);
    }
    let Some(after) = &mending.after else { return Ok(mending) };
    if let Some(&code) = recheck::added_faults(before, after).first() {
        return Err(Obstacle::harm(code, before, after));
    }
    search.harm_to_others(after).map_or(Ok(mending), Err)
}

fn refusal(
    original: &Analysis,
    current: &Analysis,
    index: usize,
    obstacle: &Obstacle,
) -> Option<Refusal> {
    let (name, tree) =
        (current.program.name(current.entries[index].graph.entry()), original.tree());
    let span =
        tree.protocols().filter_map(|protocol| protocol.name).find(|&it| &tree[it] == name)?;
    Some(Refusal { span, message: format!("`{name}` is left as it is: {obstacle}") })
}
