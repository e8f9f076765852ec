//! Parses an ambiguous sentence, walks the forest to show where it is ambiguous, and prints each reading.
//!
//! `cargo run --example english -- "I saw the man on the hill with a telescope"`

use std::collections::HashSet;
use tailwood::Child;

tailwood::grammar! {
    mod english;
    #![forest_only]
    include "grammars/english.tw";
}

fn main() -> Result<(), tailwood::Error> {
    let sentence = std::env::args()
        .nth(1)
        .unwrap_or_else(|| "I saw the man with a telescope".to_owned());
    let forest = english::parse(&sentence)?;
    println!("{} readings", forest.count());

    // Nodes are shared between readings, so each is visited once.
    let mut rest = vec![forest.root()];
    let mut seen = HashSet::new();
    while let Some(node) = rest.pop() {
        if node.is_ambiguous() {
            println!("\n{} {:?} is one of:", node.rule(), node.text());
            for alternative in node.alternatives() {
                println!("  {alternative}");
            }
        }
        for alternative in node.alternatives() {
            for child in alternative.children() {
                if let Child::Node(child) = *child
                    && seen.insert(child.id())
                {
                    rest.push(child);
                }
            }
        }
    }

    println!();
    for tree in forest.trees() {
        println!("{tree}");
    }
    Ok(())
}
