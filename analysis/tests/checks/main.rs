//! The analysis through its public interface: a few lines of source, with the expectation in place.

mod bad_runs;
mod calls;
mod choices;
mod connections;
mod crashes;
mod dice;
mod directives;
mod families;
mod fixes;
mod imports;
mod limits;
mod locals;
mod loops;
mod merging;
mod names;
mod races;
mod random;
mod read_only;
mod realistic;
mod reference;
mod robustness;
mod runs;
mod signatures;
mod silence;
mod soundness;
mod support;
