//! The lexer's tables as bytes.

use super::*;
use crate::tables::codec::{Codec, enums, indices, stored_as, structs, variants};

enums! {
    Edge { Start End }
    Anchor {
        TextStart TextEnd LineStart LineEnd AnyLineStart AnyLineEnd WordBefore WordAfter AsciiWordBefore AsciiWordAfter
        Program
    }
}

indices!(DfaState SkipId AssertionId InstructionId GroupId NfaStateId CharSetId ModeId EffectId ChannelId);

structs! {
    Function { name owner reserved scan }
    Layout { line open close bracket_starts }
    Dfa { byte_columns runs rows width accepts start tight_start assertions word unicode_word programs }
    CharSet { ascii ranges }
    Branch { assertion then otherwise }
    Program { owner reserved is_lazy sample start instructions }
    Accept { literal patterns vetoed reserves keyword skip skip_when is_ahead branch reachable skip_reachable reachable_when }
    Words { slots }
    Modal { automaton dfa predicates starts at_end }
    LexerCode { endings modes channels skips class }
    Ending { token has_inner_actions steps }
    Automaton { states sets modes effects }
    Effect { rule yields changes }
}

variants! {
    Lexicon {
        0 Contextual(dfa) 1 Indented(dfa, layout) 2 Modal(modal) 3 Words(words) 4 External 5 Blocks(dfa, layout)
        6 Buffered(modal)
    }
    NfaState {
        0 Read(set, next) 1 End(next) 2 Split(all) 3 Lazy(all) 4 Call(start, next) 5 Return(effect)
        6 Check(predicate, wanted, next) 7 Act(action, next)
    }
    Step { 0 Act(action) 1 Skip 2 More 3 End 4 Type(terminal) 5 Channel(channel) 6 Mode(change) }
    Yield { 0 Token(terminal) 1 Skip(skip) 2 More(skip) 3 End(skip) }
    ModeChange { 0 Set(mode) 1 Push(mode) 2 Pop }
    Owner { 0 Token(terminal) 1 Skip(skip) }
    Assertion { 0 Anchor(anchor) 1 Ahead(start) }
    Instruction {
        0 Read(set, next) 1 Split(branches) 2 Check(assertion, wanted, next) 3 Call(start, next) 4 Return
        5 Ahead(start, wanted, next) 6 Mark(group, edge, next) 7 Repeat(group, any_case, next)
    }
}

impl LexiconKind {
    /// The kind in the bytes of whole tables. They begin with the lexicon, and that begins with its number above.
    /// A `grammar!` that has an error has no bytes, and must not get a second error from here.
    pub const fn of_bytes(tables: &[u8]) -> Self {
        match tables {
            [0, ..] => Self::Contextual,
            [1, ..] => Self::Indented,
            [2, ..] => Self::Modal,
            [3, ..] => Self::Words,
            [4, ..] | [] => Self::External,
            [5, ..] => Self::Blocks,
            [6, ..] => Self::Buffered,
            _ => panic!("the tables begin with their lexicon"),
        }
    }
}
