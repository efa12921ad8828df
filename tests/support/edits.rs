//! Applies the server's edits as an editor does, and shares no code with the server.

use serde_json::Value;

/// `text` after a `WorkspaceEdit`, in either form, whose columns count UTF-16 units.
pub(crate) fn apply(text: &str, uri: &str, edit: &Value) -> String {
    apply_counting(text, uri, edit, char::len_utf16)
}

/// The same, where a character takes up `width` columns.
pub(crate) fn apply_counting(
    text: &str,
    uri: &str,
    edit: &Value,
    width: fn(char) -> usize,
) -> String {
    let edits = match edit["documentChanges"].as_array().map(Vec::as_slice) {
        Some([document]) if document["textDocument"]["uri"] == uri => &document["edits"],
        _ => &edit["changes"][uri],
    };
    let (mut result, mut copied) = (String::new(), 0);
    for edit in edits.as_array().unwrap_or_else(|| panic!("no edits for {uri} in {edit}")) {
        let [start, end] = ["start", "end"].map(|it| offset(text, &edit["range"][it], width));
        result.extend([&text[copied..start], edit["newText"].as_str().unwrap()]);
        copied = end;
    }
    result + &text[copied..]
}

/// Nothing is clamped: the position must exist.
fn offset(text: &str, position: &Value, width: fn(char) -> usize) -> usize {
    let wanted = ["line", "character"].map(|it| position[it].as_u64().unwrap() as usize);
    let mut here = [0, 0];
    for (offset, character) in text.char_indices() {
        if here == wanted {
            return offset;
        }
        here = match character {
            '\r' if text[offset..].starts_with("\r\n") => here,
            '\r' | '\n' => [here[0] + 1, 0],
            _ => [here[0], here[1] + width(character)],
        };
    }
    assert_eq!(here, wanted, "the text has no such position");
    text.len()
}
