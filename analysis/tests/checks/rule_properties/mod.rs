//! Holds rules to real runs, and `if` to its text copied out, on random protocols.

mod corners;
mod ifs;
mod real_runs;
mod rules;

use mpst_analysis::Source;

use crate::dice::Dice;
use crate::reference;
use crate::reference::copies::Copies;
use crate::soundness::protocols::{Syntax, conversation};

/// A protocol with more copies than this is given up.
const MOST_COPIES: usize = 200;

/// Whether the reference accepts `text`. Asking it first saves most of the time, which the checker
/// would spend on advice for errors. `None` if it has unreachable code, or too many copies.
fn reference_verdict(text: &str) -> Option<bool> {
    let source = Source::new("main", text);
    let copies = Copies::new(source.tree(), MOST_COPIES).filter(|it| !it.has_unreachable_code())?;
    Some(reference::accepts(&copies.graph().0))
}

/// `None` for a long one, which is hardly ever accepted.
fn small_conversation(seed: u64, syntax: Syntax) -> Option<String> {
    Some(conversation(Dice::new(seed), syntax)).filter(|text| text.len() < 900)
}
