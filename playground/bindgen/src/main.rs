//! `atr-bindgen ENGINE.wasm FOLDER` does what `wasm-bindgen --target web` does. It is quicker to build
//! than that program, and the lock file keeps it at the version that the engine uses.

use std::env;
use std::error::Error;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [engine, folder] = &arguments[..] else {
        return Err("usage: atr-bindgen ENGINE.wasm FOLDER".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(engine).out_name("engine").web(true)?.typescript(true);
    Ok(bindgen.omit_default_module_path(true).remove_name_section(true).generate(folder)?)
}
