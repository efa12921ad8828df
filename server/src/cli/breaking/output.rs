//! The changes as text, JSON or GitHub annotations.

use std::io::{self, Write};

use mpst_analysis::{Severity, Upgrade};
use serde_json::{Value, json};

use super::pairing::{Change, Kind};
use super::remarks::{Remark, remarks};
use super::rules::{RuleChange, StatedRule};
use super::versions::{Comparison, SizedUpgrade};
use crate::cli::report::{Files, annotate, annotate_run, write_json};
use crate::cli::sizes;
use crate::cli::terminal::{Palette, printable, printable_line, shortened};

/// How much of the line of a misfit is shown.
const SHOWN_CHARACTERS: usize = 200;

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
    not_compared: &[String],
    allow_rolling: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    not_compared.iter().try_for_each(|warning| annotate_run("breaking", warning, out))?;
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

pub(super) fn json(
    changes: &[Change<'_>],
    not_compared: &[String],
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut report = json!({"protocols": Value::from_iter(changes.iter().map(protocol_json))});
    if !not_compared.is_empty() {
        report["not_compared"] = json!(not_compared);
    }
    write_json(&report, out)
}

fn protocol_json(change: &Change<'_>) -> Value {
    let (kind, comparison) = match &change.kind {
        Kind::Added => ("added", None),
        Kind::Removed => ("removed", None),
        Kind::Unknown => ("unknown", None),
        Kind::Kept(comparison) => (change_name(change.is_none()), Some(comparison)),
    };
    let head =
        json!({"file": change.file.name.to_string_lossy(), "name": change.name, "change": kind});
    let mut fields = with_upgrade(head, comparison.and_then(Comparison::worst));
    let Some(Comparison { upgrades, dropped, rules, sampled }) = comparison else { return fields };
    if !rules.is_empty() {
        fields["rules"] = rules.iter().map(rule_json).collect();
    }
    if upgrades.first().is_none_or(|it| !it.sizes.is_empty()) {
        let size = |it: &SizedUpgrade| {
            with_upgrade(json!({"change": change_name(it.is_none())}), Some(it))
        };
        fields["sizes"] = upgrades.iter().map(size).collect();
        fields["dropped_sizes"] = json!(dropped);
        fields["sampled"] = json!(sampled);
    }
    fields
}

fn rule_json(RuleChange { old, new }: &RuleChange) -> Value {
    let change = if new.is_some() { "changed" } else { "removed" };
    json!({"change": change, "old": old.text(), "new": new.as_ref().map(StatedRule::text)})
}

fn change_name(is_none: bool) -> &'static str {
    if is_none { "none" } else { "changed" }
}

fn with_upgrade(mut fields: Value, sized: Option<&SizedUpgrade>) -> Value {
    let upgrade = sized.map(|it| &it.upgrade);
    let roles = upgrade.iter().flat_map(|upgrade| &upgrade.roles).map(|role| {
        json!({"name": role.name, "old_fits_new": role.old_fits_new, "new_fits_old": role.new_fits_old})
    });
    fields["roles"] = roles.collect();
    fields["order"] = json!(upgrade.map(Upgrade::order).unwrap_or_default());
    sized.into_iter().fold(fields, |fields, it| sizes::in_json(fields, &it.sizes))
}
