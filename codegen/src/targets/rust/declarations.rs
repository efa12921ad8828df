//! What all roles share: the description of the protocol, its messages, payloads and entry point.

use mpst_analysis::State;

use super::naming::signature;
use super::writer::{Writer, escaped, with_fields};
use super::{Scope, connections, reserved};

pub(super) const LIBRARY: &str = "
pub mod payloads;
#[rustfmt::skip]
pub mod protocol;
pub mod roles;
#[rustfmt::skip]
pub mod runtime;
";

/// The top of the protocol's module.
pub(super) fn protocol(scope: Scope<'_>) -> String {
    let mut out = Writer::default();
    out.line(&format!(
        "//! `{}`: a module for each role, with a type for each of its states.\n",
        escaped(&scope.system.name)
    ));
    out.line("// The protocol chooses the names and the payloads.");
    out.line("#![allow(clippy::disallowed_names, clippy::large_enum_variant, clippy::too_many_arguments)]");
    out.line("\nuse serde::{Deserialize, Serialize};\n");
    if !scope.names.payloads.is_empty() {
        out.line("use crate::payloads;");
    }
    let states = || scope.system.roles.iter().flat_map(|role| &role.states);
    let waits = states().any(|state| matches!(state, State::Receive(_)));
    let acts = states().any(|state| state.action().is_some());
    let imports = [
        ("self", true),
        ("Case", waits),
        ("Error", acts),
        ("Participant", true),
        ("Protocol", true),
        ("Received", waits),
    ];
    let imports = Vec::from_iter(imports.iter().filter(|it| it.1).map(|it| it.0));
    out.line(&format!("use crate::runtime::{{{}}};", imports.join(", ")));
    out.line("\ntype Endpoint = Box<runtime::Endpoint<Message>>;\n\nmod role {");
    for (index, role) in scope.names.roles.iter().enumerate() {
        out.line(&format!(
            "pub(super) const {}: usize = {index};",
            role.module.to_ascii_uppercase()
        ));
    }
    out.line("}\n");
    messages(scope, &mut out);
    out.line("\nimpl runtime::Message for Message {");
    description(scope, &mut out);
    signatures(scope, &mut out);
    out.line("}");
    out.text
}

fn messages(Scope { wiring, names, .. }: Scope<'_>, out: &mut Writer) {
    out.doc("Any message. Roles do not use this type, but the steps of their states");
    out.line("#[derive(Serialize, Deserialize)]\n#[allow(missing_docs)]\npub enum Message {");
    for (message, name) in wiring.messages.keys().zip(&names.messages) {
        let fields = Vec::from_iter(message.payload.iter().map(|it| names.payload_path(it)));
        out.line(&format!("#[serde(rename = {:?})]", signature(message)));
        out.line(&format!("{},", with_fields(name, &fields)));
    }
    out.line("}");
}

fn description(Scope { system, wiring, names }: Scope<'_>, out: &mut Writer) {
    let list = |roles: &[usize]| {
        Vec::from_iter(roles.iter().map(|&role| &*names.roles[role].constant)).join(", ")
    };
    out.line("const PROTOCOL: &'static Protocol = &Protocol {");
    out.line(&format!("name: {:?},\nroles: &[", system.name));
    for (role, connections) in system.roles.iter().zip(connections::of_each_role(system, wiring)) {
        out.line("Participant {");
        out.line(&format!("name: {:?},\nis_reliable: {},", role.name, role.reliable));
        out.line(&format!("awaits_passive: {},", connections.awaits_passive));
        out.line(&format!("dials: &[{}],", list(&connections.dials)));
        out.line(&format!("answers: &[{}],", list(&connections.answers)));
        out.line("},");
    }
    out.line("],\n};");
    if system.has_timeouts() {
        out.line("const HAS_TIMEOUTS: bool = true;");
    }
}

fn signatures(Scope { wiring, names, .. }: Scope<'_>, out: &mut Writer) {
    out.line("\nfn signature(&self) -> &'static str {\nmatch *self {");
    for (message, name) in wiring.messages.keys().zip(&names.messages) {
        let fields = if message.payload.is_empty() { "" } else { "(..)" };
        out.line(&format!("Self::{name}{fields} => {:?},", signature(message)));
    }
    out.line("}\n}");
}

pub(super) fn payloads(scope: Scope<'_>) -> String {
    let mut out = Writer::default();
    out.line(
        "//! What messages carry. The protocol gives only names, so each can be any type that",
    );
    out.line("//! serde can write and read.");
    let payloads = &scope.names.payloads;
    if payloads.keys().any(|name| reserved::built_in(name).is_none()) {
        out.line("\nuse serde::{Deserialize, Serialize};");
    }
    for (payload, name) in payloads {
        match reserved::built_in(payload) {
            Some((kind, _)) => out.line(&format!("\npub type {name} = {kind};")),
            None => {
                out.line("\n#[derive(Clone, Debug, Default, Serialize, Deserialize)]");
                out.line(&format!("pub struct {name} {{}}"));
            }
        }
    }
    out.text
}

pub(super) fn roles(scope: Scope<'_>) -> String {
    let mut modules = Vec::from_iter(scope.names.roles.iter().map(|role| &role.module));
    modules.sort_unstable();
    let lines = String::from_iter(modules.iter().map(|module| format!("pub mod {module};\n")));
    format!("//! Your code for each role.\n\n{lines}")
}

pub(super) fn main(scope: Scope<'_>, library: &str) -> String {
    let mut out = Writer::default();
    out.line(&format!("\nuse std::process::ExitCode;\n\nuse {library}::{{roles, runtime}};\n"));
    out.line("#[tokio::main]\nasync fn main() -> ExitCode {");
    out.line("let cast = runtime::Cast::default()");
    for role in &scope.names.roles {
        out.line(&format!("    .with(roles::{}::run)", role.module));
    }
    out.append(";");
    out.line("runtime::command_line(cast).await\n}");
    out.text
}
