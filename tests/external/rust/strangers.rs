//! What goes wrong around a session: junk, strangers, peers that are missing, and bad arguments.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpStream};

use libtest_mimic::Failed;
use serde_json::json;

use super::processes::{Deployment, PATIENCE, wait_until};
use super::together::program;
use super::{ensure, finish};

const GREETING: &[u8] = b"mpst/1\n";

fn frame(text: &str) -> Vec<u8> {
    [&(text.len() as u32).to_be_bytes(), text.as_bytes()].concat()
}

fn hello(protocol: &str, session: &str, role: &str) -> Vec<u8> {
    let hello = json!({
        "protocol": protocol, "session": session, "role": role, "to": "Shop", "timeout_ms": 60_000
    });
    [GREETING, &frame(&hello.to_string())].concat()
}

pub(super) fn harm_no_session() -> Result<(), Failed> {
    let mut deployment = Deployment::new(program("Payment")?);
    let options = "--trace --timeout 600";
    for role in ["Shop", "Bank"] {
        deployment.start(role, &format!("{options} --serve"))?;
    }
    // While Bank is frozen, this session stays under way.
    deployment.signal("Bank", "STOP")?;
    deployment.start("Customer slow", &format!("{options} --session slow"))?;
    deployment.await_steps("Shop", 1)?;

    let member = |session, rest: &[u8]| [&hello("Payment", session, "Customer"), rest].concat();
    let visits = [
        (b"GET / HTTP/1.1\r\n\r\n".to_vec(), "it does not speak mpst/1"),
        ([GREETING, &frame("[1")].concat(), "its hello cannot be read"),
        ([GREETING, &[0xff; 4]].concat(), "4294967295 bytes, and the limit is 65536"),
        (hello("Other", "a", "Customer"), "the protocol here is `Payment`, not `Other`"),
        (hello("Payment", "a", "Eve\x1b[2J"), "`Shop` has no peer `Eve\\u{1b}[2J`"),
        (hello("Payment", "", "Customer"), "the name of a session must have"),
        (hello("Payment", "slow", "Customer"), "session `slow` has a `Customer` already"),
        (member("huge", &[0x7f; 4]), "2139062143 bytes, and the limit is 1048576"),
        (member("junk", &frame("junk")), "it sent a frame that cannot be read"),
        (member("odd", &frame(r#"{"message":"refund()"}"#)), "unknown variant `refund()`"),
        (member("early", &frame(r#"{"message":"confirm()"}"#)), "sent `confirm()` out of turn"),
    ];
    for (bytes, _) in &visits {
        let mut stream = TcpStream::connect(&deployment.addresses["Shop"])?;
        stream.set_read_timeout(Some(PATIENCE)).and(stream.write_all(bytes))?;
        drop(stream.shutdown(Shutdown::Write));
        // Shop hangs up, rudely if it has not read everything.
        drop(stream.read_to_end(&mut Vec::new()));
    }
    deployment.signal("Bank", "CONT")?;
    for (_, complaint) in visits {
        let said = wait_until(complaint, || deployment.complaints("Shop").contains(complaint));
        deployment.ensure(said.is_ok(), complaint)?;
    }

    let sessions = String::from_iter((0..20).map(|number| format!("--session {number} ")));
    deployment.start("Customer many", &format!("--trace {sessions}"))?;
    for name in ["Customer slow", "Customer many"] {
        let status = deployment.status(name)?;
        deployment.ensure(status == Some(0) && deployment.complaints(name).is_empty(), name)?;
    }
    let has_died = deployment.has_ended("Shop") || deployment.has_ended("Bank");
    deployment.ensure(!has_died, "a server has died")?;
    deployment.check_logs()
}

pub(super) fn never_starts() -> Result<(), Failed> {
    let options = "--trace --timeout 2 --start-timeout 2";
    let cases = [
        ("Customer", 0, "`Shop` treats `Customer` as crashed: it did not connect in time"),
        ("Bank", 1, "the reliable role `Bank` is lost: it could not be reached in time: 127.0.0.1"),
    ];
    for (missing, expected, complaint) in cases {
        let mut deployment = Deployment::new(program("Payment")?);
        let roles = ["Bank", "Shop", "Customer"].into_iter().filter(|&role| role != missing);
        for role in roles.clone() {
            deployment.start(role, options)?;
        }
        for role in roles {
            let status = deployment.status(role)?;
            deployment.ensure(status == Some(expected), &format!("{role} ends with {status:?}"))?;
        }
        deployment.ensure(deployment.complaints("Shop").contains(complaint), complaint)?;
    }
    Ok(())
}

pub(super) fn bad_arguments() -> Result<(), Failed> {
    let cases = [
        ("--tarce", 2, "cannot use `--tarce`: there is no such option"),
        ("--seed", 2, "it needs a value"),
        ("--trace=yes", 2, "it takes no value"),
        ("--steps -1", 2, "`-1` is not a whole number"),
        ("--timeout NaN", 2, "`NaN` is not a number of seconds"),
        ("--role Clerk", 2, "there is no role `Clerk`, only Customer, Shop, Bank"),
        ("--crash Shop@1", 2, "`Shop` is reliable"),
        ("--crash Customer", 2, "is not ROLE@K"),
        ("--address Shop=nowhere", 2, "`nowhere` is not HOST:PORT"),
        ("--addresses missing.txt", 2, "missing.txt: "),
        ("--serve", 2, "need --role"),
        ("--role Customer --serve", 1, "`Customer` opens sessions"),
        ("--role Customer --session a --session a", 1, "there has been a session `a` already"),
    ];
    for (arguments, status, complaint) in cases {
        let outcome = finish(program("Payment")?.command().args(arguments.split(' ')))?;
        let is_named = outcome.status == status && outcome.stderr.contains(complaint);
        ensure(is_named, format!("{arguments}: {outcome:#?}"))?;
    }
    Ok(())
}
