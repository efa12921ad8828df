//! Holds rules to real runs, and `if` to its text copied out, on random protocols.

mod copies;
mod corners;
mod ifs;
mod real_runs;
mod rules;

use std::collections::BTreeMap;

use mpst_analysis::Source;

use crate::dice::Dice;
use crate::reference;
use crate::soundness::protocols::{Syntax, conversation};
use copies::Copies;

/// Whether the reference accepts `text`. Asking it first saves most of the time, which the checker
/// would spend on advice for errors. `None` if it has unreachable code, or too many copies.
fn reference_verdict(text: &str) -> Option<bool> {
    let source = Source::new("main", text);
    let copies = Copies::new(source.tree()).filter(|it| !it.has_unreachable_code())?;
    Some(reference::accepts(&copies.graph().0))
}

/// `None` for a long one, which is hardly ever accepted.
fn small_conversation(seed: u64, syntax: Syntax) -> Option<String> {
    Some(conversation(Dice::new(seed), syntax)).filter(|text| text.len() < 900)
}

/// How often each thing has come up. Agreement means little on what hardly ever does.
#[derive(Debug, Default)]
struct Tally(BTreeMap<String, usize>);

impl Tally {
    fn add(&mut self, what: impl Into<String>, has_come_up: bool) {
        *self.0.entry(what.into()).or_default() += usize::from(has_come_up);
    }

    #[track_caller]
    fn assert_each_at_least(&self, least: usize) {
        println!("{self:#?}");
        assert!(self.0.values().all(|&count| count >= least), "each needs {least}: {self:#?}");
    }
}
