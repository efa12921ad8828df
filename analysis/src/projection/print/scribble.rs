//! Spells a machine as Scribble local protocols.

use std::fmt::{self, Write};

use super::items::{Item, Items};
use super::layout::Sequencing;
use super::{INDENT, successors};
use crate::diagnostics::directives::size_comment;
use crate::{Role, State, System};

pub(super) fn write(system: &System, role: usize, out: &mut impl Write) -> fmt::Result {
    let own = &system.roles[role];
    let header = system.roles.iter().map(declaration).collect::<Vec<_>>().join(", ");
    let arguments = system.roles.iter().map(|role| &*role.name).collect::<Vec<_>>().join(", ");
    let mut depth = 0;
    let successors = successors(own);
    let mut items = Items::new(&successors, Sequencing::Allowed).peekable();
    while let Some(item) = items.next() {
        let line = match item {
            Item::OpenDefinition(definition) => {
                let (aux, name) = (
                    if definition == 0 { "" } else { "\naux " },
                    system.definition_name(definition),
                );
                format!("{aux}local protocol {name} at {}({header}) {{", own.name)
            }
            Item::OpenLoop(number) => format!("rec {} {{", loop_name(number)),
            Item::OpenChoice(state) => match &own.states[state] {
                // If the role waits for several senders, `choice at` may name any of them.
                State::Receive(from) => format!("choice at {} {{", system.roles[from.peer].name),
                _ => format!("choice at {} {{", own.name),
            },
            Item::Or => match items.peek() {
                Some(&Item::Alternative(state, branch)) => or(system, &own.states[state], branch),
                _ => continue,
            },
            Item::CloseDefinition | Item::CloseLoop | Item::CloseChoice => "}".to_owned(),
            Item::Alternative(state, branch)
                if own.states[state].branches()[branch].is_timeout() =>
            {
                continue;
            }
            Item::Message(state, branch) | Item::Alternative(state, branch) => {
                transfer(system, &own.states[state], branch)
            }
            Item::Continue(number) => format!("continue {};", loop_name(number)),
            Item::Call(definition) => {
                format!("do {}({arguments});", system.definition_name(definition))
            }
            Item::End => continue,
        };
        depth -= usize::from(line.starts_with('}'));
        writeln!(out, "{}{line}", INDENT.repeat(depth))?;
        depth += usize::from(line.ends_with('{'));
        if matches!(item, Item::OpenDefinition(0))
            && !system.sizes.is_empty()
            && !system.has_fixed_sizes
        {
            writeln!(out, "{INDENT}{}", size_comment(&system.sizes))?;
        }
    }
    Ok(())
}

fn declaration(role: &Role) -> String {
    let reliable = if role.reliable { "reliable " } else { "" };
    // A local protocol has no connections, so `passive` is its only way to say that it may be left
    // waiting.
    let may_be_left = role.passive || role.states.iter().any(State::may_end);
    let passive = if may_be_left { "passive " } else { "" };
    format!("{reliable}{passive}role {}", role.name)
}

pub(crate) fn loop_name(number: usize) -> String {
    if number == 1 { "Loop".to_owned() } else { format!("Loop{number}") }
}

/// The line that opens a branch other than the first.
fn or(system: &System, state: &State, branch: usize) -> String {
    let branch = &state.branches()[branch];
    match branch.guard() {
        None => "} or {".to_owned(),
        Some(guard) if branch.is_timeout() => format!("}} or {guard} {{"),
        Some(guard) => {
            // A request goes the other way from its answer.
            let preposition = if matches!(state, State::Send(_)) { "from" } else { "to" };
            format!("}} or {guard} {preposition} {} {{", system.roles[branch.peer].name)
        }
    }
}

fn transfer(system: &System, state: &State, branch: usize) -> String {
    let preposition = if matches!(state, State::Send(_)) { "to" } else { "from" };
    let branch = &state.branches()[branch];
    format!("{} {preposition} {};", branch.message(), system.roles[branch.peer].name)
}
