//! State machines for Graphviz.

use mpst_analysis::{State, System};

use super::{direction, is_dashed, machine_title};

/// One graph, with a cluster for each pair of a system and the index of one of its roles.
pub fn machines_dot<'a>(machines: impl IntoIterator<Item = (&'a System, usize)>) -> String {
    let mut out = String::from("digraph {\n  node [shape=circle];\n");
    for (id, (system, role)) in machines.into_iter().enumerate() {
        out += &format!("  subgraph cluster_{id} {{\n");
        out += &format!("    label={};\n", quoted(&machine_title(system, role)));
        if !system.roles[role].reliable {
            out += "    style=dashed;\n";
        }
        out += &format!("    m{id} [shape=point];\n    m{id} -> m{id}s0;\n");
        for (index, state) in system.roles[role].states.iter().enumerate() {
            let shape = match state {
                State::End => ", shape=doublecircle",
                _ if state.may_end() => ", shape=doublecircle, style=dashed",
                _ => "",
            };
            out += &format!("    m{id}s{index} [label=\"{index}\"{shape}];\n");
            for branch in state.branches() {
                let peer = direction(system, state, branch);
                let label = quoted(&format!("{}\n{peer}", branch.caption()));
                let style = if is_dashed(branch) { ", style=dashed" } else { "" };
                out += &format!("    m{id}s{index} -> m{id}s{} ", branch.next);
                out += &format!("[label={label}{style}];\n");
            }
        }
        out += "  }\n";
    }
    out + "}\n"
}

/// `text` as a DOT string. It is wrapped and split into pieces, because Graphviz refuses a label
/// that is wider than 65,535 points, and a single string of 16 kB.
fn quoted(text: &str) -> String {
    let lines = text.lines().flat_map(super::wrap::wrap);
    let lines: Vec<String> =
        lines.map(|it| it.replace('\\', "\\\\").replace('"', "\\\"")).collect();
    let pieces: Vec<String> = lines.chunks(20).map(|piece| piece.join("\\n")).collect();
    format!("\"{}\"", pieces.join("\\n\" + \""))
}
