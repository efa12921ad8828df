//! A Cargo package in which each state of a role is a type that its next step consumes.

mod connections;
mod declarations;
mod naming;
mod reserved;
mod skeleton;
mod states;
mod writer;

use mpst_analysis::System;

use crate::targets::files::Requirement;
use crate::targets::{Wiring, snake, upper_camel};
use crate::{GenerateError, Owner, ProjectFile};
use naming::Names;

const MANIFEST: &str = include_str!("../../../rust/Cargo.template.toml");

macro_rules! runtime {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../rust/runtime/", $name, ".rs")))),*]
    };
}

const RUNTIME: &[(&str, &str)] = &runtime![
    "arguments",
    "cast",
    "command_line",
    "description",
    "endpoint",
    "error",
    "frames",
    "handshake",
    "idle",
    "link",
    "listener",
    "lobby",
    "mailbox",
    "mod",
    "node",
    "options",
    "peer",
    "step",
    "trace"
];

/// What every part of the generator reads.
#[derive(Clone, Copy)]
struct Scope<'a> {
    system: &'a System,
    wiring: &'a Wiring<'a>,
    names: &'a Names<'a>,
}

pub(super) fn rust_project(
    system: &System,
    package: Option<&str>,
) -> Result<Vec<ProjectFile>, GenerateError> {
    let package = match package {
        Some(given) if reserved::suits_a_package(given) => given.to_owned(),
        Some(given) => return Err(GenerateError::Crate(given.to_owned())),
        None => default_package(&system.name),
    };
    let wiring = Wiring::new(system);
    let names = Names::new(system, &wiring);
    let scope = Scope { system, wiring: &wiring, names: &names };
    let modules = Vec::from_iter((0..system.roles.len()).map(|role| states::module(scope, role)));

    let source =
        |name: &str, owner, text| ProjectFile::new(format!("src/{name}.rs"), owner, "//", text);
    let mut files = vec![
        source("protocol", Owner::Generator, declarations::protocol(scope) + &modules.concat()),
        source("payloads", Owner::User, declarations::payloads(scope))
            .requiring(mentions("the type", names.payloads.values())),
    ];
    for (role, module) in modules.into_iter().enumerate() {
        let otherwise = format!("the part of `{}` has changed", system.roles[role].name);
        let name = format!("roles/{}", names.roles[role].module);
        let file = source(&name, Owner::User, skeleton::text(scope, role));
        files.push(file.requiring(Requirement::Unchanged { pieces: vec![module], otherwise }));
    }
    let role_modules = || names.roles.iter().map(|role| role.module.clone());
    files.extend([
        source("roles/mod", Owner::Generator, declarations::roles(scope)),
        source("lib", Owner::User, declarations::LIBRARY.to_owned())
            .requiring(mentions("the module", ["payloads", "protocol", "roles", "runtime"])),
        source("main", Owner::User, declarations::main(scope, &package.replace('-', "_")))
            .requiring(mentions("the role", role_modules()))
            .requiring(Requirement::OnlyRoles {
                openings: &["roles::"],
                closing: "::run",
                roles: role_modules().collect(),
            }),
        plain("Cargo.toml", MANIFEST.replace("@package@", &package))
            .requiring(mentions("the dependency", ["serde", "serde_json", "tokio"])),
        plain(".gitignore", "/target\n".to_owned()),
    ]);
    files.extend(RUNTIME.iter().map(|&(name, text)| {
        source(&format!("runtime/{name}"), Owner::Generator, text.to_owned())
    }));
    Ok(files)
}

/// A file of the user's, without the first line that says who may edit it.
fn plain(path: &str, text: String) -> ProjectFile {
    ProjectFile { path: path.to_owned(), owner: Owner::User, text, requirements: Vec::new() }
}

fn mentions(kind: &str, words: impl IntoIterator<Item = impl ToString>) -> Requirement {
    let with_reason = |word: String| (word.clone(), format!("it lacks {kind} `{word}`"));
    Requirement::Mentions(words.into_iter().map(|word| with_reason(word.to_string())).collect())
}

fn default_package(protocol: &str) -> String {
    match snake(&upper_camel(protocol)) {
        name if reserved::suits_a_package(&name) => name,
        name => format!("protocol_{name}").trim_end_matches('_').to_owned(),
    }
}
