//! Resolves messages: their roles, labels, signatures and payload types.

use std::sync::Arc;

use mpst_syntax::Span;
use mpst_syntax::ast::{self, DeclarationKind, Path, Transfer};
use smallvec::SmallVec;

use super::Qualifier;
use super::body::{Step, StepKind, Template, TypeTemplate};
use super::resolver::Resolver;
use crate::names::{Message, Symbol};
use crate::{Code, Diagnostic, FileId};

/// What a name in a message stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Parameter(u32, DeclarationKind),
    Declared(FileId, DeclarationKind),
    Undeclared,
}

impl Resolver<'_> {
    /// Sets the kinds of `steps`: one for each receiver, or just one if the own role receives.
    pub(super) fn transfer(&mut self, transfer: &Transfer, steps: &mut [Step]) {
        let message = self.message(&transfer.message);
        let label = match &message {
            Template::Fixed(message) => message.label,
            _ => Symbol::EMPTY,
        };
        let sender = transfer.sender.map_or(self.own, |name| self.role(name));
        for (index, step) in steps.iter_mut().enumerate() {
            if self.faults.allowance.is_passed() {
                return;
            }
            let receiver = transfer.receivers.get(index).map_or(self.own, |&name| self.role(name));
            step.kind = match sender.zip(receiver) {
                Some((sender, receiver)) => {
                    StepKind::Send { sender, receiver, message: message.clone() }
                }
                None => StepKind::Unknown(label),
            };
        }
    }

    pub(super) fn message(&mut self, message: &ast::Message) -> Template {
        let payloads = message.payloads.as_deref().unwrap_or_default();
        let label = match message.label {
            None => Symbol::EMPTY,
            Some(path) if path.is_qualified() => self.qualified_label(path),
            Some(path) => {
                let name = &self.tree[path.name];
                match self.parameters.get(name) {
                    Some((index, DeclarationKind::Signature)) if payloads.is_empty() => {
                        return Template::Parameter(index);
                    }
                    _ => self.names.symbol(name),
                }
            }
        };
        if payloads.is_empty() {
            return Template::Fixed(Message::bare(label));
        }
        self.with_payloads(label, payloads)
    }

    fn with_payloads(&mut self, label: Symbol, payloads: &[ast::Payload]) -> Template {
        let mut fixed = SmallVec::<[Symbol; 4]>::with_capacity(payloads.len());
        let mut rest = payloads.iter();
        while let Some(payload) = rest.next() {
            match self.payload(payload) {
                TypeTemplate::Fixed(name) => fixed.push(name),
                parameter @ TypeTemplate::Parameter(_) => {
                    let before = fixed.into_iter().map(TypeTemplate::Fixed);
                    let types = before.chain([parameter]).chain(rest.map(|it| self.payload(it)));
                    return Template::Generic(Arc::new((label, types.collect())));
                }
            }
        }
        Template::Fixed(Message { label, payload: self.names.payload(&fixed) })
    }

    /// A signature has one label, whichever module it is reached through.
    fn qualified_label(&mut self, path: Path) -> Symbol {
        match self.meaning(path) {
            Meaning::Declared(_, DeclarationKind::Signature) => {
                self.names.symbol(&self.tree[path.name])
            }
            _ => self.names.symbol(&self.tree.dotted(path)),
        }
    }

    fn payload(&mut self, payload: &ast::Payload) -> TypeTemplate {
        if self.faults.allowance.is_passed() {
            return TypeTemplate::Fixed(Symbol::EMPTY);
        }
        match payload.delegated {
            Some(role) => self.delegation(payload, role),
            None => self.payload_type(payload.path),
        }
    }

    #[cold]
    fn delegation(&mut self, payload: &ast::Payload, role: Span) -> TypeTemplate {
        let (protocol, role) = (self.tree.dotted(payload.path), &self.tree[role]);
        let message = format!("handing over role `{role}` of `{protocol}` is not checked");
        let fault = Diagnostic::new(Code::UncheckedDelegation, payload.span, message)
            .label("treated as an ordinary value")
            .note("nothing checks that the receiver plays that role, or what a crash does to it");
        self.faults.push(fault);
        TypeTemplate::Fixed(self.names.symbol(&format!("{protocol}@{role}")))
    }

    pub(super) fn payload_type(&mut self, path: Path) -> TypeTemplate {
        let name = match self.meaning(path) {
            Meaning::Parameter(index, DeclarationKind::Type) => {
                return TypeTemplate::Parameter(index);
            }
            Meaning::Declared(file, DeclarationKind::Type) => {
                match &*self.program[file].scope.type_prefix {
                    prefix if prefix.is_empty() || !self.names.admit(prefix.len()) => {
                        self.tree[path.name].into()
                    }
                    prefix => [prefix, &self.tree[path.name]].concat().into(),
                }
            }
            meaning => {
                let own = &self.program[self.file].scope;
                if own.declares_types && !own.is_incomplete {
                    self.report_unknown_type(path, meaning);
                }
                self.tree.dotted(path)
            }
        };
        TypeTemplate::Fixed(self.names.symbol(&name))
    }

    #[inline(always)]
    pub(super) fn meaning(&self, path: Path) -> Meaning {
        let name = &self.tree[path.name];
        if let Some((index, kind)) = self.parameters.get(name).filter(|_| !path.is_qualified()) {
            return Meaning::Parameter(index, kind);
        }
        let Qualifier::File(file) = self.program.qualifier(self.file, path) else {
            return Meaning::Undeclared;
        };
        let kind = self.program[file].scope.declarations.get(name);
        kind.map_or(Meaning::Undeclared, |kind| Meaning::Declared(file, kind))
    }

    #[cold]
    fn report_unknown_type(&mut self, path: Path, meaning: Meaning) {
        let name = self.tree.dotted(path);
        let fault = Diagnostic::new(Code::UnknownType, path.span, format!("unknown type `{name}`"));
        self.faults.push(match (meaning, self.program.qualifier(self.file, path)) {
            (_, Qualifier::FailedImport) => return,
            (_, Qualifier::Unknown) => fault.label("its module is not imported"),
            (Meaning::Undeclared, Qualifier::File(file)) => {
                let last = &self.tree[path.name];
                let declared = self.program[file].scope.declarations.names();
                let nearest = self.suggester.nearest(last, declared);
                let qualifier = name.strip_suffix(last).unwrap_or_default();
                fault
                    .label("not declared, though other types in this file are")
                    .help(format!("declare it with `type {last};`"))
                    .suggest(nearest.map(|nearest| format!("{qualifier}{nearest}")).as_deref())
            }
            _ => fault.label("this is a signature: a whole message, not a payload"),
        });
    }
}
