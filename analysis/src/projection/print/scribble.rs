//! Spells an outline as Scribble local protocols.

use std::fmt::{self, Write};

use super::INDENT;
use super::layout::Sequencing;
use super::outline::{Direction, Item, Outline};
use crate::{Branch, Role, System};

pub(super) fn write(system: &System, role: usize, out: &mut impl Write) -> fmt::Result {
    let own = &system.roles[role];
    let members = system.roles.iter().map(member).collect::<Vec<_>>().join(", ");
    let arguments = system.roles.iter().map(|role| &*role.name).collect::<Vec<_>>().join(", ");
    let mut depth = 0;
    for item in Outline::new(&own.states, Sequencing::Allowed) {
        let line = match item {
            Item::OpenPart(part) => {
                let (aux, name) = (if part == 0 { "" } else { "\naux " }, system.part_name(part));
                format!("{aux}local protocol {name} at {}({members}) {{", own.name)
            }
            Item::OpenLoop(number) => format!("rec {} {{", loop_name(number)),
            Item::OpenChoice(Direction::To(_)) => format!("choice at {} {{", own.name),
            Item::OpenChoice(Direction::From(peer)) => {
                format!("choice at {} {{", system.roles[peer].name)
            }
            Item::Or => "} or {".to_owned(),
            Item::ClosePart | Item::CloseLoop | Item::CloseChoice => "}".to_owned(),
            Item::Message(direction, branch) | Item::Alternative(direction, branch) => {
                transfer(system, direction, branch)
            }
            Item::Continue(number) => format!("continue {};", loop_name(number)),
            Item::Call(part) => format!("do {}({arguments});", system.part_name(part)),
            Item::End => continue,
        };
        depth -= usize::from(line.starts_with('}'));
        writeln!(out, "{}{line}", INDENT.repeat(depth))?;
        depth += usize::from(line.ends_with('{'));
    }
    Ok(())
}

fn member(role: &Role) -> String {
    format!("{}role {}", if role.reliable { "reliable " } else { "" }, role.name)
}

pub(super) fn loop_name(number: usize) -> String {
    if number == 1 { "Loop".to_owned() } else { format!("Loop{number}") }
}

fn transfer(system: &System, direction: Direction, branch: &Branch) -> String {
    let (preposition, peer) = match direction {
        Direction::To(peer) => ("to", &system.roles[peer].name),
        Direction::From(peer) => ("from", &system.roles[peer].name),
    };
    format!("{} {preposition} {peer};", branch.message())
}
