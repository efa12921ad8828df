//! Reads the examples out of the manual's Markdown.

use super::Sandbox;

/// Starts a file within an example. The line is not part of the file.
const FILE_MARK: &str = "// file: ";
/// Stands for a NUL byte, which a page cannot show.
const NUL_MARK: char = '␀';

/// The language and text of each fenced block.
pub(crate) fn code_blocks(page: &str) -> impl Iterator<Item = (&str, &str)> {
    page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// Writes the files of an example, and returns their names.
pub(crate) fn write_example<'a>(sandbox: &Sandbox, example: &'a str) -> Vec<&'a str> {
    let files = match example.strip_prefix(FILE_MARK) {
        Some(named) => named.split(FILE_MARK).map(|file| file.split_once('\n').unwrap()).collect(),
        None => vec![("example.scr", example)],
    };
    for (name, text) in &files {
        sandbox.write(name, text.replace(NUL_MARK, "\0"));
    }
    files.into_iter().map(|(name, _)| name).collect()
}
