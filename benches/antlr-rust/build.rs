use std::path::PathBuf;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let corpus = PathBuf::from(std::env::var("TAILWOOD_CORPUS")?);
    let out = PathBuf::from(std::env::var("OUT_DIR")?);
    for (folder, name) in [
        ("sql/trino", "Trino"),
        ("java/java20", "Java20"),
        ("kotlin/kotlin", "Kotlin"),
    ] {
        let folder = corpus.join("antlr").join(folder);
        let grammars = ["Lexer", "Parser"].map(|part| folder.join(format!("{name}{part}.g4")));
        let builder = antlr_rust_codegen::Builder::new().grammars(grammars).library_directory(&folder);
        builder.out_dir(&out).generate()?.emit_rerun_if_changed();
    }
    Ok(())
}
