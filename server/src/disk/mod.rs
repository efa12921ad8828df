//! What needs a real disk, and so is not in `mpst_workspace`: writing files, and reading logs.

mod generated;
mod log;
mod output;
mod pipe;
mod reminders;
mod write;

pub(crate) use generated::{SaveError, Saved, save_generated};
pub(crate) use log::{Log, LogReader};
pub(crate) use write::{Content, Rewrite, WriteError};
