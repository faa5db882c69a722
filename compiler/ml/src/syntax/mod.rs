//! The syntax of Standard ML '97: from the text of a program's files to one sequence of
//! declarations. A `use` is followed here, since the fixities of one file govern the next.

pub(crate) mod ast;
mod comments;
mod declarations;
mod derived;
mod expressions;
mod fixity;
mod lexer;
mod modules;
mod parser;
mod patterns;
pub mod surface;
mod types;

use std::collections::HashMap;
use std::path::PathBuf;

use atr_diagnostic::SourceFile;
use atr_syntax::Loader;
use atr_vm::limits::{IMPORT_DEPTH, SOURCE_BYTES, with_stack};
use bumpalo::Bump;

use crate::fault::{Fault, Kind};
use crate::source::{FileId, Files, Span};
use ast::Dec;
use fixity::Fixities;
use parser::{Parsed, Parser};

/// `use`s that one program follows. A file is read again at each, as in ML.
const USES: usize = 10_000;

/// A program, as far as its first syntax error.
#[derive(Default)]
pub(crate) struct Syntax<'a> {
    /// Each is the declarations up to a `;` of the top level, or to the end of a file.
    pub basis: Vec<Vec<Dec<'a>>>,
    pub user: Vec<Vec<Dec<'a>>>,
    pub files: Files,
    pub faults: Vec<Fault>,
    /// Whether every file was parsed to its end.
    pub is_whole: bool,
    /// The tokens of all files, each file counted once.
    pub tokens: usize,
}

pub(crate) fn parse<'a>(
    arena: &'a Bump,
    basis: &str,
    root: SourceFile,
    loader: &mut dyn Loader,
) -> Syntax<'a> {
    let (mut syntax, identity) = (Syntax::default(), root.identity.clone());
    syntax.files.add(SourceFile::named("basis.sml", basis).into());
    let ids = HashMap::from([(identity, syntax.files.add(root.into()))]);
    let fixities = Fixities::standard();
    let mut reader =
        Reader { arena, loader, syntax, ids, fixities, open: Vec::new(), uses: 0, bytes: 0 };
    let outcome = reader.file(FileId::BASIS, true).and_then(|()| reader.file(FileId::ROOT, true));
    reader.syntax.is_whole = outcome.is_ok();
    reader.syntax.faults.extend(outcome.err().map(|fault| *fault));
    reader.syntax
}

struct Reader<'a, 'l> {
    arena: &'a Bump,
    loader: &'l mut dyn Loader,
    syntax: Syntax<'a>,
    /// The user's files, by their identities.
    ids: HashMap<PathBuf, FileId>,
    fixities: Fixities<'a>,
    /// The chain of files that are being read.
    open: Vec<FileId>,
    uses: usize,
    bytes: usize,
}

impl<'a> Reader<'a, '_> {
    fn file(&mut self, file: FileId, is_new: bool) -> Parsed<()> {
        let text = &self.syntax.files.file(file).text;
        self.bytes += if file == FileId::BASIS { 0 } else { text.len() };
        if self.bytes > SOURCE_BYTES {
            let start = Span { file, start: 0, end: 0 };
            return Err(
                Fault::over_limit(start, "the program's size in bytes", SOURCE_BYTES).into()
            );
        }
        let mut parser = Parser::new(self.arena, file, self.arena.alloc_str(text));
        self.syntax.tokens += if is_new { parser.token_count() } else { 0 };
        self.open.push(file);
        let outcome = self.units(&mut parser, file);
        self.open.pop();
        if is_new {
            self.syntax.faults.extend(parser.into_faults(outcome.is_ok()));
        }
        outcome
    }

    fn units(&mut self, parser: &mut Parser<'a>, file: FileId) -> Parsed<()> {
        while !parser.is_at_end() {
            let mut unit = Vec::new();
            std::mem::swap(&mut parser.fixities, &mut self.fixities);
            let import = parser.unit(&mut unit);
            std::mem::swap(&mut parser.fixities, &mut self.fixities);
            let Syntax { basis, user, .. } = &mut self.syntax;
            if file == FileId::BASIS { basis } else { user }.push(unit);
            if let Some((path, span)) = import? {
                self.import(file, &String::from_utf8_lossy(path), span)?;
            }
        }
        Ok(())
    }

    fn import(&mut self, from: FileId, path: &str, span: Span) -> Parsed<()> {
        self.uses += 1;
        if self.uses > USES {
            return Err(Fault::over_limit(span, "the number of `use`s", USES).into());
        }
        if self.open.len() > IMPORT_DEPTH {
            return Err(Fault::over_limit(span, "this chain of `use`s", IMPORT_DEPTH).into());
        }
        let files = &mut self.syntax.files;
        let loaded = self.loader.load(files.file(from), path).map_err(|error| {
            let kind = if error.is_limit { Kind::OverLimit } else { Kind::MissingImport };
            Fault::new(kind, format!("cannot use \"{}\"", path.escape_debug()))
                .at(span, error.cause)
                .help("the path is relative to the file that holds the `use`")
        })?;
        let is_new = !self.ids.contains_key(&loaded.identity);
        let file =
            *self.ids.entry(loaded.identity.clone()).or_insert_with(|| files.add(loaded.into()));
        if let Some(start) = self.open.iter().position(|&open| open == file) {
            let cycle = self.open[start..].iter().chain([&file]);
            let paths: Vec<_> = cycle.map(|&file| files.file(file).path.as_str()).collect();
            let fault = Fault::new(Kind::ImportCycle, format!("{} uses itself", paths[0]));
            return Err(fault.at(span, "this closes the cycle").note(paths.join(" uses ")).into());
        }
        with_stack(|| self.file(file, is_new))
    }
}
