//! `A` sends to `B` and then to `C`, while a proxy holds back what it sends to `B`.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;
use std::time::Duration;

use libtest_mimic::Failed;

use super::processes::{Deployment, PATIENCE, wait_until};
use super::together::program;

const OPTIONS: &str = "--timeout 60";

/// One connection. What the listener sends passes at once.
struct Proxy {
    caller: TcpStream,
    listener: TcpStream,
    held: Vec<u8>,
}

impl Proxy {
    /// Passes on what the caller sends, up to the first piece that has `word`.
    fn hold_from(entrance: &TcpListener, address: &str, word: &str) -> Result<Self, Failed> {
        let (mut caller, mut listener) = (None, None);
        entrance.set_nonblocking(true)?;
        wait_until("both are there", || {
            caller = caller.take().or_else(|| entrance.accept().ok().map(|(stream, _)| stream));
            listener = caller.as_ref().and_then(|_| TcpStream::connect(address).ok());
            listener.is_some()
        })?;
        let (mut caller, mut listener) = (caller.unwrap(), listener.unwrap());
        caller.set_nonblocking(false).and(caller.set_read_timeout(Some(PATIENCE)))?;
        pass_on(&listener, &caller)?;
        loop {
            let mut piece = vec![0; 4096];
            let length = caller.read(&mut piece)?;
            piece.truncate(length);
            if length == 0 || String::from_utf8_lossy(&piece).contains(word) {
                return Ok(Self { caller, listener, held: piece });
            }
            listener.write_all(&piece)?;
        }
    }

    fn release(mut self) -> io::Result<()> {
        self.listener.write_all(&self.held)?;
        pass_on(&self.caller, &self.listener)
    }
}

fn pass_on(from: &TcpStream, to: &TcpStream) -> io::Result<()> {
    let (mut from, mut to) = (from.try_clone()?, to.try_clone()?);
    thread::spawn(move || (io::copy(&mut from, &mut to), to.shutdown(Shutdown::Write)));
    Ok(())
}

/// What `B` and `C` do.
fn play(sender_options: &str, is_killed: bool, is_released: bool) -> Result<[String; 2], Failed> {
    let mut deployment = Deployment::new(program("TwoLinks")?);
    let entrance = TcpListener::bind("127.0.0.1:0")?;
    ["B", "C"].iter().try_for_each(|role| deployment.start(role, &format!("{OPTIONS} --trace")))?;
    let detour = format!("--address B={}", entrance.local_addr()?);
    wait_until("C listens", || TcpStream::connect(&deployment.addresses["C"]).is_ok())?;
    deployment.start("A", &format!("{OPTIONS} {detour} {sender_options}"))?;
    let proxy = Proxy::hold_from(&entrance, &deployment.addresses["B"], "first()")?;
    // Time enough for the second message to overtake.
    thread::sleep(Duration::from_millis(500));
    deployment.ensure(deployment.log("C").is_empty(), "C has gone ahead")?;
    if is_killed {
        deployment.kill("A")?;
        deployment.status("C")?;
    }
    if is_released {
        proxy.release()?
    } else {
        proxy.listener.shutdown(Shutdown::Both)?
    }
    deployment.await_survivors(if is_killed { "A" } else { "" })?;
    deployment.check_logs()?;
    let action = |role| serde_json::from_str::<serde_json::Value>(&deployment.log(role)).unwrap();
    Ok(["B", "C"].map(|role| action(role)["action"].as_str().unwrap().to_owned()))
}

pub(super) fn no_overtaking() -> Result<(), Failed> {
    // A role that logs awaits each acknowledgement sooner than one that does not.
    for options in ["", "--trace"] {
        assert_eq!(play(options, true, false)?, ["detect", "detect"]);
        assert_eq!(play(options, true, true)?, ["receive", "detect"]);
        assert_eq!(play(options, false, true)?, ["receive", "receive"]);
    }
    Ok(())
}
