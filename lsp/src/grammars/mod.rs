//! The service for grammars themselves, which asks the compiler.
//!
//! A file that another includes need not be a grammar by itself. So it is seen through its *roots*: the files that
//! include it, directly or not, and that nothing includes. To find those, each `.tw` file in the folders is read.

mod completion;
mod reading;
mod rename;

use crate::answers::{
    Diagnostic, FileEdits, Hover, MOST_DIAGNOSTICS, Occurrence, Site, Suggestion, Suggestions, Symbol,
};
use crate::disk::{self, TOO_MANY, canonical};
use crate::service::{Cancelled, Features, Reach, Refusal, Service};
use reading::{Reading, Unsaved, describe};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use tailwood_compiler::mentions::Sort;

#[derive(Default)]
pub(crate) struct Grammars {
    cancel: Arc<AtomicBool>,
    folders: Vec<PathBuf>,
    open: Unsaved,
    /// Whether the last search of the folders stopped at its limit.
    is_partial: bool,
    /// There are none while the disk must be searched again.
    found: Option<Vec<PathBuf>>,
    readings: BTreeMap<PathBuf, Reading>,
    /// What each open file could use when it could last be read whole. An open bracket hides all names in a file.
    last_names: BTreeMap<PathBuf, Vec<(Sort, Suggestion)>>,
    /// The files that have diagnostics in the editor.
    reported: BTreeSet<PathBuf>,
}

impl Grammars {
    pub fn new(cancel: Arc<AtomicBool>) -> Self {
        Self { cancel, ..Self::default() }
    }

    fn roots_of(&self, path: &Path) -> Vec<&Reading> {
        let users = Vec::from_iter(self.readings.values().filter(|reading| reading.has(path)));
        let is_below = |inner: &Reading, outer: &Reading| outer.has(&inner.path) && !inner.has(&outer.path);
        users
            .iter()
            .copied()
            .filter(|reading| !users.iter().any(|outer| is_below(reading, outer)))
            .collect()
    }

    /// The definitions of the name at `offset`. Two roots may each have one of their own.
    fn definitions_at(&self, path: &Path, offset: usize) -> BTreeSet<Site> {
        let roots = self.roots_of(path).into_iter();
        roots
            .filter_map(|root| Some(root.site(root.definition_of(root.mention_at(path, offset)?)?)))
            .collect()
    }

    /// The roots that have one of `definitions`, each once.
    fn roots_with(&self, definitions: &BTreeSet<Site>) -> Vec<&Reading> {
        let mut roots = Vec::from_iter(definitions.iter().flat_map(|site| self.roots_of(&site.path)));
        roots.sort_by_key(|root| &root.path);
        roots.dedup_by_key(|root| &root.path);
        roots
    }

    fn occurrences_of(&self, definitions: &BTreeSet<Site>) -> BTreeSet<Occurrence> {
        self.roots_with(definitions)
            .into_iter()
            .flat_map(|root| root.occurrences(definitions))
            .collect()
    }

    /// Finds the grammars in the folders, and those beside an open file.
    fn search(&mut self) {
        let beside = self
            .open
            .keys()
            .filter_map(|path| std::fs::read_dir(path.parent()?).ok())
            .flatten()
            .flatten();
        let beside = beside
            .map(|entry| entry.path())
            .filter(|path| path.extension().is_some_and(|own| own == "tw"));
        let found = disk::find(&self.folders, &BTreeSet::from(["tw".into()]));
        let all = found.files.into_iter().chain(beside.map(|path| canonical(&path)));
        self.found = Some(all.filter(|path| path.is_file()).collect());
        self.is_partial = found.is_partial;
    }
}

impl Service for Grammars {
    fn features(&self) -> Features {
        Features {
            has_names: true,
            has_hovers: true,
            ..Features::default()
        }
    }

    fn set_folders(&mut self, folders: Vec<PathBuf>) {
        self.folders = folders;
        self.disk_has_changed();
    }

    fn set_text(&mut self, path: &Path, text: &str) {
        self.readings.retain(|_, reading| !reading.has(path));
        if self.open.insert(path.to_owned(), text.to_owned()).is_none() {
            self.disk_has_changed();
        }
    }

    fn close(&mut self, path: &Path) {
        self.readings.retain(|_, reading| !reading.has(path));
        self.open.remove(path);
        self.last_names.remove(path);
    }

    fn disk_has_changed(&mut self) {
        self.found = None;
        // What one of these could not include may be there now.
        self.readings.retain(|_, reading| reading.is_whole);
    }

    fn refresh(&mut self, reach: Reach<'_>) -> Result<(), Cancelled> {
        if self.found.is_none() || matches!(reach, Reach::Users(_) | Reach::Folders) {
            self.search();
        }
        let mut wanted = BTreeSet::from_iter(self.found.iter().flatten().chain(self.open.keys()).cloned());
        if let Reach::File(path) | Reach::Users(path) = reach {
            wanted.extend(path.is_file().then(|| path.to_owned()));
        }
        self.readings
            .retain(|path, reading| wanted.contains(path) && reading.is_fresh());
        for path in wanted {
            if self.cancel.load(Ordering::Relaxed) {
                return Err(Cancelled);
            } else if !self.readings.contains_key(&path) {
                self.readings
                    .extend(Reading::new(&path, &self.open).map(|reading| (path, reading)));
            }
        }
        let mut whole = Vec::new();
        for path in self.open.keys() {
            let roots = self.roots_of(path);
            if roots.iter().all(|root| root.is_whole) {
                whole.push((path.clone(), completion::names(&roots)));
            }
        }
        self.last_names.extend(whole);
        Ok(())
    }

    fn text(&self, path: &Path) -> Option<&str> {
        let saved = || self.readings.values().find_map(|reading| reading.text(path));
        self.open.get(path).map(String::as_str).or_else(saved)
    }

    fn take_diagnostics(&mut self) -> Vec<(PathBuf, Vec<Diagnostic>)> {
        let cleared = std::mem::take(&mut self.reported).into_iter().chain(self.open.keys().cloned());
        let mut all: BTreeMap<PathBuf, Vec<Diagnostic>> = cleared.map(|path| (path, Vec::new())).collect();
        for root in self.open.keys().flat_map(|path| self.roots_of(path)) {
            for (path, diagnostic) in root.diagnostics() {
                let of_file = all.entry(path.clone()).or_default();
                if of_file.len() < MOST_DIAGNOSTICS && !of_file.contains(diagnostic) {
                    of_file.push(diagnostic.clone());
                }
            }
        }
        self.reported = all
            .iter()
            .filter(|(_, some)| !some.is_empty())
            .map(|(path, _)| path.clone())
            .collect();
        all.into_iter().collect()
    }

    fn suggestions(&self, path: &Path, offset: usize) -> Result<Suggestions, Refusal> {
        let roots = self.roots_of(path);
        let mut names = Vec::from_iter(roots.iter().flat_map(|root| completion::parameters(root, path, offset)));
        names.extend(completion::names(&roots));
        names.extend(self.last_names.get(path).into_iter().flatten().cloned());
        Ok(completion::suggestions(
            self.text(path).unwrap_or_default(),
            offset,
            names,
            &roots,
        ))
    }

    fn definitions(&self, path: &Path, offset: usize) -> Vec<Site> {
        let included = self.roots_of(path).into_iter().find_map(|root| root.included_at(path, offset));
        let sites = self
            .definitions_at(path, offset)
            .into_iter()
            .chain(included.map(|file| Site::new(file, 0..0)));
        sites.collect()
    }

    fn occurrences(&self, path: &Path, offset: usize) -> Vec<Occurrence> {
        let all = self.occurrences_of(&self.definitions_at(path, offset));
        all.into_iter().collect()
    }

    fn renamable(&self, path: &Path, offset: usize) -> Result<Range<usize>, Refusal> {
        let definitions = self.definitions_at(path, offset);
        let all = self.occurrences_of(&definitions);
        rename::check_readable(&self.roots_of(path), &all)?;
        rename::check_readable(&self.roots_with(&definitions), &all)?;
        let mut sites = all.into_iter().map(|occurrence| occurrence.site);
        let here = sites.find(|site| site.path == path && (site.start..=site.end).contains(&offset));
        here.map(|site| site.span()).ok_or_else(|| {
            Refusal("there is no name here of a rule, token, flag, fragment, skip or parameter".to_owned())
        })
    }

    fn rename(&self, path: &Path, offset: usize, name: &str) -> Result<Vec<FileEdits>, Refusal> {
        self.renamable(path, offset)?;
        if self.is_partial {
            return Err(Refusal(TOO_MANY.to_owned()));
        }
        let definitions = self.definitions_at(path, offset);
        let mut sites = Vec::from_iter(self.occurrences_of(&definitions).into_iter().map(|one| one.site));
        sites.dedup();
        let edited = BTreeSet::from_iter(sites.iter().cloned());
        let files = FileEdits::naming(&sites, name);
        rename::try_out(&self.roots_with(&edited), &self.open, &files, name)?;
        Ok(files)
    }

    fn hover(&self, path: &Path, offset: usize) -> (Hover, Option<Range<usize>>) {
        let in_root = |root: &Reading| {
            let mention = root.mention_at(path, offset)?;
            Some((root.hover(root.definition_of(mention)?)?, Some(root.site(mention).span())))
        };
        self.roots_of(path).into_iter().find_map(in_root).unwrap_or_default()
    }

    fn outline(&self, path: &Path) -> Vec<Symbol> {
        let Some(root) = self.roots_of(path).into_iter().next() else {
            return Vec::new();
        };
        let own = root
            .definitions()
            .filter(|(mention, defined)| defined.sort != Sort::Parameter && root.site(mention).path == path);
        let mut symbols = Vec::from_iter(own.map(|(mention, defined)| {
            let (kind, token_type) = describe(defined.sort);
            Symbol {
                name: mention.name.text.clone(),
                kind: kind.to_owned(),
                token_type,
                site: Site::new(path, root.site(mention).span()),
                whole: defined.whole.start..defined.whole.end,
                parent: None,
                is_global: true,
            }
        }));
        symbols.sort_by_key(|symbol| symbol.site.start);
        symbols
    }

    fn paths(&self) -> Vec<PathBuf> {
        self.readings.keys().cloned().collect()
    }
}
