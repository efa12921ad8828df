//! Which faults of resolution are shown: those of the analysed file, and of the code that it calls.

use rustc_hash::FxHashSet;

use super::{Program, ProtocolId};
use crate::diagnostics::{Cause, Reporter, Route};
use crate::limits::Limit;
use crate::{Diagnostic, FileId, Location};

impl Program {
    /// Reports the faults that hold whether or not a protocol is called.
    pub(crate) fn report_faults(&self, reporter: &mut Reporter) -> Result<(), Limit> {
        report_all(reporter, Route::DIRECT, &self[FileId::ROOT].faults)?;
        let (mut seen_protocols, mut seen_files) = (FxHashSet::default(), FxHashSet::default());
        for id in self.own_protocols() {
            report_all(reporter, Route::DIRECT, &self[id].faults)?;
            for &(callee, call) in &self[id].callees {
                let mut pending = vec![callee];
                while let Some(callee) = pending.pop() {
                    let file = self[callee].file;
                    if file == FileId::ROOT || !seen_protocols.insert(callee) {
                        continue;
                    }
                    let route = Route { file, call: Some(call) };
                    // A module's author can allow a warning for all its callers.
                    let mut faults = self[callee].faults.clone();
                    self[file].source.directives().silence(&mut faults);
                    report_all(reporter, route, &faults)?;
                    if seen_files.insert(file) {
                        report_all(reporter, route, &self[file].faults)?;
                    }
                    pending.extend(self[callee].callees.iter().map(|&(next, _)| next));
                }
            }
        }
        // Once a limit is exceeded no call is followed, so report the faults of control flow now.
        // They may be what exceeded it.
        let mut own = self.own_protocols().filter(|_| self.passed_limit.is_some());
        own.try_for_each(|id| self.report_flow_faults(reporter, id, Route::DIRECT))
    }

    /// Reports the faults of a protocol that is an entry, or has been called from one.
    pub(crate) fn report_flow_faults(
        &self,
        reporter: &mut Reporter,
        id: ProtocolId,
        route: Route,
    ) -> Result<(), Limit> {
        let faults = &self[id].flow_faults;
        let cause = |span| Cause { location: Location { file: route.file, span }, part: 0 };
        match faults.first() {
            Some(first) if reporter.is_new(first.code, cause(first.span)) => {
                report_all(reporter, route, faults)
            }
            _ => Ok(()),
        }
    }
}

fn report_all(reporter: &mut Reporter, route: Route, faults: &[Diagnostic]) -> Result<(), Limit> {
    faults.iter().try_for_each(|fault| reporter.add(route, fault.clone()))
}
