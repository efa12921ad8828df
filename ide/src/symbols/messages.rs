//! Tells labels, signatures, types and parameters apart, as the analysis does.

use mpst_syntax::Span;
use mpst_syntax::ast::{DeclarationKind, Message, Path};

use super::mentions::Collector;
use super::protocols::Owner;
use super::{FileRef, Key, Kind, Usage};

/// A name in a message, with the file that it is looked up in.
#[derive(Clone, Copy)]
pub(super) struct Word {
    pub(super) span: Span,
    /// `None` if it has no qualifier.
    pub(super) module: Option<FileRef>,
}

impl<'a> Collector<'a> {
    pub(super) fn message(&mut self, owner: Owner<'a>, message: &Message) {
        let payloads = message.payloads.as_deref().unwrap_or_default();
        if let Some(word) = message.label.and_then(|path| self.word(owner, path)) {
            self.label(owner, word, payloads.is_empty());
        }
        for payload in payloads {
            if let Some(role) = payload.delegated {
                self.protocol(owner, payload.path, None);
                if let Some(target) = self.protocols.at_path(owner, payload.path) {
                    self.add(owner.file, role, target.key(Kind::Role), Usage::Reference);
                }
            } else if let Some(word) = self.word(owner, payload.path) {
                self.payload_type(owner, word);
            }
        }
    }

    /// A bare name that nothing declares is whatever the callee takes in its place.
    pub(super) fn arguments(&mut self, owner: Owner<'a>, given: &[Message], callee: Option<Owner>) {
        for (index, argument) in given.iter().enumerate() {
            let Some(path) = argument.label.filter(|_| argument.payloads.is_none()) else {
                self.message(owner, argument);
                continue;
            };
            let Some(word) = self.word(owner, path) else { continue };
            let due = || Some(callee?.syntax.parameters.get(index)?.kind);
            match self.meaning(owner, word).map(|(_, kind)| kind).or_else(due) {
                Some(DeclarationKind::Type) => self.payload_type(owner, word),
                _ => self.label(owner, word, true),
            }
        }
    }

    pub(super) fn label(&mut self, owner: Owner, word: Word, is_bare: bool) {
        match self.meaning(owner, word) {
            Some((key, DeclarationKind::Signature)) if key.kind == Kind::Declaration => {
                // A signature is sent under its name, and so merges with a label spelt alike.
                self.links.tie(key, owner.key(Kind::Label));
                self.add(owner.file, word.span, key, Usage::Reference);
            }
            Some((key, DeclarationKind::Signature)) if is_bare => {
                self.add(owner.file, word.span, key, Usage::Reference);
            }
            _ => self.undeclared(owner, word, Kind::Label),
        }
    }

    pub(super) fn payload_type(&mut self, owner: Owner, word: Word) {
        match self.meaning(owner, word) {
            Some((key, DeclarationKind::Type)) => {
                self.add(owner.file, word.span, key, Usage::Reference);
            }
            _ => self.undeclared(owner, word, Kind::UndeclaredType),
        }
    }

    pub(super) fn meaning(&self, owner: Owner, word: Word) -> Option<(Key, DeclarationKind)> {
        let mut parameters = owner.syntax.parameters.iter().filter(|_| word.module.is_none());
        if let Some(parameter) = parameters.find(|it| &owner.tree[it.name] == self.name) {
            return Some((owner.key(Kind::Parameter), parameter.kind));
        }
        let file = word.module.unwrap_or(owner.file);
        Some((Key { kind: Kind::Declaration, file, owner: None }, *self.declared.get(&file)?))
    }

    fn undeclared(&mut self, owner: Owner, word: Word, kind: Kind) {
        if word.module.is_none() {
            self.add(owner.file, word.span, owner.key(kind), Usage::Reference);
        }
    }

    /// Notes the qualifier of `path`, and returns its last name if that is the one looked for.
    fn word(&mut self, owner: Owner, path: Path) -> Option<Word> {
        self.qualifier(owner, path);
        if &owner.tree[path.name] != self.name {
            return None;
        }
        let file = self.sources.file_of(owner.file, path)?;
        Some(Word { span: path.name, module: path.is_qualified().then_some(file) })
    }
}
