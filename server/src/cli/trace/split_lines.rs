//! Joins the lines that a container runtime has split, which it does at 16 KiB.

use std::borrow::Cow;

use super::json;

/// Docker does not mark a part, but each has this many bytes and no line end.
const DOCKER_PART: usize = 16 << 10;

/// The parts so far of a line on standard output, and of one on standard error.
#[derive(Default)]
pub(super) struct SplitLines([String; 2]);

impl SplitLines {
    /// The whole line that `line` is or ends, or `None` if more is to come.
    pub(super) fn join<'t>(&mut self, line: &'t str) -> Option<Cow<'t, str>> {
        let is_joining = self.length() > 0;
        let docker = || (is_joining || line.len() > DOCKER_PART).then(|| docker_part(line))?;
        let Some((stream, part, is_last)) = kubernetes_part(line).or_else(docker) else {
            return Some(line.into());
        };
        let parts = &mut self.0[usize::from(stream)];
        if is_last && parts.is_empty() {
            return Some(line.into());
        }
        parts.push_str(&part);
        is_last.then(|| std::mem::take(parts).into())
    }

    pub(super) fn length(&self) -> usize {
        self.0.iter().map(String::len).sum()
    }

    /// The lines whose end never came.
    pub(super) fn take_rest(&mut self) -> impl Iterator<Item = String> + use<> {
        std::mem::take(&mut self.0).into_iter().filter(|parts| !parts.is_empty())
    }
}

/// Whether it is on standard error, its text, and whether it ends its line.
type Part<'t> = (bool, Cow<'t, str>, bool);

/// Reads `TIME stdout P text`, where `F` in place of `P` ends a line.
fn kubernetes_part(line: &str) -> Option<Part<'_>> {
    let (_, rest) = line.starts_with(['1', '2']).then(|| line.split_once(" std"))??;
    let (head, text) = rest.split_at_checked("out P ".len())?;
    match head {
        "out P " | "err P " => {
            Some((head == "err P ", text.trim_end_matches(['\r', '\n']).into(), false))
        }
        "out F " | "err F " => Some((head == "err F ", text.into(), true)),
        _ => None,
    }
}

fn docker_part(line: &str) -> Option<Part<'_>> {
    let record = json::object(line)?;
    let (stream, text) = (json::text_at(&record, "stream")?, json::text_at(&record, "log")?);
    let is_last = text.ends_with('\n') || text.len() < DOCKER_PART;
    Some((stream == "stderr", text.into_owned().into(), is_last))
}
