//! `mpst-lsp breaking`.

mod constants;
mod output;
mod pairing;
mod remarks;
mod rules;
mod sides;
mod versions;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use mpst_workspace::short_path;

use super::arguments::Settings;
use super::terminal::{Terminal, count, printable};
use super::{Failure, Verdict, report};
use pairing::{Change, Kind};
use sides::Side;

#[derive(Args)]
pub(super) struct Breaking {
    /// Files, or folders to search for .scr and .nuscr files
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// What is deployed: a Git revision such as `main...HEAD`, or another file or folder
    #[arg(long, value_name = "REVISION|PATH")]
    against: PathBuf,
    /// Pass a change that can be rolled out one role at a time
    #[arg(long)]
    allow_rolling: bool,
    /// Only name what is wrong with the old version, so that the commit that mends it can pass
    #[arg(long)]
    allow_broken_base: bool,
    /// How to print the changes
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// Reports that quote the source
    #[default]
    Human,
    /// One JSON object
    Json,
    /// GitHub Actions annotations
    Github,
}

impl Breaking {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let Self { paths, against, allow_rolling, allow_broken_base, format, settings: after } =
            self;
        let [old, new] = sides::load(&settings.workspace(after)?, &paths, &against)?;
        let against = printable(&against.to_string_lossy());
        if has_errors(&new, terminal) {
            terminal.say("The new version has errors, so nothing was compared.\n");
            return Ok(Verdict::Refused);
        }
        let is_base_broken = report_base(&old, &against, allow_broken_base, terminal)?;
        let changes = pairing::changes(&old, &new);
        terminal.print(|out| match format {
            Format::Human => output::human(&changes, allow_rolling, terminal.stdout, out),
            Format::Json => output::json(&changes, &old.warnings, out),
            Format::Github => output::github(&changes, &old.warnings, allow_rolling, out),
        })?;
        let breaking = changes.iter().filter(|change| change.is_breaking(allow_rolling)).count();
        let compared = changes.iter().filter(|change| !matches!(change.kind, Kind::Unknown));
        let found = match (breaking, compared.clone().all(Change::is_none)) {
            (0, true) => "no changes".to_owned(),
            (0, false) => "no breaking changes".to_owned(),
            _ => count(breaking, "breaking change"),
        };
        let has_compared_all =
            !is_base_broken && old.warnings.is_empty() && !changes.iter().any(Change::is_sampled);
        let found =
            if has_compared_all { found } else { format!("{found} in what could be compared") };
        terminal.say(&format!(
            "Compared {} with `{against}`: {found}\n",
            count(compared.count(), "protocol")
        ));
        let passes = breaking == 0 && (allow_broken_base || !is_base_broken);
        Ok(if passes { Verdict::Accepted } else { Verdict::Refused })
    }
}

/// Says what cannot be compared in the `old` version, and whether that is for errors in it.
fn report_base(
    old: &Side,
    name: &str,
    is_allowed: bool,
    terminal: &Terminal,
) -> Result<bool, Failure> {
    old.warnings.iter().for_each(|warning| terminal.warn(warning));
    if is_allowed {
        let faulty = old.files.iter().filter(|file| file.has_errors()).map(|file| &*file.name);
        let faulty =
            Vec::from_iter(faulty.chain(old.unread.iter().map(|(key, _)| short_path(key))));
        for path in &faulty {
            terminal.warn(&format!(
                "`{}` cannot be checked in the old version, `{name}`",
                path.display()
            ));
        }
        return Ok(!faulty.is_empty());
    }
    if let Some(failure) = old.failure() {
        return Err(failure.or_help(format!(
            "this is in the old version, `{name}`; `--allow-broken-base` lets the commit that mends it pass"
        )));
    }
    let is_broken = has_errors(old, terminal);
    if is_broken {
        terminal.say(&format!(
            "The old version, `{name}`, has errors, so those protocols were not compared. \
             `--allow-broken-base` lets the commit that mends them pass.\n"
        ));
    }
    Ok(is_broken)
}

/// Reports the files that have errors. Warnings are for `--check` to show.
fn has_errors(side: &Side, terminal: &Terminal) -> bool {
    let faulty = Vec::from_iter(side.files.iter().filter(|file| file.has_errors()));
    for file in &faulty {
        report::to_stderr(&file.checked, &file.shown, terminal);
    }
    !faulty.is_empty()
}
