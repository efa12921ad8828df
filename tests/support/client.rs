//! A small editor: it runs the built server and speaks LSP to it in plain JSON.
//!
//! It never sleeps. Every wait is for a message, and fails after [`PATIENCE`].

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::Duration;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

/// This only ends a hang, so it allows for seconds of work on a very busy machine.
const PATIENCE: Duration = Duration::from_secs(300);

/// The capabilities of a client that takes everything the server can give.
pub(crate) fn rich_capabilities() -> Value {
    json!({
        "textDocument": {
            "publishDiagnostics": {
                "relatedInformation": true, "versionSupport": true,
                "tagSupport": {"valueSet": [1, 2]},
            },
            "codeAction": {
                "codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix", "source"]}},
                "isPreferredSupport": true, "dataSupport": true,
                "resolveSupport": {"properties": ["edit"]},
            },
        },
        "workspace": {
            "applyEdit": true, "workspaceEdit": {"documentChanges": true},
            "didChangeWatchedFiles": {"dynamicRegistration": true},
        },
    })
}

pub(crate) fn file_uri(path: impl AsRef<Path>) -> String {
    Url::from_file_path(path).unwrap().into()
}

pub(crate) fn range(start: (u32, u32), end: (u32, u32)) -> Value {
    let position = |(line, character)| json!({"line": line, "character": character});
    json!({"start": position(start), "end": position(end)})
}

/// A request without an id, which makes it a notification.
pub(crate) fn notification(method: &str, params: Value) -> Value {
    json!({"jsonrpc": "2.0", "method": method, "params": params})
}

/// A `didChange` with one change; a null `range` stands for the whole text.
pub(crate) fn change(uri: &str, version: i32, range: Value, text: &str) -> Value {
    let document = json!({"uri": uri, "version": version});
    let changes = json!([{"range": range, "text": text}]);
    notification(
        "textDocument/didChange",
        json!({"textDocument": document, "contentChanges": changes}),
    )
}

/// `body` with its header.
pub(crate) fn frame(body: impl ToString) -> String {
    let body = body.to_string();
    format!("Content-Length: {}\r\n\r\n{body}", body.len())
}

pub(crate) struct Client {
    server: Child,
    input: Option<ChildStdin>,
    output: Receiver<Value>,
    /// Messages that arrived while the test was waiting for another.
    unread: VecDeque<Value>,
    last_id: i64,
}

impl Client {
    /// A server that has been sent nothing.
    pub(crate) fn spawn(arguments: &[&str]) -> Self {
        let mut command = Command::new(super::BINARY);
        command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut server = command.spawn().unwrap();
        let mut stdout = BufReader::new(server.stdout.take().unwrap());
        let (sender, output) = mpsc::channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read_message(&mut stdout)).try_for_each(|it| sender.send(it))
        });
        Self { input: server.stdin.take(), server, output, unread: VecDeque::new(), last_id: 0 }
    }

    /// A server that is ready for a client with [`rich_capabilities`].
    pub(crate) fn start() -> Self {
        Self::start_with(json!({"capabilities": rich_capabilities()}))
    }

    /// A server that was initialised with `params`.
    pub(crate) fn start_with(params: Value) -> Self {
        let mut client = Self::spawn(&[]);
        client.initialize(params);
        client
    }

    /// Shakes hands, and returns the server's capabilities.
    pub(crate) fn initialize(&mut self, params: Value) -> Value {
        let mut result = self.request("initialize", params).unwrap();
        self.notify("initialized", json!({}));
        result["capabilities"].take()
    }

    pub(crate) fn process_id(&self) -> u32 {
        self.server.id()
    }

    /// Writes `bytes` at once and as they are.
    pub(crate) fn write(&mut self, bytes: impl AsRef<[u8]>) {
        self.input.as_mut().unwrap().write_all(bytes.as_ref()).unwrap();
    }

    pub(crate) fn notify(&mut self, method: &str, params: Value) {
        self.write(frame(notification(method, params)));
    }

    /// The request's `result`, or its `error`.
    pub(crate) fn request(&mut self, method: &str, params: Value) -> Result<Value, Value> {
        let id = self.ask(method, params);
        self.response(id)
    }

    /// Sends a request without waiting, and returns its id.
    pub(crate) fn ask(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let mut request = notification(method, params);
        request["id"] = self.last_id.into();
        self.write(frame(request));
        self.last_id.into()
    }

    /// Waits for the response with this `id`.
    pub(crate) fn response(&mut self, id: Value) -> Result<Value, Value> {
        let what = format!("response {id}");
        let response = self.wait(&what, |it| it.get("method").is_none() && it["id"] == id);
        response.get("result").cloned().ok_or_else(|| response["error"].clone())
    }

    /// Waits for a notification or request from the server, and returns its parameters.
    pub(crate) fn expect(&mut self, method: &str) -> Value {
        self.answer(method, Value::Null)
    }

    /// Like [`Self::expect`], with the `result` that a request gets.
    pub(crate) fn answer(&mut self, method: &str, result: Value) -> Value {
        let mut message = self.wait(method, |it| it["method"] == method);
        if let Some(id) = message.get("id") {
            self.write(frame(json!({"jsonrpc": "2.0", "id": id, "result": result})));
        }
        message["params"].take()
    }

    /// Opens a document at version 1.
    pub(crate) fn open(&mut self, uri: &str, text: &str) {
        let document = json!({"uri": uri, "languageId": "scribble", "version": 1, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Replaces `range`, or the whole text if that is null.
    pub(crate) fn edit(&mut self, uri: &str, version: i32, range: Value, text: &str) {
        self.write(frame(change(uri, version, range, text)));
    }

    pub(crate) fn close(&mut self, uri: &str) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": uri}}));
    }

    /// The parameters of the next `publishDiagnostics` for exactly this spelling of `uri`.
    pub(crate) fn published(&mut self, uri: &str) -> Value {
        let wanted = |it: &Value| {
            it["method"] == "textDocument/publishDiagnostics" && it["params"]["uri"] == uri
        };
        self.wait(&format!("diagnostics for {uri}"), wanted)["params"].take()
    }

    /// The codes of the next diagnostics for `uri`.
    pub(crate) fn codes(&mut self, uri: &str) -> Vec<String> {
        let published = self.published(uri);
        let diagnostics = published["diagnostics"].as_array().unwrap();
        diagnostics.iter().map(|it| it["code"].as_str().unwrap().to_owned()).collect()
    }

    /// The code actions for `range`, of the kinds in `only`, or of any if that is null.
    pub(crate) fn actions(&mut self, uri: &str, range: Value, only: Value) -> Vec<Value> {
        let context = json!({"diagnostics": [], "only": only});
        let params = json!({"textDocument": {"uri": uri}, "range": range, "context": context});
        serde_json::from_value(self.request("textDocument/codeAction", params).unwrap()).unwrap()
    }

    /// Shuts the server down, and returns every message that the test has not read.
    pub(crate) fn finish(mut self) -> Vec<Value> {
        assert_eq!(self.request("shutdown", Value::Null), Ok(Value::Null));
        self.notify("exit", Value::Null);
        assert_eq!(self.exit_code(), Some(0));
        self.unread.drain(..).collect()
    }

    pub(crate) fn close_input(&mut self) {
        self.input = None;
    }

    /// Waits for the server to end by itself.
    pub(crate) fn exit_code(&mut self) -> Option<i32> {
        while let Some(message) = self.receive("the server to end") {
            self.unread.push_back(message);
        }
        self.server.wait().unwrap().code()
    }

    fn wait(&mut self, what: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&wanted) {
            return self.unread.remove(index).unwrap();
        }
        loop {
            match self.receive(what) {
                Some(message) if wanted(&message) => return message,
                Some(message) => self.unread.push_back(message),
                None => panic!("the server ended before {what}; unread: {:#?}", self.unread),
            }
        }
    }

    fn receive(&mut self, what: &str) -> Option<Value> {
        let message = self.output.recv_timeout(PATIENCE);
        let timed_out = message == Err(RecvTimeoutError::Timeout);
        assert!(!timed_out, "timed out waiting for {what}; unread: {:#?}", self.unread);
        message.ok()
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _already_ended = self.server.kill();
        let _already_ended = self.server.wait();
    }
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    while !header.ends_with("\r\n\r\n") {
        output.read_line(&mut header).ok().filter(|&length| length > 0)?;
    }
    let length = header.strip_prefix("Content-Length: ").expect("a header").trim().parse().unwrap();
    let mut body = vec![0; length];
    output.read_exact(&mut body).unwrap();
    Some(serde_json::from_slice(&body).unwrap())
}
