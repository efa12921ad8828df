//! Editor features, as plain functions from an analysis and byte offsets to plain data.
//!
//! Nothing here knows of LSP, and everything works on half-typed text.

mod callees;
mod comments;
pub(crate) mod completion;
pub(crate) mod folding;
pub(crate) mod formatting;
pub(crate) mod hints;
pub(crate) mod hover;
mod lookup;
pub(crate) mod names;
pub(crate) mod navigation;
pub(crate) mod outline;
mod phrase;
pub(crate) mod projections;
pub(crate) mod rename;
pub(crate) mod selection;
pub(crate) mod signature;
pub(crate) mod simulation;
pub(crate) mod systems;
pub(crate) mod tokens;
