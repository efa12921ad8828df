//! The value of `--crash` and `--timeout`.

/// `ROLE@K`.
#[derive(Clone)]
pub(super) struct RoleAt {
    pub(super) role: String,
    pub(super) after: usize,
}

impl RoleAt {
    /// Reads `text`. `event` is what the role then does, such as "crashes".
    pub(super) fn parse(text: &str, event: &str) -> Result<Self, String> {
        let parts = text.split_once('@').filter(|(role, _)| !role.is_empty());
        let (role, after) = parts.ok_or("write a role, `@` and a number, as in `Client@1`")?;
        let after = after.parse().map_err(|_| {
            format!("after `@` comes how many actions the role takes before it {event}: 0, 1, 2 and so on")
        })?;
        Ok(Self { role: role.to_owned(), after })
    }
}
