//! An ANTLR lexer whose hooks do whatever the fuzzer says. No text may be lost, and nothing may panic or hang.

#![no_main]

use std::sync::LazyLock;
use tailwood::{ErrorKind, Format, Grammar, Limits, Recovered, Scan, TokenDraft};

const GRAMMAR: &str = r"grammar G;
tokens { X }
s: (item | {ask()}? X)* EOF;
item: A+ {!ask()}? | '(' item* ')' | {ask()}? B ~B;
A: ({ask()}? 'a' {act();} | 'é')+ {act();};
B: 'b'* {act();} -> more;
C: '/*' (C | .)*? ('*/' | EOF) {!ask()}? {act();} -> channel(HIDDEN);
S: [ \n] -> skip;
";

/// What the hooks are to do, in a circle, and how far they have come in it.
#[derive(Clone, Default)]
struct Orders {
    all: Vec<u8>,
    done: usize,
}

impl Orders {
    fn peek(&self, further: usize) -> usize {
        usize::from(self.all[(self.done + further) % self.all.len()])
    }
}

fn act(orders: &mut Orders, token: &mut TokenDraft) -> Result<(), String> {
    let name = ["X", "A", "B", "S"][orders.peek(1) % 4];
    let len = orders.peek(2) % 4;
    let order = orders.peek(0);
    orders.done += 3;
    assert!(token.scan().matched().len() + token.text().len() <= 2 * token.scan().text().len());
    match order % 24 {
        0 => token.set_type(name),
        1 => token.set_type("EOF"),
        2 => token.set_channel("HIDDEN"),
        3 => token.skip(),
        4 => token.more(),
        5 => token.push_mode("DEFAULT_MODE"),
        6 => _ = token.pop_mode(),
        7 => token.set_len(len),
        8 => token.emit_before(name, len),
        9 => token.emit_after(name, len),
        10 => return Err("refused".to_owned()),
        _ => {}
    }
    Ok(())
}

fn ask(scan: &Scan<Orders>) -> bool {
    let before = scan.tokens().chain(scan.tokens_with_hidden()).take(4).count();
    let ahead: usize = scan
        .ahead()
        .chain(scan.ahead_with_hidden())
        .take(4)
        .map(|token| token.column())
        .sum();
    scan.state().peek(before + ahead + scan.matched().len()).is_multiple_of(2)
}

static WITH_HOOKS: LazyLock<Grammar> = LazyLock::new(|| {
    let grammar = Grammar::new(GRAMMAR, Format::Antlr)
        .unwrap()
        .with_predicate("ask", ask)
        .unwrap();
    grammar.with_action("act", act).unwrap().with_action("nextToken", act).unwrap()
});

libfuzzer_sys::fuzz_target!(|case: (Vec<u8>, &str)| {
    let (mut all, text) = case;
    all.push(u8::MAX);
    let parser = WITH_HOOKS
        .parser()
        .state(Orders { all, done: 0 })
        .limits(Limits::new().work(200_000).repair(2_000));
    let parsed = parser.parse_partial(text).map(|forest| forest.skipped(None).len());
    _ = parser.complete_at(text, text.len() / 2);
    match parser.recover(text) {
        Ok(Recovered { forest, errors, .. }) => {
            assert_eq!(errors.is_empty(), parsed.is_ok());
            let rebuilt: String = forest.tokens().flat_map(|token| [token.leading(), token.text()]).collect();
            assert_eq!(rebuilt + forest.trailing(), text);
        }
        Err(error) => assert!(parsed.is_err() || matches!(error.kind(), ErrorKind::Limit(_))),
    }
});
