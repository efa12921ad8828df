//! Titles that remember where they name roles.
//!
//! A fault in a called protocol is worded with that protocol's names, since those are in the text
//! that it points at. A picture of the caller has other names for the same roles.

use std::ops::Range;

use mpst_syntax::Span;

use super::prose::{QUOTED, clipped};
use super::{Code, Diagnostic};

/// What stands for a role in the template of a [`Title`].
pub(crate) const ROLE: &str = "{}";

pub(crate) struct Title {
    text: String,
    parameters: Vec<Range<usize>>,
}

impl Title {
    /// Fills each [`ROLE`] of `template` with the next of `roles`. Each is a name, and whether that
    /// comes from the header of the protocol around the fault.
    pub(crate) fn new<'a>(template: &str, roles: impl Iterator<Item = (&'a str, bool)>) -> Self {
        let mut pieces = template.split(ROLE);
        let (mut text, mut parameters) = (String::from_iter(pieces.next()), Vec::new());
        for (piece, (name, is_parameter)) in pieces.zip(roles) {
            let start = text.len();
            text += &clipped([name], QUOTED);
            parameters.extend(is_parameter.then_some(start..text.len()));
            text += piece;
        }
        Self { text, parameters }
    }
}

impl Diagnostic {
    pub(crate) fn titled(code: Code, span: Span, title: Title) -> Self {
        Self::new(code, span, "").title(title)
    }

    pub(crate) fn title(self, Title { text, parameters }: Title) -> Self {
        Self { message: text, parameters, ..self }
    }

    /// The message, with each role of the protocol around the fault as `rename` calls it.
    pub(crate) fn message_with<'a>(&self, rename: impl Fn(&str) -> Option<&'a str>) -> String {
        let mut message = self.message.clone();
        for place in self.parameters.iter().rev() {
            // The message is public, so a caller may have changed it since the places were noted.
            if let Some(name) = message.get(place.clone()).and_then(&rename) {
                message.replace_range(place.clone(), &clipped([name], QUOTED));
            }
        }
        message
    }

    pub(super) fn prefix_message(&mut self, prefix: &str) {
        self.message.insert_str(0, prefix);
        for place in &mut self.parameters {
            *place = place.start + prefix.len()..place.end + prefix.len();
        }
    }
}
