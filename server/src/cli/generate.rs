//! `mpst-lsp generate`.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use mpst_codegen::{Owner, ProjectFile, scala_project};

use super::arguments::Settings;
use super::terminal::{Terminal, count, printable};
use super::{Failure, Verdict, input, report, select};
use crate::workspace::{read_file, write_files};

#[derive(Args)]
pub(super) struct Generate {
    /// A protocol file, or `-` for standard input
    file: PathBuf,
    /// The language to write
    #[arg(long, value_enum)]
    target: Target,
    /// The folder of the project, which is made if it is missing
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The protocol, if the file has several
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    /// The package of the code [default: the protocol's name in lower case]
    #[arg(long, value_name = "NAME")]
    package: Option<String>,
    /// Also overwrite the skeletons, the entry point and pom.xml, and lose your edits to them
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Copy, ValueEnum)]
enum Target {
    /// A Maven project for Scala 3.3
    Scala,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Written,
    /// It is the user's, and differs from what would be written.
    Kept,
    Unchanged,
}

impl Generate {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let Self { file, target, out, protocol, package, force, settings: after } = self;
        let checked = input::check_one(&settings.workspace(after)?, &file)?;
        if report::aside(&checked, input::name(&file), terminal) == Verdict::Refused {
            terminal.say("Nothing was generated.\n");
            return Ok(Verdict::Refused);
        }
        let system = select::protocol(checked.analysis.systems(), protocol.as_deref())?;
        let files = match target {
            Target::Scala => scala_project(&system, package.as_deref()),
        };
        let files = files
            .map_err(|why| Failure::new(format!("cannot generate `{}`: {why}", system.name)))?;
        if out.is_file() {
            return Err(Failure::new(format!("`{}` is a file, not a folder", out.display())));
        }
        let paths: Vec<PathBuf> = files.iter().map(|file| out.join(&file.path)).collect();
        let fates =
            Failure::all(files.iter().zip(&paths).map(|(file, path)| fate(file, path, force)))?;
        let with = |wanted| {
            let all =
                paths.iter().zip(&files).zip(&fates).filter(move |(_, fate)| **fate == wanted);
            all.map(|((path, file), _)| (path.as_path(), file.text.as_str())).collect::<Vec<_>>()
        };
        let (written, kept) = (with(Fate::Written), with(Fate::Kept));
        write_files(&written).map_err(|(path, why)| {
            Failure::new(format!("cannot write `{}`: {why}", path.display()))
        })?;
        terminal.print(|out| {
            [("wrote", &written), ("kept ", &kept)].iter().try_for_each(|(verb, files)| {
                files.iter().try_for_each(|(path, _)| writeln!(out, "{verb} {}", shown(path)))
            })
        })?;
        let kept = match kept.len() {
            0 => String::new(),
            kept => format!(", and kept {kept} of yours"),
        };
        let (name, written) = (printable(&system.name), count(written.len(), "file"));
        terminal.say(&format!("Generated `{name}` in {}: wrote {written}{kept}\n", shown(&out)));
        Ok(Verdict::Accepted)
    }
}

fn fate(file: &ProjectFile, path: &Path, force: bool) -> Result<Fate, Failure> {
    if path.symlink_metadata().is_err() {
        return Ok(Fate::Written);
    }
    if path.is_dir() {
        return Err(Failure::new(format!("cannot write `{}`: it is a folder", path.display())));
    }
    let existing = read_file(path).map(|decoded| decoded.text).unwrap_or_default();
    match file.owner {
        _ if existing == file.text => Ok(Fate::Unchanged),
        _ if force || file.may_replace(&existing) => Ok(Fate::Written),
        Owner::User => Ok(Fate::Kept),
        Owner::Generator => {
            let cause = format!("`{}` is in the way, and was not generated", path.display());
            Err(Failure::new(cause).help("move it, or pass --force to overwrite everything"))
        }
    }
}

fn shown(path: &Path) -> String {
    printable(&path.to_string_lossy())
}
