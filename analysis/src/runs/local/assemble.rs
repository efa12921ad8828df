//! Puts local protocols together as the roles of one system, and checks that their headers agree.

use indexmap::IndexMap;
use mpst_syntax::ast::DeclarationKind;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::explore::Standalone;
use super::protocol::LocalProtocol;
use super::siblings::is_gap_explained;
use crate::diagnostics::{Route, prose};
use crate::graph::{Context, Manner};
use crate::limits::Limit;
use crate::projection::subtyping::Subtyping;
use crate::projection::{LocalType, Session};
use crate::resolve::{Program, ProtocolId, Role};
use crate::{Code, Diagnostic, FileId, Location};

/// The index of each role of a system, and where it is declared: in the global protocol if there
/// is one, and else in its own local protocol.
type Declarations<'a> = FxHashMap<&'a str, (usize, Location)>;

/// Checks each protocol against its projection, and puts it in the projection's place.
pub(super) fn with_global(
    context: &mut Context<'_>,
    global: ProtocolId,
    projections: Session,
    protocols: Vec<LocalProtocol>,
) -> Result<Session, Limit> {
    let (program, file) = (context.program, context.program[global].file);
    let declared = |(index, (name, role)): (_, (_, &Role))| {
        (name, (index, Location { file, span: role.span }))
    };
    let declarations = header(program, global).enumerate().map(declared).collect();
    let mut implementations = FxHashMap::default();
    for protocol in protocols {
        let Some(peers) =
            peers(context, (protocol.id, protocol.route), &projections, &declarations)?
        else {
            continue;
        };
        let (index, _) = declarations[&*protocol.local.role];
        let headers = [protocol.id, global].map(|id| program.name_location(id));
        let mut local = protocol.local;
        local.renumber_peers(&peers);
        adopt_types(context, &mut local, file)?;
        let is_first_for_role = !implementations.contains_key(&index);
        let excused = Subtyping {
            local: &local,
            projections: &projections,
            role: index,
            headers,
            is_first_for_role,
        }
        .check(context)?;
        local.is_reliable = projections.roles[index].is_reliable;
        local.set_passive(projections.roles[index].is_passive);
        excused.into_iter().for_each(|state| local.states[state].may_end = true);
        // Of two local protocols for one role, the first is run.
        implementations.entry(index).or_insert(local);
    }
    let mut session = projections;
    for (index, local) in implementations {
        session.roles[index] = local;
    }
    Ok(session)
}

/// The system of `protocols`, if each role has exactly one.
pub(super) fn standalone(
    context: &mut Context<'_>,
    name: &str,
    protocols: Vec<LocalProtocol>,
) -> Result<Option<Standalone>, Limit> {
    let program = context.program;
    let Some(declarations) = own_declarations(context, &protocols)? else { return Ok(None) };
    let headers: Vec<Location> =
        protocols.iter().map(|protocol| program.name_location(protocol.id)).collect();
    let mut missing = IndexMap::<&str, (), FxBuildHasher>::default();
    for (role, _) in protocols.iter().flat_map(|protocol| header(program, protocol.id)) {
        missing.extend((!declarations.contains_key(role)).then_some((role, ())));
    }
    if !missing.is_empty() {
        if !is_gap_explained(program, protocols[0].id) {
            context
                .reporter
                .add(Route::DIRECT, incomplete(name, headers[0], missing.into_keys()))?;
        }
        return Ok(None);
    }
    let (ids, roles): (Vec<_>, _) = protocols
        .into_iter()
        .map(|protocol| ((protocol.id, protocol.route), protocol.local))
        .unzip();
    let mut session = Session { name: name.to_owned(), roles, has_global: false };
    let peers = ids.iter().map(|&id| peers(context, id, &session, &declarations));
    let peers: Vec<Option<Vec<usize>>> = peers.collect::<Result<_, _>>()?;
    for (local, peers) in session.roles.iter_mut().zip(peers) {
        let Some(peers) = peers else { return Ok(None) };
        local.renumber_peers(&peers);
    }
    Ok(Some(Standalone { session, headers }))
}

fn header(program: &Program, id: ProtocolId) -> impl Iterator<Item = (&str, &Role)> {
    program[id].roles.iter().map(|role| (&*role.name, role))
}

fn own_declarations<'a>(
    context: &mut Context<'a>,
    protocols: &[LocalProtocol],
) -> Result<Option<Declarations<'a>>, Limit> {
    let program = context.program;
    let mut declarations = Declarations::default();
    for (index, protocol) in protocols.iter().enumerate() {
        let own =
            program[protocol.id].own.and_then(|own| header(program, protocol.id).nth(own as usize));
        let Some((name, role)) = own else { return Ok(None) };
        let declared = Location { file: protocol.route.file, span: role.span };
        let Some((first, _)) = declarations.insert(name, (index, declared)) else { continue };
        let message = format!("`{name}` has two local protocols in one system");
        let fault =
            Diagnostic::new(Code::DuplicateName, program.name_location(protocol.id).span, message)
                .label("the second")
                .related(program.name_location(protocols[first].id), "the first")
                .help("remove one of them");
        context.reporter.add(protocol.route, fault)?;
    }
    Ok((declarations.len() == protocols.len()).then_some(declarations))
}

/// The index in `session` of each role in the header of `local`, unless the two disagree.
fn peers(
    context: &mut Context<'_>,
    (local, route): (ProtocolId, Route),
    session: &Session,
    declarations: &Declarations<'_>,
) -> Result<Option<Vec<usize>>, Limit> {
    let (program, mut peers) = (context.program, Vec::new());
    for (name, role) in header(program, local) {
        let fault = match declarations.get(name) {
            None => unknown_role(name, role, session),
            Some(&(index, declared)) if role.is_reliable && !session.roles[index].is_reliable => {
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
        context.reporter.add(route, fault)?;
    }
    Ok((peers.len() == program[local].roles.len()).then_some(peers))
}

fn unknown_role(name: &str, role: &Role, session: &Session) -> Diagnostic {
    let known = prose::list(session.roles.iter().map(|local| &*local.role), "or");
    let message = format!("`{name}` is not a role of `{}`", session.name);
    Diagnostic::new(Code::UnknownRole, role.name_span, message)
        .label(format!("not one of {known}"))
        .help("give each role the name that it has in the global protocol")
}

fn incomplete<'a>(name: &str, at: Location, missing: impl Iterator<Item = &'a str>) -> Diagnostic {
    let missing = prose::list(missing, "and");
    let message = format!("`{name}` is not verified: there is no local protocol for {missing}");
    Diagnostic::new(Code::UnverifiedSystem, at.span, message)
        .label("nothing says what the other side does")
        .help(format!("write one for each role, or a global protocol `{name}`, here or in a file beside this one"))
}

/// Qualifies the payload types of `local` as its projection has them. A type that the analysed file
/// does not declare means the type of that name in `home`, the global protocol's file.
fn adopt_types(
    context: &mut Context<'_>,
    local: &mut LocalType,
    home: FileId,
) -> Result<(), Limit> {
    let Context { program, names, meter, .. } = context;
    let (own, theirs) = (&program[FileId::ROOT].scope, &program[home].scope);
    let mut adopted = FxHashMap::default();
    let transitions = local.states.iter_mut().flat_map(|state| &mut state.transitions);
    let payloads = transitions.flat_map(|transition| {
        let request = match &mut transition.manner {
            Manner::Requested(request) => Some(&mut request.message.payload),
            _ => None,
        };
        request.into_iter().chain([&mut transition.message.payload])
    });
    for payload in payloads {
        if !adopted.contains_key(payload) {
            let mut types = names.symbols(*payload).to_vec();
            for symbol in &mut types {
                let name = names.text(*symbol);
                if own.declarations.get(name).is_none()
                    && theirs.declarations.get(name) == Some(DeclarationKind::Type)
                {
                    meter.spend(Limit::RepeatedNames, theirs.type_prefix.len())?;
                    *symbol = names.symbol(&[&theirs.type_prefix, name].concat());
                }
            }
            adopted.insert(*payload, names.payload(&types));
        }
        *payload = adopted[payload];
    }
    Ok(())
}
