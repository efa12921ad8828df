//! `mpst/simulate`. The client keeps the steps, so the server keeps nothing.

use mpst_analysis::{Sizes, State, Step, System};
use mpst_ide::{simulation as ide, systems};
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, TextDocumentIdentifier};

use super::bad_runs::ProblemId;
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;
use crate::steps::NamedStep;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub(super) struct SimulateParams {
    #[cfg_attr(test, ts(type = "TextDocumentIdentifier"))]
    text_document: TextDocumentIdentifier,
    protocol: String,
    steps: Option<Vec<NamedStep>>,
    bad_run: Option<BadRunId>,
    size: Option<Sizes>,
}

/// Names one of the answers of `mpst/badRuns`.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct BadRunId {
    #[serde(flatten)]
    problem: ProblemId,
    index: usize,
}

/// Where a run has got to.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct Simulation {
    run: Vec<Move>,
    next: Vec<Move>,
    can_crash: bool,
    roles: Vec<RoleState>,
    queues: Vec<Queue>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    owed: Option<Vec<Owed>>,
    outcome: RunStatus,
    fault: Option<Remark>,
    remainder: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
enum RunStatus {
    Running,
    Finished,
    Stuck,
}

/// Text, with names between backticks, and the statement that it is about.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Remark {
    text: String,
    #[cfg_attr(test, ts(type = "Location | null"))]
    location: Option<Location>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Move {
    step: NamedStep,
    #[serde(flatten)]
    remark: Remark,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
struct RoleState {
    name: String,
    reliable: bool,
    passive: bool,
    may_end: bool,
    status: RoleStatus,
    #[serde(flatten)]
    remark: Remark,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
enum RoleStatus {
    Sending,
    Receiving,
    Finished,
    Crashed,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Queue {
    from: String,
    to: String,
    messages: Vec<QueuedMessage>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
struct QueuedMessage {
    never_read: bool,
    #[serde(flatten)]
    remark: Remark,
}

/// Messages that `to` has timed out on before `from` sent them.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Owed {
    from: String,
    to: String,
    count: usize,
}

pub(super) async fn simulate(
    session: &Session,
    params: SimulateParams,
) -> Result<Option<Simulation>> {
    let SimulateParams { text_document, protocol, steps, bad_run, size } = params;
    let size = size.unwrap_or_default();
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let analysis = &snapshot.checked.analysis;
        let resolved = |system: &System| {
            Vec::from_iter(steps.iter().flatten().map_while(|it| it.resolve(system)))
        };
        let system = match bad_run {
            Some(id) => {
                let run = id.problem.runs(snapshot).into_iter().nth(id.index)?;
                analysis.system_after(&run, &resolved(&run.system))?
            }
            None => {
                analysis.at_sizes(&size, |it| systems::implemented_with_timeouts(it, &protocol))?
            }
        };
        let played =
            analysis.at_sizes(&system.sizes, |it| ide::simulate(it, &system, &resolved(&system)));
        Some(for_client(played, &system, snapshot))
    });
    answer.await
}

/// Puts names in place of the indices of roles, and the client's locations in place of spans.
fn for_client(played: ide::Simulation<'_>, system: &System, snapshot: &Snapshot) -> Simulation {
    let remark = |ide::Remark { text, location, .. }| Remark {
        text,
        location: location.and_then(|it| to_proto::location(snapshot, it)),
    };
    let named =
        |it: ide::Move| Move { step: NamedStep::new(&it.step, system), remark: remark(it.remark) };
    let (outcome, fault) = match played.outcome {
        ide::Outcome::Finished => (RunStatus::Finished, None),
        ide::Outcome::Stuck(fault) => (RunStatus::Stuck, Some(remark(fault))),
        _ => (RunStatus::Running, None),
    };
    let role = |role: ide::RoleState<'_>| RoleState {
        name: role.name.to_owned(),
        reliable: role.reliable,
        passive: role.passive,
        may_end: role.may_end,
        status: match role.state {
            Some(_) if matches!(outcome, RunStatus::Finished) => RoleStatus::Finished,
            _ if role.is_undecided => RoleStatus::Receiving,
            Some(State::Send(_)) => RoleStatus::Sending,
            Some(State::Receive(_)) => RoleStatus::Receiving,
            Some(State::End) => RoleStatus::Finished,
            None => RoleStatus::Crashed,
        },
        remark: remark(role.remark),
    };
    let queue = |ide::Queue { from, to, messages, readable, .. }| {
        let message =
            |(index, it)| QueuedMessage { never_read: index >= readable, remark: remark(it) };
        let messages = messages.into_iter().enumerate().map(message).collect();
        Queue { from: from.to_owned(), to: to.to_owned(), messages }
    };
    let owed = |ide::Owed { from, to, count, .. }| Owed { from: from.into(), to: to.into(), count };
    Simulation {
        owed: (!played.owed.is_empty()).then(|| played.owed.into_iter().map(owed).collect()),
        can_crash: played.next.iter().any(|it| matches!(it.step, Step::Crash { .. })),
        run: played.run.into_iter().map(named).collect(),
        next: played.next.into_iter().map(named).collect(),
        roles: played.roles.into_iter().map(role).collect(),
        queues: played.queues.into_iter().map(queue).collect(),
        outcome,
        fault,
        remainder: played.remainder,
    }
}
