//! Time-outs and `select` between processes.

use std::process::Command;

use libtest_mimic::Failed;
use serde_json::Value;

use super::processes::Deployment;
use super::together::program;
use super::{build, cargo, ensure, finish, generate};
use crate::support::{Sandbox, repository};

/// No heartbeat is missed in these tests, even on a busy machine.
const OPTIONS: &str = "--trace --timeout 30";

/// One field of each step that `role` has logged with one of `actions`.
fn logged(deployment: &Deployment, role: &str, actions: &[&str], field: &str) -> Vec<String> {
    let log = deployment.log(role);
    let steps = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let steps = steps.filter(|step| actions.iter().any(|action| step["action"] == *action));
    steps.map(|step| step[field].as_str().unwrap().to_owned()).collect()
}

/// Client must have timed out twice, and have dropped both late answers before it read the third.
fn check_retries(mut deployment: Deployment) -> Result<(), Failed> {
    deployment.await_survivors("")?;
    let actions = |of| logged(&deployment, "Client", of, "action");
    let waits = actions(&["timeout", "receive", "detect"]);
    deployment.ensure(waits == ["timeout", "timeout", "receive"], "the waits end otherwise")?;
    let answers = actions(&["discard", "receive"]);
    deployment.ensure(answers == ["discard", "discard", "receive"], "a late answer is read")?;
    deployment.ensure(deployment.complaints("Client").is_empty(), "Server is taken for dead")?;
    deployment.check_logs()
}

pub(super) fn slow_server() -> Result<(), Failed> {
    let mut deployment = Deployment::new(program("Impatient")?);
    deployment.start("Server", &format!("{OPTIONS} --pause 0.4"))?;
    deployment.start("Client", OPTIONS)?;
    check_retries(deployment)
}

pub(super) fn frozen_server() -> Result<(), Failed> {
    let mut deployment = Deployment::new(program("Impatient")?);
    deployment.start("Server", &format!("{OPTIONS} --pause 0.3"))?;
    deployment.start("Client", &format!("{OPTIONS} --pause 0.4"))?;
    deployment.await_steps("Server", 1)?;
    deployment.signal("Server", "STOP")?;
    deployment.await_steps("Client", 6)?;
    deployment.signal("Server", "CONT")?;
    check_retries(deployment)
}

/// Queue is slow, so both workers are always waiting. It goes on with the second once the first
/// has crashed.
pub(super) fn senders_take_turns() -> Result<(), Failed> {
    let mut deployment = Deployment::new(program("Turns")?);
    deployment.start("Queue", &format!("{OPTIONS} --pause 0.05"))?;
    deployment.start("Worker[1]", &format!("{OPTIONS} --crash Worker[1]@20"))?;
    deployment.start("Worker[2]", &format!("{OPTIONS} --crash Worker[2]@20"))?;
    let status = deployment.status("Queue")?;
    deployment.ensure(status == Some(0), "Queue fails")?;
    let served = logged(&deployment, "Queue", &["receive"], "peer");
    let changes = served.windows(2).filter(|pair| pair[0] != pair[1]).count();
    deployment.ensure(served.len() == 20 && changes >= 10, "a worker is passed over")?;
    deployment.check_logs()
}

/// Client asks to stop before every wait. A slow Client's request comes after Server has ended the
/// stream by itself, and a slow Server answers it.
pub(super) fn cancellations_cross() -> Result<(), Failed> {
    let (package, program) = (Sandbox::new(&[]), program("Cancellable")?);
    generate(package.root(), &program.file, &["--protocol", program.name()])?;
    let ask = "round.send_cancel(Default::default(), 0).await?.receive()";
    let client = package.text("src/roles/client.rs").replace("round.receive()", ask);
    package.write("src/roles/client.rs", client);
    let asking = build(&package, "cancellable")?;
    for (slow, last) in [("Client", "end"), ("Server", "cancelled")] {
        // Under some seeds Server ends the stream before it has looked for a request.
        let mut endings = Vec::new();
        for seed in 0..4 {
            let mut deployment = Deployment::new(program);
            let pause = |role| if role == slow { 0.2 } else { 0.0 };
            let options = |role| format!("{OPTIONS} --seed {seed} --pause {}", pause(role));
            deployment.start("Server", &options("Server"))?;
            deployment.start_as(Command::new(&asking), "Client", &options("Client"))?;
            deployment.await_survivors("")?;
            let sent = logged(&deployment, "Client", &["send"], "label");
            deployment.ensure(sent.contains(&"cancel".to_owned()), "Client never asks")?;
            let complaints = deployment.complaints("Client") + &deployment.complaints("Server");
            deployment.ensure(complaints.is_empty(), "a role complains")?;
            deployment.check_logs()?;
            endings.extend(logged(&deployment, "Client", &["receive"], "label").pop());
        }
        ensure(endings.contains(&last.to_owned()), format!("with a slow {slow}: {endings:?}"))?;
    }
    Ok(())
}

pub(super) fn mistakes_do_not_compile() -> Result<(), Failed> {
    let package = Sandbox::new(&[]);
    let file = repository().join("tests/external/rust/protocols/timeouts.scr");
    generate(package.root(), &file, &["--protocol", "Namesakes"])?;
    let right = package.text("src/roles/client.rs");
    let no_arm = Vec::from_iter(right.lines().filter(|it| !it.contains("::TimedOut("))).join("\n");
    let no_time = right.replace("receive_within(std::time::Duration::from_secs(1))", "receive()");
    for (wrong, code) in [(no_arm, "E0004"), (no_time, "E0599")] {
        package.write("src/roles/client.rs", wrong);
        let report = finish(&mut cargo(&package, "check --quiet"))?.stderr;
        ensure(report.contains(code), format!("there is no {code} in:\n{report}"))?;
    }
    Ok(())
}
