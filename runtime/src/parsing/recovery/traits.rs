//! What the shape of a grammar says about each of its terminals. None of it depends on names, or on the order of the
//! rules.

use super::ranks::{Rank, ranks};
use super::table::{Cost, DOUBT, MADE_UP, MISSING};
use crate::parsing::lexer::{printable, shortest_texts};
use crate::support::bits::BitSet;
use crate::support::ids::IdVec;
use crate::tables::{Shortest, Symbol, Tables, TerminalId, TokenRole};
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

pub(crate) struct TerminalTraits {
    ranks: IdVec<TerminalId, Rank>,
    pub(super) shortest: Shortest,
    /// Opening brackets, and those that start a production which a terminal ends, as `do` does.
    pub(super) openers: BitSet<TerminalId>,
    /// Literals that start no written production, or are punctuation, and are no operators or opening brackets.
    pub(super) terminators: BitSet<TerminalId>,
    /// Those of them that are closing brackets, or end a production and start none, as `end` does.
    pub(super) closers: BitSet<TerminalId>,
    /// The literals `,` and `;`.
    pub(super) separators: Vec<RankedTerminal>,
    /// The token for the end of a line, if the lexer makes one.
    pub(super) line_end: Option<RankedTerminal>,
    /// Whether the lexer makes tokens of the indentation.
    pub(super) has_block_tokens: bool,
    pub(super) has_columns: bool,
    /// For each terminal with an effect, a text that it matches, if one is known. A made-up token is given that.
    pub(super) texts_for_effects: FxHashMap<TerminalId, String>,
    /// The same for all terminals. It is made when a repair first has to spell one that is no literal.
    texts: OnceLock<FxHashMap<TerminalId, String>>,
}

/// A terminal that sorts by its rank.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct RankedTerminal {
    pub rank: Rank,
    pub terminal: TerminalId,
}

impl TerminalTraits {
    /// A text that `terminal` matches, if one is known.
    pub(super) fn text_of<'t>(&'t self, tables: &'t Tables, terminal: TerminalId) -> Option<&'t str> {
        let all = || {
            shortest_texts(tables)
                .map(|(terminal, text)| (terminal, printable(tables, &text)))
                .collect()
        };
        let sample = || self.texts.get_or_init(all).get(&terminal);
        tables.terminals[terminal].literal.as_ref().or_else(sample).map(String::as_str)
    }

    pub(super) fn new(tables: &Tables) -> Self {
        let terminals = &tables.terminals;
        let mut openers = BitSet::marking(terminals, |terminal| terminal.brackets() > 0);
        let mut starters = BitSet::new(terminals.len());
        let mut enders = BitSet::new(terminals.len());
        for production in tables.written_productions() {
            let mut symbols = tables.symbols(production.item);
            if let Some(Symbol::Terminal(last)) = symbols.clone().last() {
                enders.insert(tables.plain(last));
            }
            let Some(Symbol::Terminal(first)) = symbols.next() else { continue };
            starters.insert(tables.plain(first));
            if matches!(symbols.last(), Some(Symbol::Terminal(_))) && !tables.is_tight(first) {
                openers.insert(first);
            }
        }
        let operators = tables.operators();
        let terminates = |&id: &TerminalId| {
            let fits = |literal: &String| !starters.contains(id) || !literal.contains(char::is_alphanumeric);
            terminals[id].literal.as_ref().is_some_and(fits) && !operators.contains(id) && terminals[id].brackets() <= 0
        };
        let terminators = BitSet::of(terminals.len(), terminals.ids().filter(terminates));
        let closes = |&id: &TerminalId| terminals[id].brackets() < 0 || enders.contains(id) && !starters.contains(id);
        let closers = BitSet::of(terminals.len(), terminators.iter().filter(closes));

        let ranks = ranks(tables);
        let plain = terminals.ids().filter(|&terminal| !tables.is_tight(terminal));
        let ranked = plain.map(|terminal| RankedTerminal { rank: ranks[terminal], terminal });
        let separates = |one: &RankedTerminal| matches!(terminals[one.terminal].literal.as_deref(), Some("," | ";"));
        Self {
            shortest: Shortest::alphabetical(tables, |terminal| Some(ranks[tables.plain(terminal)].0)),
            separators: ranked.clone().filter(separates).collect(),
            line_end: ranked.clone().find(|one| terminals[one.terminal].role == TokenRole::EndsLine),
            has_block_tokens: terminals.iter().any(|terminal| terminal.role == TokenRole::OpensBlock),
            has_columns: tables.has_columns(),
            texts_for_effects: texts_for_effects(tables),
            texts: OnceLock::new(),
            ranks,
            openers,
            terminators,
            closers,
        }
    }

    pub(super) fn ranked(&self, terminal: TerminalId) -> RankedTerminal {
        RankedTerminal { rank: self.ranks[terminal], terminal }
    }

    /// What it costs to take `terminal` for missing in the middle of a line.
    pub(super) fn cost_of(&self, terminal: TerminalId) -> Cost {
        if self.terminators.contains(terminal) {
            MISSING
        } else if self.openers.contains(terminal) {
            MISSING + MADE_UP
        } else {
            MISSING + DOUBT
        }
    }
}

fn texts_for_effects(tables: &Tables) -> FxHashMap<TerminalId, String> {
    if tables.terminals.iter().all(|terminal| terminal.effect.is_none()) {
        return FxHashMap::default();
    }
    shortest_texts(tables)
        .filter(|&(terminal, _)| tables.terminals[terminal].effect.is_some())
        .collect()
}
