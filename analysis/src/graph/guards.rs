//! Gives the edges of `or timeout` and `or on`, and checks that they stand where they may.

use rustc_hash::FxHashMap;

use super::lower::{Exchange, Lowering};
use super::{Context, Graph, Manner, Position, Request, RoleId};
use crate::limits::Limit;
use crate::resolve::body::{self, StepKind, Time};
use crate::{Code, Diagnostic};

/// The `or timeout` of a choice.
pub(super) struct Timeout {
    pub(super) choice: Position,
    /// The number of its branch.
    pub(super) branch: u32,
    /// The first step of that branch.
    pub(super) start: Position,
    pub(super) time: Time,
}

impl Lowering<'_, '_> {
    /// Adds a late edge for each message among `exchanges`, the other branches of the node at
    /// `origin`. `false` if the time-out has an error.
    pub(super) fn add_late_edges(
        &mut self,
        origin: Position,
        timeout: &Timeout,
        exchanges: &mut Vec<Exchange>,
    ) -> Result<bool, Limit> {
        let messages =
            Vec::from_iter(exchanges.iter().copied().filter(|it| !it.message.is_crash()));
        if let Some(fault) = self.wrong_timeout(origin, timeout, exchanges, &messages) {
            self.report(Code::WrongTimeout, timeout.start, |_| fault)?;
            return Ok(false);
        }
        for (branch, message) in (timeout.branch..).zip(messages) {
            let late = Exchange { manner: Manner::Late(timeout.time), ..message };
            let origin = self.go_by(timeout.choice, branch, timeout.start, Some(late))?;
            exchanges.push(Exchange { origin, ..late });
        }
        Ok(true)
    }

    fn wrong_timeout(
        &self,
        origin: Position,
        timeout: &Timeout,
        exchanges: &[Exchange],
        messages: &[Exchange],
    ) -> Option<Diagnostic> {
        let span = self.locate(timeout.start).span;
        let fault = |message: &str| Diagnostic::new(Code::WrongTimeout, span, message);
        let name = |role| self.name_at(timeout.start, role);
        if timeout.choice != origin || self.is_select(origin) {
            let outer = self.locate(origin);
            return Some(match self.is_select(origin) {
                true => fault("a `select` cannot time out")
                    .label("this time-out would belong to the `select`")
                    .related(outer, "this waits for whoever comes first")
                    .help("wait for each sender in turn, each in a choice with its own time-out"),
                false => fault("a choice with a time-out cannot open a branch of another choice")
                    .label("the receiver could time out whichever outer branch was taken")
                    .related(outer, "the receiver waits for all branches of this at once")
                    .help("move `or timeout` to the outer choice, or start this branch with a message of its own"),
            });
        }
        let Some(first) = messages.first() else {
            return Some(
                fault("this choice has no message that could be late")
                    .label("nothing is waited for but a crash")
                    .help("add the message that is waited for, or remove the time-out"),
            );
        };
        if self.context.program[self.graph.entry()].own == Some(first.sender) {
            let role = name(first.sender);
            return Some(
                fault(&format!("`{role}` sends here, so it has nothing to stop waiting for"))
                    .label("only a role that waits can time out")
                    .help("remove the time-out: a sender never learns that its message was late"),
            );
        }
        let connects = |it: &&Exchange| {
            matches!(self.step(it.origin).kind, StepKind::Send { connects: true, .. })
        };
        if let Some(connect) = messages.iter().find(connects) {
            return Some(
                fault("a wait for a `connect` cannot time out")
                    .label("after this, nobody would know whether the two are connected")
                    .related(
                        self.locate(connect.origin),
                        "this opens the connection even if it is late",
                    )
                    .help(
                        "connect before the choice, and let the wait for a plain message time out",
                    ),
            );
        }
        let other = exchanges
            .iter()
            .find(|it| (it.sender, it.receiver) != (first.sender, first.receiver))?;
        let (message, help, word, ends) = match other.sender == first.sender {
            true => (
                "it is not clear who would stop waiting",
                "start every branch with a message to one role",
                "to",
                [first.receiver, other.receiver],
            ),
            false => (
                "a wait for several senders cannot time out",
                "wait for each sender in turn, each in a choice with its own time-out",
                "from",
                [first.sender, other.sender],
            ),
        };
        Some(
            fault(message)
                .label("a time-out is between one sender and one receiver")
                .related(self.locate(first.origin), format!("this is {word} `{}`", name(ends[0])))
                .related(self.locate(other.origin), format!("and this {word} `{}`", name(ends[1])))
                .help(help),
        )
    }

    /// Marks the `answers` among `exchanges`, which are the first messages of the `or on` at `at`.
    /// `false` if it has an error.
    pub(super) fn mark_answers(
        &mut self,
        at: Position,
        answers: std::ops::Range<usize>,
        exchanges: &mut [Exchange],
    ) -> Result<bool, Limit> {
        let StepKind::On(written) = &self.step(at).kind else { return Ok(false) };
        let body::Request { asker, asked, message } = &**written;
        let roles = &self.graph.instance(at).binding.roles;
        let (asker, asked) = (roles[*asker as usize], asked.map(|slot| roles[slot as usize]));
        let request = Request { message: self.substitute(message, at)? };
        let is_nested = exchanges[answers.clone()].iter().any(|it| it.manner != Manner::Plain);
        exchanges[answers.clone()].iter_mut().for_each(|it| it.manner = Manner::Requested(request));
        let name = |role| self.name_at(at, role);
        let fault = |message: String| {
            Diagnostic::new(Code::WrongCancellation, self.locate(at).span, message)
        };
        // In its local protocol, the role that asks may be waiting for other senders too.
        let stray = exchanges.iter().find(|it| it.receiver != asker).or_else(|| {
            exchanges[answers.clone()].iter().find(|it| asked.is_some_and(|role| role != it.sender))
        });
        let fault = if request.message.is_crash() {
            fault("`crash` cannot be a request".to_owned())
                .label("a role that has crashed sends nothing")
                .help("give the request another label")
        } else if let Some(stray) = stray {
            fault(format!("`{}` can ask only while it waits for this choice", name(asker)))
                .label(format!("`{}` has to be waiting in every branch", name(asker)))
                .related(
                    self.locate(stray.origin),
                    format!("this is from `{}` to `{}`", name(stray.sender), name(stray.receiver)),
                )
                .help(format!(
                    "start every branch, and this one too, with a message to `{}`",
                    name(asker)
                ))
        } else if is_nested || exchanges[answers].iter().any(|it| it.message.is_crash()) {
            fault("this branch does not start with a plain answer".to_owned())
                .label("it starts with a crash or with another `or on`")
                .help("start it with the message that answers the request, and put the other beside it")
        } else {
            return Ok(true);
        };
        self.report(Code::WrongCancellation, at, |_| fault).map(|()| false)
    }

    /// Reports a choice whose messages are all answers, one of them that of the `or on` at `at`.
    pub(super) fn check_for_a_plain_message(
        &mut self,
        at: Position,
        exchanges: &[Exchange],
    ) -> Result<bool, Limit> {
        if exchanges.iter().any(|it| it.manner == Manner::Plain && !it.message.is_crash()) {
            return Ok(true);
        }
        self.report(Code::WrongCancellation, at, |this| {
            Diagnostic::new(
                Code::WrongCancellation,
                this.locate(at).span,
                "this choice can go on only if it is asked to",
            )
            .label("the request may never be sent")
            .help("add a branch that needs no request, or make the request a plain message")
        })
        .map(|()| false)
    }
}

/// Reports each request that has the label of a plain message between the same roles. Its receiver
/// could not tell the two apart.
pub(crate) fn check_requests(context: &mut Context<'_>, graph: &Graph) -> Result<(), Limit> {
    let edges = || graph.exchanges().flat_map(|node| graph.edges(node));
    let key = |sender: RoleId, receiver: RoleId, label| (sender, receiver, label);
    let requests = edges().filter_map(|edge| {
        Some((key(edge.receiver, edge.sender, edge.request()?.message.label), edge))
    });
    let requests = FxHashMap::from_iter(requests);
    for plain in edges().filter(|edge| !requests.is_empty() && !edge.is_late()) {
        let Some(answer) = requests.get(&key(plain.sender, plain.receiver, plain.message.label))
        else {
            continue;
        };
        let (program, at) = (context.program, answer.origin);
        if context.reporter.is_new(Code::WrongCancellation, graph.cause(program, at)) {
            let (label, asked) = (
                context.names.label(plain.message.label),
                graph.name_at(program, at, plain.receiver),
            );
            let fault = Diagnostic::new(
                Code::WrongCancellation,
                graph.locate(program, at).span,
                format!("`{label}` is both a request and a plain message"),
            )
            .label(format!("this answers the request `{label}`"))
            .related(
                graph.locate(program, plain.origin),
                format!("`{asked}` could take this for it"),
            )
            .help("give one of the two another label");
            context.reporter.add(graph.instance(at).route, fault)?;
        }
    }
    Ok(())
}
