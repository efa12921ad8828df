//! A global protocol in the order of its text, with its calls bound: what a diagram shows.

mod binding;
mod conditions;
mod errors;
mod guards;
mod line;
mod options;
mod plain;

use std::ops::Range;

use mpst_syntax::ast::StatementKind;
use rustc_hash::FxHashSet;

use crate::resolve::body::{Arm, Body, Choice, StepId, StepKind};
use crate::resolve::interner::Symbol;
use crate::{Analysis, Location};
use binding::{Binding, Message};
pub use errors::ScriptError;
pub use line::{Participant, ScriptLine};
pub use options::ScriptOptions;
pub use plain::{Line, Script};

/// A global protocol, line by line. A called protocol is expanded in place, once for each list of
/// arguments, so the length follows the text and not the paths through it.
pub struct FullScript<'a> {
    /// The roles of the header. Lines refer to them by index.
    pub cast: Vec<Participant<'a>>,
    /// Where the protocol's name is.
    pub location: Location,
    /// Its errors, if they were [asked for](ScriptOptions::with_errors), in the order of the text.
    pub errors: Vec<ScriptError<'a>>,
    /// What [`Self::message`] gives for each of `errors`.
    messages: Vec<String>,
    analysis: &'a Analysis,
    hides_crashes: bool,
    /// The errors of the lines yielded so far that [`Self::take_errors`] has not yet returned.
    passed_errors: Vec<usize>,
    /// The errors of families that have been shown at a line already.
    marked: FxHashSet<usize>,
    tasks: Vec<Task>,
    /// The protocols that are being expanded, the innermost last.
    open: Vec<Binding>,
    expanded: FxHashSet<Binding>,
}

enum Task {
    /// The steps that are left of a block.
    Steps(Range<u32>),
    Emit(ScriptLine, Location),
    Return,
}

impl Analysis {
    /// The entry protocol with this name, unless there is none or it has an error that `options`
    /// do not allow.
    pub fn full_script(&self, protocol: &str, options: ScriptOptions) -> Option<FullScript<'_>> {
        let program = &self.program;
        let mut entries = self.entries.iter().filter(|it| it.is_accepted || options.with_errors);
        let entry = entries.find(|it| program.name(it.graph.entry()) == protocol)?;
        let errors = if options.with_errors { self.errors_of(entry)? } else { Vec::new() };
        let (errors, messages) = errors.into_iter().unzip();
        let graph = &entry.graph;
        let participant = |role| Participant {
            name: graph.role_name(program, role),
            reliable: graph.is_reliable[role as usize],
            passive: graph.is_passive[role as usize],
            location: graph.declaration(program, role),
        };
        let arguments = graph.instances[0].binding.arguments.iter();
        let mut script = FullScript {
            cast: graph.roles().map(participant).collect(),
            location: program.name_location(graph.entry()),
            errors,
            messages,
            analysis: self,
            hides_crashes: options.hide_crashes,
            passed_errors: Vec::new(),
            marked: FxHashSet::default(),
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

impl Iterator for FullScript<'_> {
    type Item = (ScriptLine, Location);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            match self.tasks.pop()? {
                Task::Steps(mut steps) => {
                    if let Some(first) = steps.next() {
                        self.tasks.push(Task::Steps(steps));
                        self.expand(StepId(first));
                    }
                }
                Task::Emit(line, location) => {
                    if matches!(line, ScriptLine::Or | ScriptLine::Else(_) | ScriptLine::Rule(_)) {
                        self.pass_errors(location, |_, _| true);
                    }
                    return Some((line, location));
                }
                Task::Return => _ = self.open.pop(),
            }
        }
    }
}

impl FullScript<'_> {
    /// The errors of the lines since the last call, as indices into [`Self::errors`]. A statement
    /// that has no line of its own gives its errors to the next.
    pub fn take_errors(&mut self) -> Vec<usize> {
        std::mem::take(&mut self.passed_errors)
    }

    /// The message of one of [`Self::errors`], with the roles named as in [`Self::cast`]. If several
    /// calls lead to it, the names are those of the latest line that it was at.
    pub fn message(&self, error: usize) -> &str {
        &self.messages[error]
    }

    fn pass_errors(
        &mut self,
        location: Location,
        holds: impl Fn(&ScriptError<'_>, &[Participant<'_>]) -> bool,
    ) {
        let errors = self.errors.iter().enumerate();
        let here = errors.filter(|(_, error)| error.is_at(location) && holds(error, &self.cast));
        // The error of a family names one member, so it is not repeated for the others.
        let here =
            here.filter(|(index, it)| it.diagnostic.sizes.is_empty() || self.marked.insert(*index));
        let Some(Binding { protocol, roles, .. }) = self.open.last() else { return };
        for (index, error) in here {
            let name_of = |slot: usize| self.cast[roles[slot]].name;
            self.messages[index] =
                self.analysis.message_for_caller(error.diagnostic, *protocol, name_of);
            self.passed_errors.push(index);
        }
    }

    fn binding(&self) -> &Binding {
        self.open.last().expect("statements are expanded inside a protocol")
    }

    fn enter(&mut self, binding: Binding) {
        let body = &self.analysis.program[binding.protocol].body;
        self.open.push(binding);
        self.tasks.push(Task::Return);
        self.tasks.extend(body.as_ref().map(|body| Task::Steps(body.block_from(body.start()))));
        self.schedule_rules(None);
    }

    /// Schedules the lines of one step.
    fn expand(&mut self, at: StepId) -> Option<()> {
        let definition = &self.analysis.program[self.binding().protocol];
        let body = definition.body.as_ref()?;
        let location = Location { file: definition.file, span: body[at].span };
        let line = self.first_line(body, at, location);
        self.pass_errors(location, |error, cast| {
            line.as_ref().is_none_or(|line| error.holds(body.origin(at), line, cast))
        });
        self.tasks.push(Task::Emit(line?, location));
        Some(())
    }

    /// The step's own line, if it has one. What lies inside it is scheduled.
    fn first_line(&mut self, body: &Body, at: StepId, location: Location) -> Option<ScriptLine> {
        let Analysis { program, names, .. } = self.analysis;
        let label = |step| Some(program.tree(location.file)[*body.loop_labels.get(&step)?].into());
        Some(match &body[at].kind {
            StepKind::Send { sender, receiver, message, .. } => {
                let [sender, receiver] = [*sender, *receiver].map(|slot| self.binding().role(slot));
                match self.binding().message(names, message) {
                    (Symbol::CRASH, _) => ScriptLine::Crash { sender, receiver },
                    message => {
                        ScriptLine::Message { sender, receiver, message: self.spell(&message) }
                    }
                }
            }
            StepKind::Choice(choice) => self.choice(body, choice, location)?,
            StepKind::If(statement) => self.if_statement(body, statement, location)?,
            StepKind::Retry(retry) => self.retry(body, retry, location),
            StepKind::Again { .. } => ScriptLine::Again,
            StepKind::Timeout(_) | StepKind::On(_) => self.guard(body, at)?,
            // Without a label this is a choice with one branch, which has no lines of its own.
            StepKind::Enter(start) => {
                let label = label(at);
                self.tasks.extend(label.is_some().then_some(Task::Emit(ScriptLine::End, location)));
                self.tasks.push(Task::Steps(body.block_from(*start)));
                self.schedule_rules(Some(at));
                ScriptLine::Loop(label?)
            }
            StepKind::Continue(target) => ScriptLine::Continue(label(*target)?),
            StepKind::Call(call) => {
                self.call(self.binding().callee(names, call, &body.passed), location)
            }
            StepKind::Unknown(_) => ScriptLine::Recurse(self.spell_cut_call(location)?),
            StepKind::Disconnect(_) | StepKind::Return | StepKind::Lost => {
                return None;
            }
        })
    }

    fn choice(&mut self, body: &Body, choice: &Choice, location: Location) -> Option<ScriptLine> {
        let is_crash = |start| self.binding().starts_with_crash(self.analysis, start);
        let is_hidden = |arm: &Arm| self.hides_crashes && arm.start.is_some_and(is_crash);
        let arms = Vec::from_iter(choice.arms.iter().filter(|arm| !is_hidden(arm)));
        let has_frame = arms.len() > 1 || choice.is_select;
        self.tasks.extend(has_frame.then_some(Task::Emit(ScriptLine::End, location)));
        for (index, arm) in arms.iter().enumerate().rev() {
            self.tasks.extend(arm.start.map(|start| Task::Steps(body.block_from(start))));
            let or = Task::Emit(ScriptLine::Or, Location { span: arm.block, ..location });
            self.tasks.extend((index > 0).then_some(or));
        }
        let line = if choice.is_select { ScriptLine::Select } else { ScriptLine::Choice };
        has_frame.then_some(line(self.binding().role(choice.chooser?)))
    }

    fn call(&mut self, binding: Binding, location: Location) -> ScriptLine {
        let text = self.spell_call(&binding);
        if self.open.iter().any(|open| open.protocol == binding.protocol) {
            return ScriptLine::Recurse(text);
        }
        if !self.expanded.insert(binding.clone()) {
            return ScriptLine::Repeat(text);
        }
        self.tasks.push(Task::Emit(ScriptLine::End, location));
        self.enter(binding);
        ScriptLine::Call(text)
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
        self.call_text(self.analysis.program.name(*protocol), &arguments, roles)
    }

    /// A recursive call that is not last has been cut out of its body, so only its text is left.
    fn spell_cut_call(&self, Location { file, span }: Location) -> Option<String> {
        let (program, binding) = (&self.analysis.program, self.binding());
        let (tree, header) = (program.tree(file), &program[binding.protocol].roles);
        let StatementKind::Call(call) = &tree.statement_at(span.start)?.kind else { return None };
        let slot = |&name| header.iter().position(|role| *role.name == tree[name]);
        let roles = Vec::from_iter(call.roles.iter().filter_map(slot).map(|it| binding.roles[it]));
        let arguments = call.arguments.iter().map(|argument| {
            let tokens = tree.tokens_in(argument.span).iter();
            tokens.filter(|it| !it.kind.is_trivia()).map(|it| &tree[it.span]).collect()
        });
        Some(self.call_text(&tree[call.callee?.name], &Vec::from_iter(arguments), &roles))
    }

    fn call_text(&self, name: &str, arguments: &[String], roles: &[usize]) -> String {
        let roles = Vec::from_iter(roles.iter().map(|&role| self.cast[role].name)).join(", ");
        match arguments {
            [] => format!("{name}({roles})"),
            _ => format!("{name}<{}>({roles})", arguments.join(", ")),
        }
    }
}
