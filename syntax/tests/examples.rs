//! Recovery on the protocols in the repository's `examples` folder.

mod support;

use std::fs;
use std::path::Path;

#[test]
fn deleting_any_token_of_an_example_gives_at_most_two_errors() {
    let mut pending = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples")];
    let mut files = 0;
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(fs::read_dir(path).unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "scr") {
            let text = fs::read_to_string(&path).unwrap();
            support::assert_survives_deletions(&path.display().to_string(), &text);
            files += 1;
        }
    }
    assert!(files > 0, "there are no examples");
}
