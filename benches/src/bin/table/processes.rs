//! The rows that time whole processes: the Lua checker, and Cargo.

use crate::{race, row, timed};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tailwood_benches::{Contest, inputs};

const BENCHES: &str = env!("CARGO_MANIFEST_DIR");

fn run(command: &mut Command) {
    let status = command.stdout(Stdio::null()).status().unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(status.success(), "{command:?} failed");
}

fn write(path: &Path, text: &str) {
    std::fs::create_dir_all(path.parent().expect("a file is in a folder")).expect("the folder can be made");
    std::fs::write(path, text).expect("the file can be written");
}

fn source(path: &str) -> String {
    std::fs::read_to_string(Path::new(BENCHES).join(path)).expect("the source is in the repository")
}

fn scratch(name: &str) -> PathBuf {
    Path::new(BENCHES).join("target/scratch").join(name)
}

fn cargo(folder: &Path, arguments: &[&str]) {
    run(Command::new(env!("CARGO"))
        .args(arguments)
        .arg("--quiet")
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", folder.join("target")));
}

pub fn against_luac() {
    if Command::new("luac5.4").arg("-v").output().is_err() {
        return eprintln!("luac5.4 is not installed, so its row is left out");
    }
    let ((name, text), file, root) = (inputs::lua(), scratch("large.lua"), Path::new(BENCHES).join(".."));
    write(&file, &text);
    cargo(&root, &["build", "--release", "--example", "lua"]);
    let (mut ours, mut theirs) = (Command::new(root.join("target/release/examples/lua")), Command::new("luac5.4"));
    ours.arg(&file);
    theirs.arg("-p").arg(&file);
    race(
        Contest::new(format!("lua {name}, whole process"), move || run(&mut ours))
            .against("`luac5.4 -p`", move || run(&mut theirs)),
    );
}

/// A crate outside the workspace, with nothing built. Its first file holds its grammar.
struct Crate {
    folder: PathBuf,
    grammar: (PathBuf, String),
    edits: usize,
}

impl Crate {
    fn new(name: &str, dependencies: &str, files: &[(&str, String)]) -> Self {
        let folder = scratch(name);
        _ = std::fs::remove_dir_all(&folder);
        write(
            &folder.join("Cargo.toml"),
            &format!("[package]\nname = \"{name}\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependencies}"),
        );
        files.iter().for_each(|(path, text)| write(&folder.join(path), text));
        cargo(&folder, &["fetch"]);
        Self { grammar: (folder.join(files[0].0), files[0].1.clone()), folder, edits: 0 }
    }

    fn build(&self) {
        cargo(&self.folder, &["build"]);
    }

    /// Gives the rule for statements a new alternative, which changes the tables, the types and the builder.
    fn edit_and_build(&mut self, rule: &str) {
        self.edits += 1;
        let (path, text) = &self.grammar;
        let edited = text.replacen(rule, &format!("{rule} \"new{0}\" NAME => New{0} |", self.edits), 1);
        assert_ne!(&edited, text);
        write(
            path,
            &edited.replace("match stmt.kind {", &format!("match stmt.kind {{ StmtKind::New{}(_) => {{}}", self.edits)),
        );
        self.build();
    }
}

pub fn builds() {
    let tailwood = format!("tailwood = {{ path = {:?} }}", Path::new(BENCHES).join(".."));
    let lua_files =
        [("src/syntax.rs", source("../examples/lua/syntax.rs")), ("src/main.rs", source("../examples/lua/main.rs"))];
    let mut lua = Crate::new("lua", &tailwood, &lua_files);
    let mut calc = Crate::new("calc", &tailwood, &[("src/main.rs", source("../examples/calc.rs"))]);
    let peer = source("src/peers/json.rs");
    let lexer = peer[..peer.find("#[derive(pest_derive").expect("pest comes last")]
        .lines()
        .filter(|line| !line.starts_with("use pest"));
    let lalrpop = Crate::new(
        "peer",
        "lalrpop-util = \"0.23\"\nlogos = \"0.16\"\n[build-dependencies]\nlalrpop = { version = \"0.23\", default-features = false }",
        &[
            ("src/json.lalrpop", source("src/peers/json.lalrpop")),
            ("src/lexer.rs", lexer.collect::<Vec<_>>().join("\n")),
            (
                "src/lib.rs",
                "#[path = \"lexer.rs\"] pub mod json; lalrpop_util::lalrpop_mod!(generated, \"/json.rs\");".to_owned(),
            ),
            ("build.rs", source("build.rs")),
        ],
    );
    row(
        "clean debug build of the Lua grammar",
        timed(|| lua.build()),
        "lalrpop with logos, on JSON",
        timed(|| lalrpop.build()),
    );
    calc.build();
    let contest =
        Contest::new("debug rebuild after an edit to the Lua grammar", move || lua.edit_and_build("    Stat ="));
    race(contest.against("the same for `calc`", move || calc.edit_and_build("    Stmt =")));
}
