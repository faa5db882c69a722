//! `atrc lsp`: the language server's transport.
//!
//! One thread owns all state and answers in turn. Another reads messages, and a third finds bounds,
//! so a slow bound holds up nothing. What is known about a text is `atr_compiler::editor`'s.

mod bounds;
mod client;
mod diagnostics;
mod features;
mod markup;
mod protocol;
mod workspace;

use std::io::{self, Write};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::{Duration, Instant};

use atr_host::Failure;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::common::{Output, remark};
use bounds::{Analyst, Slot};
use client::{Capabilities, Process};
use workspace::Workspace;

/// How long a reply waits for a bound before it goes without.
const PATIENCE: Duration = Duration::from_millis(40);

/// How often an idle server looks at the imports on the disk, and for the editor's process. Not every
/// editor watches files, and few watch those outside the project.
const POLL: Duration = Duration::from_millis(500);

/// Serve an editor by the language server protocol, on standard input and output
#[derive(clap::Args)]
#[command(after_help = "Example:\n  atrc lsp < /dev/null")]
pub struct Lsp {
    /// Changes nothing; some editors always pass it
    #[arg(long, hide = true)]
    stdio: bool,
    /// End when this process, the editor's, has ended
    #[arg(long = "clientProcessId", value_name = "N")]
    client_process_id: Option<i64>,
}

enum Event {
    /// `None` is the end of the input.
    Read(io::Result<Option<Message>>),
    Bounded,
}

impl Lsp {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let (send, events) = mpsc::channel();
        let no_thread = |cause| Failure::limit(format!("cannot start a thread: {cause}"));
        let bounded = send.clone();
        let analyst =
            Analyst::start(move || drop(bounded.send(Event::Bounded))).map_err(no_thread)?;
        let reader = move || loop {
            let read = Message::read(&mut io::stdin().lock());
            if let Err(cause) = &read
                && cause.kind() == io::ErrorKind::InvalidData
            {
                remark(format_args!("warning: a message is ignored: {:.200}", cause.to_string()));
                continue;
            }
            let is_last = !matches!(read, Ok(Some(_)));
            if send.send(Event::Read(read)).is_err() || is_last {
                return;
            }
        };
        thread::Builder::new().spawn(reader).map_err(no_thread)?;
        let (workspace, waiting) = (Workspace::new(), Vec::new());
        let editor = self.client_process_id.and_then(Process::find);
        Server { out, workspace, analyst, waiting, editor, stage: Stage::Starting }.serve(&events)
    }
}

struct Server<'o> {
    out: &'o mut Output,
    workspace: Workspace,
    analyst: Analyst,
    waiting: Vec<Waiting>,
    editor: Option<Process>,
    stage: Stage,
}

#[derive(PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

/// A request whose reply would be better for some bounds.
struct Waiting {
    request: Request,
    missing: Vec<Slot>,
    /// Absent if the request is for nothing but the bound.
    deadline: Option<Instant>,
}

impl Server<'_> {
    fn serve(mut self, events: &Receiver<Event>) -> Result<(), Failure> {
        loop {
            // Edits that came together are compiled once.
            let event = match events.try_recv() {
                Ok(event) => Some(event),
                Err(_) if self.publish_next()? => None,
                Err(_) => self.wait(events)?,
            };
            let now = Instant::now();
            self.reply_to_waiting(|waiting| {
                while waiting.missing.pop_if(|slot| slot.get().is_some()).is_some() {}
                waiting.missing.is_empty()
                    || waiting.deadline.is_some_and(|deadline| deadline <= now)
            })?;
            let Some(Event::Read(read)) = event else { continue };
            let unreadable =
                |cause| Failure::faulty(format!("cannot read the editor's message: {cause}"));
            match read.map_err(unreadable)? {
                Some(Message::Request(request)) => self.request(request)?,
                Some(Message::Notification(note)) if note.method != "exit" => {
                    self.notification(note)?
                }
                Some(Message::Notification(_)) if self.stage != Stage::ShutDown => {
                    return Err(Failure::faulty("the editor sent `exit` without `shutdown`"));
                }
                Some(Message::Response(_)) => {}
                Some(Message::Notification(_)) | None => return self.settle(),
            }
        }
    }

    /// The next event, unless a reply falls due first or it is time to poll.
    fn wait(&mut self, events: &Receiver<Event>) -> Result<Option<Event>, Failure> {
        let deadline = self.waiting.iter().filter_map(|waiting| waiting.deadline).min();
        let event = events.recv_timeout(deadline.map_or(POLL, |due| due - Instant::now())).ok();
        if self.stage == Stage::Serving {
            self.workspace.check_disk();
        }
        if event.is_none() && self.editor.as_ref().is_some_and(|editor| !editor.is_running()) {
            return Err(Failure::faulty("the editor's process has ended"));
        }
        Ok(event)
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.stage = Stage::Serving;
        self.editor = self.editor.take().or_else(|| Process::find(params["processId"].as_i64()?));
        self.workspace.client = Capabilities::of(&params["capabilities"]);
        json!({
            "capabilities": features::capabilities(self.workspace.client),
            "serverInfo": {"name": "atrc", "version": env!("CARGO_PKG_VERSION")},
        })
    }

    fn request(&mut self, request: Request) -> Result<(), Failure> {
        let id = request.id.clone();
        let refuse =
            |code: ErrorCode, why: &str| Response::new_err(id.clone(), code as i32, why.into());
        let response = match (&self.stage, request.method.as_str()) {
            (Stage::Starting, "initialize") => {
                Response::new_ok(id, self.initialize(&request.params))
            }
            (Stage::Starting, _) => {
                refuse(ErrorCode::ServerNotInitialized, "`initialize` comes first")
            }
            (Stage::ShutDown, _) => refuse(ErrorCode::InvalidRequest, "the server has shut down"),
            (Stage::Serving, "initialize") => {
                refuse(ErrorCode::InvalidRequest, "`initialize` comes only once")
            }
            (Stage::Serving, "shutdown") => {
                self.settle()?;
                self.stage = Stage::ShutDown;
                Response::new_ok(id, ())
            }
            (Stage::Serving, method) => match features::answer(&self.workspace, &request) {
                (response, missing) if missing.is_empty() => response,
                (_, missing) => {
                    self.analyst.ask(&missing);
                    let deadline =
                        (method != features::RESOLVE_LENS).then(|| Instant::now() + PATIENCE);
                    self.waiting.push(Waiting { request, missing, deadline });
                    return Ok(());
                }
            },
        };
        self.send(response)
    }

    fn notification(&mut self, note: Notification) -> Result<(), Failure> {
        if self.stage != Stage::Serving {
            return Ok(());
        }
        if note.method == "initialized" && self.workspace.client.watches_files {
            let registration = json!({
                "id": "imports", "method": "workspace/didChangeWatchedFiles",
                "registerOptions": {"watchers": [{"globPattern": "**/*.atr"}, {"globPattern": "**/*.sml"}]},
            });
            let params = json!({"registrations": [registration]});
            return self.send(Request::new(0.into(), "client/registerCapability".into(), params));
        }
        if note.method == "$/cancelRequest" {
            return self.reply_to_waiting(|waiting| json!(waiting.request.id) == note.params["id"]);
        }
        // A request is about the text as it was when the request was made.
        if note.method.starts_with("textDocument/") || note.method.starts_with("workspace/") {
            self.reply_to_waiting(|_| true)?;
        }
        if let Err(cause) = self.workspace.update(&note.method, &note.params) {
            remark(format_args!("warning: `{}` is ignored: {cause}", note.method));
        }
        Ok(())
    }

    fn reply_to_waiting(
        &mut self,
        is_due: impl FnMut(&mut Waiting) -> bool,
    ) -> Result<(), Failure> {
        let due: Vec<_> = self.waiting.extract_if(.., is_due).collect();
        due.iter().try_for_each(|due| self.send(features::answer(&self.workspace, &due.request).0))
    }

    /// Sends the diagnostics of one file for which they are due. Says whether there was one.
    fn publish_next(&mut self) -> Result<bool, Failure> {
        let Some(uri) = self.workspace.take_unpublished() else { return Ok(false) };
        let params = diagnostics::of(&self.workspace, &uri);
        self.send(Notification::new("textDocument/publishDiagnostics".into(), params))?;
        Ok(true)
    }

    /// Sends all that is owed.
    fn settle(&mut self) -> Result<(), Failure> {
        while self.publish_next()? {}
        self.reply_to_waiting(|_| true)
    }

    fn send(&mut self, message: impl Into<Message>) -> Result<(), Failure> {
        message.into().write(self.out)?;
        Ok(self.out.flush()?)
    }
}
