//! Applies fixes until none is left.

use super::crash::{Survey, announce_and_mend, mend_entry, mend_some};
use super::naming::respell_many;
use super::{Effort, Safety, apply_edits, find};
use crate::{Analysis, Code};

/// Up to four analyses are held at once. Each takes about 200 MB at this weight.
const MAX_WEIGHT: usize = 3_000_000;

/// The analysis of the text after all fixes up to `limit`, if there are any.
pub(super) fn fix_all(original: &Analysis, limit: Safety) -> Option<Analysis> {
    if !original.tree().errors().is_empty() {
        return None;
    }
    let effort = Effort::for_whole_file();
    let respell = |analysis: &Analysis| respell_many(analysis, &effort);
    let respelt = (limit >= Safety::Unsafe).then(|| repeat(original, None, respell)).flatten();
    repeat(original, respelt, |analysis| step(analysis, limit, &effort))
}

/// Goes on from `fixed`, or else from `original`. Each `step` removes a diagnostic and spends
/// effort, so this ends.
fn repeat(
    original: &Analysis,
    mut fixed: Option<Analysis>,
    step: impl Fn(&Analysis) -> Option<Analysis>,
) -> Option<Analysis> {
    while let current = fixed.as_ref().unwrap_or(original)
        && !is_too_heavy(current)
        && let Some(next) = step(current)
    {
        fixed = Some(next);
    }
    fixed
}

/// Crash branches come last, since the other fixes change what they must contain.
fn step(analysis: &Analysis, limit: Safety, effort: &Effort) -> Option<Analysis> {
    let each_entry = |mend: fn(&Survey<'_>, &Effort) -> Option<Analysis>| {
        let mut entries =
            analysis.entries.iter().enumerate().filter(|(_, entry)| !entry.unhandled.is_empty());
        entries.find_map(|(index, _)| mend(&Survey::new(analysis, index, effort)?, effort))
    };
    other_fix(analysis, limit, effort)
        .or_else(|| each_entry(mend_entry))
        .or_else(|| (limit >= Safety::Unsafe).then(|| each_entry(announce_and_mend))?)
        .or_else(|| each_entry(mend_some))
}

/// Weight measures memory. Each statement, payload and argument in the tree has some punctuation.
pub(super) fn is_too_heavy(analysis: &Analysis) -> bool {
    let is_mark = |byte: &u8| matches!(byte, b';' | b',' | b'.' | b'{' | b'(');
    let marks = analysis.tree().text().bytes().filter(is_mark).take(MAX_WEIGHT).count();
    2 * marks + analysis.built > MAX_WEIGHT
}

fn other_fix(analysis: &Analysis, limit: Safety, effort: &Effort) -> Option<Analysis> {
    let diagnostics = analysis.early_diagnostics().iter().take_while(|_| !effort.is_spent());
    diagnostics.filter(|found| found.code != Code::MissingCrashBranch).find_map(|diagnostic| {
        let mut fixes = find(analysis, diagnostic, limit, effort).into_iter();
        let fix = fixes.find(|fix| fix.safety <= limit)?;
        effort.analyse(analysis, apply_edits(analysis.tree().text(), &fix.edits))
    })
}
