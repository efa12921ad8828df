//! Diagrams for Mermaid. Roles and states get made-up ids, so that no name is read as a keyword.

use mpst_analysis::{Analysis, ScriptLine, ScriptOptions, State, Step, System};

use super::limits::{self, DrawError, MarkedError, Sequence};
use super::wrap::wrap;
use super::{
    crashed, direction, divides_frame, is_dashed, machine_title, opens_frame, remarks_suffix,
    timeout,
};

/// The global protocol with this name as a sequence diagram.
pub fn sequence_mermaid(analysis: &Analysis, protocol: &str) -> Result<String, DrawError> {
    sequence_mermaid_with(analysis, protocol, ScriptOptions::default())
}

/// Like [`sequence_mermaid`], but `options` can show errors or hide crash branches. An error is a
/// note under its line.
pub fn sequence_mermaid_with(
    analysis: &Analysis,
    protocol: &str,
    options: ScriptOptions,
) -> Result<String, DrawError> {
    let Sequence { cast, lines, errors, other_errors, .. } =
        limits::sequence(analysis, protocol, options)?;
    let mut out = header(cast.iter().map(|role| (role.name, role.reliable, role.passive)));
    let name = |role: usize| escaped(cast[role].name);
    let everyone = format!("r0,r{}", cast.len().saturating_sub(1));
    let note = |text: String| format!("Note over {everyone}: {text}");
    let mark = |error: &MarkedError, depth: usize| {
        let text = error.text();
        let lines = Vec::from_iter(wrap(&text).into_iter().map(|line| escaped(line.trim_end())));
        format!("{}{}\n", "  ".repeat(depth), note(lines.join("<br>")))
    };
    let mut depth = 1;
    out.extend(other_errors.iter().map(|error| mark(error, depth)));
    for (index, (line, _)) in lines.iter().enumerate() {
        let guard = crashed(&lines[index + 1..]).map(|role| format!("{} has crashed", name(role)));
        let text = match line {
            ScriptLine::Message { sender, receiver, message } => {
                format!("r{sender}->>r{receiver}: {}", escaped(message))
            }
            ScriptLine::Crash { sender, receiver } => format!("r{sender}-->>r{receiver}: crash"),
            ScriptLine::Choice(chooser) => {
                let guard = guard.map(|guard| format!(", {guard}")).unwrap_or_default();
                format!("alt choice at {}{guard}", name(*chooser))
            }
            ScriptLine::Select(role) => format!("alt select at {}", name(*role)),
            ScriptLine::Timeout { sender, receiver, after } => {
                format!("r{sender}--xr{receiver}: {}", timeout(*after))
            }
            ScriptLine::Request { sender, receiver, message } => {
                format!("r{sender}--)r{receiver}: on {}", escaped(message))
            }
            // Mermaid's `loop` can have no second part.
            ScriptLine::Retry { attempts, has_else: true } => format!("alt retry {attempts}"),
            ScriptLine::Retry { attempts, has_else: false } => format!("loop retry {attempts}"),
            ScriptLine::Again => note("continue with the next attempt".to_owned()),
            ScriptLine::Or => {
                format!("else or {}", guard.unwrap_or_default()).trim_end().to_owned()
            }
            ScriptLine::If { test, has_else: true } => format!("alt if {}", escaped(test)),
            ScriptLine::If { test, has_else: false } => format!("opt if {}", escaped(test)),
            ScriptLine::Else(Some(test)) => format!("else else if {}", escaped(test)),
            ScriptLine::Else(None) => "else else".to_owned(),
            ScriptLine::Rule(rule) => note(format!("rule {}", escaped(rule))),
            ScriptLine::Loop(label) => format!("loop rec {}", escaped(label)),
            ScriptLine::Continue(label) => note(format!("continue {}", escaped(label))),
            // A plain rectangle, because Mermaid's labelled frames all mean a loop or a condition.
            ScriptLine::Call(call) => {
                "rect rgba(128, 128, 128, 0.1)\n".to_owned()
                    + &"  ".repeat(depth + 1)
                    + &note(format!("do {}", escaped(call)))
            }
            ScriptLine::Repeat(call) => note(format!("do {}, as above", escaped(call))),
            ScriptLine::Recurse(call) => note(format!("do {}, from its start", escaped(call))),
            ScriptLine::End => "end".to_owned(),
            _ => continue,
        };
        depth -= usize::from(divides_frame(line) || *line == ScriptLine::End);
        out += &format!("{}{text}\n", "  ".repeat(depth));
        depth += usize::from(opens_frame(line) || divides_frame(line));
        out.extend(errors[index].iter().map(|error| mark(error, depth)));
    }
    limits::mermaid(protocol, out)
}

/// A run of `system` as a sequence diagram: an arrow where a message is sent, and a note where it
/// is read or a role crashes.
pub fn run_mermaid(system: &System, run: &[Step]) -> String {
    let mut out =
        header(system.roles.iter().map(|role| (role.name.as_str(), role.reliable, role.passive)));
    let shown = |label: &str| escaped(if label.is_empty() { "()" } else { label });
    let mut has_crashed = vec![false; system.roles.len()];
    for step in run {
        out += &match step {
            Step::Send { role, peer, label } if has_crashed[*peer] => {
                format!("  r{role}-xr{peer}: {} (lost)\n", shown(label))
            }
            Step::Send { role, peer, label } => format!("  r{role}-)r{peer}: {}\n", shown(label)),
            Step::Receive { role, peer, .. } if step.is_timeout() => {
                format!(
                    "  Note over r{role}: times out waiting for {}\n",
                    escaped(&system.roles[*peer].name)
                )
            }
            Step::Receive { role, label, .. } => {
                format!("  Note over r{role}: receives {}\n", shown(label))
            }
            Step::Detect { role, peer } => format!("  r{peer}-->>r{role}: crash\n"),
            Step::Crash { role } => {
                has_crashed[*role] = true;
                format!("  Note over r{role}: crashes\n")
            }
        };
    }
    out
}

fn header<'a>(roles: impl Iterator<Item = (&'a str, bool, bool)>) -> String {
    let mut out = String::from("sequenceDiagram\n");
    for (index, (name, is_reliable, is_passive)) in roles.enumerate() {
        let remark = remarks_suffix("<br>", is_reliable, is_passive);
        out += &format!("  participant r{index} as {}{remark}\n", escaped(name));
    }
    out
}

/// The state machine of one role as a flowchart, within the limits of
/// [`machine_svg`](super::machine_svg).
pub fn machine_mermaid(system: &System, role: usize) -> Result<String, DrawError> {
    limits::machine(system, role)?;
    limits::mermaid(&system.roles[role].name, machines_mermaid([(system, role)]))
}

/// One flowchart, with a subgraph for each pair of a system and the index of one of its roles.
pub fn machines_mermaid<'a>(machines: impl IntoIterator<Item = (&'a System, usize)>) -> String {
    let mut out = String::from("flowchart TB\n");
    for (id, (system, role)) in machines.into_iter().enumerate() {
        out += &format!("  subgraph m{id} [\"{}\"]\n", escaped(&machine_title(system, role)));
        out += &format!("    direction TB\n    m{id}start([start]) --> m{id}s0\n");
        for (index, state) in system.roles[role].states.iter().enumerate() {
            out += &match state {
                State::End => format!("    m{id}s{index}((({index})))\n"),
                _ if state.may_end() => format!(
                    "    m{id}s{index}((({index})))\n    style m{id}s{index} stroke-dasharray: 4 3\n"
                ),
                _ => format!("    m{id}s{index}(({index}))\n"),
            };
            for branch in state.branches() {
                let peer = escaped(&direction(system, state, branch));
                let arrow = if is_dashed(branch) { "-.->" } else { "-->" };
                let (label, next) = (escaped(&branch.caption()), branch.next);
                out += &format!("    m{id}s{index} {arrow}|\"{label}<br>{peer}\"| m{id}s{next}\n");
            }
        }
        out += "  end\n";
    }
    out
}

/// Writes as an entity whatever Mermaid could take for syntax, HTML or Markdown.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for (at, letter) in text.char_indices() {
        let is_inside_word = || {
            text[..at].ends_with(char::is_alphanumeric)
                && text[at + 1..].starts_with(char::is_alphanumeric)
        };
        match letter {
            ' ' | '(' | ')' | ',' | '\'' => out.push(letter),
            '_' | '.' if is_inside_word() => out.push(letter),
            _ if letter.is_alphanumeric() => out.push(letter),
            _ => out += &format!("#{};", u32::from(letter)),
        }
    }
    out
}
