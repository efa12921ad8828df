//! The requests that read a document: each converts to offsets, asks `ide`, and converts back.

pub(super) mod bad_runs;
pub(super) mod completion;
pub(super) mod custom_requests;
mod diagrams;
pub(super) mod file_renames;
mod generate;
pub(super) mod hints;
pub(super) mod hover;
mod import;
pub(super) mod layout;
pub(super) mod lenses;
mod markup;
pub(super) mod navigation;
mod protocols;
pub(super) mod rename;
pub(super) mod signature;
mod simulation;
pub(super) mod symbols;
pub(super) mod tokens;
mod usages;
