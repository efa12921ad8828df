//! What every pass over an entry protocol shares.

use crate::budget::Budget;
use crate::names::Names;
use crate::report::Reporter;
use crate::resolve::Program;

pub(crate) struct Context<'a> {
    pub(crate) program: &'a Program,
    pub(crate) names: Names,
    pub(crate) reporter: Reporter,
    pub(crate) budget: Budget,
    /// Whether every role counts as reliable, whatever its declaration says.
    pub(crate) assumes_reliable: bool,
}
