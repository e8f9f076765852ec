//! What is parsed: the corpus if `TAILWOOD_CORPUS` names it, and else input that is made here.

use crate::{json, lua, python};
use std::path::{Path, PathBuf};
use std::process::Command;
use tailwood::Grammar;
use tailwood::analysis::Generator;

pub fn corpus() -> Option<PathBuf> {
    std::env::var_os("TAILWOOD_CORPUS").map(PathBuf::from)
}

fn read(path: &Path) -> String {
    std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{}: {error}", path.display()))
}

/// Texts, each with its name.
pub fn json() -> Vec<(&'static str, String)> {
    let Some(corpus) = corpus() else {
        // serde_json also judges the range of numbers, and surrogate pairs.
        let suits_all = |text: &String| serde_json::from_str::<serde_json::Value>(text).is_ok();
        let values: Vec<String> = Generator::new(&json::parser(), 1)
            .max_tokens(200)
            .filter(suits_all)
            .take(10_000)
            .collect();
        return vec![("generated", format!("[{}]", values.join(",\n")))];
    };
    ["canada", "citm_catalog"]
        .map(|name| (name, read(&corpus.join(format!("json/{name}.json")))))
        .into()
}

/// The files of the corpus in `language`, which is `hcl` or `yaml`.
pub fn configurations(language: &str) -> Vec<String> {
    let Some(corpus) = corpus() else {
        eprintln!("there is no corpus, so the rows for {language} are left out");
        return Vec::new();
    };
    let text = |line: &str| {
        let file: serde_json::Value = serde_json::from_str(line).expect("each line is JSON");
        file["text"].as_str().expect("each file has a text").to_owned()
    };
    read(&corpus.join(language).join("files.jsonl")).lines().map(text).collect()
}

/// The texts of the files under `root` that have this extension, in the order of their paths.
fn texts(root: PathBuf, extension: &str) -> Vec<String> {
    let mut folders = vec![root];
    let mut files = Vec::new();
    while let Some(folder) = folders.pop() {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            let path = entry.path();
            let kind = entry.file_type().expect("a listed file has a type");
            if kind.is_dir() && !path.ends_with("site-packages") {
                folders.push(path.clone());
            }
            if kind.is_file() && path.extension().is_some_and(|own| own == extension) {
                files.push(path);
            }
        }
    }
    files.sort();
    files.iter().filter_map(|path| std::fs::read_to_string(path).ok()).collect()
}

/// The files of the library of `python3` that parse.
pub fn python() -> Vec<String> {
    let asked = Command::new("python3")
        .args(["-c", "import sysconfig; print(sysconfig.get_path('stdlib'))"])
        .output();
    let Ok(output) = asked else { return Vec::new() };
    let mut files = texts(String::from_utf8_lossy(&output.stdout).trim().into(), "py");
    files.retain(|text| python::parse(text).is_ok());
    files
}

/// The compiler of TypeScript, as one script. npm fetches it on first use.
pub fn typescript() -> Option<String> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/scratch/typescript");
    let file = folder.join("node_modules/typescript/lib/typescript.js");
    if !file.exists() {
        let mut npm = Command::new("npm");
        npm.args([
            "install",
            "--no-audit",
            "--no-fund",
            "--ignore-scripts",
            "typescript@5.9.3",
        ]);
        if !npm
            .arg("--prefix")
            .arg(&folder)
            .output()
            .is_ok_and(|output| output.status.success())
        {
            eprintln!("npm cannot fetch typescript.js, so its rows are left out");
            return None;
        }
    }
    Some(read(&file))
}

/// Debian's Lua files that parse.
pub fn lua_files() -> Vec<String> {
    let mut files = texts("/usr/share/lua".into(), "lua");
    files.retain(|text| !text.starts_with('#') && lua::parse(text).is_ok());
    files
}

/// One large program: each of Debian's Lua files as the body of a function, four times over.
pub fn lua() -> (&'static str, String) {
    let program: String = lua_files()
        .iter()
        .map(|body| format!("f = function(...)\n{body}\nend\n"))
        .collect();
    if !program.is_empty() {
        return ("debian", program.repeat(4));
    }
    let function = |n| {
        format!(
            "-- Sums the rows.\nfunction M.f{n}(rows, scale)\n  local sum, seen = {n}, {{ first = 'none' }}\n  \
            for i, row in ipairs(rows) do\n    if row.size > 0 and not seen[row] then\n      sum = sum + row:weight(i) * scale ^ 2\n    \
            end\n  end\n  return \"sum: \" .. sum\nend\n"
        )
    };
    ("generated", (0..20_000).map(function).collect())
}

/// A grammar over words, and its sentences.
pub struct Words {
    pub name: String,
    pub grammar_text: String,
    pub sentences: Vec<String>,
}

/// A set of the corpus. Without the corpus, a small ambiguous grammar with about `tokens` random tokens stands in.
pub fn words(set: &str, tokens: usize) -> Words {
    let Some(folder) = corpus().map(|corpus| corpus.join(set)) else {
        let grammar_text = "S -> NP VP | S 'and' S\nNP -> 'n' | 'd' 'n' | NP PP | NP 'and' NP | NP 'that' VP\n\
            VP -> 'v' | 'v' NP | VP PP\nPP -> 'p' NP\n";
        let grammar = Grammar::new(grammar_text, tailwood::Format::Nltk).expect("the grammar is right");
        let sentences = Generator::new(&grammar.parser(), 1).take(tokens / 20).collect();
        return Words {
            name: format!("{set} stand-in"),
            grammar_text: grammar_text.to_owned(),
            sentences,
        };
    };
    let sentences = match set {
        "c99" => vec![read(&folder.join("sqlite.tokens"))],
        _ => read(&folder.join("sentences.txt"))
            .lines()
            .filter(|line| !line.starts_with('#'))
            .filter_map(|line| Some(line.split_once(':')?.1.to_owned()))
            .collect(),
    };
    Words {
        name: set.to_owned(),
        grammar_text: read(&folder.join("grammar.cfg")),
        sentences,
    }
}
