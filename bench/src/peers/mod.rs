//! The same program in OCaml and in Lua, counting its own cost.
//!
//! The translation is what a careful person would write. A word is a linked list whose cells hold
//! their length, so every operation takes constant time. Calls are direct and take all their
//! arguments, `let` is the language's own, a clock is an integer, and tests build no truth values.
//! Each branch adds its costs to the counter in one statement. Tail recursion is a loop.
//!
//! [Poly/ML](poly) is a peer of another kind: it takes an ML workload as it is, and counts nothing.

mod direct;
mod lua;
mod names;
mod ocaml;
mod path;
pub mod poly;
mod syntax;
mod translate;

use std::io::ErrorKind;
use std::process::Command;

use anyhow::{Context, Result};
use atr_vm::Program;

use crate::job::Job;
use crate::measure::{Failure, Process};

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Peer {
    Ocamlrun,
    Luajit,
    Ocamlopt,
    #[value(name = "lua5.4")]
    Lua54,
    Poly,
}

/// Writes the program's entry as `peer.ml` and `peer.lua`.
pub fn write_sources(program: &Program, job: &Job) -> Result<()> {
    let entry = program.default_entry().context("the program has no entry")?;
    let module = translate::translate(program, entry)?;
    job.write("peer.ml", &ocaml::source(&module))?;
    job.write("peer.lua", &lua::source(&module))?;
    Ok(())
}

impl Peer {
    pub const ALL: [Peer; 5] =
        [Peer::Ocamlrun, Peer::Luajit, Peer::Ocamlopt, Peer::Lua54, Peer::Poly];

    pub fn name(self) -> &'static str {
        ["ocamlrun", "luajit", "ocamlopt", "lua5.4", "poly"][self as usize]
    }

    /// Compiles the job's translation, and returns the process that runs it on the job's arguments.
    pub fn build(self, job: &Job) -> Result<Process, Failure> {
        let process = match self {
            Peer::Ocamlrun => {
                compile_ocaml("ocamlc", &["-o", "peer.byte"], job)?;
                job.process("ocamlrun").with(["peer.byte"])
            }
            Peer::Ocamlopt => {
                compile_ocaml("ocamlopt", &["-O3", "-inline", "200", "-o", "peer"], job)?;
                job.process("./peer")
            }
            Peer::Luajit | Peer::Lua54 => job.process(self.name()).with(["peer.lua"]),
            Peer::Poly if job.constant_files.is_empty() => return Err(Failure::Inapplicable),
            Peer::Poly => {
                compile("polyc", &["-o", "peer-poly", "peer.sml"], job)?;
                return Ok(job.process("./peer-poly").with(&job.constant_files));
            }
        };
        Ok(process.with(&job.argument_files))
    }
}

fn compile_ocaml(compiler: &str, options: &[&str], job: &Job) -> Result<(), Failure> {
    compile(compiler, &[&["-unsafe", "-w", "-a"], options, &["peer.ml"]].concat(), job)
}

fn compile(compiler: &str, arguments: &[&str], job: &Job) -> Result<(), Failure> {
    match Command::new(compiler).args(arguments).current_dir(&job.directory).output() {
        Ok(done) if done.status.success() => Ok(()),
        Ok(done) => Err(Failure::from_errors(&String::from_utf8_lossy(&done.stderr), compiler)),
        Err(error) if error.kind() == ErrorKind::NotFound => Err(Failure::Missing),
        Err(error) => Err(Failure::Failed(error.to_string())),
    }
}
