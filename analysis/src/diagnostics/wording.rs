//! The last step in the making of a diagnostic.
//!
//! A pass words only the fault that it sees. That the fault is in an import, or shows only at some
//! sizes, is added as data on the way, and put into words here once all the passes have run.

use super::{Diagnostic, Related, describe_sizes};

impl Diagnostic {
    /// Adds the origin and the sizes to the text. Each diagnostic goes through this once.
    pub(crate) fn finish_wording(&mut self) {
        let at_origin = self.at_origin();
        self.message = self.message_with_sizes();
        if let Some(imported) = &self.imported {
            self.label = Some(imported.label.to_owned());
            self.prefix_message("in an imported module: ");
            self.related.splice(..0, at_origin);
        }
    }

    /// The pass's message, followed by the sizes at which the fault shows.
    pub(crate) fn message_with_sizes(&self) -> String {
        match self.sizes.is_empty() {
            true => self.message.clone(),
            false => format!("{} (with {})", self.message, describe_sizes(&self.sizes)),
        }
    }

    /// For a fault in another file, its place there with the pass's label.
    pub(crate) fn at_origin(&self) -> Option<Related> {
        let location = self.imported.as_ref()?.location;
        Some(Related { location, message: self.label.as_ref().unwrap_or(&self.message).clone() })
    }
}
