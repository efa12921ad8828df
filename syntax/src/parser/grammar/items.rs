//! What stands at the top of a file: one-line items, and the headers of protocols.

use chumsky::prelude::*;

use super::parts::{
    Part, ahead, fault, list, name, note, path, required, semicolon, token, token_if,
};
use crate::Span;
use crate::ast::{Declaration, DeclarationKind, Import, Item, Local, Module, Role};
use crate::parser::lexeme::{Symbol, span_of};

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
pub(super) fn item<'a>() -> impl Part<'a, Option<Item>> {
    let module = token(Symbol::Module)
        .ignore_then(required(path(), "the module's name after `module`"))
        .then_ignore(semicolon("`;` after the module's name"))
        .map_with(|path, extra| {
            Some(Item::Module(Module { span: span_of(extra.slice()), path: path? }))
        });
    let alias = token(Symbol::As).ignore_then(required(name(), "a name after `as`"));
    let import = token(Symbol::Import)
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
    choice((module, import, declaration))
}

fn kind<'a>() -> impl Part<'a, DeclarationKind> {
    let signature = token(Symbol::Sig).to(DeclarationKind::Signature);
    token(Symbol::Type).to(DeclarationKind::Type).or(signature)
}

/// `<java> "java.lang.String" from "rt.jar" as`
fn foreign_type<'a>() -> impl Part<'a, ()> {
    let source = required(token(Symbol::Quoted), "a file name in double quotes after `from`");
    ahead(|[first, second, _]| first == Symbol::OpenAngle || second == Symbol::CloseAngle)
        .then(required(token(Symbol::OpenAngle), "`<` before the name of the language"))
        .then(required(name(), "the name of a language, such as `java`, after `<`"))
        .then(required(token(Symbol::CloseAngle), "`>` after the name of the language"))
        .then(required(token(Symbol::Quoted), "the type's own name in double quotes"))
        .then(token(Symbol::From).then(source).or_not())
        .then(required(token(Symbol::As), "`as` and a name for the type"))
        .ignored()
        .boxed()
}

pub(super) fn header<'a>() -> impl Part<'a, Header> {
    let misspelt = token(Symbol::Name).rewind().then(fault(PROTOCOL)).then(name()).or_not();
    let explicit = token(Symbol::Explicit).or_not();
    let modifiers =
        misspelt.ignore_then(group((explicit.clone(), token(Symbol::Aux).or_not(), explicit)));
    modifiers.then(local_header().or(global_header())).map(|((before, aux, after), header)| {
        Header { is_aux: aux.is_some(), explicit: before.or(after), ..header }
    })
}

fn protocol_name<'a>() -> impl Part<'a, Option<Span>> {
    required(name(), "a name for the protocol")
}

fn global_header<'a>() -> impl Part<'a, Header> {
    let both = token(Symbol::Global).then_ignore(token(Symbol::Protocol).or_not());
    required(both.or(token(Symbol::Protocol)), PROTOCOL)
        .ignore_then(group((protocol_name(), parameters(), roles(false))))
        .then_ignore(note())
        .map(|(name, parameters, roles)| Header { name, parameters, roles, ..Header::default() })
}

fn local_header<'a>() -> impl Part<'a, Header> {
    let at = token(Symbol::At).ignore_then(required(name(), "the protocol's own role after `at`"));
    let projects = token(Symbol::Projects)
        .ignore_then(required(path(), "the name of a global protocol after `projects`"));
    token(Symbol::Local)
        .then(required(token(Symbol::Protocol), "`protocol` after `local`"))
        .ignore_then(group((protocol_name(), at.or_not(), parameters(), roles(true))))
        .then(projects.or_not())
        .map(|((name, at, parameters, roles), projects)| {
            let local = Some(Local { at: at.flatten(), projects: projects.flatten() });
            Header { local, name, parameters, roles, ..Header::default() }
        })
}

fn parameters<'a>() -> impl Part<'a, Vec<Declaration>> {
    let parameter = kind().then(required(name(), "a name for the parameter")).map_with(
        |(kind, name), extra| Some(Declaration { span: span_of(extra.slice()), kind, name: name? }),
    );
    token(Symbol::OpenAngle)
        .ignore_then(list(required(parameter, "`type` or `sig` and a name").map(Option::flatten)))
        .then_ignore(required(token(Symbol::CloseAngle), "`,` or `>` after the parameter"))
        .or_not()
        .map(Option::unwrap_or_default)
        .boxed()
}

fn roles<'a>(is_local: bool) -> impl Part<'a, Vec<Role>> {
    let own = token_if(move |symbol| is_local && symbol == Symbol::SelfRole);
    let keyword = token(Symbol::Role).to(false).or(own.to(true));
    let declared = keyword.then(required(name(), "a name for the role"));
    let role = token(Symbol::Reliable)
        .or_not()
        .then(required(declared, "`role` and a name"))
        .map_with(|(reliable, declared), extra| {
            let (is_self, name) = declared?;
            Some(Role { span: span_of(extra.slice()), reliable, is_self, name: name? })
        });
    // Stepping over stray words keeps the roles after the next comma.
    let stray_words = ahead(|[first, ..]| first.is_name())
        .then(fault("`,` or `)` after the role"))
        .then(name().repeated().at_most(3));
    required(token(Symbol::OpenParen), "`(` and the protocol's roles")
        .ignore_then(list(role.then_ignore(stray_words.or_not())))
        .then_ignore(required(token(Symbol::CloseParen), "`,` or `)` after the role"))
        .boxed()
}
