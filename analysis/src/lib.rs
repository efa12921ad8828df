//! Checks Scribble protocols in which roles may crash, and projects them onto their roles.
//!
//! ```
//! use std::sync::Arc;
//!
//! use mpst_analysis::{Analysis, Code, NoImports, Options, Source};
//!
//! let text = "global protocol Ping(role A, reliable role B) { ping() from A to B; }";
//! let source = Arc::new(Source::new("ping.scr", text));
//! let analysis = Analysis::new(source, &NoImports, &Options::default());
//! assert_eq!(analysis.diagnostics()[0].code, Code::MissingCrashBranch);
//! ```

mod allowance;
mod analysis;
mod budget;
mod code;
mod components;
mod context;
mod crashes;
mod diagnostic;
mod fix;
mod graph;
mod local;
mod names;
mod options;
mod print;
mod project;
mod prose;
mod queries;
mod recording;
mod remainder;
mod report;
mod resolve;
mod run;
mod script;
mod short_hash;
mod source;
mod system;
mod verify;

pub use analysis::Analysis;
pub use code::Code;
pub use diagnostic::{Diagnostic, Related, Severity};
pub use fix::{
    Edit, Fix, FixReport, ImportedEdits, MethodUse, Offer, OtherFiles, Refusal, Safety, apply_edits,
};
pub use options::Options;
pub use remainder::Remainder;
pub use run::{Configuration, Step};
pub use script::{Line, Participant, Script};
pub use source::{FileId, ImportError, Importer, Location, NoImports, Source};
pub use system::{Action, Branch, CRASH, Role, State, System};
pub use verify::{Fault, Limits, Property, Verdict, Verification, Violation};
