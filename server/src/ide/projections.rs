//! The local protocols that an editor shows beside the source.

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::Span;

/// The name of each protocol that can be projected, drawn and run by itself.
pub(crate) fn entries(analysis: &Analysis) -> impl Iterator<Item = Span> {
    let protocols = analysis.source(FileId::ROOT).tree().protocols();
    protocols.filter(|it| !it.is_aux && it.local.is_none()).filter_map(|it| it.name)
}

/// Every role of the accepted protocols, or of the one with this `name`.
pub(crate) fn text(analysis: &Analysis, name: Option<&str>) -> String {
    if let Some(limit) = analysis.output_limit() {
        return format!("// {}\n", limit.message);
    }
    let systems = analysis.projections().filter(|it| name.is_none_or(|name| it.name == name));
    let roles = systems.flat_map(|it| (0..it.roles.len()).map(move |role| it.to_scribble(role)));
    roles.collect::<Vec<_>>().join("\n")
}
