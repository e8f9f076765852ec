//! `#![blocks]` on random grammars and layouts, against an independent reading of its three steps.
//!
//! That reading keeps a plain stack, and asks a grammar in which `OPEN`, `NEXT` and `CLOSE` are tokens like any other
//! what it accepts. So it shares the engine, and nothing of the lexer.

use crate::load;
use crate::support::numbers::Numbers;
use crate::support::random::scaled;
use tailwood::analysis::Generator;
use tailwood::{Forest, Grammar, TokenParser};

const LETTERS: [&str; 5] = ["+", "→", "𝄞", "(", ")"];

#[derive(Clone, Copy, PartialEq)]
enum Open {
    Block(usize),
    Bracket,
}

struct Steps<'g> {
    grammar: &'g Grammar,
    parser: TokenParser<'g, 'static>,
    stack: Vec<Open>,
}

impl Steps<'_> {
    fn give(&mut self, token: &str) -> bool {
        let parser = self.grammar.parser();
        let terminal = parser.token(token).or(parser.literal(token));
        terminal.is_some_and(|terminal| self.parser.push(terminal, (), 0..0).is_ok())
    }

    fn innermost(&self) -> Option<usize> {
        match self.stack.last()? {
            Open::Block(column) => Some(*column),
            Open::Bracket => None,
        }
    }

    fn close(&mut self) -> Option<()> {
        self.stack.pop();
        self.give("CLOSE").then_some(())
    }

    fn take(&mut self, token: &str, column: usize, is_first: bool) -> Option<()> {
        if is_first {
            while self.innermost().is_some_and(|block| block > column) {
                self.close()?;
            }
            if self.innermost() == Some(column) && !self.give("NEXT") {
                return None;
            }
        }
        loop {
            let before = self.parser.checkpoint();
            if self.innermost().is_none_or(|block| column > block) && self.give("OPEN") && self.give(token) {
                self.stack.push(Open::Block(column));
                break;
            }
            self.parser.rollback(before).unwrap();
            if self.give(token) {
                break;
            }
            self.innermost()?;
            self.close()?;
        }
        if token == "(" {
            self.stack.push(Open::Bracket);
        } else if let (")", Some(bracket)) = (token, self.stack.iter().rposition(|&open| open == Open::Bracket)) {
            self.stack.remove(bracket);
        }
        Some(())
    }

    /// Takes the tokens of `text`, each of which is one character. A `#` starts a comment.
    fn read<'g>(grammar: &'g Grammar, text: &str) -> Option<Steps<'g>> {
        let mut steps = Steps {
            grammar,
            parser: grammar.parser().tokens(""),
            stack: Vec::new(),
        };
        for line in text.split(['\n', '\r']) {
            let mut width = 0;
            let mut is_first = true;
            for character in line.chars().take_while(|&character| character != '#') {
                if !character.is_whitespace() {
                    steps.take(&character.to_string(), width, std::mem::take(&mut is_first))?;
                }
                width = if character == '\t' {
                    width / 8 * 8 + 8
                } else {
                    width + 1
                };
            }
        }
        Some(steps)
    }

    fn finish(mut self) -> Option<Forest<'static>> {
        while let Some(open) = self.stack.pop() {
            if open != Open::Bracket && !self.give("CLOSE") {
                return None;
            }
        }
        self.parser.finish().ok()
    }
}

fn random_part(rules: usize, numbers: &mut Numbers) -> String {
    let rule = format!("R{}", numbers.below(rules));
    let letter = format!("{:?}", numbers.pick(&LETTERS[..3]));
    match numbers.below(16) {
        0..3 => format!("OPEN {rule}+ % NEXT CLOSE"),
        3 => format!("OPEN {rule}+ %% NEXT CLOSE"),
        4 => format!("(OPEN {letter} {rule}? CLOSE)?"),
        5 => format!("(NEXT {letter})?"),
        6 => format!(r#""(" {rule} ")""#),
        // Nothing says that blocks and brackets must nest, or pair up.
        7 => (*numbers.pick(&[r#""(" OPEN "+" ")" "→"* CLOSE"#, r#"")""#, r#""(""#, "NEXT", "CLOSE"])).to_owned(),
        8..10 => rule,
        10 => letter + "+",
        _ => letter,
    }
}

/// Each grammar with its text, and its twin without a lexer.
fn grammars(seed: u64, count: usize) -> impl Iterator<Item = (String, Grammar, Grammar)> {
    let mut numbers = Numbers(seed);
    let random = std::iter::repeat_with(move || {
        let count = 1 + numbers.below(3);
        let mut rules = "pub S = OPEN R0+ % NEXT CLOSE;".to_owned();
        for rule in 0..count {
            let mut alternative =
                || Vec::from_iter((0..1 + numbers.below(3)).map(|_| random_part(count, &mut numbers))).join(" ");
            rules += &format!(
                " R{rule} = {:?} | {:?} {} | {};",
                LETTERS[rule],
                LETTERS[rule + 1],
                alternative(),
                alternative()
            );
        }
        let own = format!(r##"#![blocks] skip r"\s+"; skip r"#[^\r\n]*"; {rules}"##)
            .parse()
            .ok()?;
        let twin = load(&format!("extern token OPEN; extern token NEXT; extern token CLOSE; {rules}"));
        Some((rules, own, twin))
    });
    random.flatten().take(count)
}

/// A text that grows by tokens after which the reference can go on, and now and then by any.
fn random_text(twin: &Grammar, numbers: &mut Numbers) -> String {
    let mut text = String::new();
    for _ in 0..2 + numbers.below(30) {
        let gap = match numbers.below(8) {
            0..3 => (*numbers.pick(&["", " ", " ", "  ", "\t"])).to_owned(),
            _ => {
                (*numbers.pick(&["\n", "\n", "\r\n", " # é\n", "\n\n", "\n#\n", "\n\t"])).to_owned()
                    + &" ".repeat(numbers.below(2) * numbers.below(7))
            }
        };
        let longer = format!("{text}{}{}", if text.is_empty() { "" } else { &gap }, numbers.pick(&LETTERS));
        if numbers.below(60) == 0 || Steps::read(twin, &longer).is_some() {
            text = longer;
        }
    }
    text
}

/// The terminals of the first tree, and how many trees there are.
fn summary(forest: Forest<'_>) -> (Vec<String>, String) {
    let json = forest.trees().next().unwrap().to_json();
    let names = json
        .split(r#"{"token":"#)
        .skip(1)
        .map(|rest| rest[..rest.find(",\"text\"").unwrap()].to_owned());
    (names.collect(), forest.count().to_string())
}

#[test]
fn tokens_and_trees_are_those_of_the_three_steps() {
    let mut numbers = Numbers(1);
    let mut nested = 0;
    let mut rejected = 0;
    for (rules, grammar, twin) in grammars(2, scaled(1600)) {
        for _ in 0..10 {
            let text = random_text(&twin, &mut numbers);
            let wanted = Steps::read(&twin, &text).and_then(Steps::finish).map(summary);
            assert_eq!(grammar.parse(&text).ok().map(summary), wanted, "{rules}\non {text:?}");
            // Recovery reads one token at a time, and a plain parse does not.
            let recovered = grammar
                .parser()
                .recover(&text)
                .ok()
                .filter(|recovered| recovered.errors.is_empty());
            assert_eq!(
                recovered.map(|recovered| summary(recovered.forest)),
                wanted,
                "{rules}\non {text:?}"
            );
            match wanted {
                Some((names, _)) => {
                    nested += usize::from(names.iter().filter(|name| name.contains("OPEN")).count() > 1)
                }
                None => rejected += 1,
            }
        }
    }
    assert!(nested > scaled(1000) && rejected > scaled(1000), "{nested} {rejected}");
}

#[test]
fn generated_sentences_are_laid_out_by_the_three_steps() {
    let mut with_lines = 0;
    for (rules, grammar, twin) in grammars(3, scaled(400)) {
        for text in Generator::new(&grammar.parser(), 0).take(4) {
            assert!(
                Steps::read(&twin, &text).and_then(Steps::finish).is_some(),
                "{rules}\non {text:?}"
            );
            with_lines += usize::from(text.contains("\n "));
        }
    }
    assert!(with_lines > scaled(200), "{with_lines}");
}
