//! `--size`, which picks one expansion of a protocol with role families.

use clap::Args;
use mpst_analysis::{CheckedSize, Diagnostic, Sizes, describe_sizes};
use mpst_ide::sizes::describe_values;
use mpst_workspace::Checked;
use serde_json::{Value, json};

use super::Failure;
use super::terminal::{Terminal, printable};

#[derive(Args)]
pub(super) struct SizeFlags {
    /// Give a size of a role family this value, as in `N=3` (repeatable) [default: the least]
    #[arg(long = "size", value_name = "NAME=VALUE")]
    written: Vec<String>,
}

impl SizeFlags {
    /// Has `check` check the file at the sizes that are asked for, and fails if it has no such sizes.
    pub(super) fn check_at(
        &self,
        check: impl FnOnce(Sizes) -> Result<Checked, Failure>,
    ) -> Result<Checked, Failure> {
        let wanted = self.parse();
        let checked = check(wanted.clone().unwrap_or_default())?;
        if self.written.is_empty() {
            return Ok(checked);
        }
        let known = checked.analysis.possible_sizes();
        let refuse = |cause: String| Failure::new(cause).help(choices(&known));
        let wanted = wanted.map_err(refuse)?;
        // An error can keep the sizes from being known. It is reported next.
        if !known.is_empty() || !checked.early_diagnostics().iter().any(Diagnostic::is_error) {
            wanted.iter().try_for_each(|size| require_known(size, &known)).map_err(refuse)?;
            require_taken(&wanted, &known, &checked.analysis.checked_sizes()).map_err(refuse)?;
        }
        Ok(checked)
    }

    fn parse(&self) -> Result<Sizes, String> {
        let mut sizes = Sizes::new();
        for text in &self.written {
            let parts = text.split_once('=').filter(|(name, _)| !name.trim().is_empty());
            let size = parts.and_then(|(name, it)| Some((name.trim(), it.trim().parse().ok()?)));
            let (name, value) = size.ok_or_else(|| {
                format!("`--size {text}` is not a name, `=` and a whole number, as in `N=3`")
            })?;
            if sizes.insert(name.to_owned(), value).is_some_and(|other| other != value) {
                return Err(format!("`--size` gives `{name}` two values"));
            }
        }
        Ok(sizes)
    }
}

fn require_known((name, &value): (&String, &i64), known: &[CheckedSize]) -> Result<(), String> {
    match known.iter().find(|size| size.name == *name) {
        None => Err(format!("there is no size `{name}`")),
        Some(size) if size.is_open && value < size.values[0] => Err(cannot_be(name, value)),
        Some(_) => Ok(()),
    }
}

/// A constant can follow from another, so only the check knows which values go together.
fn require_taken(
    wanted: &Sizes,
    known: &[CheckedSize],
    taken: &[CheckedSize],
) -> Result<(), String> {
    let has = |size: &CheckedSize, name: &String, value| {
        size.name == *name && size.values.contains(value)
    };
    let lost = wanted.iter().filter(|&(name, value)| !taken.iter().any(|it| has(it, name, value)));
    let lost = Sizes::from_iter(lost.map(|(name, &value)| (name.clone(), value)));
    let is_outside = |&(name, value): &(&String, &i64)| {
        known.iter().any(|it| it.name == *name && !it.is_open && !it.values.contains(value))
    };
    match lost.iter().find(is_outside) {
        Some((name, &value)) => Err(cannot_be(name, value)),
        None if lost.is_empty() => Ok(()),
        None => Err(format!("the file's constants do not allow {}", describe_sizes(&lost))),
    }
}

fn cannot_be(name: &str, value: i64) -> String {
    format!("`{name}` cannot be {value}")
}

fn choices(known: &[CheckedSize]) -> String {
    let choice = |size: &CheckedSize| match size.is_open {
        true => format!("`{}` can be {} or more", size.name, size.values[0]),
        false => format!("`{}` can be {}", size.name, describe_values(&size.values, "or")),
    };
    match known {
        [] => "no protocol of this file depends on a size".to_owned(),
        _ => Vec::from_iter(known.iter().map(choice)).join("; "),
    }
}

/// Says on standard error which size of a protocol is shown, if it has any.
pub(super) fn tell(protocol: &str, sizes: &Sizes, terminal: &Terminal) {
    if !sizes.is_empty() {
        let text = format!("this is `{protocol}`{}; `--size` picks the size", with(sizes));
        terminal.say(&format!("{}: {}\n", terminal.stderr.accent("note"), printable(&text)));
    }
}

/// Such as " with N = 3", or nothing.
pub(super) fn with(sizes: &Sizes) -> String {
    if sizes.is_empty() { String::new() } else { format!(" with {}", describe_sizes(sizes)) }
}

/// Adds the key `size` to a JSON object, if there are any.
pub(super) fn in_json(mut object: Value, sizes: &Sizes) -> Value {
    if !sizes.is_empty() {
        object["size"] = json!(sizes);
    }
    object
}
