//! ATR's standard library. It is written in ATR, in `atr/`, and compiled by the build script.
//!
//! It is internal: embed ATR through the `atr` crate, whose API is stable.

use std::sync::LazyLock;

use atr_vm::{DefId, Program, Source};

/// The library. Its visible definitions are the ones that programs can use.
pub fn library() -> &'static Program {
    static LIBRARY: LazyLock<Program> = LazyLock::new(|| {
        let bytes = include_bytes!(concat!(env!("OUT_DIR"), "/std.atrb"));
        Program::from_bytes(bytes).expect("the build script writes valid bytecode")
    });
    &LIBRARY
}

/// What the expansion of a Standard ML program calls: its codes, its integers and its rulers.
pub fn ml_runtime() -> &'static Program {
    static RUNTIME: LazyLock<Program> = LazyLock::new(|| {
        let bytes = include_bytes!(concat!(env!("OUT_DIR"), "/ml.atrb"));
        Program::from_bytes(bytes).expect("the build script writes valid bytecode")
    });
    &RUNTIME
}

/// The public definitions of one source file.
pub struct Section {
    /// The file's name, as a heading.
    pub title: String,
    pub definitions: Vec<DefId>,
}

/// The public definitions, in the order of their source.
pub fn sections() -> Vec<Section> {
    let file = |id: &DefId| &source(*id).file;
    let public = library().definitions().filter(|(_, definition)| definition.visible);
    let public: Vec<DefId> = public.map(|(id, _)| id).collect();
    let section = |definitions: &[DefId]| {
        let stem = file(&definitions[0]).trim_start_matches("std/").trim_end_matches(".atr");
        Section { title: stem[..1].to_uppercase() + &stem[1..], definitions: definitions.to_vec() }
    };
    public.chunk_by(|a, b| file(a) == file(b)).map(section).collect()
}

/// The text and comment of one of the library's definitions.
pub fn source(id: DefId) -> &'static Source {
    library().definition(id).source.as_ref().expect("the library is not stripped")
}

/// A definition applied to its parameters, by the names that its comment uses: `cons item list`.
pub fn synopsis(id: DefId) -> String {
    let parameters = library().parameter_names(id).into_iter().map(|name| name.unwrap_or("_"));
    let name = library().definition(id).name.as_str();
    [name].into_iter().chain(parameters).collect::<Vec<_>>().join(" ")
}
