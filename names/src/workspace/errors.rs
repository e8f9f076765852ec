//! What is wrong with the names of a file, in words.

use super::resolve::{Owner, Resolution};
use super::views::{Definition, File, Reference};
use std::ops::Range;
use tailwood_runtime::Error;
use tailwood_runtime::internal::Locator;

/// A message quotes no more characters of a name than this, since a name may be any node.
const LONGEST_QUOTE: usize = 80;

impl File<'_> {
    /// Its unknown names, its names that are defined twice, and its imports that the workspace lacks, in the order of
    /// the text. Syntax errors are those of its [`document`](Self::document).
    pub fn errors(self) -> Vec<Error> {
        let unknown = self
            .references()
            .filter(|reference| reference.resolution() == Resolution::Unknown);
        let mut errors = Vec::from_iter(unknown.map(unknown_name));
        for &ids in &self.index().duplicates {
            let [again, first] = ids.map(|id| Definition { file: self, id });
            let message = format!("the {} {} is defined twice", again.kind(), quoted(again.name()));
            let line = self.document().lines().number(first.span().start);
            errors.push(unplaced(again.span(), message).with_note(format!("the first is on line {line}")));
        }
        for import in self.imports().filter(|import| import.file().is_none()) {
            let error = unplaced(
                import.element().span(),
                format!("cannot read the file {}", quoted(import.written())),
            );
            errors.push(error.with_note(format!("it was sought at {}", import.path().display())));
        }
        errors.sort_by_key(|error| error.span().start);
        // To place each error by itself would read the text from its start each time.
        let mut locator = Locator::new(self.document().text());
        errors.into_iter().map(|error| error.within(&mut locator, 0)).collect()
    }
}

fn unplaced(span: Range<usize>, message: String) -> Error {
    Error::custom("", span, message)
}

fn unknown_name(reference: Reference<'_>) -> Error {
    let index = reference.file.index();
    let kinds = index.kinds(reference.id).iter();
    let kinds = Vec::from_iter(kinds.map(|&kind| index.rules.editor.kinds[kind].name.as_str()));
    let kinds = match &kinds[..] {
        [others @ .., last] if !others.is_empty() => format!("{} or {last}", others.join(", ")),
        only => only.concat(),
    };
    let error = unplaced(reference.span(), format!("unknown {kinds} {}", quoted(reference.name())));
    let Some(base) = reference.base().flatten() else { return error };
    error.with_note(match reference.owner() {
        Owner::Scope(owner, _) => format!("it was sought in the {} {}", owner.kind(), quoted(owner.name())),
        Owner::None | Owner::Unknown => match reference.base_reference().and_then(Reference::definition) {
            Some(named) => format!(
                "the {} {} has no members, since a `{}` opens no scope",
                named.kind(),
                quoted(named.name()),
                named.node().rule()
            ),
            None => format!("{} has no members", quoted(base.text())),
        },
    })
}

fn quoted(name: &str) -> String {
    let shown: String = name
        .chars()
        .take_while(|&character| !"\r\n".contains(character))
        .take(LONGEST_QUOTE)
        .collect();
    format!("`{shown}{}`", if shown.len() < name.len() { "…" } else { "" })
}
