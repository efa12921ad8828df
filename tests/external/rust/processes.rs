//! Roles as processes of their own, on loopback.

use std::collections::BTreeMap;
use std::fs::File;
use std::net::TcpListener;
use std::process::{Child, Command};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::{Duration, Instant};

use libtest_mimic::Failed;

use super::together::Program;
use super::{cleanly, ensure};
use crate::support::{Outcome, Sandbox, binary};

/// Whatever takes longer has hung.
pub(super) const PATIENCE: Duration = Duration::from_secs(60);

/// The processes of one protocol. Those that are left are killed with it.
pub(super) struct Deployment {
    program: &'static Program,
    folder: Sandbox,
    pub(super) addresses: BTreeMap<&'static str, String>,
    processes: BTreeMap<String, Child>,
}

/// A free port, below those that the system gives to outgoing connections.
fn free_address() -> String {
    static NEXT: AtomicU32 = AtomicU32::new(0);
    loop {
        let offset = std::process::id() % 12 * 1000 + NEXT.fetch_add(1, Ordering::Relaxed);
        let address = format!("127.0.0.1:{}", 20_000 + offset % 12_000);
        if TcpListener::bind(&address).is_ok() {
            return address;
        }
    }
}

pub(super) fn wait_until(what: &str, mut holds: impl FnMut() -> bool) -> Result<(), Failed> {
    let start = Instant::now();
    while !holds() {
        ensure(start.elapsed() < PATIENCE, format!("waited in vain until {what}"))?;
        std::thread::sleep(Duration::from_millis(5));
    }
    Ok(())
}

impl Deployment {
    pub(super) fn new(program: &'static Program) -> Self {
        let roles = program.machines.0["roles"].as_array().unwrap().iter();
        let addresses: BTreeMap<_, _> =
            roles.map(|role| (role["name"].as_str().unwrap(), free_address())).collect();
        let lines = addresses.iter().map(|(role, address)| format!("{role} = {address}\n"));
        let folder =
            Sandbox::new(&[("addresses", &format!("# Roles\n{}", String::from_iter(lines)))]);
        Self { program, folder, addresses, processes: BTreeMap::new() }
    }

    /// `name` is the role, and then anything after a space. `options` is split at spaces.
    pub(super) fn start(&mut self, name: &str, options: &str) -> Result<(), Failed> {
        self.start_as(self.program.command(), name, options)
    }

    /// Like [`Self::start`], with another program for the same protocol.
    pub(super) fn start_as(
        &mut self,
        mut command: Command,
        name: &str,
        options: &str,
    ) -> Result<(), Failed> {
        command.current_dir(self.folder.root()).args(["--addresses", "addresses", "--role"]);
        command.args(name.split(' ').take(1)).args(options.split_whitespace());
        command.stdout(File::create(self.folder.path(&format!("{name}.jsonl")))?);
        command.stderr(File::create(self.folder.path(&format!("{name}.txt")))?);
        self.processes.insert(name.to_owned(), command.spawn()?);
        Ok(())
    }

    pub(super) fn log(&self, name: &str) -> String {
        self.folder.text(&format!("{name}.jsonl"))
    }

    pub(super) fn complaints(&self, name: &str) -> String {
        self.folder.text(&format!("{name}.txt"))
    }

    fn process(&mut self, name: &str) -> &mut Child {
        self.processes.get_mut(name).unwrap()
    }

    pub(super) fn has_ended(&mut self, name: &str) -> bool {
        self.process(name).try_wait().unwrap().is_some()
    }

    /// Waits until the process has logged so many steps, or has ended.
    pub(super) fn await_steps(&mut self, name: &str, steps: usize) -> Result<(), Failed> {
        wait_until("it logs", || self.log(name).lines().count() >= steps || self.has_ended(name))
    }

    /// Sends SIGKILL.
    pub(super) fn kill(&mut self, name: &str) -> Result<(), Failed> {
        Ok(self.process(name).kill()?)
    }

    pub(super) fn signal(&mut self, name: &str, signal: &str) -> Result<(), Failed> {
        if !self.has_ended(name) {
            let line = format!("kill -{signal} {}", self.process(name).id());
            cleanly(Command::new("sh").args(["-c", &line]))?;
        }
        Ok(())
    }

    pub(super) fn status(&mut self, name: &str) -> Result<Option<i32>, Failed> {
        let ended = wait_until("it ends", || self.has_ended(name));
        self.ensure(ended.is_ok(), &format!("{name} hangs"))?;
        Ok(self.process(name).wait()?.code())
    }

    /// All processes but `victim` must reach their end.
    pub(super) fn await_survivors(&mut self, victim: &str) -> Result<(), Failed> {
        for name in Vec::from_iter(self.processes.keys().filter(|it| *it != victim).cloned()) {
            let status = self.status(&name)?;
            self.ensure(status == Some(0), &format!("{name} ends with {status:?}"))?;
        }
        Ok(())
    }

    /// `mpst-lsp trace` must accept what the processes have logged.
    pub(super) fn check_logs(&self) -> Result<(), Failed> {
        let mut command = binary(self.folder.root());
        command.arg("trace").arg(&self.program.file).args(["--protocol", self.program.name()]);
        let outcome =
            Outcome::of(command.args(self.processes.keys().map(|it| format!("{it}.jsonl"))), b"");
        self.ensure(outcome.status == 0, &format!("{}{}", outcome.stdout, outcome.stderr))
    }

    /// Fails with all that the processes have printed.
    pub(super) fn ensure(&self, holds: bool, what: &str) -> Result<(), Failed> {
        let output =
            |name: &String| format!("== {name}\n{}{}", self.log(name), self.complaints(name));
        let outputs = String::from_iter(self.processes.keys().map(output));
        ensure(holds, format!("in {}: {what}\n{outputs}", self.program.name()))
    }
}

impl Drop for Deployment {
    fn drop(&mut self) {
        for process in self.processes.values_mut() {
            drop(process.kill().and_then(|()| process.wait()));
        }
    }
}
