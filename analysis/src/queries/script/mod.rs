//! A global protocol in the order of its text, with its calls bound: what a diagram shows.

mod line;

use std::ops::Range;

use rustc_hash::FxHashSet;

use crate::resolve::ProtocolId;
use crate::resolve::body::{Call, Passed, StepId, StepKind, Template, TypeTemplate};
use crate::resolve::interner::Symbol;
use crate::{Analysis, Location};
pub use line::{Line, Participant};

/// A global protocol, line by line. A called protocol is expanded in place, once for each list of
/// arguments, so the length follows the text and not the paths through it.
pub struct Script<'a> {
    /// The roles of the header. Lines refer to them by index.
    pub cast: Vec<Participant<'a>>,
    /// Where the protocol's name is.
    pub location: Location,
    analysis: &'a Analysis,
    tasks: Vec<Task>,
    /// The protocols that are being expanded, the innermost last.
    open: Vec<Binding>,
    expanded: FxHashSet<Binding>,
}

/// A label and its payload types.
type Message = (Symbol, Vec<Symbol>);

#[derive(Clone, PartialEq, Eq, Hash)]
struct Binding {
    protocol: ProtocolId,
    roles: Vec<usize>,
    arguments: Vec<Message>,
}

enum Task {
    /// The steps that are left of a block.
    Steps(Range<u32>),
    Emit(Line, Location),
    Return,
}

impl Analysis {
    /// The entry protocol with this name, unless there is none or it has an error.
    pub fn script(&self, protocol: &str) -> Option<Script<'_>> {
        let program = &self.program;
        let mut graphs = self.accepted().map(|entry| &entry.graph);
        let graph = graphs.find(|graph| program.name(graph.entry()) == protocol)?;
        let participant = |role| Participant {
            name: graph.role_name(program, role),
            reliable: graph.is_reliable[role as usize],
            passive: graph.is_passive[role as usize],
            location: graph.declaration(program, role),
        };
        let arguments = graph.instances[0].binding.arguments.iter();
        let mut script = Script {
            cast: graph.roles().map(participant).collect(),
            location: program.name_location(graph.entry()),
            analysis: self,
            tasks: Vec::new(),
            open: Vec::new(),
            expanded: FxHashSet::default(),
        };
        script.enter(Binding {
            protocol: graph.entry(),
            roles: (0..script.cast.len()).collect(),
            arguments: arguments.map(|parameter| (parameter.label, Vec::new())).collect(),
        });
        Some(script)
    }
}

impl Iterator for Script<'_> {
    type Item = (Line, Location);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.tasks.pop()? {
                Task::Steps(mut steps) => {
                    if let Some(first) = steps.next() {
                        self.tasks.push(Task::Steps(steps));
                        self.expand(StepId(first));
                    }
                }
                Task::Emit(line, location) => return Some((line, location)),
                Task::Return => _ = self.open.pop(),
            }
        }
    }
}

impl Script<'_> {
    fn binding(&self) -> &Binding {
        self.open.last().expect("statements are expanded inside a protocol")
    }

    fn enter(&mut self, binding: Binding) {
        let body = &self.analysis.program[binding.protocol].body;
        self.open.push(binding);
        self.tasks.push(Task::Return);
        self.tasks.extend(body.as_ref().map(|body| Task::Steps(body.block_from(body.start()))));
    }

    /// Schedules the lines of one step.
    fn expand(&mut self, at: StepId) -> Option<()> {
        let program = &self.analysis.program;
        let definition = &program[self.binding().protocol];
        let body = definition.body.as_ref()?;
        let location = Location { file: definition.file, span: body[at].span };
        let label = |step| Some(program.tree(location.file)[*body.loop_labels.get(&step)?].into());
        let block = |start| Task::Steps(body.block_from(start));
        let line = match &body[at].kind {
            StepKind::Send { sender, receiver, message } => {
                let [sender, receiver] = [*sender, *receiver].map(|slot| self.role(slot));
                match self.bind(message) {
                    (Symbol::CRASH, _) => Line::Crash { sender, receiver },
                    message => Line::Message { sender, receiver, message: self.spell(&message) },
                }
            }
            StepKind::Choice(choice) => {
                self.tasks.push(Task::Emit(Line::End, location));
                for (index, arm) in choice.arms.iter().enumerate().rev() {
                    self.tasks.extend(arm.start.map(block));
                    let or = Task::Emit(Line::Or, Location { span: arm.block, ..location });
                    self.tasks.extend((index > 0).then_some(or));
                }
                Line::Choice(self.role(choice.chooser?))
            }
            // Without a label this is a choice with one branch, which has no lines of its own.
            StepKind::Enter(start) => {
                let label = label(at);
                self.tasks.extend(label.is_some().then_some(Task::Emit(Line::End, location)));
                self.tasks.push(block(*start));
                Line::Loop(label?)
            }
            StepKind::Continue(target) => Line::Continue(label(*target)?),
            StepKind::Call(call) => self.call(call, &body.passed, location),
            _ => return None,
        };
        self.tasks.push(Task::Emit(line, location));
        Some(())
    }

    fn call(&mut self, call: &Call, passed: &Passed, location: Location) -> Line {
        let binding = Binding {
            protocol: call.callee,
            roles: passed.roles(call).iter().map(|&(slot, _)| self.role(slot)).collect(),
            arguments: passed.arguments(call).iter().map(|argument| self.bind(argument)).collect(),
        };
        let text = self.spell_call(&binding);
        if self.open.iter().any(|open| open.protocol == call.callee) {
            return Line::Recurse(text);
        }
        if !self.expanded.insert(binding.clone()) {
            return Line::Repeat(text);
        }
        self.tasks.push(Task::Emit(Line::End, location));
        self.enter(binding);
        Line::Call(text)
    }

    fn role(&self, slot: u32) -> usize {
        self.binding().roles[slot as usize]
    }

    fn bind(&self, template: &Template) -> Message {
        let argument = |index: u32| &self.binding().arguments[index as usize];
        match template {
            Template::Fixed(message) => {
                (message.label, self.analysis.names.symbols(message.payload).to_vec())
            }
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

    fn spell(&self, (label, types): &Message) -> String {
        let names = &self.analysis.names;
        let types: Vec<&str> = types.iter().map(|&name| names.text(name)).collect();
        format!("{}({})", names.text(*label), types.join(", "))
    }

    fn spell_call(&self, Binding { protocol, roles, arguments }: &Binding) -> String {
        let argument = |message: &Message| match message {
            (label, types) if types.is_empty() => self.analysis.names.label(*label).to_owned(),
            _ => self.spell(message),
        };
        let arguments: Vec<String> = arguments.iter().map(argument).collect();
        let roles: Vec<&str> = roles.iter().map(|&role| self.cast[role].name).collect();
        let (name, roles) = (self.analysis.program.name(*protocol), roles.join(", "));
        match arguments.as_slice() {
            [] => format!("{name}({roles})"),
            _ => format!("{name}<{}>({roles})", arguments.join(", ")),
        }
    }
}
