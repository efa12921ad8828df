//! Why a command could not do its work.

use std::collections::BTreeSet;

use mpst_workspace::ConfigError;

use super::terminal::{Palette, printable};

/// It ends the program with status 2.
#[derive(Clone)]
pub(super) struct Failure {
    causes: BTreeSet<String>,
    help: Option<String>,
}

impl Failure {
    pub(super) fn new(cause: impl Into<String>) -> Self {
        Self { causes: BTreeSet::from([cause.into()]), help: None }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// With this help, unless it has some.
    pub(super) fn or_help(self, help: String) -> Self {
        Self { help: self.help.or(Some(help)), ..self }
    }

    /// Both failures, with a cause that they share named once.
    pub(super) fn and(mut self, other: Self) -> Self {
        self.causes.extend(other.causes);
        self
    }

    /// Every value, or every failure.
    pub(super) fn all<T>(
        results: impl IntoIterator<Item = Result<T, Self>>,
    ) -> Result<Vec<T>, Self> {
        let mut values = Vec::new();
        let failures =
            results.into_iter().filter_map(|result| result.map(|it| values.push(it)).err());
        failures.reduce(Self::and).map_or(Ok(values), Err)
    }

    pub(super) fn render(&self, palette: Palette) -> String {
        let line = |title, text| format!("{title}: {}\n", printable(text));
        let causes = self.causes.iter().map(|cause| line(palette.error("error"), cause));
        causes.chain(self.help.iter().map(|help| line(palette.accent("help"), help))).collect()
    }
}

impl From<ConfigError> for Failure {
    fn from(error: ConfigError) -> Self {
        Self::new(error.to_string())
    }
}
