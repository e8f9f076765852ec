//! Grammar files, places in them, and what is said about those places.

use std::path::PathBuf;
use tailwood_runtime::ids;
use tailwood_runtime::internal::IdVec;

ids! {
    pub struct SourceId;
}

#[derive(Clone, Debug)]
pub struct Source {
    /// How messages name it.
    pub name: String,
    /// `None` for text that came from no file.
    pub path: Option<PathBuf>,
    /// `None` for the body of a macro, whose places count tokens instead of bytes.
    pub text: Option<String>,
    /// The `include` in the root source that led here.
    pub included_at: Place,
}

pub type Sources = IdVec<SourceId, Source>;

/// A range of a source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place {
    pub source: SourceId,
    pub start: usize,
    pub end: usize,
}

impl Place {
    /// The source that reading starts from.
    pub const ROOT: SourceId = SourceId(0);

    pub fn to(self, last: Place) -> Place {
        Place { end: last.end, ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
    /// Legal and perhaps meant, so said only when asked for.
    Remark,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub severity: Severity,
    pub place: Place,
    pub message: String,
    pub notes: Vec<String>,
}

impl Report {
    pub fn error(place: Place, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            place,
            message: message.into(),
            notes: Vec::new(),
        }
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }
}

/// All that the passes have to say. They go on after an error, so that users see every one at once.
#[derive(Debug, Default)]
pub struct Reports(Vec<Report>);

impl Reports {
    pub fn add(&mut self, report: Report) {
        self.0.push(report);
    }

    pub fn error(&mut self, place: Place, message: impl Into<String>) {
        self.add(Report::error(place, message));
    }

    /// The value, or `None` with the error reported.
    pub fn take<T>(&mut self, outcome: Result<T, Report>) -> Option<T> {
        match outcome {
            Ok(value) => Some(value),
            Err(report) => {
                self.add(report);
                None
            }
        }
    }

    pub fn has_errors(&self) -> bool {
        self.0.iter().any(|report| report.severity == Severity::Error)
    }

    /// The errors if there are any, and else the rest, in the order of the text.
    pub fn into_sorted(mut self) -> Vec<Report> {
        if self.has_errors() {
            self.0.retain(|report| report.severity == Severity::Error);
        }
        self.0.sort_by_key(|report| report.place);
        // Each instance of a rule with parameters finds the same faults.
        self.0.dedup();
        self.0
    }
}
