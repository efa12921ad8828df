//! Names by which a code host knows a diagnostic again after its lines have moved.
//!
//! Hosts keep them, so a change to either hash reopens everybody's alerts.

use std::collections::HashMap;
use std::hash::Hasher;
use std::iter;
use std::path::Path;

use fnv::FnvHasher;
use mpst_analysis::{Diagnostic, FileId};
use mpst_workspace::LineIndex;

use super::Files;
use super::record::hosted_path;

/// How many characters of the source go into a hash.
const WINDOW: usize = 100;

#[derive(Clone, Copy, Default)]
pub(super) struct Fingerprint {
    diagnostic: u64,
    line: Numbered,
}

/// A hash, and how often it has come up in its file so far.
type Numbered = (u64, u64);

impl Fingerprint {
    /// Different for each diagnostic of a run.
    pub(super) fn of_diagnostic(self) -> String {
        format!("{:016x}", self.diagnostic)
    }

    /// GitHub's `primaryLocationLineHash`.
    pub(super) fn of_line(self) -> String {
        format!("{:x}:{}", self.line.0, self.line.1)
    }
}

/// The fingerprints of all the `diagnostics` of one file.
pub(super) fn of_each(diagnostics: &[Diagnostic], files: &Files<'_>) -> Vec<Fingerprint> {
    if diagnostics.is_empty() {
        return Vec::new();
    }
    let (path, lines) = (hosted_path(files.name(FileId::ROOT)), files.lines(FileId::ROOT));
    let line_hashes = line_hashes(lines);
    let hashes = numbered(diagnostics.iter().map(|it| diagnostic_hash(it, &path, lines.text())));
    let fingerprint = |(diagnostic, (hash, number)): (&Diagnostic, Numbered)| {
        let mut hasher = FnvHasher::with_key(hash);
        hasher.write(&number.to_le_bytes());
        let line = lines.line_at(diagnostic.span.start as usize);
        Fingerprint { diagnostic: hasher.finish(), line: line_hashes[line - 1] }
    };
    iter::zip(diagnostics, hashes).map(fingerprint).collect()
}

/// Hashes the path, the code, and the marked text up to its first block. Layout does not count,
/// and neither does the message, which a new version may reword.
fn diagnostic_hash(diagnostic: &Diagnostic, path: &Path, text: &str) -> u64 {
    let marked = text.get(diagnostic.span.range()).unwrap_or_default().chars();
    let head = marked.take_while(|&it| it != '{').filter(|it| !it.is_whitespace());
    let head = String::from_iter(head.take(WINDOW));
    let names = path.iter().map(|name| name.as_encoded_bytes());
    let mut hasher = FnvHasher::default();
    for part in names.chain([diagnostic.code.name().as_bytes(), head.as_bytes()]) {
        hasher.write(part);
        hasher.write(&[0]);
    }
    hasher.finish()
}

/// Hashes a line exactly as GitHub's upload action does, because that warns of any other value. The
/// hash is a polynomial in 37 over the UTF-16 units from the line's start on, without spaces and tabs.
fn line_hashes(lines: &LineIndex<'_>) -> Vec<Numbered> {
    let last = lines.line_at(lines.text().len());
    let (mut units, mut starts) = (Vec::new(), Vec::new());
    for line in 1..=last {
        starts.push(units.len());
        let text = lines.text()[lines.line(line)].encode_utf16();
        units.extend(text.filter(|&unit| unit != u16::from(b' ') && unit != u16::from(b'\t')));
        units.push(if line == last { u16::MAX } else { u16::from(b'\n') });
    }
    units.extend([0; WINDOW]);
    let add = |hash: u64, &unit: &u16| hash.wrapping_mul(37).wrapping_add(unit.into());
    numbered(starts.into_iter().map(|start| units[start..][..WINDOW].iter().fold(0, add))).collect()
}

fn numbered(hashes: impl Iterator<Item = u64>) -> impl Iterator<Item = Numbered> {
    let mut seen = HashMap::new();
    hashes.map(move |hash| (hash, *seen.entry(hash).and_modify(|times| *times += 1).or_insert(1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn hashes(text: &str) -> Vec<String> {
        let shown = |line| Fingerprint { diagnostic: 0, line }.of_line();
        line_hashes(&LineIndex::new(text)).into_iter().map(shown).collect()
    }

    #[test]
    fn lines_are_hashed_as_by_github() {
        assert_eq!(hashes(""), ["c129715d7a2bc9a3:1"]);
        let expected =
            ["271789c17abda88f:1", "54703d4cd895b18:1", "180aee12dab6264:1", "a23a3dc5e078b07b:1"];
        assert_eq!(hashes(" a\nb\n  \t\tc\n d"), expected);
        assert_eq!(hashes("a\r\nb\rc\nd"), expected);
    }

    #[test]
    fn equal_lines_are_numbered() {
        let found = hashes(&"again\n".repeat(30));
        assert_eq!(found[0].replace(":1", ":2"), found[1]);
    }
}
