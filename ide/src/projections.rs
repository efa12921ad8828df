//! The local protocols that an editor shows beside the source.

use std::fmt::{self, Write};

use mpst_analysis::{Analysis, FileId, System};
use mpst_syntax::Span;

/// The limit on the text. Each local protocol repeats all roles in its header, and a role's name in
/// each message, so a small file can project to gigabytes.
const MAX_MEGABYTES: usize = 100;

/// The name of each protocol that can be projected, drawn and run by itself.
pub fn entries(analysis: &Analysis) -> impl Iterator<Item = Span> {
    let protocols = analysis.source(FileId::ROOT).tree().protocols();
    protocols.filter(|it| !it.is_aux && it.local.is_none()).filter_map(|it| it.name)
}

/// Every role of the accepted protocols, or of the one with this `name`.
pub fn text(analysis: &Analysis, name: Option<&str>) -> String {
    if let Some(limit) = analysis.output_limit() {
        return format!("// {}\n", limit.message);
    }
    let mut systems =
        analysis.projections_with_timeouts().filter(|it| name.is_none_or(|name| it.name == name));
    LimitedText::of(|output| {
        systems.try_for_each(|system| {
            (0..system.roles.len()).try_for_each(|role| output.add(&system, role))
        })
    })
}

/// One role of `system`.
pub fn of_role(system: &System, role: usize) -> String {
    LimitedText::of(|output| output.add(system, role))
}

/// Collects local protocols, and fails a write that would pass the limit.
struct LimitedText(String);

impl LimitedText {
    fn of(write: impl FnOnce(&mut Self) -> fmt::Result) -> String {
        let mut output = Self(String::new());
        let is_whole = write(&mut output).is_ok();
        let Self(mut text) = output;
        if !is_whole {
            text.truncate(text.rfind('\n').map_or(0, |end| end + 1));
            text += &format!(
                "// … cut short at the limit of {MAX_MEGABYTES} MB; `mpst-lsp project` prints all\n"
            );
        }
        text
    }

    fn add(&mut self, system: &System, role: usize) -> fmt::Result {
        let gap = if self.0.is_empty() { "" } else { "\n" };
        write!(self, "{gap}{}", system.display_scribble(role))
    }
}

impl Write for LimitedText {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if self.0.len() + text.len() > MAX_MEGABYTES * 1_000_000 {
            return Err(fmt::Error);
        }
        self.0.write_str(text)
    }
}
