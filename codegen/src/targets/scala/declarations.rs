//! The classes of messages and loops, and the entry point.

use mpst_analysis::System;

use super::naming::Names;
use super::reserved::{self, MAIN, literal};
use super::writer::Writer;
use crate::targets::{DefinitionId, RoleCode, Wiring, lower_first};

pub(super) fn messages(wiring: &Wiring<'_>, names: &Names<'_>, out: &mut Writer) {
    out.blank();
    out.line("// What each channel carries.");
    names.channels.iter().for_each(|name| out.line(&format!("sealed trait {name}")));
    if !names.payloads.is_empty() {
        out.blank();
        out.line("// Payloads. The protocol gives only their names, so each holds any value.");
    }
    for name in names.payloads.values() {
        out.line(&format!("final case class {name}(value: Any = ())"));
    }
    out.blank();
    out.line("// Messages.");
    for ((message, channels), name) in wiring.messages.iter().zip(&names.messages) {
        let field = |(index, payload): (usize, &String)| {
            let kind =
                reserved::built_in(payload).map_or_else(|| &*names.payloads[&**payload], |it| it.0);
            match message.payload.len() {
                1 => format!("value: {kind}"),
                _ => format!("value{}: {kind}", index + 1),
            }
        };
        let fields: Vec<String> = message.payload.iter().enumerate().map(field).collect();
        let parents: Vec<&str> =
            channels.iter().map(|&channel| &*names.channels[channel]).collect();
        let (fields, label, parents) =
            (fields.join(", "), literal(message.label), parents.join(", "));
        out.line(&format!(
            "final case class {name}({fields}) extends Labelled({label}), {parents}"
        ));
    }
}

pub(super) fn loops(names: &Names<'_>, out: &mut Writer) {
    for name in names.roles.iter().flat_map(|role| role.loops.values()) {
        out.blank();
        out.line(&format!("sealed abstract class {name}[A] extends RecVar[A]({})", literal(name)));
        out.line(&format!("case object {name} extends {name}[Unit]"));
    }
}

pub(super) fn main(
    system: &System,
    wiring: &Wiring<'_>,
    names: &Names<'_>,
    roles_code: &[RoleCode],
    out: &mut Writer,
) {
    let value = |channel: usize| lower_first(&names.channels[channel]);
    out.blank();
    out.line(&format!("object {MAIN}:"));
    out.line("  def main(args: Array[String]): Unit =");
    for (index, channel) in wiring.channels.iter().enumerate() {
        let [from, to] =
            [channel.sender, channel.receiver].map(|it| literal(&system.roles[it].name));
        let (name, kind) = (value(index), &names.channels[index]);
        out.line(&format!("    val {name} = Channel[{kind}](from = {from}, to = {to})"));
    }
    out.line("    val roles = par(");
    for ((role, own), code) in system.roles.iter().zip(&names.roles).zip(roles_code) {
        let channels = code.definitions[&DefinitionId::Role].channels.iter();
        let channels = channels.map(|&channel| value(channel)).collect::<Vec<_>>().join(", ");
        let kind = if role.reliable { "reliableRole" } else { "role" };
        let (name, function) = (literal(&role.name), lower_first(&own.name));
        out.line(&format!("      {kind}({name}) {{ {function}({channels}) }},"));
    }
    out.line("    )");
    out.line("    run(args)(roles)");
}
