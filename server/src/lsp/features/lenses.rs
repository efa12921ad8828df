//! `textDocument/codeLens`. Each lens runs a command of the client, so the client must list it.

use std::collections::HashSet;

use mpst_analysis::FileId;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeLens, Command};

use super::bad_runs;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

const SIMULATE: &str = "scribble.simulate";

/// The title and the command of each lens.
pub(super) const LENSES: [(&str, &str); 3] = [
    ("Projections", "scribble.showProjections"),
    ("Diagram", "scribble.showDiagram"),
    ("Simulate", SIMULATE),
];

/// Which of the commands that show something the client has.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lsp) struct Lenses {
    listed: [bool; LENSES.len()],
    pub(super) shows_bad_runs: bool,
}

impl Lenses {
    pub(in crate::lsp) fn listed_in(experimental: &Value) -> Self {
        let commands = experimental["commands"]["commands"].as_array();
        let has = |command| commands.is_some_and(|all| all.contains(&json!(command)));
        Self { listed: LENSES.map(|(_, it)| has(it)), shows_bad_runs: has(bad_runs::COMMAND) }
    }

    pub(in crate::lsp) fn any(self) -> bool {
        self.listed.contains(&true)
    }
}

pub(in crate::lsp) fn lenses(snapshot: &Snapshot) -> Vec<CodeLens> {
    let (analysis, text) = (&snapshot.checked.analysis, snapshot.text(FileId::ROOT));
    let incomplete = HashSet::<&str>::from_iter(analysis.incomplete_systems());
    let mut lenses = Vec::new();
    for (system, protocol) in analysis.system_members() {
        let Some(name) = protocol.name else { continue };
        // A local protocol has no projections and no sequence diagram.
        let fits = |command| {
            protocol.local.is_none() || (command == SIMULATE && !incomplete.contains(system))
        };
        let all = LENSES.into_iter().zip(snapshot.capabilities.lenses.listed);
        let offered = all.filter(|&((_, command), is_listed)| is_listed && fits(command));
        lenses.extend(offered.map(|((title, command), _)| {
            let arguments = vec![json!(snapshot.uri), json!(system)];
            let command = Some(Command::new(title.into(), command.into(), Some(arguments)));
            CodeLens { range: to_proto::range(text, name), command, data: None }
        }));
    }
    lenses
}
