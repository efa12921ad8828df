//! `mpst-lsp project`.

use std::fmt::Display;
use std::io::{self, Write};

use clap::{Args, ValueEnum};
use mpst_analysis::{Branch, Role, State, System};
use mpst_codegen::{machines_dot, machines_mermaid};
use serde::Serialize;
use serde_json::{Value, json};

use super::arguments::Settings;
use super::opening::{ProtocolFile, UnsafeSystems};
use super::report::{Array, object};
use super::sizes;
use super::terminal::Terminal;
use super::{Failure, Verdict, name_flags, report};

#[derive(Args)]
pub(super) struct Project {
    /// Print only this role
    #[arg(long, value_name = "NAME")]
    role: Option<String>,
    /// How to print the roles
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    input: ProtocolFile,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// Local protocols
    #[default]
    Scribble,
    /// Local types, in the notation of papers
    Math,
    /// State machines
    Json,
    /// State machines, for Graphviz
    Dot,
    /// State machines, for Mermaid
    Mermaid,
}

const DRAWN_MEGABYTES: usize = 200;

/// A protocol, and the indices of the roles to print.
type Selection = (System, Vec<usize>);

impl Project {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let opened = self.input.open(settings, UnsafeSystems::AtOnce, terminal)?;
        if opened.verdict == Verdict::Refused {
            return Ok(Verdict::Refused);
        }
        let projections = opened.checked.analysis.projections_with_timeouts();
        let systems = name_flags::protocols(projections, opened.protocol)?;
        let selected = name_flags::roles(systems, self.role.as_deref())?;
        if selected.is_empty() {
            terminal.say("Nothing to project: the file has no global protocol without `aux`.\n");
        }
        if matches!(self.format, Format::Dot | Format::Mermaid) {
            require_drawable(&selected)?;
        }
        terminal.print(|out| match self.format {
            Format::Scribble => write_text(&selected, System::display_scribble, out),
            Format::Math => write_text(&selected, System::display_math, out),
            Format::Json => write_json(&selected, out),
            Format::Dot => out.write_all(machines_dot(machines(&selected)).as_bytes()),
            Format::Mermaid => out.write_all(machines_mermaid(machines(&selected)).as_bytes()),
        })?;
        for (system, _) in &selected {
            sizes::tell(&system.name, &system.sizes, terminal);
        }
        Ok(Verdict::Accepted)
    }
}

fn machines(selected: &[Selection]) -> impl Iterator<Item = (&System, usize)> {
    selected.iter().flat_map(|(system, roles)| roles.iter().map(move |&role| (system, role)))
}

/// A drawing is built in memory before it is printed, and each arrow repeats a role's name.
fn require_drawable(selected: &[Selection]) -> Result<(), Failure> {
    let names = |(system, role): (&System, usize)| {
        let branches = system.roles[role].states.iter().flat_map(State::branches);
        let peers = branches.map(|branch| system.roles[branch.peer].name.len());
        system.name.len() + peers.sum::<usize>()
    };
    if machines(selected).map(names).sum::<usize>() <= DRAWN_MEGABYTES * 1_000_000 {
        return Ok(());
    }
    let cause = format!("too large to draw: the limit is {DRAWN_MEGABYTES} MB of role names");
    Err(Failure::new(cause).help("shorten them, or use `--format scribble`, `math` or `json`"))
}

fn write_text<'a, T: Display>(
    selected: &'a [Selection],
    print: fn(&'a System, usize) -> T,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut separator = "";
    for (system, role) in machines(selected) {
        write!(out, "{separator}{}", print(system, role))?;
        separator = "\n";
    }
    Ok(())
}

fn write_json(selected: &[Selection], out: &mut dyn Write) -> io::Result<()> {
    let protocols = selected.iter().map(|(system, roles)| {
        let roles = roles.iter().map(|&role| role_json(system, &system.roles[role]));
        object(sizes::in_json(json!({"name": system.name}), &system.sizes), "roles", Array(roles))
    });
    report::write_json(&object(json!({}), "protocols", Array(protocols)), out)
}

fn role_json(system: &System, role: &Role) -> impl Serialize {
    let states = role.states.iter().map(|state| state_json(system, state));
    let mut fields = json!({"name": role.name, "reliable": role.reliable});
    if role.passive {
        fields["passive"] = true.into();
    }
    object(fields, "states", Array(states))
}

fn state_json(system: &System, state: &State) -> Value {
    let (kind, action) = match state {
        State::End => return json!({"kind": "end"}),
        State::Send(action) => ("send", action),
        State::Receive(action) => ("receive", action),
    };
    let name = |role: usize| system.roles[role].name.as_str();
    let branches = action.branches.iter().map(|it| branch_json(it, name(it.peer)));
    let mut fields = json!({"kind": kind});
    if let Some(peer) = action.sole_peer() {
        fields["peer"] = name(peer).into();
    }
    if action.may_end {
        fields["may_end"] = true.into();
    }
    fields["branches"] = branches.collect();
    fields
}

fn branch_json(branch: &Branch, peer: &str) -> Value {
    let Branch { label, payload, next, .. } = branch;
    let mut fields = json!({"peer": peer, "label": label, "payload": payload, "next": next});
    if branch.is_timeout() {
        fields["timeout"] = true.into();
    }
    if let Some(time) = branch.timeout_after() {
        fields["after_ms"] = json!(time.as_millis());
    }
    if let Some(request) = branch.request() {
        fields["on"] = json!({"peer": peer, "label": request.label, "payload": request.payload});
    }
    fields
}
