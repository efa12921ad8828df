//! Kills and freezes processes in the middle of a session.

use std::thread;

use libtest_mimic::Failed;

use super::ensure;
use super::processes::Deployment;
use super::together::{Program, program};

/// Between them they have loops, passive roles, a family, and waits for several senders.
const PROTOCOLS: [&str; 8] =
    ["TwoPhaseCommit", "Payment", "Upload", "Balance", "Assist", "JobQueue", "Circle", "Family"];
/// After how many of its logged steps a process is killed.
const KILL_POINTS: [usize; 4] = [0, 1, 2, 3];
const SEEDS: usize = 6;
/// The time limits are wide enough for a busy machine.
const OPTIONS: &str = "--trace --timeout 4 --start-timeout 6";

/// An unreliable role, with a seed under which its crash is often noticed.
struct Victim {
    program: &'static Program,
    role: &'static str,
    seed: usize,
    /// Those of the [`KILL_POINTS`] at which it is noticed, with all roles in one process.
    noticed_at: Vec<usize>,
}

impl Victim {
    fn new(program: &'static Program, role: &'static str) -> Self {
        let with_seed = |seed| {
            let is_noticed = |&steps: &usize| program.play(seed, &[(role, steps)]).unwrap();
            Self {
                program,
                role,
                seed,
                noticed_at: KILL_POINTS.into_iter().filter(is_noticed).collect(),
            }
        };
        (0..SEEDS).map(with_seed).max_by_key(|victim| victim.noticed_at.len()).unwrap()
    }

    /// Starts all roles, and waits until the victim, which is slow, has taken so many steps.
    fn deploy(&self, steps: usize) -> Result<Deployment, Failed> {
        let mut deployment = Deployment::new(self.program);
        for &role in deployment.addresses.clone().keys() {
            let pause = if role == self.role { 0.5 } else { 0.0 };
            deployment.start(role, &format!("{OPTIONS} --seed {} --pause {pause}", self.seed))?;
        }
        deployment.await_steps(self.role, steps)?;
        Ok(deployment)
    }

    fn is_detected(&self, deployment: &Deployment) -> bool {
        let detection = format!(r#""action":"detect","peer":"{}""#, self.role);
        deployment.addresses.keys().any(|role| deployment.log(role).contains(&detection))
    }
}

/// Tries every unreliable role, side by side, since the processes mostly wait. A trial tells
/// whether its signal came in time, which on a busy machine a few may not.
fn for_each_victim(trial: fn(&Victim) -> Result<bool, Failed>) -> Result<(), Failed> {
    let mut victims = Vec::new();
    for name in PROTOCOLS {
        let program = program(name)?;
        let roles = program.machines.unreliable_roles().into_iter();
        victims.extend(roles.map(|role| Victim::new(program, role)));
    }
    let in_time = thread::scope(|scope| {
        let threads = Vec::from_iter(victims.iter().map(|it| scope.spawn(move || trial(it))));
        threads.into_iter().map(|it| it.join().unwrap()).collect::<Result<Vec<_>, _>>()
    })?;
    let count = in_time.into_iter().filter(|&it| it).count();
    println!("the signals came in time for {count} of {} roles", victims.len());
    ensure(count * 2 > victims.len(), "too few signals came in time")
}

pub(super) fn kills() -> Result<(), Failed> {
    for_each_victim(|victim| {
        let mut in_time = true;
        for steps in KILL_POINTS {
            let mut deployment = victim.deploy(steps)?;
            deployment.kill(victim.role)?;
            deployment.await_survivors(victim.role)?;
            deployment.check_logs()?;
            in_time &= victim.is_detected(&deployment) || !victim.noticed_at.contains(&steps);
        }
        Ok(in_time)
    })
}

pub(super) fn freezes() -> Result<(), Failed> {
    for_each_victim(|victim| {
        let (role, steps) = (victim.role, victim.noticed_at.last().copied().unwrap_or_default());
        let mut deployment = victim.deploy(steps)?;
        deployment.signal(role, "STOP")?;
        deployment.await_survivors(role)?;
        deployment.signal(role, "CONT")?;
        let has_failed = deployment.status(role)? == Some(1);
        // One that was frozen before it had started finds only that nobody is there.
        let is_cut_off =
            has_failed && (steps == 0 || deployment.complaints(role).contains("cut off"));
        deployment.ensure(is_cut_off || !victim.is_detected(&deployment), "it has gone on")?;
        deployment.check_logs()?;
        Ok(is_cut_off)
    })
}
