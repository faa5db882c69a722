//! The files that are open in the editor. Each is compiled when it is next asked about.

use std::cell::OnceCell;
use std::ops;
use std::path::Path;
use std::sync::Arc;

use atr_compiler::editor::{Document, Lines, Meaning};
use atr_compiler::{Code, Language, SourceFile};
use atr_host::{Buffers, Stamp, with_plain_line_ends};
use serde_json::{Value, json};

use super::bounds::{Bounds, Slot};
use super::client::Capabilities;
use super::protocol::{self, Invalid, Range, field};

pub struct Workspace {
    pub client: Capabilities,
    open: Vec<Open>,
    /// Files whose diagnostics are due, the most urgent last.
    unpublished: Vec<String>,
    library: Arc<Bounds>,
}

struct Open {
    uri: String,
    version: i64,
    /// Its lines end with `\n`, whatever they end with in the editor.
    file: SourceFile,
    line_end: &'static str,
    compiled: OnceCell<Compiled>,
}

pub struct Compiled {
    pub document: Document<'static>,
    pub version: i64,
    line_end: &'static str,
    /// The imports that were looked for on the disk.
    stamps: Vec<Stamp>,
    bounds: Arc<Bounds>,
}

impl Compiled {
    /// An edit whose lines end as the editor's do.
    pub fn edit(&self, lines: &Lines<'_>, span: &ops::Range<usize>, text: &str) -> Value {
        json!({"range": Range::of(lines, span), "newText": text.replace('\n', self.line_end)})
    }
}

impl Workspace {
    pub fn new() -> Self {
        let library = Bounds::of(Arc::new(atr_stdlib::library().clone()), None);
        let (client, open, unpublished) = Default::default();
        Workspace { client, open, unpublished, library }
    }

    /// Takes in a notification. One that is not about files changes nothing.
    pub fn update(&mut self, method: &str, params: &Value) -> Result<(), Invalid> {
        let uri = || field::<&str>(params, "/textDocument/uri");
        let version = || field(params, "/textDocument/version");
        match method {
            "textDocument/didOpen" => {
                let language =
                    (params["textDocument"]["languageId"] == "sml").then_some(Language::Sml);
                self.open(uri()?, version()?, language, field(params, "/textDocument/text")?)
            }
            "textDocument/didChange" => {
                let changes = params["contentChanges"].as_array().into_iter().flatten();
                let changes =
                    changes.map(|change| Ok((field(change, "/range")?, field(change, "/text")?)));
                self.change(uri()?, version()?, changes.collect::<Result<_, Invalid>>()?);
            }
            "textDocument/didClose" => {
                let uri = uri()?;
                self.open.retain(|open| open.uri != uri);
                self.outdate_importers(None);
                self.owe(uri);
            }
            "textDocument/didSave" | "workspace/didChangeWatchedFiles" => {
                self.outdate_importers(None)
            }
            _ => {}
        }
        Ok(())
    }

    fn open(&mut self, uri: &str, version: i64, language: Option<Language>, text: String) {
        let path = protocol::path(uri).unwrap_or_else(|| uri.into());
        let line_end = first_line_end(&text).unwrap_or("\n");
        let file = atr_host::root_file(&path, language, with_plain_line_ends(text));
        self.open.retain(|open| open.uri != uri);
        self.outdate_importers(Some(&file.identity));
        self.open.push(Open {
            uri: uri.into(),
            version,
            file,
            line_end,
            compiled: OnceCell::new(),
        });
        self.owe(uri);
    }

    /// A change without a range replaces the whole text.
    fn change(&mut self, uri: &str, version: i64, changes: Vec<(Option<Range>, String)>) {
        let Some(open) = self.open.iter_mut().find(|open| open.uri == uri) else { return };
        for (range, new) in changes {
            let text = &mut open.file.text;
            let span = range.map_or(0..text.len(), |range| range.span(&Lines::new(text)));
            if !text[..span.start].contains('\n') {
                open.line_end = first_line_end(&new).unwrap_or(open.line_end);
            }
            text.replace_range(span, &with_plain_line_ends(new));
        }
        (open.version, open.compiled) = (version, OnceCell::new());
        let identity = open.file.identity.clone();
        self.outdate_importers(Some(&identity));
        self.owe(uri);
    }

    /// Forgets what was found for the importers of one file, or of any. A file with an import that
    /// failed may be one of them.
    fn outdate_importers(&mut self, imported: Option<&Path>) {
        self.outdate(|Compiled { document, .. }| {
            document.imports().any(|file| imported.is_none_or(|imported| imported == file))
                || document
                    .reports
                    .iter()
                    .any(|report| report.diagnostic.code == Code::MissingImport)
        });
    }

    /// Forgets what was found from files that have since been changed, made or removed.
    pub fn check_disk(&mut self) {
        self.outdate(|compiled| !compiled.stamps.iter().all(Stamp::is_current));
    }

    fn outdate(&mut self, is_stale: impl Fn(&Compiled) -> bool) {
        let stale = self.open.iter_mut().filter(|open| open.compiled.get().is_some_and(&is_stale));
        let outdated: Vec<_> =
            stale.filter_map(|open| open.compiled.take().map(|_| open.uri.clone())).collect();
        outdated.iter().for_each(|uri| self.owe(uri));
    }

    fn owe(&mut self, uri: &str) {
        self.unpublished.retain(|other| other != uri);
        self.unpublished.push(uri.into());
    }

    pub fn take_unpublished(&mut self) -> Option<String> {
        self.unpublished.pop()
    }

    pub fn buffers(&self) -> Buffers<'_> {
        Buffers::new(self.open.iter().map(|open| &open.file).collect())
    }

    /// `None` if the file is not open.
    pub fn compiled(&self, uri: &str) -> Option<&Compiled> {
        let open = self.open.iter().find(|open| open.uri == uri)?;
        Some(open.compiled.get_or_init(|| {
            let mut buffers = self.buffers();
            let document = Document::new(open.file.clone(), atr_stdlib::library(), &mut buffers);
            Compiled {
                bounds: Bounds::of(document.program.clone(), document.ml.clone()),
                version: open.version,
                line_end: open.line_end,
                stamps: buffers.stamps,
                document,
            }
        }))
    }

    /// Where the bound of a name is kept, if it can have one.
    pub fn slot(&self, compiled: &Compiled, meaning: &Meaning<'_>) -> Option<Slot> {
        match *meaning {
            Meaning::Local(_) => None,
            Meaning::Library(id) => Some(Slot(self.library.clone(), id)),
            Meaning::Symbol(symbol) => {
                let id = symbol.id.filter(|id| !compiled.document.program.is_oracle(*id))?;
                Some(Slot(compiled.bounds.clone(), id))
            }
        }
    }

    /// An open file keeps the name that the editor knows it by.
    pub fn location(&self, file: &SourceFile, span: &ops::Range<usize>) -> Option<Value> {
        let open = self.open.iter().find(|open| open.file.identity == file.identity);
        let uri = open.map(|open| open.uri.clone()).or_else(|| protocol::uri(&file.identity))?;
        Some(json!({"uri": uri, "range": Range::of(&Lines::new(&file.text), span)}))
    }
}

fn first_line_end(text: &str) -> Option<&'static str> {
    let rest = &text[text.find(['\r', '\n'])?..];
    ["\r\n", "\r", "\n"].into_iter().find(|end| rest.starts_with(end))
}
