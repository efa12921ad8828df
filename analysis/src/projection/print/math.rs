//! Spells a machine as equations between local types.

use std::fmt::{self, Write};

use super::items::{Item, Items};
use super::layout::Sequencing;
use super::{INDENT, successors};
use crate::{Branch, State, System};

/// A run of messages goes on to a new line rather than pass this column.
const WIDTH: usize = 80;

pub(super) fn write(system: &System, role: usize, out: &mut impl Write) -> fmt::Result {
    let own = &system.roles[role];
    let name = |definition| format!("{}@{}", system.definition_name(definition), own.name);
    let prefix = |state: usize| match &own.states[state] {
        State::Send(to) => format!("{} ⊕", system.roles[to.peer].name),
        State::Receive(from) => format!("{} &", system.roles[from.peer].name),
        State::End => String::new(),
    };
    let message = |state: usize, branch: usize| message(&own.states[state].branches()[branch]);
    let mut page = Page::default();
    for item in Items::new(&successors(own), Sequencing::Absent) {
        match item {
            Item::OpenDefinition(definition) => page.write(&format!("{} =", name(definition))),
            Item::CloseDefinition => page.end_line(""),
            Item::OpenLoop(number) => page.write(&format!("μt{number} .")),
            Item::CloseLoop => {}
            Item::OpenChoice(state) => {
                page.write(&format!("{} {{", prefix(state)));
                page.end_line("");
                page.depth += 1;
            }
            Item::Or => page.end_line(","),
            Item::CloseChoice => {
                page.end_line("");
                page.depth -= 1;
                page.write("}");
            }
            Item::Message(state, branch) => {
                page.write(&format!("{} {} .", prefix(state), message(state, branch)));
            }
            Item::Alternative(state, branch) => {
                page.write(&format!("{} .", message(state, branch)))
            }
            Item::Continue(number) => page.write(&format!("t{number}")),
            Item::Call(definition) => page.write(&name(definition)),
            Item::End => page.write("end"),
        }
        out.write_str(&page.text)?;
        page.text.clear();
    }
    Ok(())
}

fn message(branch: &Branch) -> String {
    if branch.payload.is_empty() && !branch.label.is_empty() {
        return branch.label.clone();
    }
    format!("{}({})", branch.label, branch.payload.join(", "))
}

#[derive(Default)]
struct Page {
    /// What has not been written out yet.
    text: String,
    depth: usize,
    column: usize,
}

impl Page {
    /// Adds words that stay together on one line.
    fn write(&mut self, words: &str) {
        let width = words.chars().count();
        let gap = if self.column == 0 {
            INDENT.repeat(self.depth)
        } else if self.column + 1 + width < WIDTH {
            " ".to_owned()
        } else {
            self.end_line("");
            INDENT.repeat(self.depth + 2)
        };
        self.text.extend([&*gap, words]);
        self.column += gap.len() + width;
    }

    fn end_line(&mut self, punctuation: &str) {
        self.text.extend([punctuation, "\n"]);
        self.column = 0;
    }
}
