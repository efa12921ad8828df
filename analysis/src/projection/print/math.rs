//! Spells an outline as equations between local types.

use std::fmt::{self, Write};

use super::INDENT;
use super::layout::Sequencing;
use super::outline::{Direction, Item, Outline};
use crate::{Branch, System};

/// A run of messages goes on to a new line rather than pass this column.
const WIDTH: usize = 80;

pub(super) fn write(system: &System, role: usize, out: &mut impl Write) -> fmt::Result {
    let own = &system.roles[role];
    let name = |part| format!("{}@{}", system.part_name(part), own.name);
    let prefix = |direction| match direction {
        Direction::To(peer) => format!("{} ⊕", system.roles[peer].name),
        Direction::From(peer) => format!("{} &", system.roles[peer].name),
    };
    let mut page = Page::default();
    for item in Outline::new(&own.states, Sequencing::Absent) {
        match item {
            Item::OpenPart(part) => page.write(&format!("{} =", name(part))),
            Item::ClosePart => page.end_line(""),
            Item::OpenLoop(number) => page.write(&format!("μt{number} .")),
            Item::CloseLoop => {}
            Item::OpenChoice(direction) => {
                page.write(&format!("{} {{", prefix(direction)));
                page.end_line("");
                page.depth += 1;
            }
            Item::Or => page.end_line(","),
            Item::CloseChoice => {
                page.end_line("");
                page.depth -= 1;
                page.write("}");
            }
            Item::Message(direction, branch) => {
                page.write(&format!("{} {} .", prefix(direction), message(branch)));
            }
            Item::Alternative(_, branch) => page.write(&format!("{} .", message(branch))),
            Item::Continue(number) => page.write(&format!("t{number}")),
            Item::Call(part) => page.write(&name(part)),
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
    /// What has not been passed on yet.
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
