//! `mpst/simulate`. The client keeps the steps, so the server keeps nothing.

use mpst_analysis::{Sizes, State, Step, System};
use mpst_ide::simulation::{self, Move, Outcome, Queue, Remark, RoleState, Simulation};
use mpst_ide::systems;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::TextDocumentIdentifier;

use super::bad_runs::DiagnosticKey;
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;
use crate::steps::NamedStep;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct SimulateParams {
    text_document: TextDocumentIdentifier,
    protocol: String,
    #[serde(default)]
    steps: Vec<NamedStep>,
    bad_run: Option<BadRunKey>,
    #[serde(default)]
    size: Sizes,
}

/// One of the answers of `mpst/badRuns`.
#[derive(Deserialize)]
struct BadRunKey {
    #[serde(flatten)]
    diagnostic: DiagnosticKey,
    index: usize,
}

pub(super) async fn simulate(session: &Session, params: SimulateParams) -> Result<Option<Value>> {
    let SimulateParams { text_document, protocol, steps, bad_run, size } = params;
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let system = match bad_run {
            Some(key) => key.diagnostic.runs(snapshot).into_iter().nth(key.index)?.system,
            None => snapshot.at_size(&size, |it| systems::implemented(it, &protocol))?,
        };
        let steps: Vec<_> = steps.iter().map_while(|step| step.resolve(&system)).collect();
        let simulation =
            snapshot.at_size(&system.sizes, |it| simulation::simulate(it, &system, &steps));
        Some(Writer { snapshot, system: &system }.simulation(&simulation))
    });
    answer.await
}

/// Writes JSON, with places as the client knows them.
struct Writer<'a> {
    snapshot: &'a Snapshot,
    system: &'a System,
}

impl Writer<'_> {
    fn simulation(&self, simulation: &Simulation<'_>) -> Value {
        let (outcome, fault) = match &simulation.outcome {
            Outcome::Finished => ("finished", None),
            Outcome::Stuck(fault) => ("stuck", Some(self.remark(fault, json!({})))),
            _ => ("running", None),
        };
        let roles = simulation.roles.iter().map(|role| self.role(role, &simulation.outcome));
        json!({
            "run": self.moves(&simulation.run),
            "next": self.moves(&simulation.next),
            "canCrash": simulation.next.iter().any(|it| matches!(it.step, Step::Crash { .. })),
            "roles": Value::from_iter(roles),
            "queues": Value::from_iter(simulation.queues.iter().map(|queue| self.queue(queue))),
            "outcome": outcome,
            "fault": fault,
            "remainder": simulation.remainder,
        })
    }

    fn moves(&self, moves: &[Move]) -> Value {
        let step = |it: &Move| json!({"step": NamedStep::new(&it.step, self.system)});
        moves.iter().map(|it| self.remark(&it.remark, step(it))).collect()
    }

    fn role(&self, role: &RoleState<'_>, outcome: &Outcome) -> Value {
        let status = match role.state {
            Some(_) if matches!(outcome, Outcome::Finished) => "finished",
            Some(State::Send(_)) => "sending",
            Some(State::Receive(_)) => "receiving",
            Some(State::End) => "finished",
            None => "crashed",
        };
        let fields = json!({
            "name": role.name,
            "reliable": role.reliable,
            "passive": role.passive,
            "mayEnd": role.may_end,
            "status": status,
        });
        self.remark(&role.remark, fields)
    }

    fn queue(&self, Queue { from, to, messages, readable, .. }: &Queue<'_>) -> Value {
        let message = |(index, it)| self.remark(it, json!({"neverRead": index >= *readable}));
        let messages = messages.iter().enumerate().map(message);
        json!({"from": from, "to": to, "messages": Value::from_iter(messages)})
    }

    /// Adds the remark's fields to `object`.
    fn remark(&self, Remark { text, location, .. }: &Remark, mut object: Value) -> Value {
        object["text"] = json!(text);
        object["location"] = json!(location.and_then(|it| to_proto::location(self.snapshot, it)));
        object
    }
}
