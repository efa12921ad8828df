//! The list of languages.

use mpst_analysis::System;

use super::rust::rust_project;
use super::{GenerateError, ProjectFile, scala_project};

/// A language in which code can be generated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Scala 3, with Maven.
    Scala,
    /// Rust, with tokio and serde.
    Rust,
}

impl Target {
    /// Every target.
    pub const ALL: &[Self] = &[Self::Scala, Self::Rust];

    /// The target with this [name](Self::name).
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|target| target.name() == name)
    }

    /// What flags and requests call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scala => "scala",
            Self::Rust => "rust",
        }
    }

    /// What it generates, in a few words.
    pub fn description(self) -> &'static str {
        match self {
            Self::Scala => "A Maven project for Scala 3.3",
            Self::Rust => "A Cargo package whose roles run in one process, or over TCP",
        }
    }

    /// The files of a project for `system`: types that make each role follow the protocol,
    /// runnable skeletons, and the runtime. The package is named after the system unless one is
    /// given.
    pub fn project(
        self,
        system: &System,
        package: Option<&str>,
    ) -> Result<Vec<ProjectFile>, GenerateError> {
        match self {
            Self::Scala => scala_project(system, package),
            Self::Rust => rust_project(system, package),
        }
    }
}
