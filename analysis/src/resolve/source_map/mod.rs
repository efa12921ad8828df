//! What each name in a file means: the resolver's results, kept for an editor.
//!
//! A check records nothing. The map is built on request, by running the resolver again over the
//! file with recording on. That run differs only in going on past errors.

mod conditions;
mod file;
mod guess;
mod record;

use std::hash::{Hash, Hasher};

use mpst_syntax::Span;
use mpst_syntax::ast::DeclarationKind;

use crate::Location;
pub(super) use record::Recording;

/// What each name in one file means, also where the text has errors.
#[derive(Debug)]
pub struct SourceMap {
    names: Vec<Name>,
    protocols: Vec<ResolvedProtocol>,
}

impl SourceMap {
    /// Every name, in the order of the text.
    pub fn names(&self) -> &[Name] {
        &self.names
    }

    /// The name that a cursor at `offset` is in, or at either end of.
    pub fn name_at(&self, offset: u32) -> Option<&Name> {
        let index = self.names.partition_point(|name| name.span.end < offset);
        self.names.get(index).filter(|name| name.span.touches(offset))
    }

    /// One entry for each protocol of the file's tree, in the same order.
    pub fn protocols(&self) -> &[ResolvedProtocol] {
        &self.protocols
    }
}

/// One occurrence of a name. Two with the same spelling, kind and scope mean the same thing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Name {
    /// The word.
    pub span: Span,
    /// What it stands for, or would if it were declared.
    pub kind: NameKind,
    /// Whether it declares or uses that.
    pub usage: Usage,
    /// What it belongs to: a protocol, the label of a `rec`, a variable's declaration, or a file, given as the empty span at
    /// its start. `None` if that is unknown or ambiguous.
    pub scope: Option<Location>,
    /// The name that declares it, if any does. For a module, its `module` line or its start.
    pub declaration: Option<Location>,
}

impl Name {
    fn new(span: Span, kind: NameKind, scope: Option<Location>, declared: Option<Span>) -> Self {
        let declaration = scope.zip(declared).map(|(scope, span)| Location { span, ..scope });
        Self { span, kind, usage: Usage::Reference, scope, declaration }
    }

    fn declaring(self) -> Self {
        Self { usage: Usage::Declaration, ..self }
    }
}

/// What a [`Name`] stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NameKind {
    /// A part of a module's dotted name.
    Module,
    /// The name that `import … as` gives a module.
    Alias,
    /// A global or local protocol.
    Protocol,
    /// A role.
    Role,
    /// The label of a `rec`.
    Loop,
    /// A type or signature that a file declares.
    Declaration(DeclarationKind),
    /// A `<…>` parameter.
    Parameter(DeclarationKind),
    /// A message label, `crash` included.
    Label,
    /// A payload type that nothing declares.
    UndeclaredType,
    /// The name before `:` in a payload.
    PayloadName,
    /// A `const`, or a size that nothing declares.
    Constant,
    /// The variable of a range, as in `i:1..N`.
    Variable,
}

impl Hash for NameKind {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::mem::discriminant(self).hash(state);
    }
}

/// How a [`Name`] occurs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Usage {
    /// It is declared here.
    Declaration,
    /// It is used here.
    Reference,
    /// `self`, which stands for a local protocol's own role.
    SelfKeyword,
}

/// The protocols that one protocol leads to, each by its whole span.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ResolvedProtocol {
    /// The name that a local protocol without `aux` shares with the other parts of its system.
    pub system: Option<String>,
    /// The global protocol of a local one, named by `projects` or by its own name.
    pub global: Option<Location>,
    /// The local protocols in other files of the folder that form a system with a local one.
    pub siblings: Vec<Location>,
    /// What each `do` calls, if that is known.
    pub callees: Vec<Location>,
}
