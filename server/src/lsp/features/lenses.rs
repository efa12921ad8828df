//! `textDocument/codeLens`. Each lens runs a command of the client, so the client must list it.

use mpst_analysis::FileId;
use mpst_ide::projections;
use serde_json::{Value, json};
use tower_lsp::lsp_types::{CodeLens, Command};

use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

const LENSES: [(&str, &str); 3] = [
    ("Projections", "scribble.showProjections"),
    ("Diagram", "scribble.showDiagram"),
    ("Simulate", "scribble.simulate"),
];

/// For each lens, whether the client has its command.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lsp) struct Lenses([bool; LENSES.len()]);

impl Lenses {
    pub(in crate::lsp) fn listed_in(experimental: &Value) -> Self {
        let commands = experimental["commands"]["commands"].as_array();
        Self(LENSES.map(|(_, command)| commands.is_some_and(|all| all.contains(&json!(command)))))
    }

    pub(in crate::lsp) fn any(self) -> bool {
        self.0.contains(&true)
    }
}

pub(in crate::lsp) fn lenses(snapshot: &Snapshot) -> Vec<CodeLens> {
    let (text, source) = (snapshot.text(FileId::ROOT), snapshot.checked.text(FileId::ROOT));
    let mut lenses = Vec::new();
    for name in projections::entries(&snapshot.checked.analysis) {
        let known = LENSES.iter().zip(snapshot.capabilities.lenses.0).filter(|(_, known)| *known);
        lenses.extend(known.map(|(&(title, command), _)| {
            let arguments = vec![json!(snapshot.uri), json!(source[name.range()])];
            let command = Some(Command::new(title.into(), command.into(), Some(arguments)));
            CodeLens { range: to_proto::range(text, name), command, data: None }
        }));
    }
    lenses
}
