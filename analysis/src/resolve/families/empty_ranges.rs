//! Finds the ranges that have no value at any size, so that what they cover is never checked.

use std::collections::BTreeMap;

use mpst_syntax::Span;

use crate::resolve::{Program, ProtocolId};
use crate::{Code, Diagnostic, FileId};

/// The ranges that have been worked out, and whether each ever had a value.
#[derive(Default)]
pub(crate) struct Ranges(BTreeMap<(ProtocolId, Span), bool>);

impl Ranges {
    pub(super) fn add(&mut self, range: (ProtocolId, Span), has_value: bool) {
        *self.0.entry(range).or_default() |= has_value;
    }

    /// Adds what another protocol or another size has shown.
    pub(crate) fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(range, has_value)| self.add(range, has_value));
    }

    /// A warning for each range that was always empty. Every size must have been merged by now.
    pub(crate) fn warnings(&self, program: &Program) -> impl Iterator<Item = Diagnostic> {
        let empty = self.0.iter().filter(|&(_, has_value)| !has_value);
        empty.filter_map(|(&(id, span), _)| {
            let warning =
                Diagnostic::new(Code::EmptyRange, span, "this range is empty at every size")
                    .label("what it covers never happens, and is not checked")
                    .note("a range counts up, so it is empty if its first value is the larger")
                    .help("write the smaller end first, or declare a size at which it has a value");
            if program[id].file == FileId::ROOT {
                Some(warning)
            } else {
                at_call(program, id, warning)
            }
        })
    }
}

/// Moves a warning in the imported protocol `id` to the first call that leads there, unless its
/// module allows it.
fn at_call(program: &Program, id: ProtocolId, warning: Diagnostic) -> Option<Diagnostic> {
    let (file, mut warnings) = (program[id].file, vec![warning]);
    program[file].source.directives().silence(&mut warnings);
    let warning = warnings.pop()?;
    let mut calls = program.protocols_of(FileId::ROOT).flat_map(|own| program[own].callees.iter());
    let &(_, call) = calls.find(|&&(callee, _)| {
        program[callee].file != FileId::ROOT && program.called_from(callee).contains(&id)
    })?;
    Some(warning.moved_to_caller(file, call))
}
