//! The runtime of generated Rust, on a clock that only moves when every task waits.

mod model;
mod network;
mod payloads;
mod protocols;
#[path = "../../rust/runtime/mod.rs"]
pub mod runtime;
mod timeouts;
mod wires;
