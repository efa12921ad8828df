//! Checks protocol files together with their imports, their siblings and their `mpst.toml`.
//!
//! The editor and the command line both check a file with [`Workspace::check`], so a program that
//! calls it gets the same verdict as CI. Everything is read through a [`FileSystem`]: the [`Disk`],
//! [`Memory`] or a [`GitRevision`]. Nothing is ever written.
//!
//! ```
//! use std::sync::Arc;
//! use mpst_workspace::{Memory, Workspace};
//!
//! let files = Arc::new(Memory::default());
//! files.insert("/pay.scr", "protocol Pay(role A, role B) { m() from A to B; }");
//! let workspace = Workspace::new(files.clone());
//! assert!(workspace.check("/pay.scr".as_ref()).error_messages()[0].contains("missing-crash-branch"));
//!
//! files.insert("/mpst.toml", "assume-reliable = true");
//! assert!(workspace.check("/pay.scr".as_ref()).error_messages().is_empty());
//! ```
//!
//! # Real paths
//!
//! Links can give one file many paths. Its *real path* is the absolute one with all links followed,
//! which [`FileSystem::real_path`] finds. Results name files by their real paths. A parameter that
//! is called `real` must be one; any other may be any path.

mod cache;
mod checked;
mod config;
mod dependents;
mod encoding;
mod file_system;
mod imports;
mod lines;
mod modules;
mod moves;
mod paths;
mod read;
mod search;
mod siblings;
mod walk;
mod workspace;

pub use checked::Checked;
pub use config::{CONFIG_NAME, ConfigError, failure_label, trace};
pub use dependents::Dependents;
pub use encoding::FileText;
#[cfg(not(target_family = "wasm"))]
pub use file_system::{Disk, GitError, GitRevision};
pub use file_system::{FileKind, FileSystem, Memory, Metadata};
pub use lines::{LineIndex, Position};
pub use modules::Package;
pub use moves::Moves;
pub use paths::{is_protocol_file, short_path};
pub use read::ReadError;
pub use workspace::{Overrides, Workspace};
