//! What every pass over an entry protocol shares.

use crate::diagnostics::{Reporter, Route};
use crate::limits::{Limit, Meter};
use crate::resolve::interner::Names;
use crate::resolve::{Program, ProtocolId};

pub(crate) struct Context<'a> {
    pub(crate) program: &'a Program,
    pub(crate) meter: &'a Meter,
    pub(crate) names: Names,
    pub(crate) reporter: Reporter,
    /// Whether every role counts as reliable, whatever its declaration says.
    pub(crate) assumes_reliable: bool,
}

impl Context<'_> {
    /// Says that a protocol has passed `limit`. Past the limit on diagnostics, that fails too.
    pub(crate) fn report_limit(&mut self, id: ProtocolId, limit: Limit) -> Result<(), Limit> {
        if limit == Limit::Diagnostics {
            return Err(limit);
        }
        let (name, at) = (self.program.name(id), self.program.name_location(id));
        self.reporter.add(Route::DIRECT, limit.diagnostic(name, at.span))
    }
}
