//! An ML workload as Poly/ML compiles it: the same source, and no cost.

use anyhow::{Result, bail};
use atr_vm::coding::{MlType, Signature};

/// The program, with a `main` that reads its arguments from files and prints its value.
pub fn source(program: &str, signature: &Signature) -> Result<String> {
    let mut call = String::from("main");
    for (index, param) in signature.params.iter().enumerate() {
        call += &format!(" (Peer.argument {} {index})", routine("read", param)?);
    }
    let (runtime, show) = (include_str!("runtime.sml"), routine("show", &signature.result)?);
    Ok(format!("{runtime};\n{program};\nval main = fn () => Peer.report ({show} ({call}));\n"))
}

/// What reads or shows a value of this type.
fn routine(verb: &str, ty: &MlType) -> Result<String> {
    Ok(match ty {
        MlType::Int => format!("Peer.{verb}Int"),
        MlType::String => format!("Peer.{verb}String"),
        MlType::List(element) => format!("(Peer.{verb}List {})", routine(verb, element)?),
        MlType::Record(fields) if let [(_, first), (_, second)] = &fields[..] => {
            format!("(Peer.{verb}Pair ({}, {}))", routine(verb, first)?, routine(verb, second)?)
        }
        _ => bail!("Poly/ML's side of the benchmark cannot {verb} {ty:?}"),
    })
}
