//! Spells a machine as equations between local types.

use std::fmt::{self, Write};

use super::items::{Item, Items};
use super::layout::Sequencing;
use super::{INDENT, successors};
use crate::{Action, Branch, State, System};

/// A run of messages goes on to a new line rather than pass this column.
const WIDTH: usize = 80;

pub(super) fn write(system: &System, role: usize, out: &mut impl Write) -> fmt::Result {
    let own = &system.roles[role];
    let name = |definition| format!("{}@{}", system.definition_name(definition), own.name);
    let has_one_peer: Vec<bool> =
        own.states.iter().map(|it| it.action().and_then(Action::sole_peer).is_some()).collect();
    let prefix = |state: usize, branch: usize| {
        let state = &own.states[state];
        format!("{} {}", system.roles[state.branches()[branch].peer].name, operator(state))
    };
    let message = |state: usize, branch: usize| guarded(&own.states[state].branches()[branch]);
    let mut page = Page::default();
    for item in Items::new(&successors(own), Sequencing::Absent) {
        match item {
            Item::OpenDefinition(definition) => page.write(&format!("{} =", name(definition))),
            Item::CloseDefinition => page.end_line(""),
            Item::OpenLoop(number) => page.write(&format!("μt{number} .")),
            Item::CloseLoop => {}
            Item::OpenChoice(state) => {
                let opening = if has_one_peer[state] {
                    prefix(state, 0)
                } else {
                    operator(&own.states[state]).to_owned()
                };
                page.write(&format!("{opening} {{"));
                page.end_line("");
                page.depth += 1;
            }
            Item::Or => page.end_line(","),
            Item::CloseChoice => {
                page.end_line("");
                page.depth -= 1;
                page.write("}");
            }
            Item::Alternative(state, branch) if has_one_peer[state] => {
                page.write(&format!("{} .", message(state, branch)));
            }
            Item::Message(state, branch) | Item::Alternative(state, branch) => {
                page.write(&format!("{} {} .", prefix(state, branch), message(state, branch)));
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

fn operator(state: &State) -> &'static str {
    match state {
        State::Send(_) => "⊕",
        _ if state.may_end() => "&?",
        _ => "&",
    }
}

/// A guard stands in square brackets, so that a time-out differs from a message called `timeout`.
fn guarded(branch: &Branch) -> String {
    match branch.guard() {
        None => message(branch),
        Some(guard) if branch.is_timeout() => format!("[{guard}]"),
        Some(guard) => format!("[{guard}] {}", message(branch)),
    }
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
