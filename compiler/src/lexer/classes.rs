//! The classes of code points that an automaton cannot tell apart.
//!
//! With the literal `"if"` and the pattern `[a-z]+` there are four: `i`, `f`, the other small letters, and all else.
//! The automaton then needs four columns, and not one for each of a million code points.
//!
//! The ends of all ranges cut the code points into runs. Two runs are of one class if every set has both or neither.

use super::nfa::RangesId;
use crate::sets::TooLarge;
use rustc_hash::FxHashMap;
use tailwood_runtime::internal::IdVec;
use tailwood_runtime::internal::tables::Dfa;

/// The partition of the code points.
pub(super) struct Classes {
    /// The first code point of each run, and its class.
    pub runs: Vec<(u32, usize)>,
    pub count: usize,
    pub within: IdVec<RangesId, Vec<usize>>,
}

/// [`Dfa::runs`] and [`Dfa::byte_columns`].
pub(super) struct Columns {
    pub runs: Vec<(u32, u16)>,
    pub byte_columns: [u16; 256],
}

impl Classes {
    pub fn new(all: &[Vec<(u32, u32)>]) -> Result<Self, TooLarge> {
        let mut cuts: Vec<u32> = all
            .iter()
            .flatten()
            .flat_map(|&(first, last)| [first, last + 1])
            .chain([0])
            .collect();
        cuts.sort_unstable();
        cuts.dedup();
        let runs_in = |ranges: &[(u32, u32)]| -> Vec<usize> {
            let run = |code: u32| cuts.partition_point(|&cut| cut < code);
            ranges.iter().flat_map(|&(first, last)| run(first)..run(last + 1)).collect()
        };
        // Each set splits every class that it cuts through.
        let mut labels = vec![0; cuts.len()];
        let mut next_label = 1;
        for ranges in all {
            let mut split: FxHashMap<usize, usize> = FxHashMap::default();
            for run in runs_in(ranges) {
                let fresh = next_label + split.len();
                labels[run] = *split.entry(labels[run]).or_insert(fresh);
            }
            next_label += split.len();
        }
        let mut numbers: FxHashMap<usize, usize> = FxHashMap::default();
        for label in &mut labels {
            let fresh = numbers.len();
            *label = *numbers.entry(*label).or_insert(fresh);
        }
        let within = all.iter().map(|ranges| {
            let mut classes: Vec<usize> = runs_in(ranges).into_iter().map(|run| labels[run]).collect();
            classes.sort_unstable();
            classes.dedup();
            classes
        });
        if numbers.len() > usize::from(u16::MAX - Dfa::FIRST_CLASS_COLUMN) {
            return Err(TooLarge);
        }
        Ok(Self {
            within: within.collect(),
            count: numbers.len(),
            runs: cuts.iter().copied().zip(labels).collect(),
        })
    }

    pub fn columns(&self) -> Columns {
        let mut runs: Vec<(u32, u16)> = self
            .runs
            .iter()
            .map(|&(first, class)| (first, Dfa::FIRST_CLASS_COLUMN + class as u16))
            .collect();
        runs.dedup_by_key(|&mut (_, column)| column);
        let column = |byte: usize| runs[runs.partition_point(|&(first, _)| first as usize <= byte) - 1].1;
        let byte_columns = std::array::from_fn(|byte| if byte < 0x80 { column(byte) } else { Dfa::DECODE_COLUMN });
        Columns { runs, byte_columns }
    }
}
