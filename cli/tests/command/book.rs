//! The book's commands print what the book shows.

use crate::{Folder, TAILWOOD};
use std::path::Path;
use std::process::Command;

/// The language and the text of each block of code in a page.
fn blocks(page: &str) -> Vec<(String, String)> {
    let text = std::fs::read_to_string(Path::new("../docs").join(page)).unwrap();
    let blocks = text
        .split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap());
    blocks.map(|(language, code)| (language.to_owned(), code.to_owned())).collect()
}

#[test]
fn each_command_prints_what_follows_it() {
    let folder = Folder::new()
        .with("robot.tw", include_str!("../../../tests/manual/robot.tw"))
        .with("walk.robot", &blocks("guide/lines-and-blocks.md")[0].1);
    let pages = [
        ("guide/tutorial.md", 1),
        ("guide/testing.md", 3),
        ("troubleshooting.md", 3),
        ("reference/command-line.md", 3),
    ];
    for (page, expected) in pages {
        let mut tried = 0;
        for pair in blocks(page).windows(2).filter(|pair| pair[0].0 == "sh" && pair[1].0 == "text") {
            let lines = Vec::from_iter(pair[0].1.lines().filter(|line| !line.starts_with("cargo ")));
            let script = format!("exec 2>&1; tailwood() {{ \"$TAILWOOD\" \"$@\"; }}\n{}", lines.join("\n"));
            let ran = folder.spawn(Command::new("sh").args(["-c", &script]).env("TAILWOOD", TAILWOOD), b"");
            assert_eq!(ran.out, pair[1].1, "{page}: {}", pair[0].1);
            tried += 1;
        }
        assert_eq!(tried, expected, "{page}");
    }
}
