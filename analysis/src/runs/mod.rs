//! Runs of state machines: single steps, the search through all of them, and what is left to do.

mod configuration;
pub(crate) mod local;
mod remainder;
mod step;
mod verify;

pub use configuration::Configuration;
pub use remainder::Remainder;
pub use step::Step;
pub use verify::{Fault, Limits, Property, Verdict, Verification, Violation};
