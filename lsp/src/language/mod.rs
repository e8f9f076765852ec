//! The service for the language of one grammar. Each feature has a file, and works on documents and their names.

mod colours;
mod columns;
mod completion;
mod diagnostics;
mod files;
mod hover;
mod navigation;
mod rename;
mod structure;

pub(crate) use files::{Files, located};

use crate::answers::{Colour, Diagnostic, FileEdits, Fold, Hover, Occurrence, Site, Suggestion, Suggestions, Symbol};
use crate::disk::TOO_MANY;
use crate::service::{Cancelled, Features, Reach, Refusal, Service};
use std::ops::Range;
use std::path::{Path, PathBuf};
use tailwood_names::{File, Workspace};
use tailwood_runtime::internal::tables::editor::{Editor, Meaning};
use tailwood_runtime::internal::tables_of;
use tailwood_runtime::{Completion, Document};

pub(crate) type Check<'g> = dyn Fn(File<'_>) -> Vec<Diagnostic> + 'g;
pub(crate) type Hovering<'g> = dyn Fn(File<'_>, usize) -> Option<Hover> + 'g;
pub(crate) type Completing<'g> = dyn Fn(File<'_>, &Completion) -> Vec<Suggestion> + 'g;
pub(crate) type Formatting<'g> = dyn Fn(&Document, &str) -> Option<String> + 'g;

/// The user's Rust.
#[derive(Default)]
pub(crate) struct Extensions<'g> {
    pub checks: Vec<Box<Check<'g>>>,
    pub hovers: Vec<Box<Hovering<'g>>>,
    pub completions: Vec<Box<Completing<'g>>>,
    pub format: Option<Box<Formatting<'g>>>,
}

pub(crate) struct Language<'g> {
    pub files: Files<'g>,
    pub extensions: Extensions<'g>,
    editor: Editor,
}

impl<'g> Language<'g> {
    pub fn new(files: Files<'g>) -> Self {
        let editor = Editor::from_bytes(&tables_of(&files.parser).editor);
        Self { files, extensions: Extensions::default(), editor }
    }

    /// The answer of `feature`. There is none if the user's code panicked while the file was parsed.
    fn ask<V: Default>(&self, path: &Path, feature: impl FnOnce(File<'_>) -> V) -> V {
        self.files.workspace.file(path).map(feature).unwrap_or_default()
    }

    fn file(&self, path: &Path) -> Result<File<'_>, Refusal> {
        self.files
            .workspace
            .file(path)
            .ok_or_else(|| Refusal("the file could not be parsed".to_owned()))
    }

    fn has_imports(&self) -> bool {
        self.editor
            .selections
            .iter()
            .any(|selection| selection.meaning == Meaning::Import)
    }
}

impl Service for Language<'_> {
    fn features(&self) -> Features {
        let has_names = !self.editor.kinds.is_empty() || self.has_imports();
        Features {
            has_names,
            has_tree: true,
            has_hovers: has_names || !self.extensions.hovers.is_empty(),
            formats: self.extensions.format.is_some(),
            triggers: completion::triggers(tables_of(&self.files.parser), &self.editor),
        }
    }

    fn set_folders(&mut self, folders: Vec<PathBuf>) {
        self.files.folders = folders;
    }

    fn set_text(&mut self, path: &Path, text: &str) {
        self.files.set_text(path, text);
    }

    fn close(&mut self, path: &Path) {
        self.files.close(path);
    }

    fn refresh(&mut self, reach: Reach<'_>) -> Result<(), Cancelled> {
        match reach {
            Reach::Users(path) if !self.has_imports() => self.files.refresh(Reach::File(path)),
            _ => self.files.refresh(reach),
        }
    }

    fn text(&self, path: &Path) -> Option<&str> {
        self.files.text(path)
    }

    fn take_diagnostics(&mut self) -> Vec<(PathBuf, Vec<Diagnostic>)> {
        let affected = self.files.take_affected();
        let diagnose = |path: PathBuf| {
            let diagnostics = match self.files.failure(&path) {
                Some(message) => vec![Diagnostic::error(0..0, message)],
                None => self.ask(&path, |file| diagnostics::all(file, &self.extensions)),
            };
            (path, diagnostics)
        };
        affected.into_iter().map(diagnose).collect()
    }

    fn suggestions(&self, path: &Path, offset: usize) -> Result<Suggestions, Refusal> {
        Ok(completion::suggestions(
            self.file(path)?,
            offset,
            &self.files.parser,
            &self.extensions,
        ))
    }

    fn definitions(&self, path: &Path, offset: usize) -> Vec<Site> {
        self.ask(path, |file| Vec::from_iter(navigation::definition(file, offset)))
    }

    fn occurrences(&self, path: &Path, offset: usize) -> Vec<Occurrence> {
        self.ask(path, |file| navigation::occurrences(file, offset))
    }

    fn renamable(&self, path: &Path, offset: usize) -> Result<Range<usize>, Refusal> {
        rename::renamable(self.file(path)?, offset).map(|(span, _)| span)
    }

    fn rename(&self, path: &Path, offset: usize, name: &str) -> Result<Vec<FileEdits>, Refusal> {
        let (_, definition) = rename::renamable(self.file(path)?, offset)?;
        if self.files.is_partial && self.has_imports() {
            return Err(Refusal(TOO_MANY.to_owned()));
        } else if let Some(path) = self.files.failed_with(definition.name()) {
            return Err(Refusal(format!(
                "{} may use this name, and could not be parsed",
                path.display()
            )));
        }
        rename::rename(definition, name, &self.files.parser)
    }

    fn hover(&self, path: &Path, offset: usize) -> (Hover, Option<Range<usize>>) {
        self.ask(path, |file| {
            let (mut hover, span) = hover::of_name(file, offset);
            let added = self.extensions.hovers.iter().filter_map(|hovering| hovering(file, offset));
            hover.paragraphs.extend(added.flat_map(|added| added.paragraphs));
            (hover, span)
        })
    }

    fn outline(&self, path: &Path) -> Vec<Symbol> {
        self.ask(path, structure::outline)
    }

    fn paths(&self) -> Vec<PathBuf> {
        self.files.workspace.files().map(|file| file.path().to_owned()).collect()
    }

    fn fixes(&self, path: &Path, span: Range<usize>) -> Vec<Diagnostic> {
        self.ask(path, |file| {
            diagnostics::fixable(file, span, &self.files.parser, &self.extensions)
        })
    }

    fn colours(&self, path: &Path, span: Range<usize>) -> Vec<Colour> {
        self.ask(path, |file| colours::colours(file, span, &self.editor))
    }

    fn folds(&self, path: &Path) -> Vec<Fold> {
        self.ask(path, |file| structure::folds(file.document()))
    }

    fn selections(&self, path: &Path, offset: usize) -> Vec<Range<usize>> {
        self.ask(path, |file| structure::selections(file.document(), offset))
    }

    /// A formatter would drop what recovery has deleted, so it gets no text with an error.
    fn formatted(&self, path: &Path, indentation: &str) -> Option<String> {
        let document = self.files.workspace.file(path)?.document();
        let format = self.extensions.format.as_ref().filter(|_| document.errors().is_empty())?;
        format(document, indentation)
    }

    fn workspace(&self) -> Option<&Workspace> {
        Some(&self.files.workspace)
    }
}
