//! `bind MODULE FOLDER` does what `wasm-bindgen --target web` does, in the version that the lock file has.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, module, folder] = &std::env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: bind MODULE FOLDER".into());
    };
    Ok(Bindgen::new().input_path(module).web(true)?.typescript(true).generate(folder)?)
}
