//! Places in the files of one program.

use std::ops::Range;
use std::sync::Arc;

use atr_diagnostic::SourceFile;
use atr_vm::Origin;
use atr_vm::coding::Location;

/// One of a program's files, in the order in which they were read.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileId(pub u32);

impl FileId {
    /// The Basis is read first.
    pub const BASIS: FileId = FileId(0);
    /// The file that is compiled comes next, and then those that it uses.
    pub const ROOT: FileId = FileId(1);
}

/// Bytes of a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub fn is_in_basis(self) -> bool {
        self.file == FileId::BASIS
    }

    /// The same bytes, as the core and its messages name them.
    pub fn in_file(self) -> atr_diagnostic::Span {
        atr_diagnostic::Span { start: self.start, end: self.end }
    }

    /// The least span that holds all those which are in the file of the first.
    pub fn hull(spans: impl IntoIterator<Item = Span>) -> Option<Span> {
        spans.into_iter().reduce(|hull, span| match span.file == hull.file {
            true => Span { start: hull.start.min(span.start), end: hull.end.max(span.end), ..hull },
            false => hull,
        })
    }
}

/// The files of one program, by [`FileId`].
#[derive(Clone, Debug, Default)]
pub struct Files {
    /// Each with the bytes at which its lines start.
    files: Vec<(Arc<SourceFile>, Vec<usize>)>,
}

impl Files {
    pub fn add(&mut self, file: Arc<SourceFile>) -> FileId {
        let breaks = file.text.match_indices('\n').map(|(at, _)| at + 1);
        let line_starts = [0].into_iter().chain(breaks).collect();
        self.files.push((file, line_starts));
        FileId(self.files.len() as u32 - 1)
    }

    pub fn file(&self, id: FileId) -> &Arc<SourceFile> {
        &self.files[id.0 as usize].0
    }

    pub fn origin(&self, id: FileId) -> Origin {
        match id {
            FileId::BASIS => Origin::Library,
            FileId::ROOT => Origin::Own,
            _ => Origin::Imported,
        }
    }

    /// Where `span` starts.
    pub fn location(&self, span: Span) -> Location {
        let ((file, line_starts), at) = (&self.files[span.file.0 as usize], span.start as usize);
        let line = line_starts.partition_point(|&start| start <= at);
        let column = 1 + file.text[line_starts[line - 1]..at].chars().count();
        Location { file: file.name.clone(), line: line as u32, column: column as u32 }
    }
}
