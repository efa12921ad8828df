//! `mpst-lsp diagram`.

use clap::{Args, ValueEnum};
use mpst_analysis::{Analysis, ScriptOptions, System};
use mpst_codegen::{
    DrawError, machine_mermaid, machine_svg, sequence_mermaid_with, sequence_svg_with,
};
use mpst_ide::systems;

use super::arguments::Settings;
use super::opening::{ProtocolFile, UnsafeSystems};
use super::sizes;
use super::terminal::Terminal;
use super::{Failure, Verdict, name_flags};

#[derive(Args)]
pub(super) struct Diagram {
    /// Draw this role's state machine in place of the sequence diagram
    #[arg(long, value_name = "NAME")]
    role: Option<String>,
    /// How to write the diagram
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Draw the sequence diagram in spite of errors, and mark them; the status is still 1
    #[arg(long, conflicts_with = "role")]
    with_errors: bool,
    /// Leave the crash branches out of the sequence diagram
    #[arg(long, conflicts_with = "role")]
    hide_crashes: bool,
    #[command(flatten)]
    input: ProtocolFile,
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
        let opened = self.input.open(settings, UnsafeSystems::AtOnce, terminal)?;
        let (analysis, verdict) = (&opened.checked.analysis, opened.verdict);
        let is_refused = verdict == Verdict::Refused;
        if is_refused && !self.with_errors {
            return Ok(verdict);
        }
        let listed = systems::listed_with_timeouts(analysis);
        if is_refused && listed.is_empty() {
            return Ok(verdict);
        }
        let index = name_flags::protocol_among(listed.keys(), opened.protocol)?;
        let (name, system) = listed.get_index(index).expect("the index is that of a name");
        let options =
            ScriptOptions::default().with_errors(self.with_errors).hide_crashes(self.hide_crashes);
        let drawing = match (system, &self.role) {
            (Some(system), Some(role)) => {
                self.format.machine(system, name_flags::role(system, role)?)?
            }
            (None, _) if analysis.full_script(name, options).is_none() => {
                terminal.say(&format!("`{name}` cannot be drawn with these errors\n"));
                return Ok(Verdict::Refused);
            }
            _ => self.format.sequence(analysis, name, options)?,
        };
        terminal.print(|out| out.write_all(drawing.as_bytes()))?;
        if let Some(least) = analysis.sizes(name).first() {
            sizes::tell(name, least, terminal);
        }
        Ok(verdict)
    }
}

impl Format {
    fn sequence(
        self,
        analysis: &Analysis,
        name: &str,
        options: ScriptOptions,
    ) -> Result<String, Failure> {
        let drawing = match self {
            Self::Svg => sequence_svg_with(analysis, name, options).map(|picture| picture.svg),
            Self::Mermaid => sequence_mermaid_with(analysis, name, options),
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
