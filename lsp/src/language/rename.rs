//! Renaming.
//!
//! No rule says which names are valid, or which would be captured. The rename is tried on a copy of the workspace, and
//! is refused unless every file parses as before and every reference means what it meant.

use super::columns::{have_same_layout, realignments};
use super::navigation::{Named, of_definition};
use crate::answers::FileEdits;
use crate::service::Refusal;
use std::ops::Range;
use tailwood_names::{Definition, File, Reference};
use tailwood_runtime::{Parser, Piece, TextEdit};

/// The name at `offset`, and its definition.
pub(super) fn renamable(file: File<'_>, offset: usize) -> Result<(Range<usize>, Definition<'_>), Refusal> {
    let named = Named::at(file, offset).ok_or_else(|| Refusal("there is no name here".to_owned()))?;
    let definition = named.definition().ok_or_else(|| {
        let is_builtin = matches!(named, Named::Reference(reference) if reference.is_builtin());
        let name = &file.document().text()[named.span()];
        Refusal(format!("`{name}` is {}", if is_builtin { "built in" } else { "not defined" }))
    })?;
    Ok((named.span(), definition))
}

pub(super) fn rename(definition: Definition<'_>, name: &str, parser: &Parser<'_>) -> Result<Vec<FileEdits>, Refusal> {
    let before = definition.file().workspace();
    // No other file can see a name that is local.
    let is_local = !definition.is_outermost() && !definition.may_be_member();
    let users = before
        .files()
        .filter(|&file| file == definition.file() || !is_local && file.imports().next().is_some());
    for file in users {
        if let Some((offset, why)) = doubtful_use(file, definition) {
            return Err(Refusal(format!("{} may use this name, {why}", line_of(file, offset))));
        }
    }
    let sites = Vec::from_iter(of_definition(definition).into_iter().map(|occurrence| occurrence.site));
    if sites
        .windows(2)
        .any(|pair| pair[0].path == pair[1].path && pair[0].end > pair[1].start)
    {
        return Err(Refusal("one use of this name lies inside another".to_owned()));
    }
    let mut files = FileEdits::naming(&sites, name);
    let mut after = before.clone();
    for FileEdits { path, edits } in &mut files {
        let Some(old) = before.file(path) else { continue };
        edits.extend(realignments(old.document(), edits));
        edits.sort_by_key(|edit| edit.span.start);
        let new = after.insert(old.path(), parser.document(TextEdit::apply(&*edits, old.document().text())));
        let has_new_name = || {
            new.definitions()
                .nth(definition.number())
                .is_some_and(|renamed| renamed.name() == name)
        };
        if !parses_alike(old, new) || old == definition.file() && !has_new_name() {
            let or_moves = if old.document().tables().has_columns() {
                ", or would put a block out of line"
            } else {
                ""
            };
            return Err(Refusal(format!("`{name}` is not a valid name here{or_moves}")));
        }
    }
    for (old, new) in before.files().zip(after.files()) {
        if old == definition.file() && new.duplicates() > old.duplicates() {
            return Err(Refusal(format!(
                "there is a {} `{name}` in this scope already",
                definition.kind()
            )));
        }
        if let Some((changed, _)) = old
            .references()
            .zip(new.references())
            .find(|&(old, new)| !means_the_same(old, new))
        {
            let line = line_of(old, changed.span().start);
            return Err(Refusal(format!(
                "the `{}` on {line} would then mean something else",
                changed.name()
            )));
        }
    }
    Ok(files)
}

fn line_of(file: File<'_>, offset: usize) -> String {
    let name = file.path().file_name().unwrap_or_default().display();
    format!("line {} of {name}", file.document().lines().number(offset))
}

/// A place that has the name of `definition`, and of which it is not known what it means.
fn doubtful_use(file: File<'_>, definition: Definition<'_>) -> Option<(usize, &'static str)> {
    let is_apart = |character: char| !character.is_alphanumeric() && character != '_';
    // What a parse has left unread is one piece, and may have many words.
    let has_name = |text: &str| definition.is_named(text) || text.split(is_apart).any(|word| definition.is_named(word));
    let mut pieces = file.document().pieces().take_while(|_| !file.document().errors().is_empty());
    let deleted = pieces.find(|piece| matches!(piece, Piece::Deleted(_)) && has_name(piece.text()));
    let member = || file.references().find(|reference| reference.may_mean(definition));
    let deleted = deleted.map(|piece| (piece.span().start, "but has a syntax error"));
    deleted.or_else(|| Some((member()?.span().start, "but it is not known what that is a member of")))
}

fn parses_alike(old: File<'_>, new: File<'_>) -> bool {
    new.document().errors().len() == old.document().errors().len()
        && have_same_layout(old.document(), new.document())
        && new.references().count() == old.references().count()
        && new
            .definitions()
            .map(Definition::kind)
            .eq(old.definitions().map(Definition::kind))
}

fn means_the_same(old: Reference<'_>, new: Reference<'_>) -> bool {
    match (old.definition(), new.definition()) {
        (Some(old), Some(new)) => old.number() == new.number() && old.file().path() == new.file().path(),
        (None, None) => old.is_builtin() == new.is_builtin(),
        _ => false,
    }
}
