//! Runs of state machines: single steps, the search through all of them, and what is left to do.

mod configuration;
pub(crate) mod local;
mod monitor;
mod remainder;
mod step;
mod verify;

pub use configuration::Configuration;
pub use monitor::{BranchCoverage, Breach, Event, Findings, LogLine, Monitor};
pub use remainder::Remainder;
pub use step::Step;
pub use verify::{Fault, Limits, Property, Verdict, Verification, Violation};
