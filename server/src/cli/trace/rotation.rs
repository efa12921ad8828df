//! Puts the files into which a log was rotated back in order, by their names.

use std::cmp::Reverse;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

/// The least number of digits that is a date, as in `20270101`.
const DATE_DIGITS: usize = 8;

/// Older files come first.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Age {
    /// The digits of the date and the time, and then any counter.
    Dated(Vec<u64>),
    /// `app.log.2` is older than `app.log.1`.
    Numbered(Reverse<u64>),
    Current,
}

/// The files of each log, the oldest first.
///
/// Some tools count upwards and have no file without a number, and replicas are often numbered too.
/// So numbered files are one log only beside the current one. Otherwise they are just sorted.
pub(super) fn logs(paths: Vec<PathBuf>) -> Vec<Vec<PathBuf>> {
    let mut families = IndexMap::<_, Vec<(Age, PathBuf)>>::new();
    for path in paths {
        let (base, age) = split(&path);
        families.entry(path.with_file_name(base)).or_default().push((age, path));
    }
    let mut logs = Vec::new();
    for mut files in families.into_values() {
        files.sort();
        let is_one = files.is_sorted_by(|one, next| one.0 < next.0)
            && !matches!(files.last(), Some((Age::Numbered(_), _)));
        let files = files.into_iter().map(|(_, path)| path);
        if is_one { logs.push(files.collect()) } else { logs.extend(files.map(|it| vec![it])) }
    }
    logs
}

/// Whether the age of this file is told by a number.
pub(super) fn is_numbered(path: &Path) -> bool {
    matches!(split(path).1, Age::Numbered(_))
}

/// The name of the current file, and the age of this one.
fn split(path: &Path) -> (String, Age) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let name = name.strip_suffix(".gz").unwrap_or(&name);
    let is_stamp = |text: &str| text.chars().all(|it| it.is_ascii_digit() || ".-_T".contains(it));
    // The stamp is at the end, as in `app.log.1`, or before the extension, as in `app-DATE.log`.
    let (stem, extension) = name.rfind('.').map_or((name, ""), |dot| name.split_at(dot));
    for (text, extension) in [(name, ""), (stem, extension)] {
        let starts = text.match_indices(['.', '-', '_']).map(|(at, _)| text.split_at(at));
        for (base, stamp) in starts.filter(|(_, stamp)| is_stamp(stamp)) {
            let numbers = stamp.split(|it: char| !it.is_ascii_digit());
            let numbers = Vec::from_iter(numbers.filter_map(|it| it.parse().ok()));
            let is_date = stamp[1..].starts_with("20")
                && stamp.bytes().filter(u8::is_ascii_digit).count() >= DATE_DIGITS;
            match numbers[..] {
                _ if is_date => return (format!("{base}{extension}"), Age::Dated(numbers)),
                [number] if stamp.starts_with('.') => {
                    return (format!("{base}{extension}"), Age::Numbered(Reverse(number)));
                }
                _ => {}
            }
        }
    }
    (name.to_owned(), Age::Current)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_files_of_each_scheme_are_put_in_order() {
        for expected in [
            "a.log.10.gz a.log.2.gz a.log.1 a.log",
            "a.2.log a.1.log a.log",
            "a.log-20261231.gz a.log-20270101 a.log",
            "a.log.2026-12-31_23 a.log.2027-01-01_00",
            "a-1-2026-12-31T09-00-00.000.json a-1-2026-12-31T10-00-00.000.json a-1.json",
            "0.log.20261231-090000.gz 0.log.20261231-100000 0.log",
            "a.log.10 | a.log.2 | a.log.1",
            "db-1.log | db-2.log",
            "a.log | a.log.gz",
        ] {
            let mut names = Vec::from_iter(expected.split([' ', '|']).filter(|it| !it.is_empty()));
            names.sort_unstable();
            let logs = logs(names.into_iter().map(PathBuf::from).collect());
            let log = |files: &Vec<PathBuf>| {
                Vec::from_iter(files.iter().flat_map(|it| it.to_str())).join(" ")
            };
            assert_eq!(Vec::from_iter(logs.iter().map(log)).join(" | "), expected);
        }
    }
}
