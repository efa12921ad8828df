//! Writes crash branches into the text.
//!
//! The protocols concerned are loaded into a draft that can be rearranged. Whatever is not
//! rearranged is printed back as it was written. Drafts are the one place that recurses, so their
//! depth is bounded.

mod branches;
mod lines;
mod load;
mod print;
mod rearrange;
mod units;

use rustc_hash::FxHashSet;

use super::Effort;
use super::crash::Survey;
use super::crash::handlers::Handlers;
use super::style::Style;
use super::vocabulary::Vocabulary;
pub(super) use load::split_transfer;
use rearrange::Obstacle;
use units::Units;

/// What to do with a protocol that is called from several places.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    /// Edit it for all callers alike, and leave the calls as they are.
    InPlace,
    /// Give each call its own version, which may take more roles and go on with what followed.
    PerCall,
}

/// What stays the same for one attempt.
struct Task<'a> {
    survey: &'a Survey<'a>,
    handlers: &'a Handlers,
    /// Whether a crash branch goes on with what follows its choice. Otherwise nothing may follow.
    falls_through: bool,
    sharing: Sharing,
    style: Style<'a>,
    effort: &'a Effort,
}

/// The text of the file with `handlers` in it.
pub(super) fn write(
    survey: &Survey<'_>,
    handlers: &Handlers,
    falls_through: bool,
    sharing: Sharing,
    effort: &Effort,
) -> Option<String> {
    let tree = survey.analysis.tree();
    let task = Task { survey, handlers, falls_through, sharing, style: Style::of(tree), effort };
    let mut lifted = FxHashSet::default();
    loop {
        effort.spend(tree.tokens().len())?;
        let mut units = Units::new(Vocabulary::of(tree));
        let branches = branches::render(&task, &mut units)?;
        match rearrange::run(&task, &mut units, branches, &lifted) {
            Ok(()) => return print::file(&task, &units.settle(&task)?),
            Err(Obstacle::Loop(position)) if lifted.insert(position) => {}
            Err(_) => return None,
        }
    }
}
