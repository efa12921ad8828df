//! Gives a document's URI back as the client wrote it.
//!
//! Parsing a URI normalises it (`é` becomes `%C3%A9`), and clients compare URIs as strings.

use std::collections::HashMap;

use serde_json::Value;
use tower_lsp::jsonrpc::Request;
use tower_lsp::lsp_types::Url;

/// The client's spelling of each URI that parsing changes.
#[derive(Default)]
pub(super) struct Spellings(HashMap<String, String>);

impl Spellings {
    pub(super) fn learn(&mut self, request: &Request) {
        let uri = request.params().and_then(|params| params.pointer("/textDocument/uri"));
        let Some(written) = uri.and_then(Value::as_str) else { return };
        match Url::parse(written).map(String::from) {
            Ok(normal) if normal == written => self.0.remove(&normal),
            Ok(normal) => self.0.insert(normal, written.to_owned()),
            Err(_) => None,
        };
    }

    pub(super) fn restore(&self, message: &mut Value) {
        let mut pending = if self.0.is_empty() { vec![] } else { vec![("", message)] };
        while let Some((key, value)) = pending.pop() {
            match value {
                Value::String(uri) if matches!(key, "uri" | "targetUri") => self.respell(uri),
                // The one place where URIs are keys: `WorkspaceEdit.changes`.
                Value::Object(edits) if key == "changes" => {
                    for (mut uri, list) in std::mem::take(edits) {
                        self.respell(&mut uri);
                        edits.insert(uri, list);
                    }
                }
                Value::Object(fields) => {
                    pending.extend(fields.iter_mut().map(|(key, value)| (key.as_str(), value)));
                }
                Value::Array(items) => pending.extend(items.iter_mut().map(|item| ("", item))),
                _ => {}
            }
        }
    }

    fn respell(&self, uri: &mut String) {
        if let Some(written) = self.0.get(uri) {
            uri.clone_from(written);
        }
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn uris_are_restored_and_text_is_not() {
        let (written, normal) = ("file:///é.scr", "file:///%C3%A9.scr");
        let mut spellings = Spellings::default();
        let params = json!({"textDocument": {"uri": written}});
        spellings.learn(&Request::build("textDocument/didOpen").params(params).finish());
        let message = |uri: &str| json!([{"uri": uri, "newText": normal, "changes": {uri: []}}]);
        let mut sent = message(normal);
        spellings.restore(&mut sent);
        assert_eq!(sent, message(written));
    }
}
