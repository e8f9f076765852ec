//! What stands where the scanner stopped, whatever the grammar wanted there.

use super::exact::{Match, Sought};
use super::{Cursor, Scanner, Stop};
use crate::bits::BitSet;
use crate::engine::Engine;
use crate::limits::Limit;
use crate::tables::{Accept, Dfa, Lexed, Lexicon, Owner, TerminalId};
use std::ops::Range;
use std::sync::Arc;

/// On a line with more bytes left than this, nothing is looked for that it leaves unclosed.
const LONGEST_UNCLOSED: usize = 4096;

#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub span: Range<usize>,
    /// The terminals that it could be. None for stray text.
    pub terminals: Vec<TerminalId>,
    /// Reserved terminals that it would be, were it not a literal.
    pub vetoed: Vec<TerminalId>,
    /// Where the scanner stands if it is passed over.
    pub after: Cursor,
}

impl Scanner<'_> {
    /// The token, or else the word or character, at the cursor.
    pub fn found(&mut self, engine: &mut Engine<'_>) -> Result<Found, Stop> {
        let (tables, start) = (engine.tables, self.cursor.offset);
        let rest = &self.text[start..];
        let (mut len, mut terminals, mut vetoed) = (0, Vec::new(), Vec::new());
        match &tables.lexicon {
            Lexicon::Dfa(dfa) => {
                let all = Arc::new(BitSet::of(tables.terminals.len(), tables.terminals.ids()));
                let sought = Sought {
                    start: dfa.start,
                    skips: engine.may_skip(self.cursor.gap)?,
                    accepted: Arc::new(BitSet::new(tables.terminals.len())),
                };
                let mut matches = self.matches(engine, dfa, &all, &sought)?;
                matches.retain(|(_, found)| !matches!(found, Match::Dfa(accept) if self.is_free_text(dfa, accept)));
                match matches.first() {
                    Some(&(end, Match::Other(owner))) => {
                        (len, terminals) = (end - start, Vec::from_iter(owner.terminal()))
                    }
                    Some(&(end, Match::Dfa(accept))) => {
                        let literal = accept.literal.filter(|_| !(accept.keyword && self.word_at(dfa, end)));
                        if let Some(token) = literal.or(accept.patterns) {
                            (len, terminals) = (end - start, tables.members(token).collect());
                            vetoed.extend(tables.terminal_sets[accept.vetoed].iter());
                        }
                    }
                    None => {}
                }
            }
            Lexicon::Modal(modal) => {
                if let Some(Lexed::Piece { owner, end, after }) = self.pass_skipped(engine, modal)? {
                    let (after, terminals) = (
                        Cursor { offset: end, modes: after, ..self.cursor },
                        Vec::from_iter(owner.and_then(Owner::terminal)),
                    );
                    return Ok(Found { span: start..end, terminals, vetoed, after });
                }
            }
            Lexicon::Words(words) => {
                let span = self.next_word();
                len = span.len();
                terminals.extend(self.terminal_of_word(engine, words, span));
            }
            Lexicon::External => {}
        }
        if len == 0 {
            let is_word = |character| tables.lexicon.dfa().is_some_and(|dfa| dfa.word.contains(character));
            let word = rest.len() - rest.trim_start_matches(is_word).len();
            len = word.max(rest.chars().next().map_or(0, char::len_utf8));
        }
        Ok(Found { span: start..start + len, terminals, vetoed, after: Cursor { offset: start + len, ..self.cursor } })
    }

    /// Whether `accept` is of a pattern like a template's text, which takes any run of words from the cursor on.
    /// Where it is not wanted, its longest match is far more than what a reader takes for one token.
    fn is_free_text(&self, dfa: &Dfa, accept: &Accept) -> bool {
        let first = self.text[self.cursor.offset..].chars().take(1);
        let after = first.chain("a a".chars()).fold(dfa.start, |state, character| dfa.on_character(state, character));
        accept.literal.is_none() && accept.patterns.is_some() && dfa.accept(after).patterns == accept.patterns
    }

    /// If a token or skip starts at `at` and is still unfinished at the end of the line, the terminals that it could become.
    pub fn unclosed(&mut self, engine: &mut Engine<'_>, at: usize) -> Result<Option<Vec<TerminalId>>, Limit> {
        let (tables, end) = (engine.tables, self.lines().around(at).end);
        if !(at + 1..at + LONGEST_UNCLOSED).contains(&end) {
            return Ok(None);
        }
        engine.spend((end - at) as u64)?;
        let line = &self.text[..end];
        let patterns = |mut terminals: Vec<TerminalId>| {
            terminals.retain(|&terminal| tables.terminals[terminal].literal.is_none());
            terminals
        };
        Ok(match &tables.lexicon {
            Lexicon::Dfa(dfa) => {
                for program in &dfa.programs {
                    let attempt = program.attempt(dfa, line, at, |work, bytes| engine.spend_with(work, bytes))?;
                    if attempt.ran_out && attempt.end.is_none() {
                        return Ok(Some(Vec::from_iter(program.owner.terminal())));
                    }
                }
                let last = dfa.run(dfa.start, line, at).find(|&(reached, _)| reached == end);
                let open = last.map(|(_, state)| dfa.accept(state)).filter(|accept| !accept.matches());
                open.map(|accept| (patterns(tables.terminal_sets[accept.reachable].iter().collect()), accept))
                    .filter(|(terminals, accept)| accept.skip_reachable || !terminals.is_empty())
                    .map(|(terminals, _)| terminals)
            }
            Lexicon::Modal(modal) => {
                let spend = |work, bytes| engine.spend_with(work, bytes);
                let lexed = modal.lex(line, at, self.cursor.modes, &mut self.frames, spend)?;
                matches!(lexed, Lexed::Unmatched { ran_out: true })
                    .then(|| patterns(tables.terminals.ids().skip(1).collect()))
            }
            Lexicon::Words(_) | Lexicon::External => None,
        })
    }

    /// The first place from `start` to the end of its line that is [`unclosed`](Self::unclosed). Moves the cursor.
    pub fn unclosed_in_line(
        &mut self,
        engine: &mut Engine<'_>,
        start: usize,
    ) -> Result<Option<(usize, Vec<TerminalId>)>, Stop> {
        let end = self.lines().around(start).end;
        self.cursor.offset = start;
        while self.cursor.offset < end && end - start < LONGEST_UNCLOSED {
            let (at, found) = (
                self.cursor.offset,
                match self.found(engine) {
                    Err(Stop::Faulty(..)) => break,
                    found => found?,
                },
            );
            if found.span.end <= end
                && let Some(terminals) = self.unclosed(engine, at)?
            {
                return Ok(Some((at, terminals)));
            }
            let skipped = engine.tables.lexicon.dfa().and_then(|dfa| dfa.longest_skip(self.text, at));
            self.cursor = found.after;
            self.cursor.offset = self.cursor.offset.max(skipped.map_or(at + 1, |(end, _)| end));
        }
        Ok(None)
    }

    /// The terminals of each token that is left, with no grammar to say what is wanted.
    pub fn rest_unguided(&mut self, engine: &mut Engine<'_>) -> Result<Vec<Vec<TerminalId>>, Stop> {
        let (mut words, none) = (Vec::new(), Arc::new(BitSet::new(engine.tables.terminals.len())));
        loop {
            let skipped = match &engine.tables.lexicon {
                Lexicon::Dfa(dfa) => self.winning_skip(engine, dfa, &none)?,
                Lexicon::Modal(modal) => self.pass_skipped(engine, modal).map(|_| None)?,
                _ => Some(self.next_word().start).filter(|&start| start > self.cursor.offset),
            };
            let found = self.found(engine)?;
            match skipped {
                Some(end)
                    if found.terminals.is_empty()
                        || end > found.span.end
                        || !matches!(engine.tables.lexicon, Lexicon::Dfa(_)) =>
                {
                    self.cursor.offset = end
                }
                _ if found.span.is_empty() => return Ok(words),
                _ => {
                    self.cursor = found.after;
                    words.push(found.terminals);
                }
            }
        }
    }

    /// Whether the text ends inside something that is `expected` or skipped, like a string that is never closed.
    pub fn ends_inside(&self, engine: &mut Engine<'_>, dfa: &Dfa, expected: &[TerminalId]) -> Result<bool, Limit> {
        let (at, may_skip) = (self.cursor.offset, engine.may_skip(self.cursor.gap)?);
        for program in &dfa.programs {
            if program.owner.terminal().map_or(may_skip, |terminal| expected.contains(&terminal)) {
                let attempt = program.attempt(dfa, self.text, at, |work, bytes| engine.spend_with(work, bytes))?;
                if attempt.ran_out && attempt.end.is_none() {
                    return Ok(true);
                }
            }
        }
        let last = dfa.run(self.start(engine, dfa), self.text, at).find(|&(end, _)| end == self.text.len());
        Ok(last.map(|(_, state)| dfa.accept(state)).is_some_and(|accept| {
            let reachable = &engine.tables.terminal_sets[accept.reachable];
            !accept.matches()
                && (may_skip && accept.skip_reachable || expected.iter().any(|&terminal| reachable.contains(terminal)))
        }))
    }
}
