//! Errors as miette's diagnostics.

use super::Error;
use miette::{Diagnostic, LabeledSpan};
use std::fmt::Display;

/// The span is the label. The notes are the help, unless the error shows them itself: see [`Error::brief`].
impl Diagnostic for Error {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        let notes = super::excerpt::printable(&self.notes().join("\n")).into_owned();
        (self.0.is_brief && !notes.is_empty()).then(|| Box::new(notes) as _)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let has_place = self.line() > 0 || self.span().end > 0;
        has_place.then(|| Box::new([LabeledSpan::new_primary_with_span(None, self.span())].into_iter()) as _)
    }
}
