//! Poly/ML as a third opinion.

use std::io::Write;
use std::process::{Command, Stdio};

/// What Poly/ML makes of each expression after its program: a value, or `raise` and an exception.
/// Nothing, if it is not installed.
pub fn outcomes(programs: &[(String, Vec<String>)]) -> Option<Vec<Vec<String>>> {
    let mut script = tempfile::NamedTempFile::new().unwrap();
    for (source, expressions) in programs {
        writeln!(script, "local\n{source}\nin").unwrap();
        for expression in expressions {
            let shown = format!(
                "PolyML.makestring ({expression}) handle e => \"raise \" ^ PolyML.makestring e"
            );
            writeln!(script, "val () = print (\"\\n= \" ^ ({shown}) ^ \"\\n\")").unwrap();
        }
        writeln!(script, "end;").unwrap();
    }
    let output =
        Command::new("poly").arg("--script").arg(script.path()).stdin(Stdio::null()).output();
    let Ok(output) = output else {
        // The harness would hide an `eprintln!`.
        let notice = b"SKIPPED: no comparison with Poly/ML, as `poly` is not installed\n";
        std::io::stderr().write_all(notice).unwrap();
        return None;
    };
    let text = String::from_utf8_lossy(&output.stdout);
    let mut lines = text.lines().filter_map(|line| line.strip_prefix("= "));
    let mut next = |source: &str| match lines.next() {
        Some(line) => line.to_string(),
        None => {
            panic!("Poly/ML stops at\n{source}\n{}", text.rsplit("\n= ").next().unwrap_or_default())
        }
    };
    Some(programs.iter().map(|(source, all)| all.iter().map(|_| next(source)).collect()).collect())
}
