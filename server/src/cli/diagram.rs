//! `mpst-lsp diagram`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use mpst_analysis::{Analysis, System};
use mpst_codegen::{DrawError, machine_mermaid, machine_svg, sequence_mermaid, sequence_svg};

use super::arguments::Settings;
use super::terminal::Terminal;
use super::{Failure, Verdict, input, name_flags, report};

#[derive(Args)]
pub(super) struct Diagram {
    /// A protocol file, or `-` for standard input
    file: PathBuf,
    /// The protocol to draw, if the file has several
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    /// Draw this role's state machine in place of the sequence diagram
    #[arg(long, value_name = "NAME")]
    role: Option<String>,
    /// How to write the diagram
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    settings: Settings,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// A picture
    #[default]
    Svg,
    /// Text for a `mermaid` block in Markdown
    Mermaid,
}

impl Diagram {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let checked = input::check_one(&settings.workspace(self.settings)?, &self.file)?;
        if report::to_stderr(&checked, input::name(&self.file), terminal) == Verdict::Refused {
            return Ok(Verdict::Refused);
        }
        let system =
            name_flags::protocol(checked.analysis.all_systems(), self.protocol.as_deref())?;
        let drawing = match &self.role {
            Some(name) => self.format.machine(&system, name_flags::role(&system, name)?)?,
            None => self.format.sequence(&checked.analysis, &system.name)?,
        };
        terminal.print(|out| out.write_all(drawing.as_bytes()))?;
        Ok(Verdict::Accepted)
    }
}

impl Format {
    fn sequence(self, analysis: &Analysis, name: &str) -> Result<String, Failure> {
        let drawing = match self {
            Self::Svg => sequence_svg(analysis, name).map(|picture| picture.svg),
            Self::Mermaid => sequence_mermaid(analysis, name),
        };
        drawing.map_err(|error| {
            let cause = match error {
                DrawError::UnknownProtocol(_) => {
                    format!("`{name}` has no global protocol to draw in this file")
                }
                _ => error.to_string(),
            };
            Failure::new(cause).help("`--role` draws the state machine of one role")
        })
    }

    fn machine(self, system: &System, role: usize) -> Result<String, Failure> {
        let drawing = match self {
            Self::Svg => machine_svg(system, role).map(|picture| picture.svg),
            Self::Mermaid => machine_mermaid(system, role),
        };
        let help = "`mpst-lsp project --format dot` writes far larger projections, for Graphviz";
        drawing.map_err(|error| Failure::new(error.to_string()).help(help))
    }
}
