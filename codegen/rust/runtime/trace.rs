//! Counts and reports the steps of a role.

use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use serde::Serialize;

use super::{Error, Options};

/// One step. It is displayed as the line of JSON that `mpst-lsp trace` reads.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Event {
    /// The name of the session.
    pub session: String,
    /// The role that takes the step.
    pub role: &'static str,
    /// `send`, `receive`, `detect`, `timeout`, `discard` or `crash`.
    pub action: &'static str,
    /// The other role, except in a crash.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub peer: Option<&'static str>,
    /// The label of the message, if there is one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<&'static str>,
}

impl fmt::Display for Event {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

/// What the roles of one session in one process share.
pub(super) struct Session {
    pub(super) name: String,
    pub(super) options: Options,
    steps: AtomicU64,
}

impl Session {
    pub(super) fn new(name: &str, options: &Options) -> Arc<Self> {
        Arc::new(Self { name: name.to_owned(), options: options.clone(), steps: AtomicU64::new(0) })
    }

    pub(super) fn warn(&self, text: &str) {
        self.options.warn_in(&self.name, text);
    }
}

/// Applies the [`Options`] that concern each step of one role, such as tracing and crashes.
pub(super) struct Recorder {
    session: Arc<Session>,
    role: &'static str,
    steps: u64,
    crashes_after: Option<u64>,
}

impl Recorder {
    /// None, if the options ask for nothing.
    pub(super) fn new(session: &Arc<Session>, role: &'static str) -> Option<Self> {
        let Options { trace, steps, crashes, pause, .. } = &session.options;
        let crashes_after = crashes.iter().filter(|it| it.0 == role).map(|it| it.1).min();
        (trace.is_some() || steps.is_some() || crashes_after.is_some() || !pause.is_zero())
            .then(|| Self { session: session.clone(), role, steps: 0, crashes_after })
    }

    pub(super) async fn before_step(&mut self) -> Result<(), Error> {
        if !self.session.options.pause.is_zero() {
            tokio::time::sleep(self.session.options.pause).await;
        }
        if self.crashes_after == Some(self.steps) {
            return Err(Error::ToldToCrash);
        }
        self.steps += 1;
        Ok(())
    }

    pub(super) fn record(
        &self,
        action: &'static str,
        peer: Option<&'static str>,
        signature: Option<&'static str>,
    ) -> Result<(), Error> {
        let Session { name, options, steps } = &*self.session;
        if options.steps.is_some_and(|limit| steps.fetch_add(1, Ordering::Relaxed) >= limit) {
            return Err(Error::Stopped);
        }
        if let Some(trace) = &options.trace {
            let label = signature.and_then(|it| it.split('(').next());
            trace(&Event { session: name.clone(), role: self.role, action, peer, label });
        }
        Ok(())
    }
}
