//! `atrc check`, `atrc expand` and `atrc compile`.

use std::io::Write;
use std::path::{Path, PathBuf};

use atr_host::{Destination, Failure, Opened};
use atr_vm::Definition;

use crate::common::{LanguageOption, Output};
use crate::messages::MessageFormat;

#[derive(clap::Args)]
pub struct Input {
    /// The source file; - is standard input
    file: PathBuf,
    /// Leave the standard library out of scope
    #[arg(long)]
    no_std: bool,
    #[command(flatten)]
    language: LanguageOption,
    /// How to write errors and warnings to standard error
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    pub message_format: MessageFormat,
}

impl Input {
    fn compile(&self) -> Result<Opened, Failure> {
        let opened = atr_host::compile_file(&self.file, self.language.chosen, !self.no_std)?;
        self.message_format.print_reports(&opened.warnings);
        Ok(opened)
    }
}

/// Check a program, and print each definition's type
#[derive(clap::Args)]
#[command(after_help = "Example:\n  atrc check sort.atr")]
pub struct Check {
    #[command(flatten)]
    pub input: Input,
    /// In Standard ML, refuse a claim, and an entry that is only pseudo-polynomial
    #[arg(long)]
    strict: bool,
}

impl Check {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let Input { file, no_std, language, message_format } = self.input;
        let opened = atr_host::compile_file(&file, language.chosen, !no_std)?;
        let Opened { program, warnings, ml } = if self.strict { opened.strict()? } else { opened };
        message_format.print_reports(&warnings);
        if let Some(ml) = ml {
            return Ok(ml.values.iter().try_for_each(|value| writeln!(out, "{value}"))?);
        }
        let own = program.definitions().filter(|(_, def)| def.is_declared_in_file());
        for (_, definition @ Definition { name, ty, .. }) in own {
            match atr_views::demanded_shapes(definition) {
                Some(shapes) => writeln!(out, "{name} : {ty}  (* {shapes} *)")?,
                None => writeln!(out, "{name} : {ty}")?,
            }
        }
        Ok(())
    }
}

/// Print a program in the paper's language, with every type, clock and `down`
#[derive(clap::Args)]
#[command(after_help = "Example:\n  atrc expand sort.atr")]
pub struct Expand {
    #[command(flatten)]
    pub input: Input,
    /// Also print what it uses of its imports and the library, so that it compiles under --no-std
    #[arg(long)]
    standalone: bool,
}

impl Expand {
    pub fn execute(self, out: &mut Output) -> Result<(), Failure> {
        let Input { file, no_std, language, message_format } = self.input;
        let (text, warnings) =
            atr_host::expand_file(&file, language.chosen, !no_std, self.standalone)?;
        message_format.print_reports(&warnings);
        Ok(out.write_all(text.as_bytes())?)
    }
}

/// Compile a program to a self-contained bytecode file
#[derive(clap::Args)]
#[command(after_help = "Example:\n  atrc compile sort.atr -o sort.atrb")]
pub struct Compile {
    #[command(flatten)]
    pub input: Input,
    /// Where to write; - is standard output [default: FILE with the ending .atrb]
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// Drop source text and positions
    #[arg(long)]
    strip: bool,
}

impl Compile {
    pub fn execute(self) -> Result<(), Failure> {
        let (file, standard_stream) = (&self.input.file, Path::new("-"));
        if file == standard_stream && self.output.is_none() {
            return Err(Failure::wrong_call("to compile standard input, give `-o OUT`"));
        }
        let mut program = self.input.compile()?.program;
        if self.strip {
            program.strip();
        }
        let bytes = atr_host::stored_bytes(&program)?;
        let output = self.output.unwrap_or_else(|| file.with_extension("atrb"));
        Destination::claim(output)?.write(&bytes)
    }
}
