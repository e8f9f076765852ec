//! The table of an NLTK grammar's words.

use crate::tables::TerminalId;

/// A hash table from words to terminals, open addressed. [`TerminalId::END`] marks a free slot.
#[derive(Debug, PartialEq)]
pub struct Words {
    pub(super) slots: Vec<TerminalId>,
}

impl Words {
    pub fn new(words: &[(TerminalId, &str)]) -> Self {
        let mut table = Self {
            slots: vec![TerminalId::END; (words.len() * 3).next_power_of_two()],
        };
        for &(terminal, word) in words {
            let free = table.probe(word).find(|&slot| table.slots[slot] == TerminalId::END);
            table.slots[free.expect("two slots in three are free")] = terminal;
        }
        table
    }

    /// The terminals that `word` might be.
    pub fn candidates(&self, word: &str) -> impl Iterator<Item = TerminalId> {
        self.probe(word)
            .map(|slot| self.slots[slot])
            .take_while(|&terminal| terminal != TerminalId::END)
    }

    /// FNV-1a, which is the same on the machine that builds and the one that runs.
    fn probe(&self, word: &str) -> impl Iterator<Item = usize> + use<> {
        let hash = word
            .bytes()
            .fold(0x811c_9dc5_u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        let mask = self.slots.len() - 1;
        (0..=mask).map(move |step| ((hash >> 8) as usize + step) & mask)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_word_is_among_its_own_candidates() {
        let texts: Vec<String> = (0..500).map(|number| format!("wörd{number}")).collect();
        let words: Vec<(TerminalId, &str)> = (1..).map(TerminalId).zip(texts.iter().map(String::as_str)).collect();
        let table = Words::new(&words);
        for (terminal, word) in words {
            assert!(table.candidates(word).any(|candidate| candidate == terminal), "{word}");
        }
    }
}
