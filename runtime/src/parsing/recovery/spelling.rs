//! A repair as changes to the text.
//!
//! Recovery deletes and makes up *tokens*. To say the same in text, each made-up token needs a spelling, and must be
//! kept from running into its neighbours. And a string that has only lost a quote should get that quote, although
//! recovery left out all of it and made up another.

use super::repair::Reason;
use super::traits::TerminalTraits;
use super::trial::Change;
use crate::common::error::TextEdit;
use crate::parsing::lexer::{Shift, closing_text, parts_by_spaces};
use crate::support::lines::{BREAKS, Lines};
use crate::tables::{Tables, TerminalId, TokenRole};
use std::ops::Range;

/// What a line is indented by, where recovery has made up the start of a block.
const ONE_LEVEL: &str = "    ";

pub(super) struct Speller<'t> {
    pub tables: &'t Tables,
    pub traits: &'t TerminalTraits,
    pub text: &'t str,
    pub lines: &'t Lines<'t>,
}

impl Speller<'_> {
    /// The edits for `change`, whose tokens are made up at `at` unless it deletes some. `None` if no text can say it.
    pub fn edits(&self, change: &Change, reason: Reason, mut at: usize) -> Option<Vec<TextEdit>> {
        let mut deletions = &change.deletions[..];
        let mut inserted = &change.inserted[..];
        // The tokens of the user's own lexer need not lie in any text.
        let mut spans = deletions.iter().cloned().chain(std::iter::once(at..at));
        spans.try_for_each(|span| self.text.get(span).map(drop))?;
        if let Some((from, shift)) = change.shift {
            return self
                .shifted_lines(from, shift)
                .filter(|_| inserted.is_empty() && deletions.is_empty());
        }
        let mut edits = Vec::new();
        if !matches!(reason, Reason::Tokens | Reason::Unknown) {
            let string = if reason == Reason::UnclosedComment {
                None
            } else {
                Some(*inserted.split_off_first()?)
            };
            let span = deletions.split_off_first()?.clone();
            at = span.end;
            edits.push(self.lost_quote(span, reason, string)?);
        }
        let mut stretches = self.joined(deletions);
        let last = stretches.pop();
        for stretch in stretches {
            edits.extend(self.replacement(stretch, &[]));
        }
        let opens_block = |only| self.tables.terminals[only].role == TokenRole::OpensBlock && !self.traits.has_columns;
        edits.push(match (last, inserted) {
            (None, []) => return Some(edits),
            (None, &[only]) if opens_block(only) => self.indented_as_before(at, ONE_LEVEL)?,
            (Some(indent), []) if indent.is_empty() => self.indented_as_before(indent.start, "")?,
            (last, _) => self.replacement(last.unwrap_or(at..at), inserted)?,
        });
        edits
            .is_sorted_by(|first, second| first.span.end <= second.span.start)
            .then_some(edits)
    }

    /// Deletions with only white space between them are one. A comment between two is not deleted.
    fn joined(&self, deletions: &[Range<usize>]) -> Vec<Range<usize>> {
        let mut joined: Vec<Range<usize>> = Vec::new();
        for span in deletions {
            match joined.last_mut() {
                Some(last) if self.text.get(last.end..span.start).is_none_or(|gap| gap.trim().is_empty()) => {
                    last.end = span.end
                }
                _ => joined.push(span.clone()),
            }
        }
        joined
    }

    /// `span` is a `string`, or else a comment. There is no edit for one that is wrong inside.
    fn lost_quote(&self, span: Range<usize>, reason: Reason, string: Option<TerminalId>) -> Option<TextEdit> {
        let text = &self.text[span.clone()];
        if reason == Reason::Unpaired {
            let sample = self.traits.text_of(self.tables, string?)?;
            let quote = sample.chars().next_back()?;
            let first = span.start + text.find(quote)?;
            // Only a quote at the very end is likely to have lost its partner. Any other is one too many.
            return Some(match first + quote.len_utf8() {
                end if end == span.end => TextEdit::new(span.start..span.start, sample.strip_suffix(quote)?),
                end => TextEdit::new(first..end, ""),
            });
        }
        let closing = closing_text(self.tables, text, string).filter(|_| reason != Reason::Malformed)?;
        Some(TextEdit::new(span.end..span.end, closing))
    }

    fn replacement(&self, span: Range<usize>, inserted: &[TerminalId]) -> Option<TextEdit> {
        let before = self.text[..span.start].chars().next_back();
        let mut spelt = String::new();
        for &terminal in inserted {
            match self.tables.terminals[terminal].role {
                TokenRole::Text => {
                    let text = self.traits.text_of(self.tables, terminal)?;
                    if self.would_join(spelt.chars().next_back().or(before), text.chars().next()) {
                        spelt.push(' ');
                    }
                    spelt += text;
                }
                TokenRole::EndsLine => {
                    spelt.push('\n');
                    spelt += &self.text[self.lines.indentation(span.start)];
                }
                // Where columns make the blocks, the lexer makes these by itself.
                _ if self.traits.has_columns => {}
                TokenRole::ClosesBlock if self.text[span.end..].trim().is_empty() => {}
                TokenRole::StartsItem | TokenRole::OpensBlock | TokenRole::ClosesBlock => return None,
            }
        }
        let after = &self.text[span.end..];
        let mut end = span.end;
        let breaks_line = inserted
            .last()
            .is_some_and(|&last| self.tables.terminals[last].role == TokenRole::EndsLine);
        let starts_line = || self.lines.indentation(span.start).end == span.start && parts_by_spaces(self.tables);
        if breaks_line || spelt.is_empty() && !span.is_empty() && starts_line() {
            // What follows comes to start its line, and must not be indented further by the space before it.
            end += after.len() - after.trim_start_matches([' ', '\t']).len();
        } else if self.would_join(spelt.chars().next_back().or(before), after.chars().next()) {
            spelt.push(' ');
        }
        (!spelt.is_empty() || !span.is_empty()).then(|| TextEdit::new(span.start..end, spelt))
    }

    /// Whether two tokens that end and start with these characters might be read as one, and a space may part them.
    fn would_join(&self, left: Option<char>, right: Option<char>) -> bool {
        let is_word = |character: char| character.is_alphanumeric() || character == '_';
        let is_operator = |character: char| character.is_ascii_punctuation() && !"()[]{},;_\"'`".contains(character);
        let joins = |(left, right)| is_word(left) && is_word(right) || is_operator(left) && is_operator(right);
        left.zip(right).is_some_and(joins) && parts_by_spaces(self.tables)
    }

    /// Indents the first line with text from `offset` on as the one before it is, and by `more`.
    fn indented_as_before(&self, offset: usize, more: &str) -> Option<TextEdit> {
        let own = self.lines.indentation(self.text.len() - self.text[offset..].trim_start().len());
        let before = self.text[..own.start].trim_end();
        let is_at_start = own.end >= offset && own.end < self.text.len();
        let indentation = if before.is_empty() {
            ""
        } else {
            &self.text[self.lines.indentation(before.len())]
        };
        is_at_start.then(|| TextEdit::new(own, format!("{indentation}{more}")))
    }

    /// Moves each line that starts with a token between `from` and the end of `shift`.
    fn shifted_lines(&self, from: usize, Shift { end, by }: Shift) -> Option<Vec<TextEdit>> {
        let mut edits = Vec::new();
        for line in self.lines.from(from).take_while(|line| line.start < end) {
            let indentation = self.lines.indentation(line.start);
            if !(from..end.min(line.end)).contains(&indentation.end) {
                continue;
            }
            let white = &self.text[indentation.clone()];
            let width = white.len().checked_add_signed(isize::try_from(by).ok()?)?;
            // How many columns a tab is worth is the lexer's business.
            if white.contains(|character| character != ' ' && !BREAKS.contains(&character)) {
                return None;
            }
            edits.push(TextEdit::new(indentation, " ".repeat(width)));
        }
        Some(edits)
    }
}
