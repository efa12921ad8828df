//! A protocol with the roles and arguments that a call gives it.

use crate::Analysis;
use crate::resolve::ProtocolId;
use crate::resolve::body::{Call, Passed, StepId, StepKind, Template, TypeTemplate};
use crate::resolve::interner::{Names, Symbol};

/// How many steps are searched for the first messages of a branch. A faulty one may have none.
const MAX_LOOKAHEAD: usize = 100;

/// A label and its payload types.
pub(super) type Message = (Symbol, Vec<Symbol>);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Binding {
    pub(super) protocol: ProtocolId,
    pub(super) roles: Vec<usize>,
    pub(super) arguments: Vec<Message>,
}

impl Binding {
    pub(super) fn role(&self, slot: u32) -> usize {
        self.roles[slot as usize]
    }

    pub(super) fn message(&self, names: &Names, template: &Template) -> Message {
        let argument = |index: u32| &self.arguments[index as usize];
        match template {
            Template::Fixed(message) => (message.label, names.symbols(message.payload).to_vec()),
            Template::Parameter(index) => argument(*index).clone(),
            Template::Generic(generic) => {
                let types = generic.1.iter().map(|template| match *template {
                    TypeTemplate::Fixed(name) => name,
                    TypeTemplate::Parameter(index) => argument(index).0,
                });
                (generic.0, types.collect())
            }
        }
    }

    pub(super) fn callee(&self, names: &Names, call: &Call, passed: &Passed) -> Self {
        Self {
            protocol: call.callee,
            roles: passed.roles(call).iter().map(|&(slot, _)| self.role(slot)).collect(),
            arguments: passed.arguments(call).iter().map(|it| self.message(names, it)).collect(),
        }
    }

    /// The sender and the receiver of the first message from `step` on, by the first branches.
    pub(super) fn first_roles(&self, analysis: &Analysis, mut step: StepId) -> Option<[usize; 2]> {
        let mut binding = self.clone();
        for _ in 0..MAX_LOOKAHEAD {
            let body = analysis.program[binding.protocol].body.as_ref()?;
            step = match &body[step].kind {
                StepKind::Send { sender, receiver, .. } => {
                    return Some([*sender, *receiver].map(|it| binding.role(it)));
                }
                StepKind::Call(call) => {
                    binding = binding.callee(&analysis.names, call, &body.passed);
                    analysis.program[call.callee].body.as_ref()?.start()
                }
                StepKind::Return => return None,
                kind => body
                    .jump(step)
                    .or(kind.arms().first().and_then(|arm| arm.start))
                    .unwrap_or(body[step].next),
            };
        }
        None
    }

    /// Whether every way on from `start` begins with `crash`.
    pub(super) fn starts_with_crash(&self, analysis: &Analysis, start: StepId) -> bool {
        let Analysis { program, names, .. } = analysis;
        let (mut callees, mut pending) = (Vec::new(), vec![(None::<usize>, start)]);
        for _ in 0..MAX_LOOKAHEAD {
            let Some((callee, step)) = pending.pop() else { return true };
            let binding = callee.map_or(self, |index| &callees[index]);
            let Some(body) = &program[binding.protocol].body else { break };
            match &body[step].kind {
                StepKind::Send { message, .. }
                    if binding.message(names, message).0 == Symbol::CRASH => {}
                StepKind::Enter(first) => pending.push((callee, *first)),
                StepKind::Choice(choice) => {
                    let starts = choice.arms.iter().map(|arm| arm.start.unwrap_or(StepId::RETURN));
                    pending.extend(starts.take(MAX_LOOKAHEAD).map(|first| (callee, first)));
                }
                StepKind::If(statement) => {
                    let sides = (0..=statement.tests.len()).take(MAX_LOOKAHEAD);
                    pending
                        .extend(sides.map(|it| (callee, statement.start_of(it, body[step].next))));
                }
                StepKind::Call(call) => {
                    let Some(called) = &program[call.callee].body else { break };
                    pending.push((Some(callees.len()), called.start()));
                    callees.push(binding.callee(names, call, &body.passed));
                }
                _ => break,
            }
        }
        false
    }
}
