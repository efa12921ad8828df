//! Puts local protocols together as the roles of one system, and checks that their headers agree.

use indexmap::IndexMap;
use mpst_syntax::ast;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::conform::Comparison;
use super::explore::Standalone;
use super::part::Part;
use crate::diagnostics::Route;
use crate::diagnostics::prose;
use crate::graph::Context;
use crate::limits::Limit;
use crate::resolve::{Program, ProtocolId};
use crate::{Code, Diagnostic, FileId, Location, System};

/// Where each role of a system is declared by the protocol that has the last word on it.
type Declarations<'a> = FxHashMap<&'a str, (usize, Location)>;

/// Checks each part against its projection, and puts it in that one's place.
pub(super) fn implement(
    context: &mut Context<'_>,
    global: ProtocolId,
    projections: System,
    parts: Vec<Part>,
) -> Result<System, Limit> {
    let (program, file) = (context.program, context.program[global].file);
    let declared = |(index, role): (usize, &ast::Role)| {
        (&program.tree(file)[role.name], (index, Location { file, span: role.span }))
    };
    let declarations = program.syntax(global).roles.iter().enumerate().map(declared).collect();
    let mut implementations = Vec::new();
    for part in parts {
        let Some(peers) = peers(context, part.id, &projections, &declarations)? else { continue };
        let (index, _) = declarations[&*part.role.name];
        let names = [part.id, global].map(|id| program.name_location(id));
        let mut local = part.renumbered(&peers);
        Comparison { system: &projections, role: index, local: &local, names }.report(context)?;
        local.reliable = projections.roles[index].reliable;
        implementations.push((index, local));
    }
    let mut system = projections;
    // Of two local protocols for one role, the first is run.
    for (index, local) in implementations.into_iter().rev() {
        system.roles[index] = local;
    }
    Ok(system)
}

/// The system of `parts`, if each role has exactly one.
pub(super) fn assemble(
    context: &mut Context<'_>,
    name: &str,
    parts: Vec<Part>,
) -> Result<Option<Standalone>, Limit> {
    let program = context.program;
    let Some(declarations) = own_declarations(context, &parts)? else { return Ok(None) };
    let names: Vec<Location> = parts.iter().map(|part| program.name_location(part.id)).collect();
    let mut missing = IndexMap::<&str, (), FxBuildHasher>::default();
    for (role, _) in parts.iter().flat_map(|part| header(program, part.id)) {
        missing.extend((!declarations.contains_key(role)).then_some((role, ())));
    }
    if !missing.is_empty() {
        if !program[FileId::ROOT].scope.is_incomplete {
            context.reporter.add(Route::DIRECT, incomplete(name, names[0], missing.into_keys()))?;
        }
        return Ok(None);
    }
    let mut system = System::new(name, parts.iter().map(|it| it.role.without_states()).collect());
    let peers = parts.iter().map(|part| peers(context, part.id, &system, &declarations));
    let peers: Vec<Option<Vec<usize>>> = peers.collect::<Result<_, _>>()?;
    let roles = parts.into_iter().zip(peers).map(|(part, peers)| Some(part.renumbered(&peers?)));
    let Some(roles) = roles.collect() else { return Ok(None) };
    system.roles = roles;
    Ok(Some(Standalone::new(system, names)))
}

fn header(program: &Program, id: ProtocolId) -> impl Iterator<Item = (&str, &ast::Role)> {
    program.syntax(id).roles.iter().map(|role| (&program.tree(FileId::ROOT)[role.name], role))
}

fn own_declarations<'a>(
    context: &mut Context<'a>,
    parts: &[Part],
) -> Result<Option<Declarations<'a>>, Limit> {
    let program = context.program;
    let mut declarations = Declarations::default();
    for (index, part) in parts.iter().enumerate() {
        let own = program[part.id].own.and_then(|own| header(program, part.id).nth(own as usize));
        let Some((name, role)) = own else { return Ok(None) };
        let declared = Location { file: FileId::ROOT, span: role.span };
        let Some((first, _)) = declarations.insert(name, (index, declared)) else { continue };
        let message = format!("`{name}` has two local protocols in one system");
        let fault =
            Diagnostic::new(Code::DuplicateName, program.name_location(part.id).span, message)
                .label("the second")
                .related(program.name_location(parts[first].id), "the first")
                .help("remove one of them");
        context.reporter.add(Route::DIRECT, fault)?;
    }
    Ok((declarations.len() == parts.len()).then_some(declarations))
}

/// The index in `system` of each role in the header of `local`, unless the two disagree.
fn peers(
    context: &mut Context<'_>,
    local: ProtocolId,
    system: &System,
    declarations: &Declarations<'_>,
) -> Result<Option<Vec<usize>>, Limit> {
    let (program, mut peers) = (context.program, Vec::new());
    for (name, role) in header(program, local) {
        let fault = match declarations.get(name) {
            None => unknown_role(name, role, system),
            Some(&(index, declared))
                if role.reliable.is_some() && !system.roles[index].reliable =>
            {
                let message = format!("`{name}` is called reliable here, but it may crash");
                Diagnostic::new(Code::NonconformingLocal, role.span, message)
                    .label("this counts on more than is promised")
                    .related(declared, "not declared `reliable`")
                    .help("remove `reliable` here, and handle the crash")
            }
            Some(&(index, _)) => {
                peers.push(index);
                continue;
            }
        };
        context.reporter.add(Route::DIRECT, fault)?;
    }
    Ok((peers.len() == program.syntax(local).roles.len()).then_some(peers))
}

fn unknown_role(name: &str, role: &ast::Role, system: &System) -> Diagnostic {
    let known = prose::list(system.roles.iter().map(|role| &*role.name), "or");
    let message = format!("`{name}` is not a role of `{}`", system.name);
    Diagnostic::new(Code::UnknownRole, role.name, message)
        .label(format!("not one of {known}"))
        .help("give each role the name that it has in the global protocol")
}

fn incomplete<'a>(name: &str, at: Location, missing: impl Iterator<Item = &'a str>) -> Diagnostic {
    let missing = prose::list(missing, "and");
    let message = format!("`{name}` is not verified: there is no local protocol for {missing}");
    Diagnostic::new(Code::UnverifiedSystem, at.span, message)
        .label("nothing says what the other side does")
        .help(format!("write one for each role, or declare or import a global protocol `{name}`"))
}
