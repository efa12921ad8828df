//! `mpst-lsp completions`.

use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Args, Command, CommandFactory};
use clap_complete::Shell;
use mpst_analysis::Code;

use super::arguments::Arguments;
use super::explain::Explain;
use super::terminal::Terminal;
use super::{Failure, Verdict};

#[derive(Args)]
pub(super) struct Completions {
    /// The shell that will load the script
    shell: Shell,
}

impl Completions {
    pub(super) fn run(self, terminal: &Terminal) -> Result<Verdict, Failure> {
        // The generator panics if a write fails, so it writes to memory.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut grammar(), "mpst-lsp", &mut script);
        let script = mend(self.shell, &String::from_utf8_lossy(&script));
        terminal.print(|out| out.write_all(script.as_bytes()))?;
        Ok(Verdict::Accepted)
    }
}

/// The command line, adjusted so that the generator sees all of it.
fn grammar() -> Command {
    Arguments::command()
        // The generator overlooks a subcommand that is spelt as a flag.
        .mut_subcommand("check", |check| check.visible_alias("--check"))
        .mut_subcommand("explain", |explain| explain.defer(explain_with_codes))
}

fn explain_with_codes(explain: Command) -> Command {
    let codes = Code::ALL.iter().map(|code| PossibleValue::new(code.name()));
    Explain::augment_args(explain)
        .mut_arg("code", |code| code.value_parser(PossibleValuesParser::new(codes)))
}

/// Closes the gaps in what the generated scripts complete.
fn mend(shell: Shell, script: &str) -> String {
    match shell {
        Shell::Bash => script
            // The generator spells the hyphen of our name in two ways, so its cases never match.
            .replace("mpst__subcmd__lsp", "mpst__lsp")
            // Bash takes `--format=json` for three words.
            .replace(
                r#"prev="$3""#,
                r#"prev="$3"; [[ $3 == = ]] && prev="${COMP_WORDS[COMP_CWORD-2]}""#,
            ),
        // With two colons, zsh takes every word after a path for another path.
        Shell::Zsh => script.replace("'*::paths", "'*:paths"),
        // The search for the subcommand would give up at `--check`, as an unknown flag.
        Shell::Fish => script.replace(
            "(commandline -opc)",
            "(commandline -opc | string replace --regex -- '^--check$' check)",
        ),
        _ => script.to_owned(),
    }
}
