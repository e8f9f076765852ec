//! What each edit costs. A likelier slip is cheaper, and two slips cost more than one of nearly any kind.

use crate::bits::BitSet;
use crate::ids::IdVec;
use crate::tables::{Shortest, Symbol, Tables, TerminalId};

pub(super) type Price = u32;

/// A closer where the indentation says that a block has ended: nearly free, since it may pay only at the end of the file.
pub(super) const CLOSE_BY_MARGIN: Price = 2;
/// The same for a block that started in the middle of a line.
pub(super) const CLOSE_BY_COLUMN: Price = 6;
/// A terminator or closer at the end of a line.
pub(super) const TERMINATE: Price = 8;
/// An opener where the indentation says that a block has begun.
pub(super) const OPEN_BY_MARGIN: Price = 10;
pub(super) const INSERT: Price = 10;
pub(super) const MARGIN: Price = 10;
pub(super) const UNCLOSED: Price = 10;
pub(super) const DELETE: Price = 12;
pub(super) const OPEN: Price = 13;
/// A closing bracket with the separator after it.
pub(super) const CLOSE_ITEM: Price = 14;
pub(super) const REPLACE: Price = 15;
pub(super) const GIVE_UP: Price = 24;

/// On top: for an edit that lies before the token that was refused.
pub(super) const EARLIER: Price = 1;
/// On top: for replacing a name or a number. Two missing commas are likelier than a number meant as a comma.
pub(super) const CONTENT: Price = 6;
/// On top: for a fix on or just under the line of another, unlike that one. Likely both are guesses at one slip,
/// unless the other was as cheap as a terminator.
pub(super) const CROWDED: Price = 6;
/// On top: for each further token that is made up for deleted text, each further token that is deleted, and each further line.
pub(super) const MORE_MADE_UP: Price = 3;
pub(super) const MORE_DELETED: Price = 10;
pub(super) const MORE_LINES: Price = 12;
/// On top: for each further token that only closes. It is more than to put that token where the indentation has it.
pub(super) const MORE_ENDING: Price = 7;
/// No run of deleted tokens costs more, so that ten slips in a row are one error.
pub(super) const LONG_RUN: Price = 95;

/// About what [`Prices::shortest`] counts for one token.
pub(super) const MADE_UP_LENGTH: u32 = 1024;

/// What a grammar says of its terminals. Nothing in it depends on the order of the rules.
pub(super) struct Prices {
    /// Of equally short sentences, the names of the terminals pick one.
    pub shortest: Shortest,
    /// Those that start a production which a terminal ends, as `do` and `(` do.
    pub openers: BitSet<TerminalId>,
    /// Literals that start no written production, or are punctuation, and are no operators or opening brackets.
    pub terminators: BitSet<TerminalId>,
    /// Those of them that end a production and start none, as `end` and `)` do.
    pub closers: BitSet<TerminalId>,
    pub to_insert: IdVec<TerminalId, Price>,
}

impl Prices {
    pub fn new(tables: &Tables) -> Self {
        let (operators, terminals) = (tables.operators(), &tables.terminals);
        let mut openers = BitSet::marking(terminals, |terminal| terminal.brackets() > 0);
        let (mut starters, mut enders) = (BitSet::new(terminals.len()), BitSet::new(terminals.len()));
        for production in tables.productions.iter().filter(|production| !tables.is_helper(production.alternative)) {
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
        let terminates = |&id: &TerminalId| {
            let fits = |literal: &String| !starters.contains(id) || !literal.contains(char::is_alphanumeric);
            terminals[id].literal.as_ref().is_some_and(fits) && !operators.contains(id) && terminals[id].brackets() <= 0
        };
        let terminators = BitSet::of(terminals.len(), terminals.ids().filter(terminates));
        let closes = |&id: &TerminalId| enders.contains(id) && (!starters.contains(id) || terminals[id].brackets() < 0);
        let closers = BitSet::of(terminals.len(), terminators.iter().filter(closes));
        let to_insert = terminals.ids().map(|id| match id {
            _ if terminators.contains(id) => INSERT,
            _ if openers.contains(id) => OPEN,
            _ => INSERT + 1,
        });
        let length = |id| {
            let name = terminals[tables.plain(id)].name.bytes();
            Some(MADE_UP_LENGTH + name.fold(0, |sum, byte| (sum * 31 + u32::from(byte)) % 67))
        };
        Self {
            shortest: Shortest::weighted(tables, length),
            to_insert: to_insert.collect(),
            openers,
            terminators,
            closers,
        }
    }
}
