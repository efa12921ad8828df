//! Follows `rec`, `continue`, `if` and `do` to the next place where something is sent.
//!
//! Calls with the same arguments and the same continuation share one instance. That turns a
//! recursive call into a loop, and keeps a protocol that is called from many branches from being
//! copied.

use mpst_syntax::Span;

use super::lower::{ARGUMENT_SIZE, Lowering, Slot, Target};
use super::{Binding, Instance, Position};
use crate::diagnostics::{Clue, ROLE, Route};
use crate::limits::Limit;
use crate::resolve::body::{Call, RoleSlot, StepId, StepKind};
use crate::{Code, Diagnostic, FileId, Location};

/// The fixed cost of an instance, counted in statements.
const INSTANCE_COST: usize = 4;

impl Lowering<'_, '_> {
    /// The first position of the instance for `binding`.
    pub(super) fn instantiate(
        &mut self,
        binding: Binding,
        route: Route,
    ) -> Result<Position, Limit> {
        let program = self.context.program;
        let body =
            program[binding.protocol].body.as_ref().expect("only whole protocols are called");
        if let Some(&instance) = self.by_binding.get(&binding) {
            return Ok(Position::new(instance, body.start()));
        }
        let arguments = (binding.roles.len() + binding.arguments.len()) / 4;
        self.context.meter.spend(Limit::GraphSize, INSTANCE_COST + body.steps.len() + arguments)?;
        program.report_flow_faults(&mut self.context.reporter, binding.protocol, route)?;
        let instance = self.graph.instances.len() as u32;
        let first_slot = self.slots.len();
        self.slots.resize(first_slot + body.steps.len(), Slot::default());
        self.by_binding.insert(binding.clone(), instance);
        self.graph.instances.push(Instance { binding, first_slot, route });
        self.add_frame(instance)?;
        Ok(Position::new(instance, body.start()))
    }

    pub(super) fn follow(&mut self, mut position: Position) -> Result<Target, Limit> {
        let mut path = Vec::new();
        let target = loop {
            let slot = self.slot(position);
            if let Some(target) = slot.target {
                break target;
            }
            if std::mem::replace(&mut slot.is_being_followed, true) {
                let cycle = path.iter().skip_while(|&&passed| passed != position);
                let skipped = cycle.clone().copied().find(|&passed| self.is_select(passed));
                let jump = cycle.copied().filter(|&passed| self.is_jump(passed)).last();
                self.report_unguarded(jump.unwrap_or(position), skipped)?;
                break Target::Nowhere;
            }
            path.push(position);
            let next = match &self.step(position).kind {
                StepKind::Choice(_) if self.is_skipped(position)? => self.skip(position),
                StepKind::If(statement) => {
                    Position { step: self.decide(position, statement), ..position }
                }
                StepKind::Call(call) => self.call(position, call)?,
                StepKind::Return => match self.graph.instance(position).binding.returns_to {
                    Some(caller) => caller,
                    None => break Target::End,
                },
                _ => match self
                    .graph
                    .body(self.context.program, position.instance)
                    .jump(position.step)
                {
                    Some(step) => Position { step, ..position },
                    None => break Target::Step(position),
                },
            };
            position = self.go(position, 0, next)?;
        };
        for passed in path {
            self.slot(passed).target = Some(target);
        }
        Ok(target)
    }

    pub(super) fn is_jump(&self, position: Position) -> bool {
        matches!(self.step(position).kind, StepKind::Continue(_) | StepKind::Call(_))
    }

    fn call(&mut self, position: Position, call: &Call) -> Result<Position, Limit> {
        let step = self.step(position);
        let passed = &self.graph.body(self.context.program, position.instance).passed;
        let (roles, arguments) = (passed.roles(call), passed.arguments(call).iter());
        self.context.meter.spend(Limit::RepeatedNames, ARGUMENT_SIZE * arguments.len())?;
        let arguments = arguments
            .map(|argument| self.substitute(argument, position))
            .collect::<Result<_, _>>()?;
        let caller = self.graph.instance(position);
        let bound = caller.binding.roles.as_slice();
        let binding = Binding {
            protocol: call.callee,
            roles: roles.iter().map(|&(slot, _)| bound[slot as usize]).collect(),
            arguments,
            returns_to: match step.next {
                StepId::RETURN => caller.binding.returns_to,
                step => Some(Position::new(position.instance, step)),
            },
        };
        let is_own_call = caller.route.file == FileId::ROOT;
        let route = Route {
            file: self.context.program[call.callee].file,
            call: if is_own_call { Some(step.span) } else { caller.route.call },
        };
        self.context.meter.spend(Limit::GraphSize, roles.len() / 4)?;
        self.check_reliability(position, roles, &binding)?;
        let start = self.instantiate(binding, route)?;
        self.graph.calls.push((position, start.instance));
        Ok(start)
    }

    fn check_reliability(
        &mut self,
        position: Position,
        passed: &[(RoleSlot, Span)],
        binding: &Binding,
    ) -> Result<(), Limit> {
        let program = self.context.program;
        let parameters = program[binding.protocol].roles.iter();
        let mut unfit = parameters
            .zip(passed)
            .zip(&binding.roles)
            .filter(|((due, _), role)| due.is_reliable && !self.graph.is_reliable[**role as usize]);
        let Some(((parameter, &(_, argument)), &role)) = unfit.next() else { return Ok(()) };
        self.report(Code::WrongArguments, position, |this| {
            let callee = program.name(binding.protocol);
            let required = Location { file: program[binding.protocol].file, span: parameter.span };
            let declared = this.graph.declared_as(program, role);
            let template = format!("`{callee}` needs a reliable role here, but `{ROLE}` may crash");
            Diagnostic::titled(
                Code::WrongArguments,
                argument,
                this.title(position, &template, [role]),
            )
            .label("may crash")
            .related(required, format!("`{callee}` counts on this role not crashing"))
            .related(this.graph.declaration(program, role), "not declared `reliable`")
            .help(format!("handle the crash in `{callee}`, or declare `{declared}` reliable"))
        })
    }

    /// `skipped` is a `select` on the loop that has no sender left.
    pub(super) fn report_unguarded(
        &mut self,
        jump: Position,
        skipped: Option<Position>,
    ) -> Result<(), Limit> {
        self.report(Code::UnguardedRecursion, jump, |this| {
            let message = "this loop can go round without any message";
            let fault = Diagnostic::new(Code::UnguardedRecursion, this.locate(jump).span, message)
                .label("this comes back here before anything is sent");
            match skipped.map(|select| this.locate(select)) {
                Some(select) => fault
                    .related(select, "this is skipped once all its senders have crashed")
                    .clue(Clue::SkippedSelect(select))
                    .help("move this into each branch of the `select`, so that the loop ends with its last sender"),
                None => fault.help("send a message on the way round, so that the roles can follow the loop"),
            }
        })
    }
}
