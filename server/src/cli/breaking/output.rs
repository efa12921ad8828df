//! The changes as text, JSON or GitHub annotations.

use std::io::{self, Write};

use mpst_analysis::{FileId, Location, Passage, Severity, Upgrade};
use serde_json::json;

use super::pairing::{Change, Kind};
use crate::cli::report::{Files, annotate, write_json};
use crate::cli::terminal::{Palette, printable, printable_line, shortened};

/// How many of the messages that lead to a misfit are shown, and how much of its line.
const SHOWN_MESSAGES: usize = 12;
const SHOWN_CHARACTERS: usize = 200;

/// Something to say about one place.
struct Remark {
    /// `None` where nothing stands in the way.
    severity: Option<Severity>,
    location: Location,
    title: String,
    notes: Vec<String>,
}

pub(super) fn human(
    changes: &[Change<'_>],
    allow_rolling: bool,
    palette: Palette,
    out: &mut dyn Write,
) -> io::Result<()> {
    for change in changes {
        let files = Files::new(&change.file.checked, &change.file.shown);
        for Remark { severity, location, title, notes } in remarks(change, allow_rolling) {
            let level = severity
                .map_or_else(|| palette.accent("note"), |it| palette.severity(it, it.name()));
            writeln!(out, "{level}: {}", printable(&title))?;
            if severity.is_some() {
                let statement = &change.file.checked.text(location.file)[location.span.range()];
                let statement =
                    shortened(statement.lines().next().unwrap_or_default(), SHOWN_CHARACTERS);
                writeln!(
                    out,
                    "  {}: {}",
                    palette.dim(&files.range(location).to_string()),
                    printable_line(&statement)
                )?;
            }
            notes.iter().try_for_each(|note| writeln!(out, "  {}", printable(note)))?;
            writeln!(out)?;
        }
    }
    Ok(())
}

pub(super) fn github(
    changes: &[Change<'_>],
    allow_rolling: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    for change in changes {
        let files = Files::new(&change.file.checked, &change.file.name);
        for Remark { severity, location, title, notes } in remarks(change, allow_rolling) {
            let (level, lines) =
                (severity.map_or("notice", Severity::name), [title].into_iter().chain(notes));
            annotate(level, &files.range(location), "breaking", lines, out)?;
        }
    }
    Ok(())
}

pub(super) fn json(changes: &[Change<'_>], out: &mut dyn Write) -> io::Result<()> {
    let protocol = |change: &Change<'_>| {
        let (kind, upgrade) = match &change.kind {
            Kind::Added => ("added", None),
            Kind::Removed => ("removed", None),
            Kind::Kept(upgrade) => {
                (if change.is_none() { "none" } else { "changed" }, Some(upgrade))
            }
        };
        let roles = upgrade.iter().flat_map(|upgrade| &upgrade.roles).map(|role| {
            json!({"name": role.name, "old_fits_new": role.old_fits_new, "new_fits_old": role.new_fits_old})
        });
        json!({
            "file": change.file.name.to_string_lossy(),
            "name": change.name,
            "change": kind,
            "roles": Vec::from_iter(roles),
            "order": upgrade.map(Upgrade::order).unwrap_or_default(),
        })
    };
    write_json(&json!({"protocols": Vec::from_iter(changes.iter().map(protocol))}), out)
}

fn remarks(change: &Change<'_>, allow_rolling: bool) -> Vec<Remark> {
    let (name, tree) = (&change.name, change.file.checked.analysis.source(FileId::ROOT).tree());
    let mut globals = tree.protocols().filter(|protocol| protocol.local.is_none());
    let Some(protocol) = globals.find(|it| it.name.is_some_and(|span| tree[span] == **name)) else {
        return Vec::new();
    };
    let at = |span| Location { file: FileId::ROOT, span };
    let whole = |severity, title| Remark {
        severity,
        location: at(protocol.header),
        title,
        notes: Vec::new(),
    };
    let upgrade = match &change.kind {
        Kind::Added => return vec![whole(None, format!("`{name}` is new"))],
        Kind::Removed => return vec![whole(Some(Severity::Error), format!("`{name}` is removed"))],
        Kind::Kept(_) if change.is_none() => return Vec::new(),
        Kind::Kept(upgrade) => upgrade,
    };
    let severity =
        Some(if change.is_breaking(allow_rolling) { Severity::Error } else { Severity::Warning });
    let misfits = upgrade.roles.iter().filter_map(|role| {
        let (role, misfit) = (&role.name, role.misfit.as_ref()?);
        let declared = protocol.roles.iter().find(|it| tree[it.name] == **role);
        Some(Remark {
            severity,
            location: misfit.location.unwrap_or(at(declared.map_or(protocol.header, |it| it.span))),
            title: format!("the deployed `{role}` cannot stay in `{name}`: it {}", misfit.reason),
            notes: Vec::from_iter(path(&misfit.path)),
        })
    });
    misfits
        .chain([whole(None, format!("upgrade `{name}` in this order: {}", order(upgrade)))])
        .collect()
}

fn path(passages: &[Passage]) -> Option<String> {
    let skipped = passages.len().saturating_sub(SHOWN_MESSAGES);
    let shown = passages[skipped..].iter().map(|Passage { is_sent, peer, label, .. }| {
        let label = if label.is_empty() { "()" } else { label };
        format!("`{label} {} {peer}`", if *is_sent { "to" } else { "from" })
    });
    let shown = Vec::from_iter((skipped > 0).then(|| "…".to_owned()).into_iter().chain(shown));
    (!shown.is_empty()).then(|| format!("it gets there after {}", shown.join(", ")))
}

fn order(upgrade: &Upgrade) -> String {
    let group = |roles: &Vec<&str>| {
        let names = Vec::from_iter(roles.iter().map(|role| format!("`{role}`"))).join(" and ");
        if roles.len() > 1 { format!("{names} together") } else { names }
    };
    Vec::from_iter(upgrade.order().iter().map(group)).join(", then ")
}
