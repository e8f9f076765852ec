//! The rows that time whole processes: the Lua checker, and Cargo.

use crate::{race, row, timed};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tailwood_benches::{Contest, inputs};

pub const BENCHES: &str = env!("CARGO_MANIFEST_DIR");

pub fn run(command: &mut Command) {
    let status = command
        .stdout(Stdio::null())
        .status()
        .unwrap_or_else(|error| panic!("{command:?}: {error}"));
    assert!(status.success(), "{command:?} failed");
}

fn write(path: &Path, text: &str) {
    std::fs::create_dir_all(path.parent().expect("a file is in a folder")).expect("the folder can be made");
    std::fs::write(path, text).expect("the file can be written");
}

fn source(path: &str) -> String {
    std::fs::read_to_string(Path::new(BENCHES).join(path)).expect("the source is in the repository")
}

pub fn scratch(name: &str) -> PathBuf {
    Path::new(BENCHES).join("target/scratch").join(name)
}

pub fn cargo(folder: &Path, arguments: &[&str]) {
    run(Command::new(env!("CARGO"))
        .args(arguments)
        .arg("--quiet")
        .current_dir(folder)
        .env("CARGO_TARGET_DIR", folder.join("target")));
}

pub fn against_luac() {
    if Command::new("luac5.4").arg("-v").output().is_err() {
        eprintln!("luac5.4 is not installed, so its row is left out");
        return;
    }
    let (name, text) = inputs::lua();
    let file = scratch("large.lua");
    let root = Path::new(BENCHES).join("..");
    write(&file, &text);
    cargo(&root, &["build", "--release", "--example", "lua"]);
    let mut ours = Command::new(root.join("target/release/examples/lua"));
    let mut theirs = Command::new("luac5.4");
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
        for (path, text) in files.iter() {
            write(&folder.join(path), text);
        }
        cargo(&folder, &["fetch"]);
        Self {
            grammar: (folder.join(files[0].0), files[0].1.clone()),
            folder,
            edits: 0,
        }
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
            &edited.replace(
                "match stmt.kind {",
                &format!("match stmt.kind {{ StmtKind::New{}(_) => {{}}", self.edits),
            ),
        );
        self.build();
    }
}

fn example(name: &str, files: &[(&str, String)]) -> Crate {
    Crate::new(
        name,
        &format!("tailwood = {{ path = {:?} }}", Path::new(BENCHES).join("..")),
        files,
    )
}

/// The example `name` without the text `left_out`.
fn in_two_files(name: &str, left_out: Option<&str>) -> Crate {
    let file = |file: &str| {
        left_out
            .iter()
            .fold(source(&format!("../examples/{name}/{file}")), |text, part| {
                text.replace(part, "")
            })
    };
    let folder = format!("{name}{}", if left_out.is_some() { "-less" } else { "" });
    example(
        &folder,
        &[("src/syntax.rs", file("syntax.rs")), ("src/main.rs", file("main.rs"))],
    )
}

pub fn rebuilds() {
    let calc = || {
        let mut calc = example("calc", &[("src/main.rs", source("../examples/calc.rs"))]);
        calc.build();
        move || calc.edit_and_build("    Stmt =")
    };
    let edits = |name, rule: &'static str, left_out| {
        let mut own = in_two_files(name, left_out);
        own.edit_and_build(rule);
        move || own.edit_and_build(rule)
    };
    let python = Contest::new(
        "debug rebuild after an edit to the Python grammar",
        edits("python", "    Simple =", None),
    );
    race(python.against("the same for `calc`", calc()));
    let lua = Contest::new(
        "debug rebuild after an edit to the Lua grammar",
        edits("lua", "    Stat =", None),
    );
    race(lua.against(
        "the same without its proof",
        edits("lua", "    Stat =", Some("#![unambiguous]")),
    ));
}

pub fn builds() {
    let lua = in_two_files("lua", None);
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
}
