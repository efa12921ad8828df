//! Code generators, one folder for each language.
//!
//! The files beside those folders are independent of the language. They give a system its channels,
//! cut each role into definitions and hand out identifiers, so that a generator only has to print
//! the result.

mod channels;
mod definitions;
mod files;
mod identifiers;
mod loop_nesting;
mod rust;
mod scala;
mod target;

use channels::{Message, Wiring};
use definitions::{Definition, DefinitionId, Incoming, LoopStyle, Outgoing, RoleCode, Term};
pub use files::{GenerateError, Owner, ProjectFile};
use identifiers::{Namer, candidates, lower_first, message_candidates, snake, upper_camel};
pub use scala::scala_project;
pub use target::Target;
