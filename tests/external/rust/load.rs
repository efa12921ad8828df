//! Processes that are short of descriptors, full or pestered. Only the silent are taken for dead.

use std::net::TcpStream;
use std::process::Command;

use libtest_mimic::Failed;

use super::processes::{Deployment, wait_until};
use super::together::program;

/// Client would take a crash branch if it took Server for dead.
const PROTOCOL: &str = "Cancellable";

fn sessions(count: usize) -> String {
    (0..count).map(|number| format!("--session {number} ")).collect()
}

/// The protocol's program, with so many descriptors.
fn limited(descriptors: usize) -> Result<Command, Failed> {
    let (inner, mut shell) = (program(PROTOCOL)?.command(), Command::new("sh"));
    shell
        .args(["-c", &format!("ulimit -n {descriptors}; exec \"$0\" \"$@\"")])
        .arg(inner.get_program());
    shell.envs(inner.get_envs().filter_map(|(name, value)| Some((name, value?))));
    Ok(shell)
}

/// Gives the status of `client`, which must not have taken Server for dead.
fn status(deployment: &mut Deployment, client: &str) -> Result<Option<i32>, Failed> {
    let status = deployment.status(client)?;
    let is_accused = deployment.log(client).contains("detect")
        || deployment.complaints(client).contains("as crashed");
    deployment.ensure(!is_accused, "Server is taken for dead").map(|()| status)
}

/// Sessions are slow, so most must wait for a descriptor until after the time to connect is up.
pub(super) fn too_few_descriptors() -> Result<(), Failed> {
    for (at_server, at_client) in [(1024, 32), (32, 1024)] {
        let mut deployment = Deployment::new(program(PROTOCOL)?);
        deployment.start_as(limited(at_server)?, "Server", "--serve --pause 0.4")?;
        wait_until("it listens", || TcpStream::connect(&deployment.addresses["Server"]).is_ok())?;
        let options = format!("--trace --timeout 3 --start-timeout 3 {}", sessions(200));
        deployment.start_as(limited(at_client)?, "Client", &options)?;
        let has_failed = status(&mut deployment, "Client")? != Some(0);
        let is_named = deployment.complaints("Client").contains("Too many open files");
        deployment.ensure(has_failed == is_named, "a session fails for another reason")?;
        deployment
            .ensure(deployment.log("Client").matches("\"end\"").count() > 40, "too few finish")?;
    }
    Ok(())
}

pub(super) fn idle_connections() -> Result<(), Failed> {
    for descriptors in [64, 1024] {
        let mut deployment = Deployment::new(program(PROTOCOL)?);
        deployment.start_as(limited(descriptors)?, "Server", "--serve --timeout 600")?;
        let connect = || TcpStream::connect(&deployment.addresses["Server"]);
        wait_until("it listens", || connect().is_ok())?;
        let _idle = (0..200).map(|_| connect()).collect::<Result<Vec<_>, _>>()?;
        deployment.start("Client", "--trace --timeout 4 --start-timeout 4")?;
        let has_finished = status(&mut deployment, "Client")? == Some(0);
        deployment.ensure(has_finished, "Client is kept out")?;
    }
    Ok(())
}

pub(super) fn a_server_that_answers() -> Result<(), Failed> {
    for (limit, complaint) in [(0, "it has 0 sessions already"), (1, "its name is used")] {
        let mut deployment = Deployment::new(program(PROTOCOL)?);
        deployment.start("Server", &format!("--serve --max-sessions {limit}"))?;
        wait_until("it listens", || TcpStream::connect(&deployment.addresses["Server"]).is_ok())?;
        for client in ["Client first", "Client second"] {
            deployment.start(client, "--trace --timeout 2 --start-timeout 1")?;
            status(&mut deployment, client)?;
        }
        let said = deployment.complaints("Client second");
        deployment.ensure(
            said.contains(complaint) || said.contains("has a `Client` already"),
            complaint,
        )?;
    }
    Ok(())
}
