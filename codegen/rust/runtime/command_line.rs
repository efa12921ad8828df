//! A program that plays all roles, or one over TCP, as its arguments say.

use std::collections::HashMap;
use std::io::{self, Write};
use std::process::ExitCode;

use tokio::net::{TcpListener, TcpStream};
use tokio::task::JoinSet;

use super::arguments::{Arguments, HELP};
use super::error::{is_shortage, printable, was_asked_for};
use super::{Cast, Error, Failure, Message, Node, Protocol, Result};

/// Plays `cast` as the program's arguments say; `--help` lists them. The status is 1 if something
/// fails that the protocol does not allow for, and 2 for a bad argument.
pub async fn command_line<M: Message>(cast: Cast<M>) -> ExitCode {
    let words = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned());
    let arguments = match Arguments::parse(M::PROTOCOL, words) {
        Ok(arguments) => arguments,
        Err(why) => {
            say_error(&why);
            return ExitCode::from(2);
        }
    };
    let has_failed = match arguments.role {
        _ if arguments.wants_help => io::stdout().write_all(HELP.as_bytes()).is_err(),
        Some(role) => one_role(&cast, role, arguments).await.unwrap_or_else(|why| {
            say_error(&why.to_string());
            true
        }),
        None => all_roles(&cast, &arguments).await,
    };
    ExitCode::from(u8::from(has_failed))
}

/// Plays all roles in this process. Returns whether a session has failed.
async fn all_roles<M: Message>(cast: &Cast<M>, arguments: &Arguments) -> bool {
    let mut has_failed = false;
    for session in &arguments.sessions {
        let failures = cast.play(session, &arguments.options).await;
        has_failed |= report(M::PROTOCOL, session, &failures, arguments);
    }
    has_failed
}

/// Says what went wrong among roles that played together, and whether any of it is an error.
fn report(
    protocol: &Protocol,
    session: &str,
    failures: &[(&str, Failure)],
    arguments: &Arguments,
) -> bool {
    let was_stopped = failures.iter().any(|(_, why)| why.downcast_ref() == Some(&Error::Stopped));
    let mut has_failed = false;
    for (role, why) in failures {
        let may_crash = protocol.roles.iter().any(|it| it.name == *role && !it.is_reliable);
        match why.downcast_ref() {
            Some(Error::ToldToCrash) => {}
            // Roles that were stopped look crashed to the others.
            Some(Error::Stopped | Error::Lost { .. } | Error::Mismatch(_)) if was_stopped => {}
            None | Some(Error::Panicked) if may_crash => {
                arguments.options.warn_in(session, &format!("`{role}` crashed: {why}"));
            }
            _ => {
                say_failure(session, role, why);
                has_failed = true;
            }
        }
    }
    has_failed
}

/// Plays `role` over TCP. Returns whether a session has failed.
async fn one_role<M: Message>(cast: &Cast<M>, role: usize, arguments: Arguments) -> Result<bool> {
    let Arguments { options, sessions, serves, addresses, listen, .. } = arguments;
    let (own, part) = (&M::PROTOCOL.roles[role], cast.part(role)?);
    let address = listen.unwrap_or_else(|| addresses[role].clone());
    let names = M::PROTOCOL.roles.iter().map(|role| role.name);
    let addresses: HashMap<_, _> = names.zip(addresses).collect();
    let node = Node::<M>::new(own.name, options, move |peer| connect(addresses[peer].clone()))?;
    let to_play: Vec<_> = match serves {
        true => Vec::new(),
        false => sessions.iter().map(|session| node.open_new(session)).collect::<Result<_, _>>()?,
    };
    let mut listening = JoinSet::new();
    if !own.opens_sessions() {
        let bound = TcpListener::bind(&address).await;
        let listener = bound.map_err(|why| format!("cannot listen at {address}: {why}"))?;
        let node = node.clone();
        listening.spawn(async move { node.listen(listener).await });
    }
    if serves {
        node.serve_part(part.clone()).await?;
    }
    let mut playing = JoinSet::new();
    for opened in to_play {
        let (session, started) = (opened.session.clone(), node.start(opened, &*part));
        playing.spawn(async move {
            let failure = started.await.err().filter(|why| !was_asked_for(why));
            failure.inspect(|why| say_failure(&session, own.name, why)).is_some()
        });
    }
    Ok(playing.join_all().await.contains(&true))
}

async fn connect(address: String) -> io::Result<TcpStream> {
    let connected = TcpStream::connect(&address).await;
    let named =
        |why| if is_shortage(&why) { why } else { io::Error::other(format!("{address}: {why}")) };
    let stream = connected.map_err(named)?;
    // A role may wait for an acknowledgement before its next message, so send small frames at once.
    stream.set_nodelay(true)?;
    Ok(stream)
}

fn say_failure(session: &str, role: &str, why: &Failure) {
    say_error(&format!("in session `{}`, `{role}` failed: {why}", printable(session)));
}

fn say_error(text: &str) {
    drop(io::stderr().write_all(format!("error: {text}\n").as_bytes()));
}
