//! A program and its arguments, as the files that every contestant reads.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use atr_vm::coding::Interface;
use atr_vm::{Program, Word};

use crate::measure::{Process, sibling};
use crate::peers::poly;

/// A directory that holds `program.atrb`, and the arguments as bits in `1.txt`, `2.txt`, ….
pub struct Job {
    pub directory: PathBuf,
    pub argument_files: Vec<String>,
    /// For an ML program, the same arguments as constants.
    pub constant_files: Vec<String>,
}

const BYTECODE: &str = "program.atrb";

impl Job {
    pub fn new(directory: PathBuf, arguments: &[Word]) -> Result<Job> {
        fs::create_dir_all(&directory)
            .with_context(|| format!("cannot create {}", directory.display()))?;
        let argument_files: Vec<_> = (1..=arguments.len()).map(|n| format!("{n}.txt")).collect();
        for (file, word) in argument_files.iter().zip(arguments) {
            fs::write(directory.join(file), format!("0b{word}\n"))?;
        }
        Ok(Job { directory, argument_files, constant_files: Vec::new() })
    }

    /// The same job with these arguments for its ML program, which it writes for Poly/ML too.
    pub fn with_constants(
        self,
        source: &str,
        program: &Program,
        constants: &[String],
    ) -> Result<Job> {
        let interface = program.default_entry().and_then(|id| Interface::of(program, id));
        let interface = interface.context("the program has no ML entry")?;
        let values = interface.params.iter().zip(constants).map(|(codec, text)| codec.parse(text));
        let words = interface.words(&values.collect::<Result<Vec<_>, _>>()?)?;
        let mut job = Job::new(self.directory, &words)?;
        for (index, constant) in constants.iter().enumerate() {
            let file = format!("constant{}.txt", index + 1);
            job.write(&file, constant)?;
            job.constant_files.push(file);
        }
        job.write("peer.sml", &poly::source(source, &interface.entry.signature)?)?;
        Ok(job)
    }

    /// Writes a file of the job's, and returns its path.
    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.directory.join(name);
        fs::write(&path, text)?;
        Ok(path)
    }

    pub fn compile(&self, source: &Path) -> Result<Program> {
        let output = self.directory.join(BYTECODE);
        let mut atrc = Command::new(sibling("atrc")?);
        let status = atrc.arg("compile").arg(source).arg("-o").arg(&output).status();
        let status = status.context("cannot start atrc; `bench/run` builds it")?;
        ensure!(status.success(), "{} does not compile", source.display());
        Ok(Program::from_bytes(&fs::read(output)?)?)
    }

    /// A process in the job's directory.
    pub fn process(&self, program: impl Into<OsString>) -> Process {
        Process { command: vec![program.into()], directory: self.directory.clone() }
    }

    /// `atrvm run` of the compiled program.
    pub fn atrvm(&self) -> Result<Process> {
        self.atrvm_of(&[BYTECODE])
    }

    /// `atrvm run` of whatever `entry` names.
    pub fn atrvm_of(&self, entry: &[&str]) -> Result<Process> {
        let is_ml = !self.constant_files.is_empty();
        let files = if is_ml { &self.constant_files } else { &self.argument_files };
        let arguments = files.iter().map(|file| format!("@{file}"));
        Ok(self.process(sibling("atrvm")?).with(["run", "--json"]).with(entry).with(arguments))
    }
}
