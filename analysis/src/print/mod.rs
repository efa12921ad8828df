//! Prints a role's state machine as text that grows with the machine, not with its paths.
//!
//! `layout` decides where each state goes, `outline` turns that into a flat list of items, and
//! `scribble` and `math` spell the items.

mod depth_first;
mod layout;
mod math;
mod outline;
mod remainder;
mod scribble;
#[cfg(test)]
mod tests;

use mpst_syntax::Tree;

use crate::System;
pub(crate) use remainder::print as remainder;

const INDENT: &str = "  ";

/// The fewest underscores with which no protocol of the file looks like a numbered part.
pub(crate) fn separator(tree: &Tree) -> String {
    let globals = tree.protocols().filter(|protocol| protocol.local.is_none());
    let underscores = globals.filter_map(|protocol| {
        let name = &tree[protocol.name?];
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        (stem != name).then(|| stem.len() - stem.trim_end_matches('_').len())
    });
    "_".repeat(underscores.max().unwrap_or(0) + 1)
}

impl System {
    /// What one role does, as a Scribble `local protocol` followed by the `aux` ones that it calls.
    ///
    /// # Panics
    ///
    /// If `role` is not an index into [`System::roles`].
    pub fn to_scribble(&self, role: usize) -> String {
        scribble::print(self, role)
    }

    /// What one role does, as a local type: `⊕` sends, `&` receives and `μ` loops. States that
    /// several paths share get equations of their own.
    ///
    /// # Panics
    ///
    /// If `role` is not an index into [`System::roles`].
    pub fn to_math(&self, role: usize) -> String {
        math::print(self, role)
    }

    /// The name of a part of a role's text. Part 0 is the protocol itself.
    fn part_name(&self, part: usize) -> String {
        match part {
            0 => self.name.clone(),
            _ => format!("{}{}{}", self.name, self.separator, part + 1),
        }
    }
}
