//! From terminals to text that the lexer reads back as those terminals.

use crate::lexer::{LexerModel, model};
use crate::random::Random;
use crate::words::{FillerId, Fillers, Word};
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::tables::{Tables, TerminalId, TokenRole};
use tailwood_runtime::internal::{Column, Ruler};

pub(crate) struct Speller<'g> {
    tables: &'g Tables,
    /// Text that the user gave for terminals.
    pub samples: FxHashMap<TerminalId, Vec<String>>,
    pub lexer: Box<dyn LexerModel + 'g>,
    pub fillers: Fillers,
    /// Whether a line break is skipped, and some pattern asks about lines.
    pub has_lines: bool,
    /// Whether the grammar has a token for the end of a line, and so indents its lines.
    is_indented: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Separator {
    /// For tokens that would swallow it.
    Nothing,
    Usual,
    LineBreak,
}

impl<'g> Speller<'g> {
    pub fn new(tables: &'g Tables) -> Self {
        let mut lexer = model(tables);
        let is_indented = tables.terminals.iter().any(|terminal| terminal.role == TokenRole::EndsLine);
        let has_lines = lexer.patterns_see_lines() && !is_indented;
        Self {
            tables,
            samples: FxHashMap::default(),
            fillers: Fillers::new(tables, &mut *lexer),
            lexer,
            has_lines,
            is_indented,
        }
    }

    pub fn can_spell(&mut self, terminal: TerminalId) -> bool {
        terminal == TerminalId::END || self.token(&[terminal], None).is_some()
    }

    /// Text that is all of `terminals` at once: the shortest, unless there is a source of randomness.
    pub fn token(&mut self, terminals: &[TerminalId], random: Option<&mut Random>) -> Option<String> {
        let terminals: Vec<TerminalId> = terminals.iter().map(|&terminal| self.tables.plain(terminal)).collect();
        let terminal = &self.tables.terminals[terminals[0]];
        if let Some(samples) = self.samples.get(&terminals[0]) {
            return Some(samples[random.map_or(0, |random| random.below(samples.len()))].clone());
        }
        if terminal.role == TokenRole::Text {
            self.lexer.spell(&terminals, random)
        } else {
            Some(String::new())
        }
    }

    /// Joins the text of tokens. `gap` says what to put between two, where the grammar and their `words` leave that
    /// open.
    pub fn join(&self, tokens: &[(TerminalId, String)], words: &[Word], mut gap: impl FnMut() -> Separator) -> String {
        if self.tables.has_columns() {
            return self.join_in_columns(tokens, words);
        }
        let mut text = String::new();
        let mut depth = 0_usize;
        for ((terminal, spelling), word) in tokens.iter().zip(words) {
            match self.tables.terminals[*terminal].role {
                TokenRole::EndsLine => text.push('\n'),
                TokenRole::OpensBlock => depth += 1,
                TokenRole::ClosesBlock => depth = depth.saturating_sub(1),
                _ if self.tables.is_tight(*terminal) => {}
                _ if word.filler != FillerId::USUAL => text += &self.fillers.0[word.filler].text,
                _ if self.is_indented && text.ends_with('\n') => text += &"    ".repeat(depth),
                _ if text.is_empty() => {}
                _ => match gap() {
                    Separator::Nothing => {}
                    Separator::Usual => text += &self.fillers.0[FillerId::USUAL].text,
                    Separator::LineBreak => text.push('\n'),
                },
            }
            text += spelling;
        }
        text
    }

    /// The same under `#![blocks]`, where each block starts wherever its first token comes to stand.
    fn join_in_columns(&self, tokens: &[(TerminalId, String)], words: &[Word]) -> String {
        let role = |index: usize| tokens.get(index).map(|&(terminal, _)| self.tables.terminals[terminal].role);
        let last_text = (0..tokens.len()).rfind(|&index| role(index) == Some(TokenRole::Text));
        let mut depth = 0;
        let leaves_all_blocks = (0..last_text.unwrap_or(0)).filter_map(role).any(|role| {
            depth += role.blocks();
            role == TokenRole::ClosesBlock && depth == 0
        });
        let mut text = String::new();
        let mut ruler = Ruler::default();
        let mut blocks: Vec<Column> = Vec::new();
        // If the next token must start a line, its column. No line could stand left of a block in the first.
        let mut line = (leaves_all_blocks && role(0) == Some(TokenRole::OpensBlock)).then_some(Column(3));
        let mut opens = false;
        // A condition may ask for a line break before a token of the layout, which has no text to stand after.
        let mut filler = FillerId::USUAL;
        for (index, ((terminal, spelling), word)) in tokens.iter().zip(words).enumerate() {
            filler = filler.max(word.filler);
            let inside = |blocks: &[Column], by| Column(blocks.last().map_or(0, |block| block.0) + by);
            match self.tables.terminals[*terminal].role {
                TokenRole::OpensBlock => opens = true,
                TokenRole::StartsItem => line = blocks.last().copied(),
                // On the same line, the next token would stay in the block if the grammar allowed that.
                TokenRole::ClosesBlock => {
                    let closed = blocks.pop().unwrap_or(Column(1));
                    let column = match role(index + 1) {
                        Some(TokenRole::OpensBlock) => inside(&blocks, 1).max(Column(closed.0 - 1)),
                        _ => inside(&blocks, 1),
                    };
                    line = Some(column).filter(|&column| column < closed).or(line);
                }
                TokenRole::Text | TokenRole::EndsLine => {
                    let gap = &self.fillers.0[std::mem::take(&mut filler)].text;
                    let has_break = gap.ends_with('\n') || text.ends_with('\n');
                    if let Some(column) = line.take().or_else(|| has_break.then(|| inside(&blocks, 3))) {
                        text.extend((!text.is_empty() && !text.ends_with('\n')).then_some('\n'));
                        text += &" ".repeat(column.0 as usize - 1);
                    } else if !text.is_empty() && !self.tables.is_tight(*terminal) {
                        text += gap;
                    }
                    if std::mem::take(&mut opens) {
                        blocks.push(ruler.column(&text, text.len(), &mut 0));
                    }
                    text += spelling;
                }
            }
        }
        text
    }
}
