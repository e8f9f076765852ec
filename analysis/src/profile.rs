//! Where the work of one parse goes: to which rules and tokens, and to which part of the text.
//!
//! The engine takes a step for all rules at once, so no step belongs to one of them. The work on a token is therefore
//! shared among the cells that it made, by their links, and each cell is put down to the innermost rule that it
//! completes. A rule that has many cells before one token is open from many places at once, and that is what makes a
//! parse slow.

use std::ops::Range;
use tailwood_runtime::internal::tables::{DefinitionId, Owner, Production, Symbol, Tables};
use tailwood_runtime::internal::{BitSet, Cost, IdVec, MadeCell, measure, most_work, tables_of, was_descended};
use tailwood_runtime::{Error, ErrorKind, Limit, Parser};

/// A rule stands out if it alone takes this many steps for each token.
const NOTABLE_RATE: u64 = 8;
/// A pattern does if it takes this many for each byte. One that recurses takes half as many to read a byte just once.
const NOTABLE_RATE_OF_PATTERN: u64 = 32;
/// Less than this is never worth a word, however short the text.
const NOTABLE_STEPS: u64 = 200;

pub struct Profile {
    /// The whole parse, if a descent finished it. The rest is then of the engine alone, for at most as many steps.
    pub descended: Option<Descended>,
    pub tokens: u64,
    /// How far into the text the engine came.
    pub reached: usize,
    /// The costliest first.
    pub entries: Vec<Entry>,
    /// The shortest stretch of the text that has half of the work of the lexer and the engine.
    pub hottest: Range<usize>,
    /// What stopped the parse.
    pub error: Option<Error>,
}

#[derive(Clone, Copy)]
pub struct Descended {
    pub steps: u64,
    pub tokens: u64,
}

pub struct Entry {
    pub spender: Spender,
    pub steps: u64,
    /// Where it took the most steps at once.
    pub peak: Option<Peak>,
    /// There is one if it takes more than its share.
    pub cause: Option<Cause>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Spender {
    /// A written rule, or a helper that several have.
    Rule(DefinitionId),
    Pattern(Owner),
    /// Steps that no rule or pattern is known for, such as taking each token.
    Other,
    /// What an ordered parse does beside the engine: comparing trees at the end, and a descent that did not help.
    Order,
}

#[derive(Clone, Copy)]
pub struct Peak {
    pub offset: usize,
    steps: u64,
    /// How many cells the rule had there, and where the widest starts.
    pub starts: usize,
    pub earliest: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Cause {
    /// The rule has itself at both edges, and nothing says how it nests.
    Operators,
    /// The rule is repeated, and has this list at an edge.
    ListOfLists(DefinitionId),
    /// The rule ends in itself in several ways, as with a dangling `else`.
    Nest,
    /// The rule has one start, but its parts can divide its text in many ways.
    Divisions,
    /// The rule is open from many places for some other reason.
    Overlap,
    /// The pattern reads the same text again and again.
    Rereading,
}

pub fn profile<R>(parser: &Parser<'_, R>, text: &str) -> Profile {
    // An ordered parse does more than the engine alone, and with a descent it may do far less.
    let ordered = parser.is_ordered().then(|| parser.parse(text));
    let forest = ordered.as_ref().and_then(|outcome| outcome.as_ref().ok());
    let descended = forest.filter(|forest| was_descended(forest)).map(|forest| Descended {
        steps: forest.work(),
        tokens: forest.tokens().count() as u64,
    });
    let mut tally = Tally::new(tables_of(parser));
    let outcome = measure(parser, text, &mut |cost| {
        tally.add(cost) < descended.map_or(u64::MAX, |whole| whole.steps)
    });
    let hottest = tally.hottest();
    let whole = match &ordered {
        Some(Ok(forest)) if descended.is_none() => forest.work(),
        Some(Err(error)) if error.kind() == ErrorKind::Limit(Limit::Work) => most_work(parser),
        _ => 0,
    };
    tally.entry(Spender::Order).steps = whole.saturating_sub(tally.steps);
    let Tally { tables, mut entries, tokens, pieces, .. } = tally;
    let reached = pieces.last().map_or(0, |(span, _)| span.end);
    entries.retain(|entry| entry.steps > 0);
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.steps));
    for entry in &mut entries {
        let exceeds = |share: u64| entry.steps > NOTABLE_STEPS + share;
        let has_one_start = entry.peak.is_none_or(|peak| peak.starts <= 1);
        entry.cause = match entry.spender {
            Spender::Rule(_) if exceeds(NOTABLE_RATE * tokens) && has_one_start => Some(Cause::Divisions),
            Spender::Rule(rule) if exceeds(NOTABLE_RATE * tokens) => Some(cause(tables, rule)),
            Spender::Pattern(_) if exceeds(NOTABLE_RATE_OF_PATTERN * reached as u64) => Some(Cause::Rereading),
            _ => None,
        };
    }
    Profile {
        descended,
        tokens,
        reached,
        entries,
        hottest,
        error: ordered.map_or(outcome.err(), Result::err),
    }
}

struct Tally<'g> {
    tables: &'g Tables,
    /// For each definition, the written rule that it is or belongs to. A helper that several have stands for itself.
    owners: IdVec<DefinitionId, DefinitionId>,
    entries: Vec<Entry>,
    /// Each piece of the text, with its steps.
    pieces: Vec<(Range<usize>, u64)>,
    tokens: u64,
    steps: u64,
}

impl<'g> Tally<'g> {
    fn new(tables: &'g Tables) -> Self {
        Self {
            tables,
            owners: owners(tables),
            entries: Vec::new(),
            pieces: Vec::new(),
            tokens: 0,
            steps: 0,
        }
    }

    fn entry(&mut self, spender: Spender) -> &mut Entry {
        let known = self.entries.iter().position(|entry| entry.spender == spender);
        let index = known.unwrap_or(self.entries.len());
        self.entries
            .extend(known.is_none().then_some(Entry { spender, steps: 0, peak: None, cause: None }));
        &mut self.entries[index]
    }

    fn charge(&mut self, spender: Spender, peak: Peak) {
        let entry = self.entry(spender);
        entry.steps += peak.steps;
        if entry.peak.is_none_or(|known| known.steps < peak.steps) && spender != Spender::Other {
            entry.peak = Some(peak);
        }
    }

    /// Returns the steps so far.
    fn add(&mut self, Cost { span, is_token, matching, parsing, cells }: Cost<'_>) -> u64 {
        let here = Peak {
            offset: span.start,
            steps: 0,
            starts: 0,
            earliest: span.start,
        };
        let mut steps = parsing;
        for (owner, matched) in matching {
            self.charge(owner.map_or(Spender::Other, Spender::Pattern), Peak { steps: matched, ..here });
            steps += matched;
        }
        // The steps of these count links at first. A cell that completes nothing is part of a later one that does.
        let mut shares: Vec<(DefinitionId, Peak)> = Vec::new();
        let mut links = 0;
        for cell in &cells {
            links += cell.links as u64;
            let Some(rule) = self.culprit(cell) else { continue };
            let index = shares.iter().position(|&(known, _)| known == rule).unwrap_or_else(|| {
                shares.push((rule, here));
                shares.len() - 1
            });
            let share = &mut shares[index].1;
            share.steps += std::mem::take(&mut links);
            share.starts += 1;
            share.earliest = share.earliest.min(cell.start);
        }
        let all_links: u64 = shares.iter().map(|(_, share)| share.steps).sum();
        let mut left = parsing;
        for (rule, share) in shares {
            let steps = (u128::from(parsing) * u128::from(share.steps) / u128::from(all_links)) as u64;
            self.charge(Spender::Rule(rule), Peak { steps, ..share });
            left -= steps;
        }
        self.charge(Spender::Other, Peak { steps: left, ..here });
        self.pieces.push((span, steps));
        self.tokens += u64::from(is_token);
        self.steps += steps;
        self.steps
    }

    /// The innermost rule that `cell` completes, or else that of its innermost helper.
    fn culprit(&self, cell: &MadeCell<'_>) -> Option<DefinitionId> {
        let tables = self.tables;
        let rules = cell.productions.iter().map(|&production| tables.productions[production].rule);
        let owned = rules.map(|rule| (self.owners[tables.rules[rule].definition], tables.nesting().of_rule(rule)));
        let innermost = owned.min_by_key(|&(owner, height)| (tables.definitions[owner].helper, height));
        innermost.map(|(owner, _)| owner)
    }

    fn hottest(&self) -> Range<usize> {
        let mut hottest = 0..self.pieces.last().map_or(0, |(span, _)| span.end);
        let mut first = 0;
        let mut steps = 0;
        for (last, (span, added)) in self.pieces.iter().enumerate() {
            steps += added;
            while first < last && 2 * (steps - self.pieces[first].1) >= self.steps {
                steps -= self.pieces[first].1;
                first += 1;
            }
            let stretch = self.pieces[first].0.start..span.end;
            if 2 * steps >= self.steps && stretch.len() < hottest.len() {
                hottest = stretch;
            }
        }
        hottest
    }
}

fn definition_of(tables: &Tables, symbol: Symbol) -> Option<DefinitionId> {
    symbol.as_rule().map(|rule| tables.rules[rule].definition)
}

/// For each definition, the definitions that `chosen` picks among the symbols of its productions.
fn parts(tables: &Tables, chosen: impl Fn(Vec<Symbol>) -> Vec<Symbol>) -> IdVec<DefinitionId, Vec<DefinitionId>> {
    let mut parts = IdVec::filled(Vec::new(), tables.definitions.len());
    for production in tables.productions.iter() {
        let symbols = chosen(tables.symbols(production.item).collect());
        let own: &mut Vec<_> = &mut parts[tables.rules[production.rule].definition];
        own.extend(symbols.into_iter().filter_map(|symbol| definition_of(tables, symbol)));
    }
    parts
}

/// `first`, and all that can be reached from there through the `parts` of those that are `open`, the nearest first.
fn reach(
    parts: &IdVec<DefinitionId, Vec<DefinitionId>>,
    first: impl IntoIterator<Item = DefinitionId>,
    is_open: impl Fn(DefinitionId) -> bool,
) -> Vec<DefinitionId> {
    let mut seen = BitSet::new(parts.len());
    let mut found: Vec<DefinitionId> = first.into_iter().filter(|&one| seen.insert(one)).collect();
    let mut done = 0;
    while let Some(&next) = found.get(done) {
        done += 1;
        if is_open(next) {
            found.extend(parts[next].iter().filter(|&&part| seen.insert(part)));
        }
    }
    found
}

/// For each helper, the written rules that have it.
pub fn users(tables: &Tables) -> IdVec<DefinitionId, Vec<DefinitionId>> {
    let is_helper = |definition: DefinitionId| tables.definitions[definition].helper;
    let parts = parts(tables, |symbols| symbols);
    let mut users = IdVec::filled(Vec::new(), parts.len());
    for rule in parts.ids().filter(|&rule| !is_helper(rule)) {
        for helper in reach(&parts, parts[rule].clone(), is_helper)
            .into_iter()
            .filter(|&part| is_helper(part))
        {
            users[helper].push(rule);
        }
    }
    users
}

fn owners(tables: &Tables) -> IdVec<DefinitionId, DefinitionId> {
    let users = users(tables);
    let owner = |(own, users): (DefinitionId, &Vec<DefinitionId>)| if let [only] = users[..] { only } else { own };
    users.enumerate().map(owner).collect()
}

/// The symbols up to the first that cannot be empty.
fn edge(tables: &Tables, symbols: impl Iterator<Item = Symbol>) -> Vec<Symbol> {
    let mut symbols: Vec<Symbol> = symbols.collect();
    let is_solid = |symbol: &Symbol| !symbol.as_rule().is_some_and(|rule| tables.rules[rule].nullable);
    symbols.truncate(symbols.iter().position(is_solid).map_or(symbols.len(), |solid| solid + 1));
    symbols
}

/// Why `rule` may be open from many places, to judge by its shape.
fn cause(tables: &Tables, rule: DefinitionId) -> Cause {
    let lefts = parts(tables, |symbols| edge(tables, symbols.into_iter()));
    let rights = parts(tables, |symbols| edge(tables, symbols.into_iter().rev()));
    let leads_back = |parts, symbols: Vec<Symbol>| {
        let first = symbols.into_iter().filter_map(|symbol| definition_of(tables, symbol));
        reach(parts, first, |_| true).contains(&rule)
    };
    let is_operator = |production: &Production| {
        let symbols: Vec<Symbol> = tables.symbols(production.item).collect();
        symbols.len() > 1
            && leads_back(&lefts, edge(tables, symbols.iter().copied()))
            && leads_back(&rights, edge(tables, symbols.iter().copied().rev()))
    };
    let mut own = tables
        .productions
        .iter()
        .filter(|production| tables.rules[production.rule].definition == rule);
    if own.any(is_operator) {
        return Cause::Operators;
    }
    let is_list = |&list: &DefinitionId| lefts[list].contains(&list) || rights[list].contains(&list);
    let is_group = |part: DefinitionId| tables.definitions[part].helper && !is_list(&part);
    let alternatives = tables.alternatives.iter().filter(|one| one.definition == rule);
    let ends = alternatives.flat_map(|one| edge(tables, Vec::from_iter(tables.symbols(one.item)).into_iter().rev()));
    let is_itself = |&end: &Symbol| reach(&rights, definition_of(tables, end), is_group).contains(&rule);
    if ends.filter(is_itself).count() > 1 {
        return Cause::Nest;
    }
    let all = parts(tables, |symbols| symbols);
    let repeats_it = |outer: DefinitionId| {
        let items = all[outer].iter().copied().filter(|&item| item != outer);
        reach(&rights, items, |_| true).contains(&rule)
    };
    let inner = reach(&rights, [rule], |_| true).into_iter().find(is_list);
    match inner {
        Some(inner) if all.ids().filter(is_list).any(repeats_it) => Cause::ListOfLists(inner),
        _ => Cause::Overlap,
    }
}
