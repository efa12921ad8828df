//! Gathers the first message of every branch of a choice, and checks that they form one node.

use rustc_hash::FxHashMap;

use super::guards::Timeout;
use super::lower::{Exchange, Lowering, Target};
use super::wrong_chooser::WrongBranch;
use super::{Flaw, NOBODY, Position, RoleId};
use crate::diagnostics::Cause;
use crate::limits::Limit;
use crate::resolve::body::{Arm, Choice, StepKind};
use crate::{Code, Diagnostic, Location};

/// A choice whose branches are being gathered.
struct Open<'a> {
    position: Position,
    chooser: Option<RoleId>,
    is_select: bool,
    /// The `or on` of the branch that is being gathered, and the index of its first exchange.
    request: Option<(Position, usize)>,
    arms: std::iter::Enumerate<std::slice::Iter<'a, Arm>>,
}

/// A choice that opens a branch of the one being flattened.
struct Nested {
    is_open: bool,
    first_exchange: usize,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn flatten(
        &mut self,
        position: Position,
        choice: &'a Choice,
        exchanges: &mut Vec<Exchange>,
    ) -> Result<Flaw, Limit> {
        let (mut is_whole, mut strays) = (true, Vec::new());
        let (mut timeouts, mut requests) = (Vec::new(), Vec::new());
        let mut nested = FxHashMap::<Position, Nested>::default();
        let mut open: Vec<Open<'a>> = vec![self.open(position, choice)];
        while let Some(innermost) = open.last_mut() {
            let (at, chooser, is_select) =
                (innermost.position, innermost.chooser, innermost.is_select);
            requests
                .extend(innermost.request.take().map(|(on, first)| (on, first..exchanges.len())));
            let Some((branch, arm)) = innermost.arms.next() else {
                if let Some(choice) = nested.get_mut(&at) {
                    choice.is_open = false;
                }
                open.pop();
                continue;
            };
            self.context.meter.spend(Limit::GraphSize, 1)?;
            match arm.start.map(|step| Position { step, ..at }).map(|it| (it, &self.step(it).kind))
            {
                Some((start, &StepKind::Timeout(time))) => {
                    timeouts.push(Timeout { choice: at, branch: branch as u32, start, time });
                    continue;
                }
                Some((start, StepKind::On(_))) => {
                    innermost.request = Some((start, exchanges.len()))
                }
                _ => {}
            }
            let Some((start, head)) = self.head_of(at, branch as u32, arm)? else {
                is_whole = false;
                continue;
            };
            let first_role = match (&self.step(head).kind, nested.get(&head)) {
                (StepKind::Lost, _) => None,
                (StepKind::Choice(_), seen)
                    if head == position || seen.is_some_and(|n| n.is_open) =>
                {
                    self.report_unguarded(start, None)?;
                    None
                }
                (StepKind::Choice(inner), _) if inner.is_select => {
                    self.report_nested_select(at, head)?;
                    None
                }
                // Another branch has already led to this choice. Repeating just its first message
                // is enough to report that two branches start alike.
                (StepKind::Choice(_), Some(seen)) => {
                    let again = exchanges.get(seen.first_exchange).copied();
                    exchanges.extend(again);
                    again.map(|exchange| exchange.sender)
                }
                (StepKind::Choice(inner), None) => {
                    nested.insert(head, Nested { is_open: true, first_exchange: exchanges.len() });
                    open.push(self.open(head, inner));
                    open.last().and_then(|inner| inner.chooser)
                }
                _ => {
                    exchanges.push(self.exchange(head)?);
                    exchanges.last().map(|exchange| exchange.sender)
                }
            };
            is_whole &= match chooser.zip(first_role.filter(|&role| role != NOBODY)) {
                Some((chooser, first))
                    if !is_select && !self.may_start_a_branch(chooser, first) =>
                {
                    strays.push(WrongBranch { choice: at, chooser, head, first });
                    false
                }
                known => known.is_some(),
            };
        }
        for stray in strays {
            self.report_wrong_chooser(&stray, exchanges)?;
        }
        if choice.is_select {
            is_whole &=
                self.keep_live_senders(position, self.open(position, choice).chooser, exchanges)?;
        } else {
            self.warn_if_undirected(position, exchanges)?;
        }
        let has_distinct_labels = self.check_labels(exchanges)?;
        let first_request = requests.first().map(|it| it.0);
        for (on, answers) in requests {
            is_whole = is_whole
                && if choice.is_select {
                    self.refuse_request_in_select(on, position)?
                } else {
                    self.mark_answers(on, answers, exchanges)?
                };
        }
        if let Some(on) = first_request {
            is_whole = is_whole && self.check_for_a_plain_message(on, exchanges)?;
        }
        for timeout in timeouts {
            is_whole = is_whole && self.add_late_edges(position, &timeout, exchanges)?;
        }
        Ok(match (is_whole, has_distinct_labels) {
            (false, _) => Flaw::Shape,
            (true, false) => Flaw::Labels,
            (true, true) => Flaw::None,
        })
    }

    fn open(&self, position: Position, choice: &'a Choice) -> Open<'a> {
        let roles = &self.graph.instance(position).binding.roles;
        let chooser = choice.chooser.map(|slot| roles[slot as usize]);
        Open {
            position,
            chooser,
            is_select: choice.is_select,
            request: None,
            arms: choice.arms.iter().enumerate(),
        }
    }

    /// The first statement of a branch, and the message or choice that it leads to.
    pub(super) fn head_of(
        &mut self,
        choice: Position,
        branch: u32,
        arm: &Arm,
    ) -> Result<Option<(Position, Position)>, Limit> {
        let step = arm.start.unwrap_or(self.step(choice).next);
        let start = Some(self.go(choice, branch, Position { step, ..choice })?);
        let start = start.filter(|_| arm.start.is_some());
        let label = match start.map(|start| self.follow(start)).transpose()? {
            Some(Target::Step(head)) => return Ok(start.map(|start| (start, head))),
            Some(Target::Nowhere) => return Ok(None),
            Some(Target::End) => "this reaches the end without a message",
            None => "this branch is empty",
        };
        let cause =
            Cause { location: Location { span: arm.block, ..self.locate(choice) }, part: 0 };
        if self.context.reporter.is_new(Code::EmptyBranch, cause) {
            let fault = Diagnostic::new(Code::EmptyBranch, arm.block, "a branch has no message")
                .label(label)
                .related(self.locate(choice), "if that branch is chosen here, nobody is told")
                .help("start it with a message from the role that chooses, or remove it");
            self.context.reporter.add(self.graph.instance(choice).route, fault)?;
        }
        Ok(None)
    }

    /// Whether a branch may start with a message from `first`. That is normally only the chooser,
    /// but a local protocol can wait for several other roles in one choice.
    fn may_start_a_branch(&self, chooser: RoleId, first: RoleId) -> bool {
        let own = self.context.program[self.graph.entry()].own;
        first == chooser || own.is_some_and(|own| own != chooser && own != first)
    }

    fn warn_if_undirected(
        &mut self,
        choice: Position,
        exchanges: &[Exchange],
    ) -> Result<(), Limit> {
        let is_global = self.context.program[self.graph.entry()].own.is_none();
        let Some(first) =
            exchanges.iter().find(|first| is_global && first.sender != first.receiver)
        else {
            return Ok(());
        };
        let Some(other) = exchanges.iter().find(|other| {
            other.sender == first.sender
                && ![first.receiver, other.sender].contains(&other.receiver)
        }) else {
            return Ok(());
        };
        self.report(Code::UndirectedChoice, choice, |this| {
            let [one, another] = [first, other].map(|to| this.name_at(choice, to.receiver));
            let message = format!("one branch first tells `{one}`, and another `{another}`");
            Diagnostic::new(Code::UndirectedChoice, this.locate(choice).span, message)
                .label("a choice between receivers")
                .related(this.locate(first.origin), format!("this branch tells `{one}` first"))
                .related(this.locate(other.origin), format!("this one tells `{another}` first"))
                .note("this is checked here, but Teatrino and nuScr refuse it")
                .help(format!("start every branch with a message to `{one}`"))
        })
    }

    fn check_labels(&mut self, exchanges: &[Exchange]) -> Result<bool, Limit> {
        let key =
            |exchange: &Exchange| (exchange.sender, exchange.receiver, exchange.message.label);
        let mut sorted: Vec<&Exchange> =
            exchanges.iter().filter(|exchange| exchange.sender != NOBODY).collect();
        sorted.sort_by_key(|exchange| key(exchange));
        let mut is_distinct = true;
        for alike in sorted.chunk_by(|a, b| key(a) == key(b)) {
            for again in &alike[1..] {
                self.report(Code::DuplicateLabel, again.origin, |this| {
                    this.duplicate_label(this.locate(alike[0].origin), again)
                })?;
                is_distinct = false;
            }
        }
        Ok(is_distinct)
    }

    fn duplicate_label(&self, first: Location, again: &Exchange) -> Diagnostic {
        let label = self.context.names.label(again.message.label);
        let (at, receiver) =
            (self.locate(again.origin), self.name_at(again.origin, again.receiver));
        let message = format!("two branches start with `{label}`");
        let fault = Diagnostic::new(Code::DuplicateLabel, at.span, message)
            .label(format!("`{receiver}` cannot tell this branch from the other"))
            .help(match (again.message.is_crash(), first == at) {
                (false, _) => {
                    "give each branch its own label, or move the shared message before the choice"
                }
                (true, false) => {
                    "a role meets a crash in one way only, so remove one of the two branches"
                }
                (true, true) => "start one of the two branches with a message of its own",
            });
        if first == at {
            fault.note("two branches lead to this same message, through `continue` or `do`")
        } else {
            fault.related(first, "the other branch starts here")
        }
    }
}
