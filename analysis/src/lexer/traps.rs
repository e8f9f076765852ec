//! Lexical traps: what is legal, and is hardly ever meant.

use super::conditions::tokens;
use rustc_hash::FxHashSet;
use tailwood_runtime::internal::tables::{
    Accept, AlternativeId, DefinitionId, Dfa, DfaState, Modal, Outcome, SkipId, Tables, TerminalId,
};
use tailwood_runtime::internal::{BitSet, IdVec};

/// Which terminals the rules allow at one place. The answers take work, so they are asked for only on a suspicion.
pub(crate) trait Contexts {
    /// Each set of terminals that can come at one place. `None` if that is too much work.
    fn shifted_together(&self) -> Option<Vec<BitSet<TerminalId>>>;

    /// Those of the `suspects` whose terminal can come at a place where their pair of terminals can come too.
    fn rivals_of_pairs(&self, suspects: Vec<Suspect>) -> Vec<Suspect>;
}

/// A literal that is spelt as two others in a row, as `>>` is.
pub(crate) struct Suspect {
    pub long: TerminalId,
    pub pair: [TerminalId; 2],
}

/// Something that keeps text from being the token that it seems to be.
#[derive(Debug, PartialEq)]
pub enum Trap {
    /// This token is lost inside a longer skip, as in this text.
    SkipTakesToken(SkipId, TerminalId, String),
    /// A skip can start inside text that this token takes, and run on past the token's end.
    SkipInText(SkipId, TerminalId),
    /// All that the token matches goes to others. Those literals are named, if they are the cause.
    NeverWins(TerminalId, Vec<TerminalId>),
    /// This keyword matches before this character, with which this pattern's match would go on.
    SplitsName(TerminalId, char, TerminalId),
    /// This literal is spelt as those two, which can come at the same place.
    LiteralTakesTwo(TerminalId, [TerminalId; 2]),
    /// This operator ends in a character of a word, and so does not match right before this pattern, which may follow
    /// it.
    OperatorIsKeyword(TerminalId, TerminalId),
    /// This alternative has a `NEWLINE` between brackets.
    NewlineInBrackets(AlternativeId),
    /// In this alternative, another `OPEN` or a `NEXT` may follow an `OPEN` at once.
    OpenWithoutToken(AlternativeId),
    /// The rules have this `OPEN`, and no `CLOSE`.
    NeverClosed(TerminalId),
    /// This entry has a `NEXT` that lies in no block.
    NextOutsideBlocks(DefinitionId),
    /// The rules have this `NEXT`, and nothing matches a line break.
    NoLines(TerminalId),
}

/// The traps of Tailwood's own lexer.
pub(super) fn of_contextual(tables: &Tables, dfa: &Dfa, contexts: &dyn Contexts) -> Vec<Trap> {
    let finder = TrapFinder { tables, dfa, used: &used(tables) };
    [
        finder.tokens_in_skips(&needed(tables)),
        finder.skips_in_text(),
        finder.beaten_by_literals(contexts),
        finder.split_names(),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// The tokens that only a `!` asks about, and that a skip can hide from it.
pub(super) fn forbidden_in_skips(tables: &Tables, dfa: &Dfa) -> Vec<Trap> {
    let forbidden = tables.terminal_sets[tables.conditions.watched].without(&needed(tables));
    TrapFinder { tables, dfa, used: &used(tables) }.tokens_in_skips(&forbidden)
}

/// The traps of an ANTLR lexer.
pub(super) fn of_modal(tables: &Tables, modal: &Modal) -> Vec<Trap> {
    shadowed(tables, modal)
        .and(&used(tables))
        .iter()
        .map(|token| Trap::NeverWins(token, Vec::new()))
        .collect()
}

fn used(tables: &Tables) -> BitSet<TerminalId> {
    BitSet::marking(&tables.terminals, |terminal| terminal.items.iter().len() > 0)
}

/// The tokens that the rules take or require.
fn needed(tables: &Tables) -> BitSet<TerminalId> {
    let mut needed = used(tables);
    needed.union_with(&tables.terminal_sets[tables.conditions.required]);
    needed
}

/// The tokens that a rule of an ANTLR lexer would make, if it ever won. None, if the lexer's table gives out somewhere.
fn shadowed(tables: &Tables, modal: &Modal) -> BitSet<TerminalId> {
    let dfa = &modal.dfa;
    let effects = &modal.automaton.effects;
    let mut shadowed = BitSet::new(tables.terminals.len());
    let reached = dfa
        .states()
        .flat_map(|state| dfa.columns().map(move |column| dfa.on_column(state, column)));
    if reached
        .chain(modal.starts.iter().copied())
        .all(|state| dfa.outcome(state) != Outcome::BRANCH)
    {
        shadowed.extend(effects.iter().filter_map(|effect| effect.yields.terminal()));
        let at_end = modal
            .at_end
            .iter()
            .flatten()
            .filter_map(|&effect| effects[effect].yields.terminal());
        let winners = dfa
            .accepts
            .iter()
            .filter_map(|accept| accept.patterns)
            .flat_map(|token| tables.members(token));
        for token in winners.chain(at_end) {
            shadowed.remove(token);
        }
    }
    shadowed
}

struct TrapFinder<'a> {
    tables: &'a Tables,
    dfa: &'a Dfa,
    used: &'a BitSet<TerminalId>,
}

impl TrapFinder<'_> {
    fn patterns(&self, accept: &Accept) -> impl Iterator<Item = TerminalId> {
        accept.patterns.into_iter().flat_map(|tie| self.tables.members(tie))
    }

    fn tokens(&self, accept: &Accept) -> impl Iterator<Item = TerminalId> {
        tokens(self.tables, accept)
    }

    fn after(&self, state: DfaState, character: char) -> impl Iterator<Item = DfaState> {
        self.dfa.outcomes(self.dfa.on_character(state, character)).into_iter()
    }

    fn whole(&self, text: &str) -> Option<&Accept> {
        self.dfa
            .run(self.dfa.start, text, 0)
            .find(|&(end, _)| end == text.len())
            .map(|(_, state)| self.dfa.accept(state))
    }

    /// Tries a token of white space beside a space and at the end of a comment, and any other literal before a word.
    fn tokens_in_skips(&self, wanted: &BitSet<TerminalId>) -> Vec<Trap> {
        let comments = ('!'..='~')
            .filter(char::is_ascii_punctuation)
            .flat_map(|mark| [format!("{mark} a"), format!("{mark}{mark} a")]);
        let mut trials: Vec<(TerminalId, String)> = Vec::new();
        for blank in ["\n", "\r\n", "\t", " "] {
            let ends_comment = comments
                .clone()
                .filter(|_| blank.ends_with('\n'))
                .map(|comment| comment + blank);
            let texts = [format!(" {blank}"), format!("{blank} "), blank.repeat(2)]
                .into_iter()
                .chain(ends_comment);
            for token in self.whole(blank).into_iter().flat_map(|accept| self.tokens(accept)) {
                trials.extend(texts.clone().map(|text| (token, text)));
            }
        }
        let literals = self
            .tables
            .terminals
            .enumerate()
            .filter(|&(token, _)| !self.tables.is_tight(token));
        trials.extend(
            literals.filter_map(|(token, terminal)| Some((token, format!("{} a", terminal.literal.as_ref()?)))),
        );
        let mut seen = FxHashSet::default();
        let loss = |(token, text): (TerminalId, String)| {
            let skip = self
                .whole(&text)
                .filter(|accept| self.tokens(accept).all(|other| other != token))?
                .skip?;
            (wanted.contains(token) && seen.insert(token)).then_some(Trap::SkipTakesToken(skip, token, text))
        };
        trials.into_iter().filter_map(loss).collect()
    }

    /// A pattern that matches the start of a comment and any letter after it is text, and no operator like `/`.
    fn skips_in_text(&self) -> Vec<Trap> {
        let dfa = self.dfa;
        let mut traps = Vec::new();
        let mut seen = FxHashSet::default();
        let firsts = ('!'..='~').filter(|first| !first.is_alphanumeric());
        let starts = dfa
            .outcomes(dfa.start)
            .into_iter()
            .flat_map(|start| firsts.clone().flat_map(move |first| self.after(start, first)));
        for state in self.reachable_by_skips(starts.collect()) {
            for letter in self.after(state, 'a').filter(|&letter| dfa.accept(letter).skip_reachable) {
                let goes_on = |token: &TerminalId| self.patterns(dfa.accept(letter)).any(|other| other == *token);
                for token in self
                    .patterns(dfa.accept(state))
                    .filter(goes_on)
                    .filter(|&token| self.used.contains(token) && seen.insert(token))
                {
                    let beyond = self.reachable_by_skips(vec![letter]).into_iter().map(|state| dfa.accept(state));
                    let skip = beyond
                        .filter(|accept| self.tokens(accept).all(|other| other != token))
                        .find_map(|accept| accept.skip);
                    traps.extend(skip.map(|skip| Trap::SkipInText(skip, token)));
                }
            }
        }
        traps
    }

    /// The states from `rest` on in which a skip is under way.
    fn reachable_by_skips(&self, mut rest: Vec<DfaState>) -> Vec<DfaState> {
        let dfa = self.dfa;
        let mut seen = FxHashSet::default();
        let mut found = Vec::new();
        while let Some(state) = rest.pop() {
            if dfa.accept(state).skip_reachable && seen.insert(state) {
                found.push(state);
                rest.extend(dfa.columns().flat_map(|column| dfa.outcomes(dfa.on_column(state, column))));
            }
        }
        found
    }

    fn beaten_by_literals(&self, contexts: &dyn Contexts) -> Vec<Trap> {
        // For each pattern that no text has won yet, the literals that take its texts.
        let mut rivals: IdVec<TerminalId, Option<Vec<TerminalId>>> =
            IdVec::filled(Some(Vec::new()), self.tables.terminals.len());
        let mut can_match = BitSet::new(self.tables.terminals.len());
        for accept in &self.dfa.accepts {
            can_match.extend(self.patterns(accept));
            for pattern in self.patterns(accept).chain(self.tables.terminal_sets[accept.vetoed].iter()) {
                match (&mut rivals[pattern], accept.literal.filter(|_| accept.reserves)) {
                    (Some(rivals), Some(literal)) => rivals.extend(self.tables.members(literal).next()),
                    (rivals, _) => *rivals = None,
                }
            }
        }
        let mut together = None;
        let is_lost = |(token, literals): &(TerminalId, Vec<TerminalId>)| {
            let is_used = self.used.contains(*token) || self.tables.terminals[*token].tight.is_some();
            let always_beside = |sets: &Vec<BitSet<TerminalId>>| {
                sets.iter()
                    .filter(|set| set.contains(*token))
                    .all(|set| literals.iter().all(|&literal| set.contains(literal)))
            };
            is_used
                && !literals.is_empty()
                && self.dfa.programs.iter().all(|program| program.owner.terminal() != Some(*token))
                && (!can_match.contains(*token)
                    || together
                        .get_or_insert_with(|| contexts.shifted_together())
                        .as_ref()
                        .is_some_and(always_beside))
        };
        let beaten = rivals
            .enumerate()
            .filter_map(|(token, literals)| Some((token, literals.clone()?)));
        beaten
            .filter(is_lost)
            .map(|(token, literals)| Trap::NeverWins(token, literals))
            .collect()
    }

    /// Whether a literal that starts with `character` can come after `keyword`, as in `this.a`. Then the split is
    /// meant.
    fn may_follow(&self, keyword: TerminalId, character: char) -> bool {
        let tables = self.tables;
        let items = tables.terminals[keyword].items.iter().map(|item| &tables.items[item]);
        let sets = items
            .flat_map(|item| [Some(item.tail_first), item.tail_nullable.then_some(item.follow)])
            .flatten();
        let mut followers = sets.flat_map(|set| tables.terminal_sets[set].iter());
        followers.any(|next| {
            tables.terminals[next]
                .literal
                .as_ref()
                .is_some_and(|text| text.starts_with(character))
        })
    }

    fn split_names(&self) -> Vec<Trap> {
        let dfa = self.dfa;
        let mut traps = Vec::new();
        let mut seen = FxHashSet::default();
        for (state, accept) in dfa
            .states()
            .map(|state| (state, dfa.accept(state)))
            .filter(|(_, accept)| accept.keyword)
        {
            let Some(keyword) = self
                .tokens(accept)
                .find(|&token| self.tables.terminals[token].literal.is_some())
            else {
                continue;
            };
            for name in self.patterns(accept).chain(self.tables.terminal_sets[accept.vetoed].iter()) {
                let goes_on = |character| {
                    let longer = self.after(state, character).flat_map(|state| self.after(state, 'a'));
                    longer
                        .into_iter()
                        .any(|state| self.patterns(dfa.accept(state)).any(|other| other == name))
                };
                // A pattern that takes spaces is text, and one that takes any punctuation is no name either.
                let joiners: Vec<char> = (' '..='~')
                    .filter(|&character| !dfa.word.contains(character) && goes_on(character))
                    .collect();
                if (1..16).contains(&joiners.len())
                    && joiners[0] != ' '
                    && !self.may_follow(keyword, joiners[0])
                    && self.used.contains(name)
                    && seen.insert(name)
                {
                    traps.push(Trap::SplitsName(keyword, joiners[0], name));
                }
            }
        }
        traps
    }
}
