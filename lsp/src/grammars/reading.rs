//! One grammar with all that it includes, as the compiler has read it.

use crate::answers::{Diagnostic, Hover, Occurrence, Severity, Site};
use crate::disk::Stamp;
use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use tailwood_compiler::mentions::{Defined, Mention, NameSpace, Sort};
use tailwood_compiler::read::Reader;
use tailwood_compiler::source::{self, Place, Report, Reports, SourceId, Sources};
use tailwood_compiler::surface::{Naming, Surface, fold};
use tailwood_runtime::internal::tables::editor::TokenType;

/// A hover shows no more lines of a definition than this.
const MOST_LINES: usize = 20;

/// The texts of the open files, by their canonical paths.
pub(super) type Unsaved = BTreeMap<PathBuf, String>;

pub(super) struct Reading {
    pub path: PathBuf,
    /// Whether every declaration in every file could be read.
    pub is_whole: bool,
    pub mentions: Vec<Mention>,
    /// The index of the first definition of each name. One of ABNF's is also there in its folded form.
    defined: HashMap<(NameSpace, String), usize>,
    sources: Sources,
    includes: Vec<(Place, PathBuf)>,
    pub surface: Surface,
    has_unread_file: bool,
    /// What the reader has said.
    reports: Vec<Report>,
    /// Those of the files that were read from the disk.
    stamps: Vec<(PathBuf, Stamp)>,
    diagnostics: OnceCell<Vec<(PathBuf, Diagnostic)>>,
}

/// The word for a sort of name, and what it looks like.
pub(super) fn describe(sort: Sort) -> (&'static str, TokenType) {
    match sort {
        Sort::Rule => ("rule", TokenType::Function),
        Sort::Token => ("token", TokenType::EnumMember),
        Sort::Flag => ("flag", TokenType::Variable),
        Sort::Fragment => ("fragment", TokenType::Property),
        Sort::Skip => ("skip", TokenType::Property),
        Sort::Parameter => ("parameter", TokenType::TypeParameter),
    }
}

impl Reading {
    /// There is none if the file cannot be read at all.
    pub fn new(path: &Path, unsaved: &Unsaved) -> Option<Self> {
        let mut reader = Reader::for_editor(unsaved.clone());
        reader.read_file(path).ok()?;
        let Reader {
            sources,
            surface,
            reports,
            mentions,
            includes,
            has_unread_file,
            ..
        } = reader;
        let mentions = mentions.unwrap_or_default();
        let mut defined = HashMap::new();
        for (index, Mention { name, space, definition }) in mentions.iter().enumerate() {
            let folded = definition
                .iter()
                .filter(|one| one.naming == Naming::Folded)
                .map(|_| fold(&name.text));
            for spelling in definition.iter().map(|_| name.text.clone()).chain(folded) {
                defined.entry((*space, spelling)).or_insert(index);
            }
        }
        let saved = sources
            .iter()
            .flat_map(|source| &source.path)
            .filter(|path| !unsaved.contains_key(*path));
        Some(Self {
            path: path.to_owned(),
            is_whole: !reports.has_errors(),
            stamps: saved.map(|path| (path.clone(), Stamp::of(path))).collect(),
            reports: reports.into_sorted(),
            diagnostics: OnceCell::new(),
            mentions,
            defined,
            sources,
            includes,
            surface,
            has_unread_file,
        })
    }

    pub fn is_fresh(&self) -> bool {
        self.stamps.iter().all(|(path, stamp)| Stamp::of(path) == *stamp)
    }

    pub fn has(&self, path: &Path) -> bool {
        self.text(path).is_some()
    }

    pub fn text(&self, path: &Path) -> Option<&str> {
        self.sources
            .iter()
            .find(|source| source.path.as_deref() == Some(path))?
            .text
            .as_deref()
    }

    fn path_of(&self, source: SourceId) -> &Path {
        self.sources[source].path.as_deref().unwrap_or(&self.path)
    }

    pub fn covers(&self, place: Place, path: &Path, offset: usize) -> bool {
        (place.start..=place.end).contains(&offset) && self.path_of(place.source) == path
    }

    pub fn site(&self, mention: &Mention) -> Site {
        let Place { source, start, end } = mention.name.place;
        Site::new(self.path_of(source), start..end)
    }

    pub fn mention_at(&self, path: &Path, offset: usize) -> Option<&Mention> {
        self.mentions
            .iter()
            .find(|mention| self.covers(mention.name.place, path, offset))
    }

    /// The file that the `include` at `offset` names.
    pub fn included_at(&self, path: &Path, offset: usize) -> Option<&Path> {
        let (_, file) = self.includes.iter().find(|&&(place, _)| self.covers(place, path, offset))?;
        self.has(file).then_some(file)
    }

    pub fn definitions(&self) -> impl Iterator<Item = (&Mention, &Defined)> {
        self.mentions
            .iter()
            .filter_map(|mention| Some((mention, mention.definition.as_ref()?)))
    }

    /// An index into its mentions.
    pub fn target(&self, Mention { name, space, .. }: &Mention) -> Option<usize> {
        let is_folded =
            |&&index: &&usize| self.mentions[index].definition.iter().any(|one| one.naming == Naming::Folded);
        let folded = || self.defined.get(&(*space, fold(&name.text))).filter(is_folded);
        self.defined.get(&(*space, name.text.clone())).or_else(folded).copied()
    }

    pub fn definition_of(&self, mention: &Mention) -> Option<&Mention> {
        Some(&self.mentions[self.target(mention)?])
    }

    pub fn occurrences(&self, definitions: &BTreeSet<Site>) -> Vec<Occurrence> {
        let is_wanted = |mention: &&Mention| {
            self.definition_of(mention)
                .is_some_and(|one| definitions.contains(&self.site(one)))
        };
        let occurrence = |mention: &Mention| Occurrence {
            site: self.site(mention),
            is_definition: mention.definition.is_some(),
        };
        self.mentions.iter().filter(is_wanted).map(occurrence).collect()
    }

    pub fn hover(&self, definition: &Mention) -> Option<Hover> {
        let Defined { whole, docs, sort, .. } = definition.definition.as_ref()?;
        let written = self.sources[whole.source].text.as_ref()?.get(whole.start..whole.end)?;
        let code = Vec::from_iter(written.lines().take(MOST_LINES)).join("\n");
        let docs = Vec::from_iter(docs.iter().map(|line| line.trim())).join("\n");
        Some(
            Hover::new()
                .text(format!("{} {}", describe(*sort).0, definition.name.text))
                .code(code)
                .text(docs),
        )
    }

    /// What the compiler says, and where. The first call compiles the grammar.
    pub fn diagnostics(&self) -> &[(PathBuf, Diagnostic)] {
        self.diagnostics.get_or_init(|| {
            let mut reports = Reports::default();
            self.reports.iter().for_each(|report| reports.add(report.clone()));
            // That file may define any name, so the passes would only add false errors.
            if !self.has_unread_file {
                tailwood_compiler::compile(&self.surface, None, &mut reports);
            }
            let reports = reports.into_sorted();
            let mut diagnostics = Vec::from_iter(reports.iter().map(|report| self.diagnostic(report)));
            let in_included = reports
                .iter()
                .filter(|report| report.severity == source::Severity::Error && report.place.source != Place::ROOT);
            for source in BTreeSet::from_iter(in_included.map(|report| report.place.source)) {
                let name = self.path_of(source).file_name().unwrap_or_default().display();
                diagnostics.push(
                    self.diagnostic(&Report::error(self.sources[source].included_at, format!("{name} has errors"))),
                );
            }
            diagnostics
        })
    }

    pub fn error_count(&self) -> usize {
        self.diagnostics()
            .iter()
            .filter(|(_, diagnostic)| diagnostic.severity == Severity::Error)
            .count()
    }

    fn diagnostic(&self, Report { severity, place, message, notes }: &Report) -> (PathBuf, Diagnostic) {
        let diagnostic = match severity {
            source::Severity::Error => Diagnostic::error(place.start..place.end, message),
            source::Severity::Warning | source::Severity::Remark => {
                Diagnostic::warning(place.start..place.end, message)
            }
        };
        (self.path_of(place.source).to_owned(), diagnostic.with_notes(notes))
    }
}
