//! What stands at the top of a file: one-line items, and the headers of protocols.

use chumsky::prelude::*;

use super::combinators::{
    TokenParser, ahead, indices, list, missing, name, note, path, required, semicolon, token,
    token_if,
};
use super::indices::range;
use crate::Span;
use crate::ast::{Constant, Declaration, DeclarationKind, Import, Item, Local, Module, Role};
use crate::parser::input::SyntaxKind::{
    self, As, At, Aux, Braced, CloseAngle, CloseParen, Comma, Const, Equals, Explicit, From,
    Global, Group, Nested, New, OpenAngle, OpenParen, Package, Passive, Projects, Protocol, Quoted,
    Reliable, SelfRole, Semicolon, Sig, Timed, Type,
};
use crate::parser::input::span_of;

const PROTOCOL: &str = "`global protocol` or `local protocol`";

/// A protocol up to its opening brace.
#[derive(Default)]
pub(in crate::parser) struct Header {
    pub(in crate::parser) is_aux: bool,
    /// The word `explicit`.
    pub(in crate::parser) explicit: Option<Span>,
    pub(in crate::parser) local: Option<Local>,
    pub(in crate::parser) name: Option<Span>,
    pub(in crate::parser) parameters: Vec<Declaration>,
    pub(in crate::parser) roles: Vec<Role>,
}

/// `module`, `import` or a declaration; `None` if what it names is missing.
pub(super) fn item<'a>() -> impl TokenParser<'a, Option<Item>> {
    let module = token(SyntaxKind::Module)
        .or(token(Package))
        .ignore_then(required(path(), "the module's name after `module`"))
        .then_ignore(semicolon("`;` after the module's name"))
        .map_with(|path, extra| {
            Some(Item::Module(Module { span: span_of(extra.slice()), path: path? }))
        });
    let alias = token(As).ignore_then(required(name(), "a name after `as`"));
    let import = token(SyntaxKind::Import)
        .ignore_then(required(path(), "the name of a module after `import`"))
        .then(alias.or_not().map(Option::flatten))
        .then_ignore(semicolon("`;` after the import"))
        .map_with(|(path, alias), extra| {
            Some(Item::Import(Import { span: span_of(extra.slice()), path: path?, alias }))
        });
    let declaration = kind()
        .then_ignore(foreign_type().or_not())
        .then(required(name(), "the name that is being declared"))
        .then_ignore(semicolon("`;` after the declaration"))
        .map_with(|(kind, name), extra| {
            Some(Item::Declaration(Declaration { span: span_of(extra.slice()), kind, name: name? }))
        });
    let constant = token(Const)
        .ignore_then(required(name(), "a name for the constant"))
        .then_ignore(required(token(Equals), "`=` and a number or a range, such as `2..6`"))
        .then(ahead(|[_, second, _]| second != SyntaxKind::Colon).ignore_then(range(false)))
        .then_ignore(semicolon("`;` after the constant"))
        .map_with(|(name, range), extra| {
            Some(Item::Constant(Constant {
                span: span_of(extra.slice()),
                name: name?,
                range: range?,
            }))
        });
    choice((module, import, declaration, constant))
}

fn kind<'a>() -> impl TokenParser<'a, DeclarationKind> {
    let signature = token(Sig).to(DeclarationKind::Signature);
    token(Type).to(DeclarationKind::Type).or(signature)
}

/// `<java> "java.lang.String" from "rt.jar" as`
fn foreign_type<'a>() -> impl TokenParser<'a, ()> {
    let source = required(token(Quoted), "a file name in double quotes after `from`");
    ahead(|[first, second, _]| first == OpenAngle || second == CloseAngle)
        .then(required(token(OpenAngle), "`<` before the name of the language"))
        .then(required(name(), "the name of a language, such as `java`, after `<`"))
        .then(required(token(CloseAngle), "`>` after the name of the language"))
        .then(required(token(Quoted), "the type's own name in double quotes"))
        .then(token(From).then(source).or_not())
        .then(required(token(As), "`as` and a name for the type"))
        .ignored()
        .boxed()
}

pub(super) fn header<'a>() -> impl TokenParser<'a, Header> {
    let misspelt =
        token_if(SyntaxKind::is_plain_name).rewind().then(missing(PROTOCOL)).then(name()).or_not();
    let timed = token(Timed).or_not();
    let explicit = token(Explicit).or_not();
    let modifiers = group((explicit.clone(), token(Aux).or_not(), explicit));
    let modifiers = misspelt.then(timed.clone()).ignore_then(modifiers).then_ignore(timed);
    modifiers.then(local_header().or(global_header())).map(|((before, aux, after), header)| {
        Header { is_aux: aux.is_some(), explicit: before.or(after), ..header }
    })
}

fn protocol_name<'a>() -> impl TokenParser<'a, Option<Span>> {
    required(name(), "a name for the protocol")
}

fn global_header<'a>() -> impl TokenParser<'a, Header> {
    let both = token(Global).or(token(Nested)).then_ignore(token(Protocol).or_not());
    required(both.or(token(Protocol)), PROTOCOL)
        .ignore_then(group((protocol_name(), parameters(), roles(false))))
        .then_ignore(note())
        .map(|(name, parameters, roles)| Header { name, parameters, roles, ..Header::default() })
}

fn local_header<'a>() -> impl TokenParser<'a, Header> {
    let at = token(At)
        .ignore_then(required(name(), "the protocol's own role after `at`"))
        .then_ignore(indices());
    let projects = token(Projects)
        .ignore_then(required(path(), "the name of a global protocol after `projects`"));
    token(SyntaxKind::Local)
        .then(required(token(Protocol), "`protocol` after `local`"))
        .ignore_then(group((protocol_name(), at.or_not(), parameters(), roles(true))))
        .then(projects.or_not())
        .map(|((name, at, parameters, roles), projects)| {
            let local = Some(Local { at: at.flatten(), projects: projects.flatten() });
            Header { local, name, parameters, roles, ..Header::default() }
        })
}

fn parameters<'a>() -> impl TokenParser<'a, Vec<Declaration>> {
    let parameter = kind().then(required(name(), "a name for the parameter")).map_with(
        |(kind, name), extra| Some(Declaration { span: span_of(extra.slice()), kind, name: name? }),
    );
    let none = ahead(|[first, ..]| first == CloseAngle).map(|()| Vec::new());
    let some = list(required(parameter, "`type` or `sig` and a name").map(Option::flatten));
    token(OpenAngle)
        .ignore_then(none.or(some))
        .then_ignore(required(token(CloseAngle), "`,` or `>` after the parameter"))
        .or_not()
        .map(Option::unwrap_or_default)
        .boxed()
}

fn roles<'a>(is_local: bool) -> impl TokenParser<'a, Vec<Role>> {
    let own = token_if(move |kind| is_local && kind == SelfRole);
    let keyword = token(SyntaxKind::Role).to(false).or(own.to(true));
    let declared = keyword.then(required(name(), "a name for the role"));
    let passive_first = token(Passive).then(token(Reliable).or_not());
    let modifiers =
        (passive_first.map(|(passive, reliable)| (reliable, Some(passive))))
            .or(token(Reliable).or_not().then(token(Passive).or_not()));
    let sizes = name().separated_by(token(Comma)).collect::<Vec<_>>();
    let sizes = sizes.delimited_by(token(OpenParen), token(CloseParen)).or_not();
    let alias = token(As).ignore_then(required(name(), "a name after `as`")).or_not();
    let declared = required(declared, "`role` and a name").then_ignore(indices());
    let role = token(New)
        .or_not()
        .ignore_then(group((modifiers, declared, sizes, alias)))
        .map_with(|((reliable, passive), declared, sizes, alias), extra| {
            let ((is_self, name), span) = (declared?, span_of(extra.slice()));
            let (alias, sizes) = (alias.flatten(), sizes.unwrap_or_default());
            Some(Role { span, reliable, passive, is_self, name: name?, alias, sizes })
        });
    let role_group = token(Group).ignore_then(name()).then_ignore(indices());
    let role_group =
        role_group.then_ignore(token(Equals).then(token(Braced))).map_with(|name, extra| {
            let (span, sizes) = (span_of(extra.slice()), Vec::new());
            Some(Role {
                span,
                reliable: None,
                passive: None,
                is_self: false,
                name,
                alias: None,
                sizes,
            })
        });
    // Stepping over stray words keeps the roles after the next comma.
    let stray_words = ahead(|[first, ..]| first.is_name())
        .then(missing("`,` or `)` after the role"))
        .then(name().repeated().at_most(3));
    let some = list(role_group.or(role).then_ignore(stray_words.or_not())).boxed();
    let new =
        ahead(|[first, second, _]| (first, second) == (Semicolon, New)).then(token(Semicolon));
    required(token(OpenParen), "`(` and the protocol's roles")
        .ignore_then(some.clone())
        .then(new.ignore_then(some).or_not())
        .map(|(old, new): (Vec<_>, _)| [old, new.unwrap_or_default()].concat())
        .then_ignore(required(token(CloseParen), "`,` or `)` after the role"))
        .boxed()
}
