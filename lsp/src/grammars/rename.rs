//! Renaming in a grammar, which is tried out before it is allowed.

use super::reading::{Reading, Unsaved};
use crate::answers::{FileEdits, Occurrence};
use crate::service::Refusal;
use std::collections::BTreeSet;
use tailwood_runtime::TextEdit;

/// Refuses unless `occurrences` are sure to be all there are, and lie in files of Tailwood's own language.
pub(super) fn check_readable(roots: &[&Reading], occurrences: &BTreeSet<Occurrence>) -> Result<(), Refusal> {
    if let Some(broken) = roots.iter().find(|root| !root.is_whole) {
        let name = broken.path.file_name().unwrap_or_default().display();
        return Err(Refusal(format!(
            "the grammar of {name} has a syntax error, which may hide uses of the name"
        )));
    }
    let is_foreign = |extension: &str| ["g4", "abnf", "cfg", "pcfg"].contains(&extension.to_ascii_lowercase().as_str());
    let mut paths = occurrences.iter().map(|occurrence| &occurrence.site.path);
    match paths.find(|path| path.extension().and_then(|own| own.to_str()).is_some_and(is_foreign)) {
        Some(path) => Err(Refusal(format!(
            "the name is also in {}, which is no `.tw` file",
            path.display()
        ))),
        None => Ok(()),
    }
}

/// Refuses unless each of `roots` means the same after the edits of `files`, which put `name` in.
pub(super) fn try_out(roots: &[&Reading], open: &Unsaved, files: &[FileEdits], name: &str) -> Result<(), Refusal> {
    let invalid = || Refusal(format!("`{name}` is not a valid name here"));
    if !name.chars().all(|character| character.is_alphanumeric() || character == '_') {
        return Err(invalid());
    }
    let mut edited = open.clone();
    for FileEdits { path, edits } in files {
        let text = roots.iter().find_map(|root| root.text(path));
        edited.extend(text.map(|text| (path.clone(), TextEdit::apply(edits, text))));
    }
    for old in roots {
        let new =
            Reading::new(&old.path, &edited).filter(|new| new.is_whole && new.mentions.len() == old.mentions.len());
        let new = new.ok_or_else(invalid)?;
        let is_alike = old
            .mentions
            .iter()
            .zip(&new.mentions)
            .all(|(was, is)| old.target(was) == new.target(is));
        if !is_alike || new.error_count() > old.error_count() {
            return Err(Refusal(format!("`{name}` has a meaning in this grammar already")));
        }
    }
    Ok(())
}
