//! Which file an `import` means, and what that file is called in messages and in bytecode.

use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use atr_compiler::{ImportError, Language, Loader, SourceFile};

use crate::{Status, files};

pub(crate) struct Disk;

impl Loader for Disk {
    fn load(&mut self, importer: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        let (found, name) = locate(importer, path);
        Ok(source_file(&found, &name, read(&found)?))
    }
}

/// The files that are open in an editor, saved or not, in front of those on the disk.
#[derive(Default)]
pub struct Buffers<'b> {
    open: Vec<&'b SourceFile>,
    /// Each import that was looked for on the disk, found or not.
    pub stamps: Vec<Stamp>,
}

impl<'b> Buffers<'b> {
    pub fn new(open: Vec<&'b SourceFile>) -> Self {
        Buffers { open, stamps: Vec::new() }
    }
}

/// What was at a path at one time.
#[derive(PartialEq, Eq)]
pub struct Stamp {
    path: PathBuf,
    /// The file's last change and its length, if there is one.
    state: Option<(Option<SystemTime>, u64)>,
}

impl Stamp {
    fn of(path: &Path) -> Stamp {
        let state = path.metadata().ok().map(|file| (file.modified().ok(), file.len()));
        Stamp { path: path.to_owned(), state }
    }

    pub fn is_current(&self) -> bool {
        *self == Stamp::of(&self.path)
    }
}

impl Loader for Buffers<'_> {
    fn load(&mut self, importer: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        let (found, name) = locate(importer, path);
        let file = source_file(&found, &name, String::new());
        if let Some(open) = self.open.iter().find(|open| open.identity == file.identity) {
            return Ok(SourceFile { text: open.text.clone(), ..file });
        }
        self.stamps.push(Stamp::of(&found));
        // To read a pipe or a terminal would hold up the editor.
        if found.exists() && !found.is_file() {
            return Err(ImportError { cause: "it is no regular file".into(), is_limit: false });
        }
        Ok(SourceFile { text: read(&found)?, ..file })
    }
}

/// The path of an imported file, and its name in bytecode.
fn locate(importer: &SourceFile, path: &str) -> (PathBuf, PathBuf) {
    // The path shown for the importer may be a link, or may have lost what was not Unicode. What it
    // imports must not depend on that.
    let exact = beside(&importer.identity, path);
    let shown = tidy(&beside(importer.path.as_ref(), path));
    let same_file = shown.canonicalize().ok() == exact.canonicalize().ok();
    (if same_file { shown } else { exact }, tidy(&beside(importer.name.as_ref(), path)))
}

fn read(path: &Path) -> Result<String, ImportError> {
    files::read_text(path).map_err(|failure| ImportError {
        cause: failure.to_string(),
        is_limit: failure.status() == Status::Limit,
    })
}

pub(crate) fn source_file(path: &Path, name: &Path, text: String) -> SourceFile {
    // An editor's buffer may not have been saved yet.
    let unsaved = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    let identity = path.canonicalize().ok().or_else(unsaved).unwrap_or_else(|| path.to_owned());
    SourceFile {
        path: path.display().to_string(),
        name: name.display().to_string(),
        identity,
        text,
        language: Language::of(path),
    }
}

fn beside(file: &Path, path: &str) -> PathBuf {
    file.parent().unwrap_or(Path::new("")).join(path)
}

/// `path` without `.`, and without `..` after a name. Links may make that another file.
fn tidy(path: &Path) -> PathBuf {
    let mut parts = Vec::new();
    for part in path.components() {
        match (part, parts.last()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    let tidy: PathBuf = parts.into_iter().collect();
    // Alone, `-` would be standard input.
    if tidy == Path::new("-") { "./-".into() } else { tidy }
}
