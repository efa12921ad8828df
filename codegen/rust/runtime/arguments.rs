//! Reads the program's arguments.

use std::io::{Write, stdout};
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use super::error::printable;
use super::{Event, Options, Protocol};

/// The default port of the first role. Each of the others has the next.
const FIRST_PORT: usize = 7400;
const MAX_SECONDS: f64 = 1e9;

pub(super) const HELP: &str = "\
Plays all roles in this process, or with --role one of them over TCP.

  --trace                   Print each step, as `mpst-lsp trace` reads it
  --seed N                  Decide what `random_branch` gives
  --steps N                 Stop after N steps
  --crash ROLE@K            Crash ROLE after K steps of its own; repeatable
  --pause SECONDS           Wait before each step
  --session NAME            The session to play; repeatable [default: default]

  --role ROLE               Play only this role
  --serve                   Play every session that a peer opens, until killed
  --address ROLE=HOST:PORT  Where a role is; repeatable [default: 127.0.0.1, from port 7400]
  --addresses FILE          The same, one on each line
  --listen HOST:PORT        Where to listen, if not at the role's own address
  --timeout SECONDS         How long a peer may be silent [default: 5]
  --start-timeout SECONDS   How long after this process a peer may start [default: 30]
  --max-frame BYTES         The size of the largest message [default: 1048576]
  --max-sessions N          How many sessions to serve at once [default: 1024]
";

#[derive(Default)]
pub(super) struct Arguments {
    pub(super) options: Options,
    pub(super) sessions: Vec<String>,
    pub(super) role: Option<usize>,
    pub(super) serves: bool,
    /// One for each role.
    pub(super) addresses: Vec<String>,
    pub(super) listen: Option<String>,
    pub(super) wants_help: bool,
}

impl Arguments {
    pub(super) fn parse(
        protocol: &Protocol,
        mut words: impl Iterator<Item = String>,
    ) -> Result<Self, String> {
        let address = |role| format!("127.0.0.1:{}", FIRST_PORT + role);
        let addresses = (0..protocol.roles.len()).map(address).collect();
        let mut arguments = Self { addresses, ..Self::default() };
        while let Some(word) = words.next() {
            let (flag, mut attached) = match word.split_once('=') {
                Some((flag, value)) => (flag, Some(value.to_owned())),
                None => (&*word, None),
            };
            let value = || attached.take().or_else(|| words.next()).ok_or("it needs a value");
            let read = arguments.read(protocol, flag, value);
            read.and(attached.map_or(Ok(()), |_| Err("it takes no value".to_owned())))
                .map_err(|why| printable(&format!("cannot use `{flag}`: {why}")))?;
        }
        if arguments.role.is_none() && (arguments.serves || arguments.listen.is_some()) {
            return Err("--serve and --listen need --role".to_owned());
        }
        if arguments.serves && !arguments.sessions.is_empty() {
            return Err("--serve plays every session, so it takes no --session".to_owned());
        }
        if arguments.sessions.is_empty() {
            arguments.sessions.push("default".to_owned());
        }
        Ok(arguments)
    }

    fn read(
        &mut self,
        protocol: &Protocol,
        flag: &str,
        value: impl FnOnce() -> Result<String, &'static str>,
    ) -> Result<(), String> {
        let options = &mut self.options;
        match flag {
            "--help" | "-h" => self.wants_help = true,
            "--trace" => options.trace = Some(Arc::new(print)),
            "--seed" => options.seed = number(&value()?)?,
            "--steps" => options.steps = Some(number(&value()?)?),
            "--crash" => options.crashes.push(crash(protocol, &value()?)?),
            "--pause" => options.pause = seconds(&value()?, 0.0)?,
            "--session" => self.sessions.push(value()?),
            "--role" => self.role = Some(role(protocol, &value()?)?),
            "--serve" => self.serves = true,
            "--address" => self.set_address(protocol, &value()?)?,
            "--addresses" => self.read_addresses(protocol, &value()?)?,
            "--listen" => self.listen = Some(address(&value()?)?),
            "--timeout" => options.timeout = seconds(&value()?, 0.01)?,
            "--start-timeout" => options.start_timeout = seconds(&value()?, 0.0)?,
            "--max-frame" => options.max_frame = number(&value()?)?,
            "--max-sessions" => options.max_sessions = number(&value()?)?,
            _ => return Err("there is no such option; --help lists them".to_owned()),
        }
        Ok(())
    }

    fn set_address(&mut self, protocol: &Protocol, text: &str) -> Result<(), String> {
        let (name, place) =
            text.split_once('=').ok_or_else(|| format!("`{text}` is not ROLE=HOST:PORT"))?;
        self.addresses[role(protocol, name.trim())?] = address(place.trim())?;
        Ok(())
    }

    fn read_addresses(&mut self, protocol: &Protocol, path: &str) -> Result<(), String> {
        let text = std::fs::read_to_string(path).map_err(|why| format!("{path}: {why}"))?;
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            let line = line.split('#').next().unwrap_or_default().trim();
            if !line.is_empty() {
                self.set_address(protocol, line)
                    .map_err(|why| format!("{path}:{number}: {why}"))?;
            }
        }
        Ok(())
    }
}

/// Writes a whole line at once and without buffering, since the process may be killed.
fn print(event: &Event) {
    drop(stdout().write_all(format!("{event}\n").as_bytes()));
}

fn number<T: FromStr>(text: &str) -> Result<T, String> {
    text.parse().map_err(|_| format!("`{text}` is not a whole number in range"))
}

fn seconds(text: &str, least: f64) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds| (least..=MAX_SECONDS).contains(seconds));
    let wrong = || format!("`{text}` is not a number of seconds, from {least} up");
    seconds.map(Duration::from_secs_f64).ok_or_else(wrong)
}

fn address(text: &str) -> Result<String, String> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok() => Ok(text.into()),
        _ => Err(format!("`{text}` is not HOST:PORT")),
    }
}

fn role(protocol: &Protocol, name: &str) -> Result<usize, String> {
    let names = || Vec::from_iter(protocol.roles.iter().map(|role| role.name)).join(", ");
    protocol.role_named(name).ok_or_else(|| format!("there is no role `{name}`, only {}", names()))
}

fn crash(protocol: &Protocol, text: &str) -> Result<(String, u64), String> {
    let (name, steps) = text.rsplit_once('@').ok_or_else(|| format!("`{text}` is not ROLE@K"))?;
    if protocol.roles[role(protocol, name)?].is_reliable {
        return Err(format!("`{name}` is reliable, so it cannot crash"));
    }
    Ok((name.to_owned(), number(steps)?))
}
