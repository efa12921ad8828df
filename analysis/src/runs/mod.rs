//! Runs of state machines: single steps, the search through all of them, and what is left to do.

mod configuration;
pub(crate) mod local;
mod machines;
mod monitor;
mod queues;
mod remainder;
mod rules;
mod step;
mod verify;

pub use configuration::Configuration;
pub use monitor::{BranchCoverage, Breach, Findings, LogLine, Monitor};
pub use remainder::Remainder;
pub use step::{Event, Step};
pub use verify::{Fault, Limits, Property, Verdict, Verification, Violation};
