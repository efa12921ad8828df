//! A Maven project in which each role's protocol is a Scala 3 type.

mod declarations;
mod naming;
mod reserved;
mod scope;
mod skeleton;
mod types;
mod waits;
mod writer;

use std::collections::HashSet;

use mpst_analysis::{Role, State, System};

use crate::targets::files::Requirement;
use crate::targets::{LoopStyle, RoleCode, Wiring, upper_camel};
use crate::{GenerateError, Owner, ProjectFile};
use naming::Names;
use scope::Scope;
use writer::Writer;

const SOURCES: &str = "src/main/scala";
const POM: &str = include_str!("../../../scala/pom.template.xml");

macro_rules! runtime {
    ($($name:literal),*) => {
        [$(($name, include_str!(concat!("../../../scala/src/main/scala/effpi/", $name, ".scala")))),*]
    };
}

const RUNTIME: [(&str, &str); 9] = runtime![
    "Alternative",
    "Channel",
    "Options",
    "Process",
    "Role",
    "Session",
    "Step",
    "dsl",
    "waits"
];

/// The JVM allows 255 parameters, of which a `Long` or a `Double` takes two.
const MAX_CHANNELS: usize = 250;
const MAX_PAYLOADS: usize = 120;

/// The files of a Maven project for `system`: types that make each role follow the protocol,
/// runnable skeletons, and the runtime. The default package is the system's name in lower case.
pub fn scala_project(
    system: &System,
    package: Option<&str>,
) -> Result<Vec<ProjectFile>, GenerateError> {
    let package = match package {
        Some(given) if given.split('.').all(is_package) => given.to_owned(),
        Some(given) => return Err(GenerateError::Package(given.to_owned())),
        None => default_package(&system.name),
    };
    check_forms(system)?;
    let wiring = Wiring::new(system);
    check_limits(system, &wiring)?;
    let code = |role| RoleCode::new(system, &wiring, role, LoopStyle::Inline);
    let roles_code: Vec<_> = (0..system.roles.len()).map(code).collect();
    let names = Names::new(system, &wiring, &roles_code);
    let scope = |(role, code)| Scope { wiring: &wiring, names: &names, role, code };
    let scopes = roles_code.iter().enumerate().map(scope);

    let source = |name: &str, owner, imports: &[&str], write: &dyn Fn(&mut Writer)| {
        let path = format!("{SOURCES}/{}/{name}.scala", package.replace('.', "/"));
        ProjectFile::new(path, owner, "//", source_text(&package, imports, write))
    };
    let (channel, process, dsl) = ("effpi.channel.*", "effpi.process.*", "effpi.process.dsl.*");
    let imports = |second, roles: &[Role]| {
        let waits = roles.iter().any(waits::are_used_by).then_some(waits::IMPORT);
        [channel, second].into_iter().chain(waits).collect::<Vec<_>>()
    };
    let mut files = vec![source(
        reserved::PROTOCOL,
        Owner::Generator,
        &imports(process, &system.roles),
        &|out| {
            declarations::messages(&wiring, &names, out);
            declarations::loops(&names, out);
            scopes.clone().for_each(|scope| types::write(scope, out));
        },
    )];
    let messages = text_of(&|out| declarations::messages(&wiring, &names, out));
    files.extend(scopes.map(|scope| {
        let part = text_of(&|out| types::write(scope, out));
        let words =
            HashSet::<&str>::from_iter(part.split(|it: char| !it.is_alphanumeric() && it != '_'));
        let is_used =
            |line: &&str| line.split([' ', '(']).nth(3).is_some_and(|name| words.contains(name));
        let classes =
            messages.lines().filter(|line| line.starts_with("final case class")).filter(is_used);
        let pieces = classes.chain([part.trim()]).map(str::to_owned).collect();
        let otherwise = format!("the part of `{}` has changed", system.roles[scope.role].name);
        let imports = imports(dsl, &system.roles[scope.role..=scope.role]);
        source(&scope.own().name, Owner::User, &imports, &|out| skeleton::write(scope, out))
            .requiring(Requirement::Unchanged { pieces, otherwise })
    }));
    let channels =
        messages.trim().split("\n\n").take(1).map(|block| format!("{block}\n\n")).collect();
    files.push(
        source(reserved::MAIN, Owner::User, &[channel, dsl], &|out| {
            declarations::main(system, &wiring, &names, &roles_code, out)
        })
        .requiring(Requirement::Unchanged {
            pieces: channels,
            otherwise: "the channels have changed".to_owned(),
        })
        .requiring(Requirement::OnlyRoles {
            openings: &["role(\"", "reliableRole(\""],
            closing: "\") {",
            roles: system
                .roles
                .iter()
                .map(|it| reserved::literal(&it.name).trim_matches('"').to_owned())
                .collect(),
        }),
    );
    files.push(ProjectFile {
        path: "pom.xml".to_owned(),
        owner: Owner::User,
        text: POM.replace("@package@", &package),
        requirements: vec![Requirement::Setting {
            key: "<exec.mainClass>",
            value: format!("{package}."),
            otherwise: format!("it runs another protocol, not `{package}.{}`", reserved::MAIN),
        }],
    });
    files.extend(RUNTIME.map(|(name, text)| {
        let path = format!("{SOURCES}/effpi/{name}.scala");
        ProjectFile::new(path, Owner::Generator, "//", text.to_owned())
    }));
    Ok(files)
}

fn text_of(write: &dyn Fn(&mut Writer)) -> String {
    let mut out = Writer::default();
    write(&mut out);
    out.text
}

fn source_text(package: &str, imports: &[&str], write: &dyn Fn(&mut Writer)) -> String {
    let mut out = Writer::default();
    out.push(&format!("package {package}\n"));
    imports.iter().for_each(|import| out.line(&format!("import {import}")));
    write(&mut out);
    out.text + "\n"
}

fn is_package(segment: &str) -> bool {
    segment.starts_with(|first: char| first.is_ascii_lowercase())
        && segment.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
        && !reserved::is_keyword(segment)
        && !["effpi", "java", "javax", "scala"].contains(&segment)
}

fn default_package(protocol: &str) -> String {
    let name = upper_camel(protocol).to_ascii_lowercase();
    if is_package(&name) { name } else { format!("protocol{name}") }
}

/// The runtime is the paper's, which has neither clocks nor requests.
fn check_forms(system: &System) -> Result<(), GenerateError> {
    for Role { name, states, .. } in &system.roles {
        for branch in states.iter().flat_map(State::branches) {
            let form = match branch.request() {
                Some(request) => format!("`or on {}`", request.message()),
                None if branch.is_timeout() => "`or timeout`".to_owned(),
                None => continue,
            };
            return Err(GenerateError::Unsupported(format!(
                "`{name}` has an {form}, which the Scala target does not support; the Rust target does"
            )));
        }
    }
    Ok(())
}

fn check_limits(system: &System, wiring: &Wiring<'_>) -> Result<(), GenerateError> {
    let too_many = |what: String, limit| {
        Err(GenerateError::TooLarge(format!("{what}, and a JVM function takes at most {limit}")))
    };
    if let Some(message) = wiring.messages.keys().find(|it| it.payload.len() > MAX_PAYLOADS) {
        return too_many(
            format!("`{}` has {} payloads", message.label, message.payload.len()),
            MAX_PAYLOADS,
        );
    }
    let mut ends = vec![0; system.roles.len()];
    for role in wiring.channels.iter().flat_map(|channel| [channel.sender, channel.receiver]) {
        ends[role] += 1;
    }
    match system.roles.iter().zip(ends).find(|&(_, count)| count > MAX_CHANNELS) {
        Some((role, count)) => {
            too_many(format!("`{}` needs {count} channels", role.name), MAX_CHANNELS)
        }
        None => Ok(()),
    }
}
