//! Resolves messages: their roles, labels, signatures and payload types.

use std::sync::Arc;

use mpst_syntax::Span;
use mpst_syntax::ast::{self, Connection, DeclarationKind, Path, Transfer};

use super::body::{Step, StepKind, Template, TypeTemplate};
use super::interner::{Message, Symbol};
use super::resolver::Resolver;
use super::{NameKind, Qualifier};
use crate::limits::Limit;
use crate::{CRASH, Code, Diagnostic, FileId};

/// What a name in a message stands for.
#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Parameter(u32, DeclarationKind),
    Declared(FileId, DeclarationKind),
    Undeclared,
}

impl Meaning {
    pub(super) fn kind(self) -> Option<DeclarationKind> {
        match self {
            Self::Parameter(_, kind) | Self::Declared(_, kind) => Some(kind),
            Self::Undeclared => None,
        }
    }

    /// The meaning of this name as a label. Only a signature counts, and a parameter only if the
    /// label `is_bare`, without a payload.
    pub(super) fn as_label(self, is_bare: bool) -> Self {
        match self {
            Self::Parameter(_, DeclarationKind::Signature) if is_bare => self,
            Self::Declared(_, DeclarationKind::Signature) => self,
            _ => Self::Undeclared,
        }
    }
}

impl Resolver<'_> {
    /// Sets the kinds of `steps`: one for each receiver, or just one if the own role receives.
    pub(super) fn transfer(
        &mut self,
        transfer: &Transfer,
        steps: &mut [Step],
    ) -> Result<(), Limit> {
        self.warn_of_timeout_message(transfer)?;
        let connects = transfer.connection == Some(Connection::Open);
        let message = match (&transfer.message.label, &transfer.message.payloads) {
            (None, None) if connects => {
                Template::Fixed(Message::bare(self.names.symbol("connect")))
            }
            _ => self.message(&transfer.message)?,
        };
        let label = match &message {
            Template::Fixed(message) => message.label,
            _ => Symbol::EMPTY,
        };
        let sender = transfer.sender.map_or(Ok(self.own), |name| self.role(name))?;
        for (index, step) in steps.iter_mut().enumerate() {
            let receiver =
                transfer.receivers.get(index).map_or(Ok(self.own), |&name| self.role(name))?;
            step.kind = match sender.zip(receiver) {
                Some((one, other)) if transfer.connection == Some(Connection::Close) => {
                    StepKind::Disconnect([one, other])
                }
                Some((sender, receiver)) => {
                    StepKind::Send { sender, receiver, message: message.clone(), connects }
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
            Some(path) => {
                let (bare, meaning) = self.label(path, payloads.is_empty());
                match meaning {
                    Meaning::Parameter(..) => return Ok(bare),
                    Meaning::Undeclared if message.payloads.is_none() => {
                        self.warn_of_misspelt_signature(path)?;
                    }
                    _ => {}
                }
                bare.label(&[])
            }
        };
        payloads.iter().for_each(|payload| self.record_payload_name(payload.name));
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

    /// The message that has the label at `path` and no payload, and what that label means.
    pub(super) fn label(&mut self, path: Path, is_bare: bool) -> (Template, Meaning) {
        let meaning = self.meaning(path).as_label(is_bare);
        self.record_word(path, meaning, NameKind::Label);
        let label = match meaning {
            Meaning::Parameter(index, _) => return (Template::Parameter(index), meaning),
            // A signature has one label, whichever module it is reached through.
            Meaning::Declared(..) => self.names.symbol(&self.tree[path.name]),
            Meaning::Undeclared => self.names.symbol(&self.tree.dotted(path)),
        };
        (Template::Fixed(Message::bare(label)), meaning)
    }

    fn warn_of_misspelt_signature(&mut self, path: Path) -> Result<(), Limit> {
        let name = &self.tree[path.name];
        let Qualifier::File(file) = self.program.qualifier(self.file, path) else { return Ok(()) };
        let (scope, tree) = (&self.program[file].scope, self.program.tree(file));
        let parameters = self.protocol.parameters.iter().filter(|_| !path.is_qualified());
        let parameters = parameters.filter(|it| it.kind == DeclarationKind::Signature);
        let declared = scope.signatures.iter().map(|&it| &tree[it]);
        let mut signatures = parameters.map(|it| &self.tree[it.name]).chain(declared).peekable();
        if signatures.peek().is_none() || name == CRASH || scope.is_incomplete {
            return Ok(());
        }
        let Some(meant) = self.nearest(name, signatures) else { return Ok(()) };
        let message = format!("`{name}` is not a signature, but `{meant}` is");
        let fault = Diagnostic::new(Code::MisspeltSignature, path.name, message)
            .label("read as an ordinary label, with no payload")
            .note(format!("if that is meant, write `{name}()`"));
        self.faults.push(fault.suggest(Some(meant)))
    }

    fn delegation(&mut self, payload: &ast::Payload, role: Span) -> Result<TypeTemplate, Limit> {
        self.record_delegation(payload.path, role);
        let (protocol, role) = (self.tree.dotted(payload.path), &self.tree[role]);
        let message = format!("handing over role `{role}` of `{protocol}` is not checked");
        let fault = Diagnostic::new(Code::UncheckedDelegation, payload.span, message)
            .label("treated as an ordinary value")
            .note("nothing checks that the receiver plays that role, or what a crash does to it");
        self.faults.push(fault)?;
        Ok(TypeTemplate::Fixed(self.names.symbol(&format!("{protocol}@{role}"))))
    }

    pub(super) fn payload_type(&mut self, path: Path) -> Result<TypeTemplate, Limit> {
        let meaning = self.meaning(path);
        let is_type = meaning.kind() == Some(DeclarationKind::Type);
        let recorded = if is_type { meaning } else { Meaning::Undeclared };
        self.record_word(path, recorded, NameKind::UndeclaredType);
        let name = match meaning {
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
        match self.program.qualifier(self.file, path) {
            _ if !path.is_qualified() => self.unqualified(name),
            Qualifier::File(file) => self.declared_in(file, name),
            _ => Meaning::Undeclared,
        }
    }

    pub(super) fn unqualified(&self, name: &str) -> Meaning {
        match self.parameters.get(name) {
            Some((index, kind)) => Meaning::Parameter(index, kind),
            None => self.declared_in(self.file, name),
        }
    }

    fn declared_in(&self, file: FileId, name: &str) -> Meaning {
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
