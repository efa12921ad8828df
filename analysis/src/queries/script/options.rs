//! What a script shows.

/// By default a [`FullScript`](super::FullScript) is the whole of a protocol that has no error.
#[derive(Clone, Copy, Debug, Default)]
pub struct ScriptOptions {
    pub(super) with_errors: bool,
    pub(super) hide_crashes: bool,
}

impl ScriptOptions {
    /// Whether a protocol with errors has a script too, as long as its names resolve.
    #[must_use]
    pub fn with_errors(self, with_errors: bool) -> Self {
        Self { with_errors, ..self }
    }

    /// Whether crash branches are left out. A choice that keeps one branch is then just that branch.
    #[must_use]
    pub fn hide_crashes(self, hide_crashes: bool) -> Self {
        Self { hide_crashes, ..self }
    }
}
