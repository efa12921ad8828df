//! Resolves `do`: the callee, and whether the arguments fit its header.

use std::ops::Range;

use mpst_syntax::Span;
use mpst_syntax::ast::{self, Damage, DeclarationKind, Path};

use super::body::{Call, StepKind, Template, TypeTemplate};
use super::messages::Meaning;
use super::resolver::Resolver;
use super::{ProtocolId, Qualifier};
use crate::names::{Message, Symbol};
use crate::{Code, Diagnostic, FileId, Location, prose};

impl Resolver<'_> {
    pub(super) fn call(&mut self, call: &ast::Call, statement: Span) -> StepKind {
        let resolved = self.checked_call(call, statement);
        resolved.map_or(StepKind::Unknown(Symbol::EMPTY), StepKind::Call)
    }

    fn checked_call(&mut self, call: &ast::Call, statement: Span) -> Option<Call> {
        let roles = self.role_arguments(&call.roles);
        let callee = self.callee(call.callee?, &call.roles)?;
        self.callees.push((callee, statement));
        let header = self.program.syntax(callee);
        if header.damage == Damage::Header {
            return None;
        }
        let counts = [
            ("role", header.roles.len(), call.roles.len()),
            ("`<…>` argument", header.parameters.len(), call.arguments.len()),
        ];
        if !counts.map(|count| self.check_count(callee, statement, count)).iter().all(|&fits| fits)
        {
            return None;
        }
        let first = self.passed.arguments.len() as u32;
        for (argument, parameter) in call.arguments.iter().zip(&header.parameters) {
            if self.faults.allowance.is_passed() {
                return None;
            }
            let template = self.argument(argument, parameter, callee);
            self.passed.arguments.extend(template);
        }
        let arguments = first..self.passed.arguments.len() as u32;
        let is_whole = arguments.len() == call.arguments.len() && header.damage == Damage::None;
        is_whole.then_some(Call { callee, roles: roles?, arguments })
    }

    fn role_arguments(&mut self, names: &[Span]) -> Option<Range<u32>> {
        let first = self.passed.roles.len();
        if first == 0 {
            // Room for a second call spares most protocols from growing the list.
            self.passed.roles = Vec::with_capacity(2 * names.len());
        }
        // One bit stands for many slots, so roles with different bits are different.
        let mut bits = 0_u64;
        for &name in names {
            if let Some(slot) = self.role(name) {
                self.passed.roles.push((slot, name));
                bits |= 1 << (slot % u64::BITS);
            }
        }
        let count = self.passed.roles.len() - first;
        let is_distinct = bits.count_ones() as usize == count || self.check_distinct(first);
        (is_distinct && count == names.len()).then_some(first as u32..(first + count) as u32)
    }

    /// Reports each role that is passed again, from the `first` on. True if there is none.
    #[cold]
    fn check_distinct(&mut self, first: usize) -> bool {
        let mut sorted = self.passed.roles[first..].to_vec();
        sorted.sort_unstable();
        let mut is_distinct = true;
        for pair in sorted.windows(2).filter(|pair| pair[0].0 == pair[1].0) {
            if self.faults.allowance.is_passed() {
                return false;
            }
            let (first, again) = (pair[0].1, pair[1].1);
            let message = format!("role `{}` is passed twice", &self.tree[again]);
            let fault = Diagnostic::new(Code::WrongArguments, again, message)
                .label("passed again here")
                .related(self.locate(first), "first passed here")
                .help("one role cannot play two parts; pass a different role");
            self.faults.push(fault);
            is_distinct = false;
        }
        is_distinct
    }

    fn callee(&mut self, path: Path, roles: &[Span]) -> Option<ProtocolId> {
        let file = match self.program.qualifier(self.file, path) {
            Qualifier::File(file) => file,
            Qualifier::FailedImport => return None,
            Qualifier::Unknown => {
                self.report_unknown_module(path);
                return None;
            }
        };
        if self.own.is_some() {
            return self.local_callee(file, path.name, roles);
        }
        let found = self.program[file].scope.protocols.get(&self.tree[path.name]);
        if found.is_none() {
            self.report_unknown_protocol(path.name, file);
        }
        found
    }

    fn report_unknown_module(&mut self, path: Path) {
        let scope = &self.program[self.file].scope;
        if scope.is_incomplete && self.file == FileId::ROOT {
            return;
        }
        let dotted = self.tree.dotted(path);
        let module = dotted.rsplit_once('.').map_or("", |(module, _)| module);
        let segments = self.tree.segments(path).filter(|&segment| segment != path.name);
        let span = segments.reduce(Span::cover).unwrap_or(path.span);
        let fault =
            Diagnostic::new(Code::UnknownModule, span, format!("unknown module `{module}`"))
                .label("nothing is imported under this name")
                .help(format!("add `import {module};`, or use the name after `as` if it has one"));
        self.faults.push(fault.suggest(self.suggester.nearest(module, scope.modules.names())));
    }

    pub(super) fn report_unknown_protocol(&mut self, span: Span, file: FileId) {
        let (name, scope) = (&self.tree[span], &self.program[file].scope);
        if scope.is_incomplete && file == FileId::ROOT {
            return;
        }
        let place = if file == self.file { "this file" } else { "that module" };
        let mut fault =
            Diagnostic::new(Code::UnknownProtocol, span, format!("unknown protocol `{name}`"))
                .label(format!("not declared in {place}"))
                .suggest(self.suggester.nearest(name, scope.protocols.names()));
        if let Some(error) =
            self.program.tree(file).errors().first().filter(|_| scope.is_incomplete)
        {
            let hole = format!("this error may hide it: {}", error.message);
            fault = fault.related(Location { file, span: error.span }, hole);
        }
        self.faults.push(fault);
    }

    fn check_count(
        &mut self,
        callee: ProtocolId,
        statement: Span,
        (noun, due, given): (&str, usize, usize),
    ) -> bool {
        if due != given {
            let (name, due) = (self.program.name(callee), prose::count(due, noun));
            let message = format!("`{name}` takes {due}, but is given {given}");
            let fault = Diagnostic::new(Code::WrongArguments, statement, message)
                .label(format!("this passes {}", prose::count(given, noun)))
                .related(self.program.name_location(callee), format!("declared with {due}"))
                .help("pass one argument for each that its header lists, in the same order");
            self.faults.push(fault);
        }
        due == given
    }

    fn argument(
        &mut self,
        argument: &ast::Message,
        parameter: &ast::Declaration,
        callee: ProtocolId,
    ) -> Option<Template> {
        let bare = argument.label.filter(|_| argument.payloads.is_none());
        let given = match bare.map(|path| self.meaning(path)) {
            Some(Meaning::Parameter(_, kind) | Meaning::Declared(_, kind)) => kind,
            Some(Meaning::Undeclared) => parameter.kind,
            None => DeclarationKind::Signature,
        };
        if given != parameter.kind {
            let (name, due) = (self.program.name(callee), describe(parameter.kind));
            let message = format!("`{name}` needs {due} here, not {}", describe(given));
            let declared = Location { file: self.program[callee].file, span: parameter.span };
            let fault = Diagnostic::new(Code::WrongArguments, argument.span, message)
                .label(format!("this is {}", describe(given)))
                .related(declared, format!("declared as {due}"))
                .note("a signature is a whole message, such as `get(Key)`; a type is a payload");
            self.faults.push(fault);
            return None;
        }
        Some(match bare.filter(|_| given == DeclarationKind::Type) {
            None => self.message(argument),
            Some(path) => match self.payload_type(path) {
                TypeTemplate::Fixed(name) => Template::Fixed(Message::bare(name)),
                TypeTemplate::Parameter(index) => Template::Parameter(index),
            },
        })
    }
}

fn describe(kind: DeclarationKind) -> &'static str {
    match kind {
        DeclarationKind::Type => "a type",
        DeclarationKind::Signature => "a signature",
    }
}
