//! Reads one message, mending what real clients send and tower-lsp refuses.

use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Id, Request, Response};
use tower_lsp::lsp_types::Diagnostic;

use super::initialize::drop_unknown_values;
use crate::surrogates::replace_lone_surrogates;

/// The body of a message, or why its headers were refused.
pub(in crate::lsp) type Frame = Result<Vec<u8>, String>;

/// What the client sent.
pub(in crate::lsp) enum Incoming {
    /// A request or a notification.
    Call(Request),
    /// The answer to a request of ours.
    Reply(Response),
    /// Something that makes no sense, with the answer that it gets.
    Refused(Response),
}

pub(in crate::lsp) fn decode(frame: Frame) -> Incoming {
    let mut message = match frame.and_then(parse) {
        Ok(message) => message,
        Err(reason) => return refuse(Id::Null, Error::parse_error(), reason),
    };
    // The id of a broken reply is one of ours, and must not be mistaken for one of the client's.
    let is_reply = message.get("method").is_none()
        && (message.get("result").is_some() || message.get("error").is_some());
    let id = message.get("id").filter(|_| !is_reply).and_then(|id| Id::deserialize(id).ok());
    let decoded = if is_reply {
        serde_json::from_value(message).map(Incoming::Reply)
    } else if message["method"].is_string() {
        mend_params(&mut message);
        serde_json::from_value(message).map(Incoming::Call)
    } else {
        Err(serde::de::Error::custom("a message must be an object with a `method`"))
    };
    decoded.unwrap_or_else(|reason| {
        refuse(id.unwrap_or_default(), Error::invalid_request(), reason.to_string())
    })
}

fn refuse(id: Id, kind: Error, reason: String) -> Incoming {
    Incoming::Refused(Response::from_error(id, Error { message: reason.into(), ..kind }))
}

fn parse(mut body: Vec<u8>) -> Result<Value, String> {
    serde_json::from_slice(&body)
        .or_else(|_| {
            // Dropping an edit would leave our copy of the document wrong until it is closed.
            replace_lone_surrogates(&mut body);
            serde_json::from_str(&String::from_utf8_lossy(&body))
        })
        .map_err(|error| format!("the message is not JSON: {error}"))
}

fn mend_params(message: &mut Value) {
    match message["method"].as_str() {
        Some("shutdown" | "mpst/codes") => {
            drop(message.as_object_mut().map(|fields| fields.remove("params")))
        }
        Some("initialize") => message.get_mut("params").into_iter().for_each(drop_unknown_values),
        Some("initialized") => message["params"] = json!({}),
        Some("textDocument/didChange") => {
            let changes = message.pointer_mut("/params/contentChanges");
            changes.and_then(Value::as_array_mut).into_iter().flatten().for_each(clamp_range);
        }
        Some("textDocument/codeAction") => {
            message.get_mut("params").into_iter().for_each(clamp_range);
            // Fixes go by the server's own diagnostics, so a garbled copy must not fail the request.
            if let Some(Value::Object(context)) = message.pointer_mut("/params/context") {
                let sent = context.get("diagnostics").and_then(Value::as_array).into_iter();
                let readable = sent.flatten().filter(|&it| Diagnostic::deserialize(it).is_ok());
                let readable = readable.cloned().collect();
                context.insert("diagnostics".into(), readable);
            }
        }
        _ => {}
    }
}

/// Some clients write "the end" as -1 or as the largest number they have.
fn clamp_range(owner: &mut Value) {
    for field in ["start/line", "start/character", "end/line", "end/character"] {
        if let Some(value) = owner.pointer_mut(&format!("/range/{field}"))
            && let Some(number) = value.as_f64()
        {
            *value = if number < 0.0 { u32::MAX } else { number as u32 }.into();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lone_surrogates_are_replaced() {
        let json = br#""\ud83d \ud83d\ude00 \ude00\ud83d \\ud83d \u00e9""#;
        assert_eq!(parse(json.to_vec()), Ok(json!("\u{FFFD} 😀 \u{FFFD}\u{FFFD} \\ud83d é")));
    }
}
