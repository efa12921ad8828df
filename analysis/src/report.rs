//! Collects diagnostics: each cause once, and always at a place in the analysed file.

use mpst_syntax::Span;
use rustc_hash::FxHashSet;

use crate::allowance::{Allowance, too_many};
use crate::budget::Exhausted;
use crate::diagnostic::Clue;
use crate::resolve::body::StepId;
use crate::resolve::{Program, ProtocolId};
use crate::{Code, Diagnostic, FileId, Location, Options};

/// A step of a protocol, whichever call led to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cause {
    pub(crate) protocol: ProtocolId,
    pub(crate) step: StepId,
    /// Tells apart the parts of one step, such as the branches of a choice; otherwise 0.
    pub(crate) offset: u32,
}

/// How the analysed file came to a piece of code.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    /// The file that the code is in.
    pub(crate) file: FileId,
    /// The last `do` in the analysed file on the way there.
    pub(crate) call: Option<Span>,
}

impl Route {
    pub(crate) const DIRECT: Self = Self { file: FileId::ROOT, call: None };
}

#[derive(Default)]
pub(crate) struct Reporter {
    diagnostics: Vec<Diagnostic>,
    seen: FxHashSet<(Code, Cause)>,
    flow_reported: FxHashSet<ProtocolId>,
    /// Errors that were met, repeats included.
    errors_met: usize,
    allowance: Allowance,
}

impl Reporter {
    /// Notes that a fault was met, and says whether it is still to be reported.
    pub(crate) fn is_new(&mut self, code: Code, cause: Cause) -> bool {
        self.errors_met += usize::from(code.severity() == crate::Severity::Error);
        !self.is_full() && self.seen.insert((code, cause))
    }

    /// Whether diagnostics have been dropped.
    pub(crate) fn is_full(&self) -> bool {
        self.allowance.is_passed()
    }

    /// Fails once diagnostics are dropped, for the rest of the work could show no more.
    pub(crate) fn require_room(&self) -> Result<(), Exhausted> {
        if self.is_full() { Err(Exhausted::Diagnostics) } else { Ok(()) }
    }

    pub(crate) fn errors_met(&self) -> usize {
        self.errors_met
    }

    /// Adds a diagnostic whose span is in the file of `route`, and returns it as it is shown.
    pub(crate) fn add(&mut self, route: Route, mut fault: Diagnostic) -> Option<&mut Diagnostic> {
        match route.call {
            None => {}
            Some(span) if route.file == FileId::ROOT => {
                fault = fault.related(Location { span, file: route.file }, "when called here");
            }
            Some(_) if !fault.is_error() => return None,
            Some(span) => fault = move_to_call(fault, route.file, span),
        }
        if !self.allowance.admits(&fault) {
            return None;
        }
        self.diagnostics.push(fault);
        self.diagnostics.last_mut()
    }

    /// Reports the faults that hold whether or not a protocol is called.
    pub(crate) fn add_static_faults(&mut self, program: &Program) {
        self.add_copies(Route::DIRECT, &program[FileId::ROOT].faults);
        let mut seen_protocols = FxHashSet::default();
        let mut seen_files = FxHashSet::default();
        for id in program.own_protocols() {
            self.add_copies(Route::DIRECT, &program[id].faults);
            let is_imported =
                |(callee, _): &&(ProtocolId, _)| program[*callee].file != FileId::ROOT;
            for &(callee, call) in program[id].callees.iter().filter(is_imported) {
                let mut pending = vec![callee];
                while let Some(callee) = pending.pop() {
                    let file = program[callee].file;
                    if file == FileId::ROOT || !seen_protocols.insert(callee) {
                        continue;
                    }
                    let of_file = seen_files.insert(file).then_some(&program[file].faults);
                    for fault in program[callee].faults.iter().chain(of_file.into_iter().flatten())
                    {
                        self.add(Route { file, call: Some(call) }, fault.clone());
                    }
                    pending.extend(program[callee].callees.iter().map(|&(next, _)| next));
                }
            }
        }
        if program.allowance.is_passed() {
            // No call will be followed, and these may be the very faults that passed the limit.
            program.own_protocols().for_each(|id| self.add_flow_faults(program, id, Route::DIRECT));
            self.allowance = program.allowance;
        }
    }

    fn add_copies(&mut self, route: Route, faults: &[Diagnostic]) {
        for fault in faults {
            self.add(route, fault.clone());
        }
    }

    /// Reports the faults of a protocol that is an entry, or has been called from one.
    pub(crate) fn add_flow_faults(&mut self, program: &Program, id: ProtocolId, route: Route) {
        let definition = &program[id];
        self.errors_met += definition.flow_faults.len();
        if !definition.flow_faults.is_empty() && self.flow_reported.insert(id) {
            self.add_copies(route, &definition.flow_faults);
        }
    }

    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        if self.is_full() {
            self.diagnostics.insert(0, too_many());
        }
        self.diagnostics
    }
}

/// Applies the lint levels, and sorts into the order of the text.
pub(crate) fn as_shown(mut diagnostics: Vec<Diagnostic>, options: &Options) -> Vec<Diagnostic> {
    diagnostics.retain_mut(|diagnostic| {
        options.severity(diagnostic.code).map(|level| diagnostic.severity = level).is_some()
    });
    diagnostics.sort_by_cached_key(|diagnostic| (diagnostic.span.start, diagnostic.code));
    diagnostics
}

/// A file never passes on the strength of a broken import, so the error is shown at the call.
fn move_to_call(mut fault: Diagnostic, file: FileId, call: Span) -> Diagnostic {
    let location = Location { file, span: std::mem::replace(&mut fault.span, call) };
    let here = fault.label.replace("the error is in the module that this calls".to_owned());
    let here = here.unwrap_or_else(|| fault.message.clone());
    fault.message = format!("in an imported module: {}", fault.message);
    fault = fault.related(location, here).clue(Clue::Imported);
    fault.related.rotate_right(1);
    fault
}
