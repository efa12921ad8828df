//! The structure of a file. Names are spans into the text; a name that is missing is `None`.

mod guards;
mod indices;
mod rules;

use smallvec::SmallVec;

use crate::Span;
pub use guards::{Guard, GuardKind, Request};
pub use indices::{Constant, Expression, Index, Range, Term};
pub use rules::{Comparison, Count, Pattern, Rule, RuleKind, Test, TestTerm};

/// Something declared at the top of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Item {
    /// `module a.b.C;`
    Module(Module),
    /// `import a.b.C as D;`
    Import(Import),
    /// `type T;`, `data <java> "…" as T;` or `sig M;`
    Declaration(Declaration),
    /// A global or local protocol.
    Protocol(Protocol),
    /// `const N = 2..6;`
    Constant(Constant),
}

impl Item {
    /// The whole item.
    pub fn span(&self) -> Span {
        match self {
            Self::Module(module) => module.span,
            Self::Import(import) => import.span,
            Self::Declaration(declaration) => declaration.span,
            Self::Protocol(protocol) => protocol.span,
            Self::Constant(constant) => constant.span,
        }
    }
}

/// One or more names joined by dots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Path {
    /// From the first name to the last.
    pub span: Span,
    /// The last name.
    pub name: Span,
}

impl Path {
    /// Whether there is more than one name.
    pub fn is_qualified(self) -> bool {
        self.span != self.name
    }
}

/// `module a.b.C;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Module {
    /// The whole item.
    pub span: Span,
    /// The module's name.
    pub path: Path,
}

/// `import a.b.C as D;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Import {
    /// The whole item.
    pub span: Span,
    /// The imported module.
    pub path: Path,
    /// The name after `as`.
    pub alias: Option<Span>,
}

/// What a declaration or a `<…>` parameter stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationKind {
    /// `type` or `data`: a payload type.
    Type,
    /// `sig`: a whole message.
    Signature,
}

/// A type or signature, declared in a file or as a protocol's `<…>` parameter.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declaration {
    /// The whole item or parameter.
    pub span: Span,
    /// Type or signature.
    pub kind: DeclarationKind,
    /// The declared name.
    pub name: Span,
}

/// A protocol with its header and body.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Protocol {
    /// From the first keyword to the closing brace.
    pub span: Span,
    /// From the first keyword to the last token before the opening brace.
    pub header: Span,
    /// Whether it is marked `aux`.
    pub is_aux: bool,
    /// What only a local protocol has; `None` in a global one.
    pub local: Option<Local>,
    /// The protocol's name.
    pub name: Option<Span>,
    /// The `<…>` parameters.
    pub parameters: Vec<Declaration>,
    /// The roles, in order.
    pub roles: Vec<Role>,
    /// The outermost block.
    pub body: BlockId,
    /// Every note and refinement in the protocol, in order.
    pub refinements: Vec<Span>,
    /// How far the structure can be trusted.
    pub damage: Damage,
    /// Every index after a role's name, in the header and the body, in order.
    pub indices: Vec<Index>,
    /// The roles that the body brings in, with `new`, `connects` or the header of a nested protocol.
    pub new_roles: Vec<Span>,
    /// The word `explicit`.
    pub explicit: Option<Span>,
    /// The word `timed`, or else the first interval after `within`.
    pub timed: Option<Span>,
    /// Every rule in the protocol, in order.
    pub rules: Vec<Rule>,
}

impl Protocol {
    /// The index after the role's name at `role`.
    pub fn index_of(&self, role: Span) -> Option<&Index> {
        let found = self.indices.get(self.indices.partition_point(|index| index.role < role));
        found.filter(|index| index.role == role)
    }

    /// The role's name at `role`, with its index if it has one.
    pub fn with_index(&self, role: Span) -> Span {
        self.index_of(role).map_or(role, |index| index.span)
    }
}

/// What syntax errors and unsupported extensions have cost a protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Damage {
    /// The structure is as its author meant it. A `;` may be missing at the end of a line.
    None,
    /// The header is whole, but a statement or a brace is missing, skipped or guessed.
    Body,
    /// The name, the parameters or the roles are in doubt too.
    Header,
}

/// The parts of a local protocol's header.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Local {
    /// The role after `at`.
    pub at: Option<Span>,
    /// The global protocol after `projects`.
    pub projects: Option<Path>,
}

/// `reliable passive role A`, or `self A` in a local protocol.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Role {
    /// The whole declaration.
    pub span: Span,
    /// The word `reliable` or `safe`.
    pub reliable: Option<Span>,
    /// The word `passive`.
    pub passive: Option<Span>,
    /// Whether it is declared with `self`.
    pub is_self: bool,
    /// The role's name. [`Protocol::index_of`] gives the range of a family.
    pub name: Span,
    /// The name after `as`, by which the body knows the role.
    pub alias: Option<Span>,
    /// The sizes that Scribble-Go lists after a family, as in `role W(K)`.
    pub sizes: Vec<Span>,
}

/// The index of a [`Block`] in its [`Tree`](crate::Tree).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub(crate) u32);

/// Statements between braces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Block {
    /// From the opening brace to the closing one, or to where a missing one is due.
    pub span: Span,
    /// The statements, in order.
    pub statements: Vec<Statement>,
}

/// One statement of a block.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Statement {
    /// The whole statement, with its `;`, note and blocks.
    pub span: Span,
    /// Which statement it is.
    pub kind: StatementKind,
}

/// The statements of the language.
#[derive(Clone, Debug)]
pub enum StatementKind {
    /// `m(T) from A to B, C;`
    Transfer(Transfer),
    /// `choice at A { … } or { … }`, or another [`Form`] of statement with blocks.
    Choice(Choice),
    /// `rec X { … }`
    Rec(Rec),
    /// `continue X;`, with the label. In a `retry`, `continue;` has none.
    Continue(Option<Span>),
    /// `do P<M>(A, B);`
    Call(Box<Call>),
}

/// `m(T) from A to B, C;`. A local protocol leaves out its own role.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Transfer {
    /// What is sent.
    pub message: Message,
    /// The role after `from`.
    pub sender: Option<Span>,
    /// The roles after `to`.
    pub receivers: SmallVec<[Span; 2]>,
    /// What it does to the connection between its two roles.
    pub connection: Option<Connection>,
}

/// A change to the connection between two roles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Connection {
    /// `m() connect A to B;`. If no message is written, its span is that of `connect`.
    Open,
    /// `disconnect A and B;`, which sends nothing. The span of its message is that of `disconnect`.
    Close,
}

/// `m`, `m()`, `m(T, U)` or `(T)`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Message {
    /// The label and the parentheses.
    pub span: Span,
    /// The label, or the name of a signature.
    pub label: Option<Path>,
    /// What is in the parentheses; `None` when there are none.
    pub payloads: Option<Box<[Payload]>>,
}

/// `name: Type@Role{refinement}`, of which only the type is required.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Payload {
    /// The whole payload.
    pub span: Span,
    /// The name before `:`.
    pub name: Option<Span>,
    /// The type, or the protocol of a delegation.
    pub path: Path,
    /// The role after `@`.
    pub delegated: Option<Span>,
}

/// `choice at A { … } or { … }`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Choice {
    /// `choice at A`
    pub head: Span,
    /// The role that chooses, or the one that selects.
    pub chooser: Option<Span>,
    /// At least one branch.
    pub branches: Vec<BlockId>,
    /// What the blocks mean.
    pub form: Form,
    /// Those of the branches that have one, in order.
    pub guards: Vec<Guard>,
}

/// The statements that have a head and blocks, other than `rec`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Form {
    /// `choice at A { … } or { … }`
    Choice,
    /// `choice at A (i:1..N) { … } or { … }`: the first block is a branch for each value.
    ChoiceOver(Vec<Range>),
    /// `foreach (i:1..N) { … }`. Several variables step together.
    Foreach(Vec<Range>),
    /// `par { … } and { … }`
    Parallel,
    /// `nested protocol N(…) { … }` inside another protocol, with its name.
    Nested(Option<Span>),
    /// Another extension that is only read, with the message or call in its head.
    ReadOnly(Option<Box<StatementKind>>),
    /// `if a { … } else if b { … } else { … }`: a block for each test, and one more for `else`.
    If(Vec<Test>),
    /// `retry 3 { … } else { … }`, with the number of attempts unless that is missing.
    Retry(Option<Expression>),
    /// `select at A { … } or { … }`. With ranges, the first block is a branch for each value.
    Select(Vec<Range>),
}

impl Form {
    /// The ranges whose variables hold in the first block.
    pub fn ranges(&self) -> &[Range] {
        match self {
            Self::ChoiceOver(ranges) | Self::Foreach(ranges) | Self::Select(ranges) => ranges,
            _ => &[],
        }
    }

    /// Whether the blocks are the branches of a choice or a `select`.
    pub fn is_choice(&self) -> bool {
        matches!(self, Self::Choice | Self::ChoiceOver(_) | Self::Select(_))
    }
}

/// `rec X { … }`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rec {
    /// `rec X`
    pub head: Span,
    /// The loop's label.
    pub label: Option<Span>,
    /// The loop's body.
    pub body: BlockId,
}

/// `do P<M>(A, B);`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Call {
    /// The protocol that is called.
    pub callee: Option<Path>,
    /// The `<…>` arguments.
    pub arguments: Vec<Message>,
    /// The role arguments.
    pub roles: SmallVec<[Span; 4]>,
    /// For each role argument written `C as X`, its position and the callee's name for it.
    pub named: Vec<(usize, Span)>,
    /// The role before `calls` or `initiates`.
    pub caller: Option<Span>,
}

impl Statement {
    /// The blocks directly inside this statement.
    pub fn blocks(&self) -> &[BlockId] {
        match &self.kind {
            StatementKind::Choice(choice) => &choice.branches,
            StatementKind::Rec(rec) => std::slice::from_ref(&rec.body),
            _ => &[],
        }
    }
}
