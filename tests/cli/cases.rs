//! Each file under `tests/cases` starts with `// expect:` and its codes, or `ok` if it has no error.

use std::collections::BTreeSet;
use std::fs;

use mpst_analysis::{Code, Severity};

use crate::support::{Outcome, binary, repository};

#[test]
fn each_case_gives_the_codes_on_its_first_line() {
    let folder = repository().join("tests/cases");
    let entries = ignore::Walk::new(&folder).map(|entry| entry.unwrap().into_path());
    let paths: Vec<_> = entries.filter(|path| path.is_file()).collect();
    assert!(!paths.is_empty());
    for path in paths {
        let text = fs::read_to_string(&path).unwrap();
        let header = text.lines().next().unwrap().strip_prefix("// expect:").unwrap();
        let (errors, warnings) = split(header.split_whitespace().filter(|&word| word != "ok"));
        let run = Outcome::of(binary(&folder).args(["--check", "--format=json"]).arg(&path), b"");
        let (found_errors, found_warnings) = split(run.each("code").iter().map(String::as_str));
        assert_eq!(found_errors, errors, "{path:?}");
        assert!(found_warnings.is_superset(&warnings), "{path:?}: {found_warnings:?}");
        assert_eq!(run.status, i32::from(!errors.is_empty()), "{path:?}");
    }
}

/// The errors and the warnings among `names`.
fn split<'a>(names: impl Iterator<Item = &'a str>) -> (BTreeSet<Code>, BTreeSet<Code>) {
    let codes = names.map(|name| Code::from_name(name).unwrap());
    codes.partition(|code| code.severity() == Severity::Error)
}
