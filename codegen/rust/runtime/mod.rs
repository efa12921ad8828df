//! Plays the roles of a protocol: all in one process with a [`Cast`], or each in its own with a
//! [`Node`]. Either way a role sees the crash-stop model that the protocol was checked in.

mod arguments;
mod cast;
mod command_line;
mod description;
mod endpoint;
mod error;
mod frames;
mod handshake;
mod idle;
mod link;
mod listener;
mod lobby;
mod mailbox;
mod node;
mod options;
mod peer;
mod step;
mod trace;

pub use cast::Cast;
pub use command_line::command_line;
pub use description::{Message, Participant, Protocol, Role};
pub use endpoint::{Case, Endpoint, Received};
pub use error::{Error, Failure, Result};
pub use frames::Stream;
pub use node::Node;
pub use options::{Hook, Options};
pub use step::Step;
pub use trace::Event;
