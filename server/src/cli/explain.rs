//! `mpst-lsp explain`.

use std::io::{self, Write};

use clap::Args;
use mpst_analysis::{Code, Severity};

use super::terminal::{Palette, Terminal};
use super::{Failure, Verdict};

/// How alike two names must be, from 0 to 1, for one to be offered for the other.
const LIKENESS: f64 = 0.8;

#[derive(Args)]
pub(super) struct Explain {
    /// A code such as `missing-crash-branch`
    code: Option<String>,
}

impl Explain {
    pub(super) fn run(self, terminal: &Terminal) -> Result<Verdict, Failure> {
        let code = self.code.as_deref().map(find).transpose()?;
        terminal.print(|out| match code {
            Some(code) => write_page(code, terminal.stdout, out),
            None => write_list(terminal.stdout, out),
        })?;
        Ok(Verdict::Accepted)
    }
}

fn find(name: &str) -> Result<Code, Failure> {
    let plain = name.to_lowercase().replace('_', "-");
    Code::from_name(&plain).ok_or_else(|| {
        let scored = Code::ALL.iter().map(|code| (strsim::jaro_winkler(&plain, code.name()), code));
        let help = match scored.max_by(|left, right| left.0.total_cmp(&right.0)) {
            Some((likeness, code)) if likeness >= LIKENESS => format!("did you mean `{code}`?"),
            _ => "`mpst-lsp explain` lists every code".to_owned(),
        };
        Failure::new(format!("there is no diagnostic `{name}`")).help(help)
    })
}

fn write_page(code: Code, palette: Palette, out: &mut dyn Write) -> io::Result<()> {
    code.explanation().lines().try_for_each(|line| match line {
        _ if line.starts_with('#') => writeln!(out, "{}", palette.bold(line)),
        _ if line.starts_with("```") => writeln!(out, "{}", palette.dim(line)),
        _ => writeln!(out, "{line}"),
    })
}

fn write_list(palette: Palette, out: &mut dyn Write) -> io::Result<()> {
    let width = Code::ALL.iter().map(|code| code.name().len()).max().unwrap_or(0);
    for (severity, heading) in [(Severity::Error, "Errors:"), (Severity::Warning, "Warnings:")] {
        writeln!(out, "{}", palette.severity(severity, heading))?;
        for code in Code::ALL.iter().filter(|code| code.severity() == severity) {
            writeln!(out, "  {}  {}", palette.bold(&format!("{code:width$}")), code.summary())?;
        }
        writeln!(out)?;
    }
    writeln!(out, "For examples and what to do, run `mpst-lsp explain CODE`.")
}
