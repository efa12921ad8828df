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

// Each of these uses only those above it.
mod limits;

mod digraph;

mod diagnostics;

mod released;
mod resolve;

mod graph;

mod rules;

mod projection;

mod runs;

mod passes;

mod analysis;

mod queries;

mod fixes;

use std::sync::Arc;

pub use analysis::Analysis;
pub use diagnostics::prose::{CRASH, TIMEOUT};
pub use diagnostics::{
    Code, Diagnostic, FileId, Location, Options, Related, Severity, Sizes, describe_sizes,
};
pub use digraph::DepthFirstSearch;
pub use fixes::{
    Edit, Fix, FixReport, ImportedEdits, MethodUse, Offer, OtherFiles, Refusal, Safety, apply_edits,
};
pub use projection::{
    Action, Branch, Misfit, Passage, Request, Role, RoleChange, State, System, Upgrade,
};
pub use queries::{
    BadRun, FullScript, Line, Participant, Script, ScriptError, ScriptLine, ScriptOptions,
};
pub use resolve::{
    CheckedSize, ImportError, Importer, Member, Name, NameKind, NoImports, ResolvedProtocol,
    Source, SourceMap, Usage, own_role,
};
pub use runs::{
    BranchCoverage, Breach, Configuration, Event, Fault, Findings, Limits, LogLine, Monitor,
    Property, Remainder, Step, Verdict, Verification, Violation,
};

/// English lists and numbers, so that every message writes them alike.
pub mod prose {
    pub use crate::diagnostics::prose::{count, join, list, thousands, time};
}

impl Analysis {
    /// Checks `source`, asking `importer` for the modules that it imports, directly or not.
    pub fn new(source: Arc<Source>, importer: &dyn Importer, options: &Options) -> Self {
        Self::run_passes(source, importer, options).with_advice(Some(fixes::advice))
    }

    /// Like [`Self::new`], but tries no fixes to word the help of an error. The verdicts and the
    /// machines are the same, and a file with errors takes a fraction of the time.
    #[doc(hidden)]
    pub fn without_advice(source: Arc<Source>, importer: &dyn Importer, options: &Options) -> Self {
        Self::run_passes(source, importer, options)
    }
}
