//! LSP asks a server to ignore unknown values of an enumeration, but tower-lsp refuses the whole
//! request. This file deals with the enumerations for which it does that.

use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::lsp_types::{
    FailureHandlingKind, FoldingRangeKind, MarkupKind, ResourceOperationKind, TraceValue,
};

pub(super) fn drop_unknown_values(params: &mut Value) {
    keep_known::<TraceValue>(params, "/trace");
    if let Some(edits) = params.pointer_mut("/capabilities/workspace/workspaceEdit") {
        keep_known::<ResourceOperationKind>(edits, "/resourceOperations");
        keep_known::<FailureHandlingKind>(edits, "/failureHandling");
    }
    if let Some(document) = params.pointer_mut("/capabilities/textDocument") {
        keep_known::<FoldingRangeKind>(document, "/foldingRange/foldingRangeKind/valueSet");
        keep_known::<MarkupKind>(document, "/hover/contentFormat");
        keep_known::<MarkupKind>(document, "/completion/completionItem/documentationFormat");
        keep_known::<MarkupKind>(
            document,
            "/signatureHelp/signatureInformation/documentationFormat",
        );
    }
}

fn keep_known<T: DeserializeOwned>(owner: &mut Value, pointer: &str) {
    let is_known = |value: &Value| T::deserialize(value).is_ok();
    match owner.pointer_mut(pointer) {
        Some(Value::Array(values)) => values.retain(is_known),
        Some(value) if !is_known(value) => *value = Value::Null,
        _ => {}
    }
}
