//! Grammar text to [`Surface`], following includes.

mod abnf;
mod amend;
mod antlr;
mod attributes;
mod declarations;
mod editor;
mod expressions;
mod nltk;
mod tokens;

pub use tokens::{Token, TokenKind};

use crate::encoding::{self, Decoded};
use crate::mentions::{Collector, Mention, Standing};
use crate::source::{Place, Report, Reports, Source, SourceId, Sources};
use crate::surface::{DEEPEST, Format, Name, Surface};
use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

const LARGEST_FILE: u64 = 256 << 20;

/// Reads one grammar from any number of sources.
#[derive(Default)]
pub struct Reader {
    pub sources: Sources,
    pub surface: Surface,
    pub reports: Reports,
    /// There are none unless it reads for an editor.
    pub mentions: Option<Vec<Mention>>,
    /// Whether it reads for an editor, and a fault has kept it from all declarations of a file.
    pub has_unread_file: bool,
    /// The place of each `include`, with the canonical path that it names.
    pub includes: Vec<(Place, PathBuf)>,
    /// The texts to take in the place of some files, by their canonical paths. Such a file need not exist.
    unsaved: BTreeMap<PathBuf, String>,
    /// The files that are being read, outermost first.
    open: Vec<PathBuf>,
    outermost_include: Place,
    /// The ANTLR files that have been read for one that is still open.
    imported: Option<Vec<antlr::File>>,
    /// The names of the ANTLR grammars whose tokens the grammar has.
    vocabularies: Vec<String>,
    /// These wait until all is read, since what they amend may come later.
    overrides: Vec<(Name, amend::Definition)>,
    extensions: Vec<amend::Extension>,
    /// Whether some source so far derives a trait to which `#[error]` belongs.
    derives_error: bool,
}

/// The one path by which a reader knows a file, which may be one that is not saved yet.
pub fn canonical(path: &Path) -> PathBuf {
    let in_folder = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
    path.canonicalize().ok().or_else(in_folder).unwrap_or_else(|| path.to_owned())
}

impl Reader {
    /// A reader that gathers [`mentions`](Self::mentions), and takes some files as they are in an editor.
    pub fn for_editor(unsaved: BTreeMap<PathBuf, String>) -> Self {
        Self {
            mentions: Some(Vec::new()),
            unsaved,
            ..Self::default()
        }
    }

    /// Reads the body of a macro. Its includes are sought in each of `folders`.
    pub fn read_macro(&mut self, tokens: &[Token], folders: &[PathBuf]) {
        self.sources.push(Source {
            name: "grammar!".to_owned(),
            path: None,
            text: None,
            included_at: Place::default(),
        });
        self.read_tokens(tokens, folders);
        self.finish();
    }

    /// Reads text that came from no file. Its includes are sought in the working directory.
    pub fn read_text(&mut self, text: &str, format: Format) {
        self.read_source(
            Path::new("grammar"),
            None,
            Decoded { text: text.to_owned(), faults: Vec::new() },
            format,
        );
        self.finish();
    }

    /// Reads a file, or says why it cannot be read at all.
    pub fn read_file(&mut self, path: &Path) -> Result<(), String> {
        self.read_path(path)?;
        self.finish();
        Ok(())
    }

    fn gather_mentions(&self) -> Vec<Mention> {
        let mut amending = Surface::default();
        for (_, definition) in &self.overrides {
            definition.clone().add_to(&mut amending);
        }
        amending
            .rules
            .extend(self.extensions.iter().map(|extension| extension.more.clone()));
        let mut collector = Collector {
            surfaces: [&self.surface, &amending],
            sources: &self.sources,
            mentions: Vec::new(),
        };
        collector.add(&self.surface, Standing::Original);
        collector.add(&amending, Standing::Amending);
        collector.mentions
    }

    fn finish(&mut self) {
        if self.mentions.is_some() {
            self.mentions = Some(self.gather_mentions());
        }
        let overrides = std::mem::take(&mut self.overrides);
        amend::amend(
            &mut self.surface,
            overrides,
            std::mem::take(&mut self.extensions),
            &mut self.reports,
        );
    }

    fn read_path(&mut self, path: &Path) -> Result<(), String> {
        let canonical = canonical(path);
        let format = match path
            .extension()
            .and_then(|extension| extension.to_str())
            .map(str::to_ascii_lowercase)
            .as_deref()
        {
            Some("tw") => Format::Tailwood,
            Some("cfg" | "pcfg") => Format::Nltk,
            Some("abnf") => Format::Abnf,
            Some("g4") => Format::Antlr,
            _ if self.sources.is_empty() && self.unsaved.contains_key(&canonical) => Format::Tailwood,
            _ => {
                return Err(format!(
                    "cannot tell the format of {}: a grammar ends in .tw, .cfg, .pcfg, .abnf or .g4",
                    path.display()
                ));
            }
        };
        if let Some(first) = self.open.iter().position(|open| *open == canonical) {
            let names = self.open[first..]
                .iter()
                .chain([&canonical])
                .filter_map(|path| path.file_name()?.to_str());
            return Err(format!(
                "these files include each other: {}",
                names.collect::<Vec<_>>().join(" → ")
            ));
        }
        if self.open.len() == DEEPEST {
            return Err(format!("includes nest more than {DEEPEST} deep"));
        }
        if self.sources.iter().any(|source| source.path.as_ref() == Some(&canonical)) {
            return Ok(());
        }
        let decoded = match self.unsaved.get(&canonical) {
            Some(text) => Decoded { text: text.clone(), faults: Vec::new() },
            None => read_from_disk(path)?,
        };
        self.open.push(canonical.clone());
        self.read_source(path, Some(canonical), decoded, format);
        self.open.pop();
        Ok(())
    }

    /// `given` is the path as the user wrote it, and `path` the canonical one.
    fn read_source(&mut self, given: &Path, path: Option<PathBuf>, Decoded { text, faults }: Decoded, format: Format) {
        // Where lines end in CR alone, a comment would else swallow the rest of the file.
        let text = if encoding::ends_lines_in_returns(&text) {
            encoding::without_lone_returns(&text)
        } else {
            text
        };
        let name = given.display().to_string();
        let folder = given.parent().map(Path::to_path_buf).unwrap_or_default();
        let source = self.sources.push(Source {
            name,
            path,
            text: Some(text.clone()),
            included_at: self.outermost_include,
        });
        let mut scan = Scan { source, text: &text, at: 0, comments: Vec::new() };
        let mut reports = Reports::default();
        let mut tokens = Vec::new();
        let mut is_lexed = false;
        let mut antlr = None;
        match format {
            Format::Tailwood => is_lexed = reports.take(tokens::lex(&mut scan, &mut tokens)).is_some(),
            Format::Nltk => nltk::read(&mut scan, &mut self.surface, &mut reports),
            Format::Antlr => antlr = reports.take(antlr::read(&mut scan)),
            Format::Abnf => abnf::read(&mut scan, &mut self.surface, &mut reports),
        }
        // What a comment holds does not matter, so Latin-1 may stand there.
        let in_comment = |offset| {
            let after = scan.comments.partition_point(|comment| comment.start <= offset);
            after > 0 && scan.comments[after - 1].contains(&offset)
        };
        if let Some(fault) = faults.iter().find(|fault| fault.offset <= scan.at && !in_comment(fault.offset)) {
            self.reports.error(scan.place(fault.offset..fault.offset + 1), fault.message());
            return;
        }
        for report in reports.into_sorted() {
            self.reports.add(report);
        }
        if is_lexed {
            self.read_tokens(&tokens, &[folder]);
        } else if let Some(file) = antlr {
            self.add_antlr(file, &folder);
        } else if matches!(format, Format::Tailwood | Format::Antlr) && self.mentions.is_some() {
            self.has_unread_file = true;
            self.read_includes(&tokens, &[folder]);
        }
    }

    fn include(&mut self, file: &Name, folders: &[PathBuf]) -> Result<(), Report> {
        if file.place.source == Place::ROOT {
            self.outermost_include = file.place;
        }
        let candidates = || folders.iter().map(|folder| folder.join(&file.text));
        let path = candidates().find(|path| path.exists()).or_else(|| candidates().next());
        let path = path.unwrap_or_else(|| file.text.clone().into());
        self.includes.push((file.place, canonical(&path)));
        self.read_path(&path).map_err(|why| Report::error(file.place, why))
    }
}

fn read_from_disk(path: &Path) -> Result<Decoded, String> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(LARGEST_FILE).read_to_end(&mut bytes))
        .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    if bytes.len() as u64 == LARGEST_FILE {
        return Err(format!("{} is too large: a grammar must be under 256 MiB", path.display()));
    }
    Ok(encoding::decode(bytes))
}

/// A cursor on the text of one source.
struct Scan<'t> {
    source: SourceId,
    text: &'t str,
    at: usize,
    /// The comments passed so far.
    comments: Vec<Range<usize>>,
}

impl<'t> Scan<'t> {
    fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.at += prefix.len();
        }
        found
    }

    fn eat_while(&mut self, wanted: impl Fn(char) -> bool) -> &'t str {
        let rest = self.rest();
        let len = rest.find(|character| !wanted(character)).unwrap_or(rest.len());
        self.at += len;
        &rest[..len]
    }

    /// Passes a comment that runs to the end of the line, and returns it.
    fn line_comment(&mut self) -> &'t str {
        let start = self.at;
        let comment = self.eat_while(|character| character != '\n');
        self.comments.push(start..self.at);
        comment
    }

    /// The text up to `close` on this line, which is passed too.
    fn until(&mut self, close: char, start: usize) -> Result<&'t str, Report> {
        let inside = self.eat_while(|character| character != close && character != '\n');
        if self.eat(close.encode_utf8(&mut [0; 4])) {
            return Ok(inside);
        }
        Err(Report::error(
            self.since(start),
            format!("the closing `{close}` is missing on this line"),
        ))
    }

    fn place(&self, range: Range<usize>) -> Place {
        Place {
            source: self.source,
            start: range.start,
            end: range.end,
        }
    }

    fn since(&self, start: usize) -> Place {
        self.place(start..self.at)
    }

    fn expected(&self, what: &str) -> Report {
        let found = match self.peek() {
            None => "the end of the file".to_owned(),
            Some('\n' | '\r') => "the end of the line".to_owned(),
            Some(character) => format!("`{}`", character.escape_debug()),
        };
        Report::error(self.place(self.at..self.at + 1), format!("expected {what}, found {found}"))
    }
}

fn too_deep(place: Place) -> Report {
    Report::error(place, format!("this is nested more than {DEEPEST} deep"))
        .note("move a part of it into a rule of its own")
}
