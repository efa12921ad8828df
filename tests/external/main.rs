//! Tests that need something from outside: other people's files, or other programs.
//!
//! Each is listed as ignored unless its environment variable is set. Then it must run, or fail.

mod ci;
mod config_schema;
mod corpus;
mod drawings;
mod editors;
mod fixes;
mod formatting;
mod helix;
mod quick_fixes;
mod renaming;
mod replay;
mod runs;
mod rust;
mod sarif;
mod scala;
#[path = "../../benches/shapes.rs"]
#[expect(dead_code, reason = "shared with the benchmarks, which use all of it")]
mod shapes;
mod shells;
#[path = "../support/mod.rs"]
#[expect(dead_code, reason = "shared with the main tests, which use all of it")]
mod support;
mod trace;
mod tree_sitter;
mod user;
mod variants;

use std::process::ExitCode;

use libtest_mimic::Arguments;

fn main() -> ExitCode {
    let mut trials = Vec::new();
    trials.extend(corpus::trials());
    trials.extend(fixes::trials());
    trials.extend(formatting::trials());
    trials.extend(drawings::trials());
    trials.extend(editors::trials());
    trials.extend(tree_sitter::trials());
    trials.extend(shells::trials());
    trials.extend(ci::trials());
    trials.extend(quick_fixes::trials());
    trials.extend(renaming::trials());
    trials.extend(runs::trials());
    trials.extend(trace::trials());
    trials.extend(sarif::trials());
    trials.extend(config_schema::trials());
    trials.extend(rust::trials());
    trials.extend(scala::trials());
    libtest_mimic::run(&Arguments::from_args(), trials).exit_code()
}
