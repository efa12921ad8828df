//! `mpst-lsp breaking`.

mod output;
mod pairing;
mod remarks;
mod rules;
mod sides;
mod versions;

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::arguments::Settings;
use super::terminal::{Terminal, count, printable};
use super::{Failure, Verdict, report};
use pairing::Change;
use sides::Side;

#[derive(Args)]
pub(super) struct Breaking {
    /// Files, or folders to search for .scr and .nuscr files
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
    /// What is deployed: a Git revision, or another file or folder
    #[arg(long, value_name = "REVISION|PATH")]
    against: PathBuf,
    /// Pass a change that can be rolled out one role at a time
    #[arg(long)]
    allow_rolling: bool,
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
        let Self { paths, against, allow_rolling, format, settings: after } = self;
        let [old, new] = sides::load(&settings.workspace(after)?, &paths, &against)?;
        let against = printable(&against.to_string_lossy());
        let sides =
            [(&old, format!("old version, `{against}`,")), (&new, "new version".to_owned())];
        let faulty =
            Vec::from_iter(sides.into_iter().filter(|(side, _)| has_errors(side, terminal)));
        for (_, name) in &faulty {
            terminal.say(&format!("The {name} has errors, so nothing was compared.\n"));
        }
        if !faulty.is_empty() {
            return Ok(Verdict::Refused);
        }
        let changes = pairing::changes(&old, &new);
        terminal.print(|out| match format {
            Format::Human => output::human(&changes, allow_rolling, terminal.stdout, out),
            Format::Json => output::json(&changes, out),
            Format::Github => output::github(&changes, allow_rolling, out),
        })?;
        let breaking = changes.iter().filter(|change| change.is_breaking(allow_rolling)).count();
        let found = match (breaking, changes.iter().all(Change::is_none)) {
            (0, true) => "no changes".to_owned(),
            (0, false) => "no breaking changes".to_owned(),
            _ => count(breaking, "breaking change"),
        };
        terminal.say(&format!(
            "Compared {} with `{against}`: {found}\n",
            count(changes.len(), "protocol")
        ));
        Ok(if breaking == 0 { Verdict::Accepted } else { Verdict::Refused })
    }
}

/// Reports the files that have errors. Warnings are for `--check` to show.
fn has_errors(side: &Side, terminal: &Terminal) -> bool {
    let faulty = Vec::from_iter(side.files.iter().filter(|file| file.has_errors()));
    for file in &faulty {
        report::to_stderr(&file.checked, &file.shown, terminal);
    }
    !faulty.is_empty()
}
