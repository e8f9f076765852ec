//! Nederhof and Satta, "A Variant of Earley Parsing" (1997): its two algorithms as printed, and its figures.

#[expect(missing_docs, reason = "internal")]
pub mod earley;
#[expect(missing_docs, reason = "internal")]
pub mod grammar;
#[expect(missing_docs, reason = "internal")]
pub mod variant;

use grammar::{Cfg, Suffixes};
use std::fmt;
use tailwood_runtime::internal::tables::TerminalId;
use tailwood_runtime::internal::{check_limits, entry_of, tables_of, tokenize, untyped};
use tailwood_runtime::{Error, Parser};

/// The terminals that one token of the input may be. In the paper it is always one.
pub type InputToken = Vec<TerminalId>;

/// What an item takes in these algorithms' hash tables, about.
const ITEM_BYTES: usize = 96;

/// Earley's algorithm and Nederhof and Satta's variant of it, run literally, to count their steps.
///
/// They run on the grammar's plain BNF, after lists, groups and precedence are rewritten, and take no notice of `!`.
/// They are slow, and keep to the [limits](Parser::limits) of the parser that they are made from.
///
/// ```
/// tailwood::grammar! { mod sums; E = "1" | E "+" E; }
///
/// let counts = tailwood::analysis::Reference::new(&sums::parser()).count("1+1").unwrap();
/// assert_eq!((counts.accepted, counts.variant.u_items), (true, 9));
/// ```
pub struct Reference<'g> {
    parser: Parser<'g>,
    grammar: Cfg,
    suffixes: Suffixes,
    tau2: Cfg,
}

/// The dimensions of a grammar.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GrammarSize {
    /// |G|: the symbols of all productions, left sides included.
    pub size: usize,
    /// The nonterminals that have a production.
    pub nonterminals: usize,
    /// |P|.
    pub productions: usize,
}

/// The paper's figures for one sentence. A step is one combination of premises.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StepCounts {
    /// The length of the sentence.
    pub tokens: usize,
    /// Whether the algorithms accept it.
    pub accepted: bool,
    /// Algorithm 1.
    pub earley: EarleyCounts,
    /// Algorithm 2.
    pub variant: VariantCounts,
    /// Algorithm 1 on τ₂ of the grammar.
    pub tau2: EarleyCounts,
}

/// The cost of Earley's algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EarleyCounts {
    /// ℰ: all steps, and one for each production of the start symbol.
    pub steps: u64,
    /// The applications of steps 1 to 3.
    pub by_step: [u64; 3],
    /// |E|.
    pub items: u64,
}

/// The cost of the variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VariantCounts {
    /// 𝒱: all steps, and one for each production of the start symbol.
    pub steps: u64,
    /// The applications of steps 1 to 6.
    pub by_step: [u64; 6],
    /// |U|.
    pub u_items: u64,
    /// |T|.
    pub t_items: u64,
}

impl<'g> Reference<'g> {
    /// The algorithms for the grammar and entry rule of `parser`.
    pub fn new<R>(parser: &Parser<'g, R>) -> Self {
        let tables = tables_of(parser);
        let entry = entry_of(parser);
        let grammar = Cfg::from_tables(tables, entry);
        Self {
            parser: untyped(parser),
            suffixes: grammar.suffixes(),
            tau2: grammar.tau2(),
            grammar,
        }
    }

    /// The dimensions of the grammar.
    pub fn size(&self) -> GrammarSize {
        GrammarSize {
            size: self.grammar.productions.iter().map(|(_, right)| 1 + right.len()).sum(),
            nonterminals: self
                .grammar
                .of_rule
                .iter()
                .filter(|productions| !productions.is_empty())
                .count(),
            productions: self.grammar.productions.len(),
        }
    }

    /// Runs all three on `sentence`, which need not be accepted.
    ///
    /// # Errors
    /// If a limit is reached, or the grammar needs Rust code that it was not given.
    pub fn count(&self, sentence: &str) -> Result<StepCounts, Error> {
        let words = tokenize(&self.parser, sentence)?;
        let stop = |steps, items: usize| check_limits(&self.parser, steps, items.saturating_mul(ITEM_BYTES));
        let initial = self.grammar.of_rule[self.grammar.start].len() as u64;
        let run_earley = |grammar| {
            let run = earley::run(grammar, &words, stop)?;
            Ok::<_, Error>(EarleyCounts {
                steps: initial + run.steps.iter().sum::<u64>(),
                by_step: run.steps,
                items: run.e.len() as u64,
            })
        };
        let earley = run_earley(&self.grammar)?;
        let tau2 = run_earley(&self.tau2)?;
        let variant::Run { steps, u, t, accepted, .. } = variant::run(&self.grammar, &self.suffixes, &words, stop)?;
        let variant = VariantCounts {
            steps: initial + steps.iter().sum::<u64>(),
            by_step: steps,
            u_items: u.len() as u64,
            t_items: t.len() as u64,
        };
        Ok(StepCounts {
            tokens: words.len(),
            accepted,
            earley,
            variant,
            tau2,
        })
    }
}

impl fmt::Debug for Reference<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reference").field("size", &self.size()).finish_non_exhaustive()
    }
}
