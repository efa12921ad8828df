//! How sessions are played.

use std::io::{Write, stderr};
use std::sync::Arc;
use std::time::Duration;

use super::Event;
use super::error::printable;

/// A callback for events as they happen.
pub type Hook<T> = Arc<dyn Fn(&T) + Send + Sync>;

/// How sessions are played. Start from `Options::default()`.
#[derive(Clone)]
pub struct Options {
    /// Called with each step, before it has any effect.
    pub trace: Option<Hook<Event>>,
    /// Called for lost peers and refused connections. By default it writes to standard error.
    pub warn: Hook<str>,
    /// Decides what `random_branch` gives.
    pub seed: u64,
    /// How many steps the roles of this process may take in one session.
    pub steps: Option<u64>,
    /// The roles that crash, each after the given number of its own steps.
    pub crashes: Vec<(String, u64)>,
    /// How long a role waits before each step, so that a run can be watched.
    pub pause: Duration,
    /// How long a peer may be silent. Two peers use the shorter of their times.
    pub timeout: Duration,
    /// How much later than this process its peers may start.
    pub start_timeout: Duration,
    /// The size of the largest message, in bytes of JSON.
    pub max_frame: u32,
    /// How many sessions are served at once. More have to wait.
    pub max_sessions: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            trace: None,
            warn: Arc::new(|text| {
                drop(stderr().write_all(format!("warning: {text}\n").as_bytes()))
            }),
            seed: 0,
            steps: None,
            crashes: Vec::new(),
            pause: Duration::ZERO,
            timeout: Duration::from_secs(5),
            start_timeout: Duration::from_secs(30),
            max_frame: 1 << 20,
            max_sessions: 1024,
        }
    }
}

impl Options {
    pub(super) fn warn_in(&self, session: &str, text: &str) {
        (self.warn)(&format!("in session `{}`, {text}", printable(session)));
    }
}
