//! `mpst-lsp generate`.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use mpst_codegen::Target;

use super::arguments::Settings;
use super::opening::{ProtocolFile, UnsafeSystems};
use super::sizes;
use super::terminal::{Terminal, count, printable};
use super::{Failure, Verdict, name_flags};
use crate::disk::{SaveError, Saved, save_generated};

#[derive(Args)]
pub(super) struct Generate {
    /// The language to write
    #[arg(long, value_parser = targets())]
    target: Target,
    /// The folder of the project, which is made if it is missing
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The package of the code [default: the protocol's name in lower case]
    #[arg(long, value_name = "NAME")]
    package: Option<String>,
    /// Also overwrite the files that are yours, such as the skeletons, and lose your edits to them
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    input: ProtocolFile,
}

fn targets() -> impl TypedValueParser<Value = Target> {
    let value = |target: &Target| PossibleValue::new(target.name()).help(target.description());
    PossibleValuesParser::new(Target::ALL.iter().map(value))
        .map(|name| Target::named(&name).expect("clap lets only these names through"))
}

impl Generate {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let Self { target, out, package, force, input } = self;
        let opened = input.open(settings, UnsafeSystems::AtOnce, terminal)?;
        if opened.verdict == Verdict::Refused {
            terminal.say("Nothing was generated.\n");
            return Ok(Verdict::Refused);
        }
        let system =
            name_flags::protocol(opened.checked.analysis.systems_with_timeouts(), opened.protocol)?;
        let files = target
            .project(&system, package.as_deref())
            .map_err(|why| Failure::new(format!("cannot generate `{}`: {why}", system.name)))?;
        let Saved { written, kept, outdated, maybe_outdated } = save_generated(&files, &out, force)
            .map_err(|why| match why {
                SaveError::InTheWay(_) => Failure::new(why.to_string())
                    .help("move it, or pass --force to overwrite everything"),
                _ => Failure::new(why.to_string()),
            })?;
        terminal.print(|out| {
            written.iter().try_for_each(|path| writeln!(out, "wrote {}", shown(path)))?;
            kept.iter().try_for_each(|path| writeln!(out, "kept  {}", shown(path)))
        })?;
        for (path, why) in &outdated {
            terminal.say(&format!("{} no longer fits: {}\n", shown(path), printable(why)));
        }
        if !outdated.is_empty() {
            terminal.say(
                "Edit those files, or generate into another folder to see fresh ones.\n\
                 Once one fits, delete the `.outdated` file beside it, if it has one.\n",
            );
        }
        for path in maybe_outdated.iter().map(|path| shown(path)) {
            terminal.say(&format!(
                "{path} was written for an earlier version, and has been edited since: \
                 if it fits now, delete {path}.outdated\n"
            ));
        }
        let kept = match kept.len() {
            0 => String::new(),
            kept => format!(", and kept {kept} of yours"),
        };
        let (name, written) = (printable(&system.name), count(written.len(), "file"));
        let (size, out) = (sizes::with(&system.sizes), shown(&out));
        terminal.say(&format!("Generated `{name}`{size} in {out}: wrote {written}{kept}\n"));
        Ok(Verdict::Accepted)
    }
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}
