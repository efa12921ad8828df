//! What a program for a system is made of, in any language: channels, messages, named parts.

mod channels;
mod loops;
mod names;
mod outline;

pub(crate) use channels::{Message, Wiring};
pub(crate) use names::{Namer, lower_first, upper_camel};
pub(crate) use outline::{Outline, Part, PartId, Term};
