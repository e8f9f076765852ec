//! What a name is: the first line of its definition, and the comment above that.

use super::navigation::Named;
use crate::answers::Hover;
use std::ops::Range;
use tailwood_names::{Definition, File};
use tailwood_runtime::Piece;
use tailwood_runtime::internal::BREAKS;

/// No more characters of a definition are shown than this, and no more lines of a comment.
const LONGEST_LINE: usize = 200;
const MOST_LINES: usize = 100;

pub(super) fn of_name(file: File<'_>, offset: usize) -> (Hover, Option<Range<usize>>) {
    let named = Named::at(file, offset);
    let hover = match (named, named.and_then(Named::definition)) {
        (_, Some(definition)) => {
            let title = format!("{} {}", definition.kind(), first_line(definition.name()));
            let code = Some(first_line(definition.node().text())).filter(|code| code != definition.name());
            Hover::new()
                .text(title)
                .code(code.unwrap_or_default())
                .text(comment_above(definition))
        }
        (Some(Named::Reference(builtin)), None) if builtin.is_builtin() => {
            Hover::new().text(format!("built-in {} {}", builtin.kind().unwrap_or_default(), builtin.name()))
        }
        _ => Hover::new(),
    };
    (hover, named.map(Named::span))
}

fn first_line(text: &str) -> String {
    let line: String = text
        .chars()
        .take_while(|character| !BREAKS.contains(character))
        .take(LONGEST_LINE)
        .collect();
    line.trim_end().trim_end_matches('{').trim_end().to_owned()
}

/// The comment that stands right above the line of `definition`, if that is the first definition on its line.
fn comment_above(definition: Definition<'_>) -> String {
    let document = definition.file().document();
    let text = document.text();
    let start = definition.node().span().start;
    let line_start = text[..start].rfind(BREAKS).map_or(0, |line_break| line_break + 1);
    if definition
        .file()
        .definitions()
        .any(|other| (line_start..start).contains(&other.node().span().start))
    {
        return String::new();
    }
    let is_code = |piece: &Piece<'_>| !matches!(piece, Piece::Skipped(_)) && !piece.text().trim().is_empty();
    let code = document.pieces_in(0..line_start).rfind(is_code);
    let code_end = code.map(|code| code.span().start + code.text().trim_end().len());
    // A comment on the line of that code is about that code.
    let above = text
        .get(code_end.unwrap_or(0)..line_start)
        .unwrap_or_default()
        .replace("\r\n", "\n");
    let lines = Vec::from_iter(
        above
            .split_terminator(BREAKS)
            .skip(usize::from(code_end.is_some()))
            .map(str::trim),
    );
    let first = lines.iter().rposition(|line| line.is_empty()).map_or(0, |blank| blank + 1);
    let stripped = Vec::from_iter(lines[first..].iter().take(MOST_LINES).map(|line| without_marks(line)));
    stripped.join("\n").trim().to_owned()
}

/// A line of a comment without what makes it one.
fn without_marks(line: &str) -> &str {
    const OPENERS: [&str; 5] = ["/**", "/*", "(*", "{-", "<!--"];
    const CLOSERS: [&str; 4] = ["*/", "*)", "-}", "-->"];
    let line = CLOSERS.iter().find_map(|closer| line.strip_suffix(closer)).unwrap_or(line);
    let repeated = || {
        let mark = line.chars().next().filter(|&first| "/#;-%*!'".contains(first))?;
        Some(line.trim_start_matches(mark))
    };
    OPENERS
        .iter()
        .find_map(|opener| line.strip_prefix(opener))
        .or_else(repeated)
        .unwrap_or(line)
        .trim()
}
