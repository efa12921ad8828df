//! Picks the protocols and roles that `--protocol` and `--role` name.

use indexmap::IndexSet;
use mpst_analysis::System;

use super::Failure;

/// How many names a message offers.
const LISTED: usize = 20;

/// The protocol with this name, or all of them.
pub(super) fn protocols(
    systems: impl Iterator<Item = System>,
    name: Option<&str>,
) -> Result<Vec<System>, Failure> {
    let mut systems: Vec<System> = systems.collect();
    if let Some(name) = name {
        require("entry protocol", name, systems.iter().map(|system| &system.name))?;
        systems.retain(|system| system.name == name);
    }
    Ok(systems)
}

/// The protocol with this name, or else the only one.
pub(super) fn protocol(
    systems: impl Iterator<Item = System>,
    name: Option<&str>,
) -> Result<System, Failure> {
    let mut systems = Vec::from_iter(systems);
    let index = protocol_among(systems.iter().map(|system| &system.name), name)?;
    Ok(systems.swap_remove(index))
}

/// Where `name` is among the `known` protocols, or else the only one is.
pub(super) fn protocol_among<'a>(
    known: impl ExactSizeIterator<Item = &'a String> + Clone,
    name: Option<&str>,
) -> Result<usize, Failure> {
    match (name, known.len()) {
        (Some(name), _) => {
            let index = known.clone().position(|it| it == name);
            index.ok_or_else(|| unknown("entry protocol", name, known))
        }
        (None, 0) => Err(Failure::new("there is no entry protocol").help(choices(known))),
        (None, 1) => Ok(0),
        (None, count) => {
            let cause = format!("there are {count} protocols, so `--protocol` is needed");
            Err(Failure::new(cause).help(choices(known)))
        }
    }
}

/// The index of the role with this name.
pub(super) fn role(system: &System, name: &str) -> Result<usize, Failure> {
    let known = system.roles.iter().map(|role| &role.name);
    system.role_named(name).ok_or_else(|| unknown("role", name, known))
}

/// Each protocol that has the role with this name, with its index; or all, with all their roles.
pub(super) fn roles(
    systems: Vec<System>,
    name: Option<&str>,
) -> Result<Vec<(System, Vec<usize>)>, Failure> {
    if let Some(name) = name {
        let roles = systems.iter().flat_map(|system| &system.roles);
        require("role", name, roles.map(|role| &role.name))?;
    }
    let select = |system: System| {
        let roles = match name {
            Some(name) => vec![system.role_named(name)?],
            None => (0..system.roles.len()).collect(),
        };
        Some((system, roles))
    };
    Ok(systems.into_iter().filter_map(select).collect())
}

fn require<'a>(
    kind: &str,
    name: &str,
    known: impl Iterator<Item = &'a String> + Clone,
) -> Result<(), Failure> {
    if known.clone().any(|it| it == name) { Ok(()) } else { Err(unknown(kind, name, known)) }
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a String>) -> Failure {
    Failure::new(format!("there is no {kind} `{name}`")).help(choices(known))
}

fn choices<'a>(known: impl Iterator<Item = &'a String>) -> String {
    let known: IndexSet<&String> = known.collect();
    let quoted: Vec<String> = known.iter().take(LISTED).map(|name| format!("`{name}`")).collect();
    match known.len() {
        0 => "the file has no global protocol without `aux`".to_owned(),
        1..=LISTED => format!("choose from {}", quoted.join(", ")),
        all => format!("choose from {} and {} more", quoted.join(", "), all - LISTED),
    }
}
