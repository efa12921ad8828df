//! Prints a role's state machine as text that grows with the machine, not with its paths.
//!
//! `layout` decides where each state goes, `items` turns that into a flat list, and
//! `scribble` and `math` spell the items.

mod items;
mod layout;
mod math;
mod scribble;
#[cfg(test)]
mod tests;

use std::fmt::{self, Display, Formatter};

use mpst_syntax::Tree;

use crate::{Role, State, System};
pub(crate) use items::{Item, Items};
pub(crate) use layout::Sequencing;
pub(crate) use scribble::loop_name;

pub(crate) const INDENT: &str = "  ";

/// What joins a protocol's name and the number of a definition, as in `Fetch_2`: the fewest
/// underscores with which that is not the name of another protocol of the file.
pub(crate) fn separator(tree: &Tree) -> String {
    let globals = tree.protocols().filter(|protocol| protocol.local.is_none());
    let underscores = globals.filter_map(|protocol| {
        let name = &tree[protocol.name?];
        let stem = name.trim_end_matches(|letter: char| letter.is_ascii_digit());
        (stem != name).then(|| stem.len() - stem.trim_end_matches('_').len())
    });
    "_".repeat(underscores.max().unwrap_or(0) + 1)
}

fn successors(role: &Role) -> Vec<Vec<usize>> {
    let targets = |state: &State| state.branches().iter().map(|branch| branch.next).collect();
    role.states.iter().map(targets).collect()
}

struct Printer<F>(F);

impl<F: Fn(&mut Formatter<'_>) -> fmt::Result> Display for Printer<F> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        self.0(out)
    }
}

impl System {
    /// What one role does, as a Scribble `local protocol` followed by the `aux` ones that it calls.
    ///
    /// # Panics
    ///
    /// If `role` is not an index into [`System::roles`].
    pub fn to_scribble(&self, role: usize) -> String {
        self.display_scribble(role).to_string()
    }

    /// What one role does, as a local type: `⊕` sends, `&` receives, `&?` may be left waiting and
    /// `μ` loops. States that several paths share get equations of their own.
    ///
    /// # Panics
    ///
    /// If `role` is not an index into [`System::roles`].
    pub fn to_math(&self, role: usize) -> String {
        self.display_math(role).to_string()
    }

    /// The text of [`Self::to_scribble`], made as it is written. It names a role for each message,
    /// so it can be far larger than the system.
    pub fn display_scribble(&self, role: usize) -> impl Display {
        Printer(move |out: &mut Formatter<'_>| scribble::write(self, role, out))
    }

    /// The text of [`Self::to_math`], made as it is written.
    pub fn display_math(&self, role: usize) -> impl Display {
        Printer(move |out: &mut Formatter<'_>| math::write(self, role, out))
    }

    /// The name of a definition in a role's text. Number 0 is the protocol itself.
    fn definition_name(&self, definition: usize) -> String {
        match definition {
            0 => self.name.clone(),
            _ => format!("{}{}{}", self.name, self.separator, definition + 1),
        }
    }
}
