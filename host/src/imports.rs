//! Which file an `import` means, and what that file is called in messages and in bytecode.

use std::path::{Component, Path, PathBuf};

use atr_compiler::{ImportError, Loader, SourceFile};

use crate::{Status, files};

#[derive(Default)]
pub(crate) struct Disk {
    pub read: Vec<PathBuf>,
}

impl Loader for Disk {
    fn load(&mut self, importer: &SourceFile, path: &str) -> Result<SourceFile, ImportError> {
        // The path shown for the importer may be a link, or may have lost what was not Unicode. What
        // it imports must not depend on that.
        let exact = beside(&importer.identity, path);
        let shown = tidy(&beside(importer.path.as_ref(), path));
        let same_file = shown.canonicalize().ok() == exact.canonicalize().ok();
        let found = if same_file { shown } else { exact };
        let text = files::read_text(&found).map_err(|failure| ImportError {
            cause: failure.to_string(),
            is_limit: failure.status() == Status::Limit,
        })?;
        let source = source_file(&found, &tidy(&beside(importer.name.as_ref(), path)), text);
        self.read.push(found);
        Ok(source)
    }
}

pub(crate) fn source_file(path: &Path, name: &Path, text: String) -> SourceFile {
    let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    SourceFile {
        path: path.display().to_string(),
        name: name.display().to_string(),
        identity,
        text,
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
