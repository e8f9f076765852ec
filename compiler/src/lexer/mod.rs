//! The lexer's tables.
//!
//! All literals, patterns and skips go into one NFA (`nfa`), whose characters are sorted into `classes`, and from which
//! `subsets` makes one DFA. This file says what each state of that accepts, and lays the rows out. A pattern that
//! recurses or refers back also becomes a `program`, and an ANTLR lexer takes the way of `modal`.

mod classes;
mod groups;
mod modal;
mod nfa;
mod program;
mod subsets;

use crate::lowered::{LexerKind, Lowered, Match};
use crate::pattern;
use crate::sets::{TerminalSets, TooLarge};
use crate::source::{Place, Report};
use classes::{Classes, Columns};
use nfa::{Nfa, NfaMove, PatternFault, PatternId, PatternStateId, Priority, Question};
use std::collections::BTreeMap;
use std::collections::BTreeSet;
use subsets::{Subset, SubsetId, Subsets};
use tailwood_runtime::ids;
use tailwood_runtime::internal::tables::*;
use tailwood_runtime::internal::{BitSet, Id, IdVec, Interner};

ids! {
    struct TieId;
}

pub(crate) struct LexerTables {
    /// Those of [`Lowered::fixed_texts`] that the lexer reads back as their tokens.
    pub spellings: BTreeMap<TerminalId, String>,
    pub lexicon: Lexicon,
    pub ties: Vec<Vec<TerminalId>>,
    pub functions: Vec<Function>,
    /// The terminals that match some text which a skip matches as well.
    pub skipped_too: Vec<TerminalId>,
}

/// A terminal or a skip, with how its text is matched.
#[expect(missing_docs, reason = "internal")]
pub struct TextMatcher<'l> {
    pub owner: Owner,
    pub matches: &'l Match,
    pub place: Place,
}

/// The terminals, and then the skips.
pub fn matchers(lowered: &Lowered) -> impl Iterator<Item = TextMatcher<'_>> {
    let terminals = lowered.terminals.enumerate().map(|(id, terminal)| TextMatcher {
        owner: Owner::Token(id),
        matches: &terminal.matches,
        place: terminal.place,
    });
    let skips = lowered.skips.enumerate().map(|(id, skip)| TextMatcher {
        owner: Owner::Skip(id),
        matches: &skip.matches,
        place: skip.place,
    });
    terminals.chain(skips)
}

/// `used` are the terminals that the rules have, tight twins apart from the plain ones.
pub(crate) fn build(
    lowered: &Lowered,
    used: &BitSet<TerminalId>,
    sets: &mut TerminalSets,
) -> Result<LexerTables, Report> {
    let mut builder = DfaBuilder {
        lowered,
        sets,
        ties: Interner::default(),
        owners: IdVec::default(),
        word: CharSet::default(),
        skipped_too: Vec::new(),
    };
    let lexicon = match &lowered.lexer {
        LexerKind::External => Lexicon::External,
        LexerKind::Words => {
            let words = lowered
                .terminals
                .enumerate()
                .filter_map(|(id, terminal)| Some((id, terminal.literal()?)));
            Lexicon::Words(Words::new(&words.collect::<Vec<_>>()))
        }
        LexerKind::Modal(automaton) if lowered.hooks.is_empty() => Lexicon::Modal(Box::new(modal::build(automaton)?)),
        LexerKind::Modal(automaton) => Lexicon::Buffered(Box::new(modal::build(automaton)?)),
        LexerKind::Contextual => Lexicon::Contextual(Box::new(builder.dfa(used)?)),
        LexerKind::Indented => Lexicon::Indented(Box::new(builder.dfa(used)?), layout(lowered, TokenRole::EndsLine)),
        LexerKind::Blocks => Lexicon::Blocks(Box::new(builder.dfa(used)?), layout(lowered, TokenRole::StartsItem)),
    };
    let functions = matchers(lowered).filter_map(|TextMatcher { owner, matches, .. }| {
        let Match::Function(path, scan) = matches else { return None };
        Some(Function {
            name: path.text.clone(),
            owner,
            reserved: is_reserved(lowered, owner),
            scan: *scan,
        })
    });
    let spellings = lowered.fixed_texts.iter().filter_map(|(terminal, text)| {
        let (Lexicon::Modal(modal) | Lexicon::Buffered(modal)) = &lexicon else {
            return None;
        };
        Some((*terminal, modal::spelling(modal, *terminal, text)?))
    });
    Ok(LexerTables {
        spellings: spellings.collect(),
        lexicon,
        ties: builder.ties.into_values().to_vec(),
        functions: functions.collect(),
        skipped_too: builder.skipped_too,
    })
}

/// `line` is the role of the token that stands between two lines of a block.
fn layout(lowered: &Lowered, line: TokenRole) -> Layout {
    let with_role = |role| {
        let mut terminals = lowered.terminals.ids();
        terminals
            .find(|&terminal| lowered.terminals[terminal].role == role)
            .expect("lowering declares all three")
    };
    let literals = lowered.terminals.iter().filter_map(|terminal| terminal.literal());
    let with_brackets = literals.filter(|literal| literal.contains(['(', ')', '[', ']', '{', '}']));
    let firsts = with_brackets.filter_map(|literal| literal.chars().next());
    let either_case: BTreeSet<char> = firsts
        .flat_map(|first| [first.to_ascii_lowercase(), first.to_ascii_uppercase()])
        .collect();
    Layout {
        line: with_role(line),
        open: with_role(TokenRole::OpensBlock),
        close: with_role(TokenRole::ClosesBlock),
        bracket_starts: CharSet::new(either_case.into_iter().map(|first| (first.into(), first.into())).collect()),
    }
}

fn is_reserved(lowered: &Lowered, owner: Owner) -> bool {
    owner.terminal().is_some_and(|terminal| lowered.terminals[terminal].reserved)
}

fn report(fault: PatternFault, place: Place) -> Report {
    let (message, help) = match fault {
        PatternFault::TooLarge => (
            "this pattern makes the lexer's automaton too large",
            "make its counts smaller, or match it with a function",
        ),
        PatternFault::TooDeep => (
            "this pattern nests too deeply, once its fragments are filled in",
            "use fewer levels of fragments",
        ),
        PatternFault::WithinLookahead => (
            "a lookahead cannot hold another, or a recursive fragment",
            "match this token with a function",
        ),
        PatternFault::NoGroup(name) => {
            let report = Report::error(place, format!(r"`\k<{name}>` needs a group `(?<{name}>…)` before it"));
            return report.note("one inside a lookahead does not count");
        }
        PatternFault::RecurringGroup(name) => {
            let message = format!("the group `{name}` is inside a repetition, a lookahead or a recursive fragment");
            let help = "a back-reference needs a group that matches once; repeat the token in a rule instead";
            return Report::error(place, message).note(help);
        }
        PatternFault::TwoGroups(name) => {
            let message = format!("this pattern has two groups `{name}`, once its fragments are filled in");
            return Report::error(place, message).note("rename one");
        }
    };
    Report::error(place, message).note(help)
}

struct DfaBuilder<'a> {
    lowered: &'a Lowered,
    sets: &'a mut TerminalSets,
    ties: Interner<TieId, Vec<TerminalId>>,
    /// What each pattern of the NFA was added for, also if it is a lookahead or a program.
    owners: IdVec<PatternId, (Owner, Place)>,
    word: CharSet,
    skipped_too: Vec<TerminalId>,
}

impl DfaBuilder<'_> {
    fn dfa(&mut self, used: &BitSet<TerminalId>) -> Result<Dfa, Report> {
        let lowered = self.lowered;
        let mut nfa = Nfa::new(&self.lowered.fragments);
        let mut loose = Vec::new();
        let mut all = Vec::new();
        let mut programs = Vec::new();
        for TextMatcher { owner, matches, place } in matchers(lowered) {
            let hir = match matches {
                Match::Literal { text, any_case } => &pattern::literal(text, *any_case),
                Match::Pattern(hir) => hir,
                _ => continue,
            };
            let traits = lowered.fragments.traits(hir);
            let pattern = nfa
                .add(
                    hir,
                    if traits.is_lazy {
                        Priority::First
                    } else {
                        Priority::Longest
                    },
                )
                .map_err(|fault| report(fault, place))?;
            if traits.needs_program() {
                let whole = nfa.add_program(hir).map_err(|fault| report(fault, place))?;
                let reserved = is_reserved(lowered, owner);
                let sample = lowered.fragments.sample(hir);
                let instructions = program::instructions(&nfa, whole);
                programs.push(Program {
                    owner,
                    reserved,
                    is_lazy: traits.is_lazy,
                    sample,
                    start: InstructionId(0),
                    instructions,
                });
            }
            self.owners.resize(nfa.patterns.len(), (owner, place));
            // The text of a string would else be the longest match at every token. Literals stay, to be reserved.
            let is_only_tight = |terminal| lowered.terminals[terminal].tight.is_some() && !used.contains(terminal);
            if !(matches!(matches, Match::Pattern(_)) && owner.terminal().is_some_and(is_only_tight)) {
                loose.push(pattern);
            }
            all.push(pattern);
        }
        let classes = Classes::new(nfa.ranges.values())?;
        let aheads = nfa
            .questions
            .values()
            .ids()
            .map(|assertion| Vec::from_iter(nfa.aheads.get(&assertion).copied()));
        let starts: Vec<Vec<PatternId>> = [loose, all].into_iter().chain(aheads).collect();
        let subsets = subsets::determinise(&nfa, &classes, &starts)
            .map_err(|pattern| report(PatternFault::TooLarge, self.owners[pattern].1))?;
        self.word = CharSet::new(lowered.word.clone().unwrap_or_else(pattern::word_characters));
        Ok(Dfa {
            programs,
            ..self.lay_out(&nfa, &classes, &subsets)?
        })
    }

    fn lay_out(&mut self, nfa: &Nfa<'_>, classes: &Classes, subsets: &Subsets) -> Result<Dfa, TooLarge> {
        let width = u32::from(Dfa::FIRST_CLASS_COLUMN) + classes.count as u32;
        let row_of = |subset: SubsetId| DfaState(subset.0 * width);
        let mut rows = Vec::with_capacity(subsets.states.values().len() * width as usize);
        let mut accepts = Vec::new();
        for (next, subset) in subsets.next.chunks(classes.count).zip(subsets.states.values().iter()) {
            let accept = match *subset {
                Subset::NfaStates(ref nfa_states) => self.accept(nfa, nfa_states)?,
                Subset::Branch(assertion, [then, otherwise]) => Accept {
                    branch: Some(Branch {
                        assertion,
                        then: row_of(then),
                        otherwise: row_of(otherwise),
                    }),
                    ..Accept::default()
                },
            };
            rows.extend([Outcome::of(&accept).0, accepts.len() as u32, DfaState::DECODE.0]);
            match accept.branch {
                None => rows.extend(next.iter().map(|&next| row_of(next).0)),
                // Where both outcomes read on alike, the fast path need not ask. Their rows come before this one.
                Some(Branch { assertion, then, otherwise }) => {
                    let must_ask = nfa.questions[assertion] == Question::Anchor(Anchor::Program);
                    for column in u32::from(Dfa::FIRST_CLASS_COLUMN)..width {
                        let [first, second] = [then, otherwise].map(|state| rows[(state.0 + column) as usize]);
                        rows.push(if must_ask || first != second {
                            DfaState::DECODE.0
                        } else {
                            first.max(DfaState::DECODE.0)
                        });
                    }
                }
            }
            accepts.push(accept);
        }
        let Columns { runs, byte_columns } = classes.columns();
        let questions = nfa.questions.values();
        let (own_starts, aheads) = subsets.starts.split_at(2);
        let assertions = questions.iter().zip(aheads).map(|(question, &start)| match *question {
            Question::Anchor(anchor) => Assertion::Anchor(anchor),
            Question::Ahead(_) => Assertion::Ahead(row_of(start)),
        });
        let needs_word = [Anchor::WordBefore, Anchor::WordAfter]
            .iter()
            .any(|&anchor| questions.contains(&Question::Anchor(anchor)));
        Ok(Dfa {
            byte_columns,
            runs,
            rows,
            width,
            accepts,
            start: row_of(own_starts[0]),
            tight_start: row_of(own_starts[1]),
            assertions: assertions.collect(),
            word: std::mem::take(&mut self.word),
            unicode_word: CharSet::new(if needs_word {
                pattern::word_characters()
            } else {
                Vec::new()
            }),
            programs: Vec::new(),
        })
    }

    fn accept(&mut self, nfa: &Nfa<'_>, nfa_states: &[PatternStateId]) -> Result<Accept, TooLarge> {
        let terminals = &self.lowered.terminals;
        let has_matched = |state: &&PatternStateId| matches!(nfa.states[**state].next, NfaMove::Match);
        if nfa_states
            .first()
            .is_some_and(|&state| nfa.patterns[nfa.states[state].pattern].is_ahead)
        {
            return Ok(Accept {
                is_ahead: nfa_states.iter().any(|state| has_matched(&state)),
                ..Accept::default()
            });
        }
        let owner = |&state: &PatternStateId| self.owners[nfa.states[state].pattern].0;
        let matched: Vec<Owner> = nfa_states.iter().filter(has_matched).map(owner).collect();
        let (mut literals, patterns): (Vec<TerminalId>, Vec<_>) = matched
            .iter()
            .filter_map(|owner| owner.terminal())
            .partition(|&terminal| terminals[terminal].literal().is_some());
        let reserves = literals.iter().any(|&literal| !terminals[literal].soft);
        let (vetoed, patterns): (Vec<_>, Vec<_>) = patterns
            .into_iter()
            .partition(|&pattern| reserves && terminals[pattern].reserved);
        let mut texts = literals.iter().filter_map(|&literal| terminals[literal].literal());
        let ends_in_word = texts.any(|text| text.ends_with(|last| self.word.contains(last)));
        if !reserves && !literals.is_empty() {
            literals.extend(&patterns);
        }
        let when = |skip: SkipId| self.lowered.skips[skip].when;
        let skips = || matched.iter().filter_map(|owner| owner.skip());
        let reachable_when = nfa_states
            .iter()
            .filter_map(|state| owner(state).skip())
            .map(when)
            .reduce(When::or);
        if skips().next().is_some() {
            self.skipped_too.extend(literals.iter().chain(&patterns));
        }
        Ok(Accept {
            vetoed: self.sets.of(vetoed)?,
            reserves,
            keyword: ends_in_word && !self.lowered.skips.is_empty(),
            skip: skips().min_by_key(|&skip| when(skip) != When::ALWAYS),
            skip_when: skips().map(when).reduce(When::or).unwrap_or_default(),
            reachable: self.sets.of(nfa_states.iter().filter_map(|state| owner(state).terminal()))?,
            skip_reachable: reachable_when.is_some(),
            reachable_when: reachable_when.unwrap_or_default(),
            literal: self.lookahead(literals),
            patterns: self.lookahead(patterns),
            ..Accept::default()
        })
    }

    fn lookahead(&mut self, mut terminals: Vec<TerminalId>) -> Option<LookaheadId> {
        terminals.sort_unstable();
        match terminals[..] {
            [] => None,
            [only] => Some(only.alone()),
            _ => Some(LookaheadId::new(
                self.lowered.terminals.len() + 1 + self.ties.intern(terminals).index(),
            )),
        }
    }
}
