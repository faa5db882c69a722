//! An editor, as far as a test needs one.

use std::collections::VecDeque;
use std::io::{BufReader, Write};
use std::process::{Child, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

use lsp_server::{Message, Notification, Request, ResponseError};
use serde_json::{Value, json};

use crate::common::{ATRC, Scratch};

/// Only a failing test waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Client {
    pub scratch: Scratch,
    server: Child,
    messages: Receiver<Message>,
    /// What came while something else was awaited.
    unread: VecDeque<Message>,
    /// Counts requests and versions alike.
    count: i32,
    pub capabilities: Value,
}

impl Client {
    pub fn unintroduced() -> Client {
        Client::with_flags(&[])
    }

    pub fn with_flags(flags: &[&str]) -> Client {
        let scratch = Scratch::new();
        let mut command = scratch.command(ATRC);
        let mut server = command
            .arg("lsp")
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut output, (send, messages)) =
            (BufReader::new(server.stdout.take().unwrap()), mpsc::channel());
        thread::spawn(move || {
            while let Some(message) = Message::read(&mut output).unwrap() {
                let _ = send.send(message);
            }
        });
        Client {
            scratch,
            server,
            messages,
            unread: VecDeque::new(),
            count: 0,
            capabilities: Value::Null,
        }
    }

    /// An editor that understands all that the server can send.
    pub fn start() -> Client {
        let kinds = json!({"codeActionKind": {"valueSet": ["quickfix"]}});
        Client::declaring(json!({"textDocument": {
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
            "codeAction": {"codeActionLiteralSupport": kinds, "isPreferredSupport": true},
            "publishDiagnostics": {"relatedInformation": true},
        }}))
    }

    pub fn declaring(capabilities: Value) -> Client {
        let mut client = Client::unintroduced();
        let mut reply = client.call("initialize", json!({"capabilities": capabilities})).unwrap();
        client.capabilities = reply["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn uri(&self, name: &str) -> String {
        let folder = self.scratch.path("").canonicalize().unwrap();
        format!("file://{}/{}", folder.display(), name.replace(' ', "%20").replace('ä', "%C3%A4"))
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.server.stdin.as_mut().unwrap().write_all(bytes).unwrap();
    }

    fn send(&mut self, message: impl Into<Message>) {
        message.into().write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(Notification::new(method.into(), params));
    }

    /// Sends a request, and returns its number.
    pub fn post(&mut self, method: &str, params: Value) -> i32 {
        self.count += 1;
        self.send(Request::new(self.count.into(), method.into(), params));
        self.count
    }

    pub fn reply(&mut self, id: i32) -> Result<Value, ResponseError> {
        self.receive(|message| match message {
            Message::Response(response) if response.id == id.into() => {
                Some(response.response_result.clone())
            }
            _ => None,
        })
    }

    pub fn call(&mut self, method: &str, params: Value) -> Result<Value, ResponseError> {
        let id = self.post(method, params);
        self.reply(id)
    }

    /// A request about a file.
    pub fn ask(&mut self, method: &str, name: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri(name)});
        self.call(&format!("textDocument/{method}"), params).unwrap()
    }

    pub fn ask_at(&mut self, method: &str, name: &str, line: u32, column: u32) -> Value {
        self.ask(method, name, json!({"position": {"line": line, "character": column}}))
    }

    /// Returns the diagnostics, as do [`Client::change`] and [`Client::close`].
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        let item = json!({"uri": self.uri(name), "languageId": "atr", "version": 0, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
        self.diagnostics(name)
    }

    pub fn change(&mut self, name: &str, range: Value, text: &str) -> Vec<Value> {
        self.count += 1;
        let file = json!({"uri": self.uri(name), "version": self.count});
        let changes = json!([{"range": range, "text": text}]);
        self.notify(
            "textDocument/didChange",
            json!({"textDocument": file, "contentChanges": changes}),
        );
        self.diagnostics(name)
    }

    pub fn close(&mut self, name: &str) -> Vec<Value> {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri(name)}}));
        self.diagnostics(name)
    }

    /// The next that are published for a file.
    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let uri = self.uri(name);
        self.receive(|message| match message {
            Message::Notification(note) if note.params["uri"] == uri => {
                note.params["diagnostics"].as_array().cloned()
            }
            _ => None,
        })
    }

    /// The next request that the server makes.
    pub fn request(&mut self) -> Request {
        self.receive(|message| match message {
            Message::Request(request) => Some(request.clone()),
            _ => None,
        })
    }

    /// Waits for the server to end. Gives its status, and all that it sent and no one awaited.
    pub fn end(mut self) -> (Option<i32>, Vec<Message>) {
        self.unread.extend(std::iter::from_fn(|| self.messages.recv_timeout(PATIENCE).ok()));
        drop(self.server.stdin.take());
        (self.server.wait().unwrap().code(), self.unread.drain(..).collect())
    }

    fn receive<T>(&mut self, wanted: impl Fn(&Message) -> Option<T>) -> T {
        loop {
            if let Some(at) = self.unread.iter().position(|message| wanted(message).is_some()) {
                return wanted(&self.unread.remove(at).unwrap()).unwrap();
            }
            self.unread.push_back(self.messages.recv_timeout(PATIENCE).unwrap());
        }
    }

    pub fn exit(mut self) -> Option<i32> {
        self.notify("exit", Value::Null);
        self.end().0
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

/// Columns of one line.
pub fn range(line: u32, from: u32, to: u32) -> Value {
    json!({"start": {"line": line, "character": from}, "end": {"line": line, "character": to}})
}
