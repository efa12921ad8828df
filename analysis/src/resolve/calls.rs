//! Resolves `do`: the callee, and whether the arguments fit its header.

use std::ops::Range;

use mpst_syntax::Span;
use mpst_syntax::ast::{self, Damage, DeclarationKind, Path};

use super::body::{Call, StepKind, Template, TypeTemplate};
use super::interner::{Message, Symbol};
use super::resolver::{Lookup, Resolver};
use super::roles::has_name;
use super::{ProtocolId, Qualifier, own_role};
use crate::diagnostics::prose;
use crate::limits::Limit;
use crate::{Code, Diagnostic, FileId, Location};

impl Resolver<'_> {
    pub(super) fn call(&mut self, call: &ast::Call, statement: Span) -> Result<StepKind, Limit> {
        let resolved = self.checked_call(call, statement)?;
        self.record_call(call, resolved.is_none())?;
        Ok(resolved.map_or(StepKind::Unknown(Symbol::EMPTY), StepKind::Call))
    }

    fn checked_call(&mut self, call: &ast::Call, statement: Span) -> Lookup<Call> {
        call.caller.map_or(Ok(None), |name| self.role(name))?;
        let roles = self.role_arguments(&call.roles)?;
        let callee = call.callee.map_or(Ok(None), |path| self.callee(path, &call.roles))?;
        let Some(callee) = callee else { return Ok(None) };
        self.callees.push((callee, statement));
        let header = self.program.syntax(callee);
        if header.damage == Damage::Header {
            return Ok(None);
        }
        let role_counts = ("role", header.roles.len(), call.roles.len());
        let argument_counts = ("`<…>` argument", header.parameters.len(), call.arguments.len());
        let roles_fit = self.check_count(callee, statement, role_counts)?;
        if !(self.check_count(callee, statement, argument_counts)? && roles_fit) {
            return Ok(None);
        }
        let roles = roles.map_or(Ok(None), |roles| self.in_callees_order(call, callee, roles))?;
        let first = self.passed.arguments.len() as u32;
        for (argument, parameter) in call.arguments.iter().zip(&header.parameters) {
            let template = self.argument(argument, parameter, callee)?;
            self.passed.arguments.extend(template);
        }
        let arguments = first..self.passed.arguments.len() as u32;
        let is_whole = arguments.len() == call.arguments.len() && header.damage == Damage::None;
        Ok(roles.filter(|_| is_whole).map(|roles| Call { callee, roles, arguments }))
    }

    fn role_arguments(&mut self, names: &[Span]) -> Lookup<Range<u32>> {
        let first = self.passed.roles.len();
        for &name in names {
            let slot = self.role(name)?;
            self.passed.roles.extend(slot.map(|slot| (slot, name)));
        }
        let count = self.passed.roles.len() - first;
        let is_sound = self.check_distinct(first)? && count == names.len();
        Ok(is_sound.then_some(first as u32..(first + count) as u32))
    }

    /// Moves each `C as X` to the place of `X`, and the others to the places that are left.
    fn in_callees_order(
        &mut self,
        call: &ast::Call,
        callee: ProtocolId,
        roles: Range<u32>,
    ) -> Lookup<Range<u32>> {
        let (tree, header) =
            (self.program.tree(self.program[callee].file), &self.program.syntax(callee).roles);
        let mut written = Vec::from_iter(self.passed.roles.drain(roles.start as usize..).map(Some));
        let mut placed = vec![None; written.len()];
        self.meter.spend(Limit::RepeatedNames, call.named.len() * header.len())?;
        for &(position, name) in &call.named {
            let place = header.iter().position(|role| has_name(tree, role, &self.tree[name]));
            let Some(place) = place.filter(|&place| placed[place].is_none()) else {
                self.report_misnamed(name, callee, place.is_some())?;
                return Ok(None);
            };
            placed[place] = written[position].take();
        }
        let mut others = written.into_iter().flatten();
        self.passed
            .roles
            .extend(placed.into_iter().filter_map(|role| role.or_else(|| others.next())));
        let own = self.own.zip(own_role(self.protocol));
        self.passed.roles.extend(own.filter(|_| self.program.omits_own_role(callee)));
        Ok(Some(roles.start..self.passed.roles.len() as u32))
    }

    fn report_misnamed(
        &mut self,
        span: Span,
        callee: ProtocolId,
        is_taken: bool,
    ) -> Result<(), Limit> {
        let (name, protocol) = (&self.tree[span], self.program.name(callee));
        let known = self.program[callee].roles.iter().map(|role| &*role.name);
        let message = match is_taken {
            true => format!("`{name}` of `{protocol}` is given twice"),
            false => format!("`{protocol}` has no role `{name}`"),
        };
        let fault = Diagnostic::new(Code::WrongArguments, span, message)
            .label(format!("its roles are {}", prose::list(known.clone(), "and")))
            .related(self.program.name_location(callee), "declared here")
            .help("after `as`, name each role of the called protocol once");
        self.faults.push(fault.suggest(self.nearest(name, known).filter(|_| !is_taken)))
    }

    /// Reports each role that is passed twice, among the roles from the index `first` on. Returns
    /// `true` if all are distinct.
    fn check_distinct(&mut self, first: usize) -> Result<bool, Limit> {
        let mut sorted = self.passed.roles[first..].to_vec();
        // Members are compared once their indices are known.
        sorted.retain(|&(_, name)| self.protocol.index_of(name).is_none());
        sorted.sort_unstable();
        let mut is_distinct = true;
        for pair in sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            let (first, again) = (pair[0].1, pair[1].1);
            self.faults.push(passed_twice(&self.tree[again], again, self.locate(first)))?;
            is_distinct = false;
        }
        Ok(is_distinct)
    }

    fn callee(&mut self, path: Path, roles: &[Span]) -> Lookup<ProtocolId> {
        let file = match self.program.qualifier(self.file, path) {
            Qualifier::File(file) => file,
            Qualifier::FailedImport => return Ok(None),
            Qualifier::Unknown => {
                self.report_unknown_module(path)?;
                return Ok(None);
            }
        };
        if self.protocol.local.is_some() {
            return self.local_callee(file, path.name, roles);
        }
        let found = self.program[file].scope.protocols.get(&self.tree[path.name]);
        if found.is_none() {
            self.report_unknown_protocol(path.name, file)?;
        }
        Ok(found)
    }

    fn report_unknown_module(&mut self, path: Path) -> Result<(), Limit> {
        let scope = &self.program[self.file].scope;
        if scope.is_incomplete && self.file == FileId::ROOT {
            return Ok(());
        }
        let dotted = self.tree.dotted(path);
        let module = dotted.rsplit_once('.').map_or("", |(module, _)| module);
        let segments = self.tree.segments(path).filter(|&segment| segment != path.name);
        let span = segments.reduce(Span::cover).unwrap_or(path.span);
        let fault =
            Diagnostic::new(Code::UnknownModule, span, format!("unknown module `{module}`"))
                .label("nothing is imported under this name")
                .help(format!("add `import {module};`, or use the name after `as` if it has one"));
        self.faults.push(fault.suggest(self.nearest(module, scope.modules.names())))
    }

    pub(super) fn report_unknown_protocol(
        &mut self,
        span: Span,
        file: FileId,
    ) -> Result<(), Limit> {
        let (name, scope) = (&self.tree[span], &self.program[file].scope);
        if scope.is_incomplete && file == FileId::ROOT {
            return Ok(());
        }
        let place = if file == self.file { "this file" } else { "that module" };
        let mut fault =
            Diagnostic::new(Code::UnknownProtocol, span, format!("unknown protocol `{name}`"))
                .label(format!("not declared in {place}"))
                .suggest(self.nearest(name, scope.protocols.names()));
        if let Some(error) =
            self.program.tree(file).errors().first().filter(|_| scope.is_incomplete)
        {
            let hole = format!("this error may hide it: {}", error.message);
            fault = fault.related(Location { file, span: error.span }, hole);
        }
        self.faults.push(fault)
    }

    fn check_count(
        &mut self,
        callee: ProtocolId,
        statement: Span,
        (noun, due, given): (&str, usize, usize),
    ) -> Result<bool, Limit> {
        if due != given {
            let (name, due) = (self.program.name(callee), prose::count(due, noun));
            let message = format!("`{name}` takes {due}, but is given {given}");
            let fault = Diagnostic::new(Code::WrongArguments, statement, message)
                .label(format!("this passes {}", prose::count(given, noun)))
                .related(self.program.name_location(callee), format!("declared with {due}"))
                .help("pass one argument for each that its header lists, in the same order");
            self.faults.push(fault)?;
        }
        Ok(due == given)
    }

    fn argument(
        &mut self,
        argument: &ast::Message,
        parameter: &ast::Declaration,
        callee: ProtocolId,
    ) -> Lookup<Template> {
        let given = self.argument_kind(argument, parameter.kind);
        if given != parameter.kind {
            let (name, due) = (self.program.name(callee), describe(parameter.kind));
            let message = format!("`{name}` needs {due} here, not {}", describe(given));
            let declared = Location { file: self.program[callee].file, span: parameter.span };
            let fault = Diagnostic::new(Code::WrongArguments, argument.span, message)
                .label(format!("this is {}", describe(given)))
                .related(declared, format!("declared as {due}"))
                .note("a signature is a whole message, such as `get(Key)`; a type is a payload");
            self.faults.push(fault)?;
            return Ok(None);
        }
        self.template(argument, given).map(Some)
    }

    /// Whether `argument` is a type or a signature. An undeclared bare name is taken to be of the
    /// kind `due`, which the callee expects.
    pub(super) fn argument_kind(
        &self,
        argument: &ast::Message,
        due: DeclarationKind,
    ) -> DeclarationKind {
        let bare = argument.label.filter(|_| argument.payloads.is_none());
        bare.map_or(DeclarationKind::Signature, |path| self.meaning(path).kind().unwrap_or(due))
    }

    pub(super) fn template(
        &mut self,
        argument: &ast::Message,
        kind: DeclarationKind,
    ) -> Result<Template, Limit> {
        Ok(match argument.label.filter(|_| kind == DeclarationKind::Type) {
            None => self.message(argument)?,
            Some(path) => match self.payload_type(path)? {
                TypeTemplate::Fixed(name) => Template::Fixed(Message::bare(name)),
                TypeTemplate::Parameter(index) => Template::Parameter(index),
            },
        })
    }
}

pub(super) fn passed_twice(role: &str, again: Span, first: Location) -> Diagnostic {
    Diagnostic::new(Code::WrongArguments, again, format!("role `{role}` is passed twice"))
        .label("passed again here")
        .related(first, "first passed here")
        .help("one role cannot play two parts; pass a different role")
}

fn describe(kind: DeclarationKind) -> &'static str {
    match kind {
        DeclarationKind::Type => "a type",
        DeclarationKind::Signature => "a signature",
    }
}
