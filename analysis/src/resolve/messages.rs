//! Resolves messages: their roles, labels, signatures and payload types.

use std::sync::Arc;

use mpst_syntax::Span;
use mpst_syntax::ast::{self, DeclarationKind, Path, Transfer};

use super::Qualifier;
use super::body::{Step, StepKind, Template, TypeTemplate};
use super::interner::{Message, Symbol};
use super::resolver::Resolver;
use crate::limits::Limit;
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
    pub(super) fn transfer(
        &mut self,
        transfer: &Transfer,
        steps: &mut [Step],
    ) -> Result<(), Limit> {
        let message = self.message(&transfer.message)?;
        let label = match &message {
            Template::Fixed(message) => message.label,
            _ => Symbol::EMPTY,
        };
        let sender = transfer.sender.map_or(Ok(self.own), |name| self.role(name))?;
        for (index, step) in steps.iter_mut().enumerate() {
            let receiver =
                transfer.receivers.get(index).map_or(Ok(self.own), |&name| self.role(name))?;
            step.kind = match sender.zip(receiver) {
                Some((sender, receiver)) => {
                    StepKind::Send { sender, receiver, message: message.clone() }
                }
                None => StepKind::Unknown(label),
            };
        }
        Ok(())
    }

    pub(super) fn message(&mut self, message: &ast::Message) -> Result<Template, Limit> {
        let payloads = message.payloads.as_deref().unwrap_or_default();
        let label = match message.label {
            None => Symbol::EMPTY,
            Some(path) if path.is_qualified() => self.qualified_label(path),
            Some(path) => {
                let name = &self.tree[path.name];
                match self.parameters.get(name) {
                    Some((index, DeclarationKind::Signature)) if payloads.is_empty() => {
                        return Ok(Template::Parameter(index));
                    }
                    _ => self.names.symbol(name),
                }
            }
        };
        let types = payloads.iter().map(|payload| match payload.delegated {
            Some(role) => self.delegation(payload, role),
            None => self.payload_type(payload.path),
        });
        let types: Vec<TypeTemplate> = types.collect::<Result<_, _>>()?;
        let fixed = types.iter().map(|template| match *template {
            TypeTemplate::Fixed(name) => Some(name),
            TypeTemplate::Parameter(_) => None,
        });
        Ok(match fixed.collect::<Option<Vec<Symbol>>>() {
            Some(fixed) => Template::Fixed(Message { label, payload: self.names.payload(&fixed) }),
            None => Template::Generic(Arc::new((label, types))),
        })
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

    fn delegation(&mut self, payload: &ast::Payload, role: Span) -> Result<TypeTemplate, Limit> {
        let (protocol, role) = (self.tree.dotted(payload.path), &self.tree[role]);
        let message = format!("handing over role `{role}` of `{protocol}` is not checked");
        let fault = Diagnostic::new(Code::UncheckedDelegation, payload.span, message)
            .label("treated as an ordinary value")
            .note("nothing checks that the receiver plays that role, or what a crash does to it");
        self.faults.push(fault)?;
        Ok(TypeTemplate::Fixed(self.names.symbol(&format!("{protocol}@{role}"))))
    }

    pub(super) fn payload_type(&mut self, path: Path) -> Result<TypeTemplate, Limit> {
        let name = match self.meaning(path) {
            Meaning::Parameter(index, DeclarationKind::Type) => {
                return Ok(TypeTemplate::Parameter(index));
            }
            Meaning::Declared(file, DeclarationKind::Type) => {
                let prefix = &self.program[file].scope.type_prefix;
                self.meter.spend(Limit::RepeatedNames, prefix.len())?;
                [prefix, &self.tree[path.name]].concat().into()
            }
            meaning => {
                let own = &self.program[self.file].scope;
                if own.declares_types && !own.is_incomplete {
                    self.report_unknown_type(path, meaning)?;
                }
                self.tree.dotted(path)
            }
        };
        Ok(TypeTemplate::Fixed(self.names.symbol(&name)))
    }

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

    fn report_unknown_type(&mut self, path: Path, meaning: Meaning) -> Result<(), Limit> {
        let name = self.tree.dotted(path);
        let fault = Diagnostic::new(Code::UnknownType, path.span, format!("unknown type `{name}`"));
        self.faults.push(match (meaning, self.program.qualifier(self.file, path)) {
            (_, Qualifier::FailedImport) => return Ok(()),
            (_, Qualifier::Unknown) => fault.label("its module is not imported"),
            (Meaning::Undeclared, Qualifier::File(file)) => {
                let last = &self.tree[path.name];
                let declared = self.program[file].scope.declarations.names();
                let nearest = self.nearest(last, declared);
                let qualifier = name.strip_suffix(last).unwrap_or_default();
                fault
                    .label("not declared, though other types in this file are")
                    .help(format!("declare it with `type {last};`"))
                    .suggest(nearest.map(|nearest| format!("{qualifier}{nearest}")).as_deref())
            }
            _ => fault.label("this is a signature: a whole message, not a payload"),
        })
    }
}
