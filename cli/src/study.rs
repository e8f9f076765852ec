//! `check` and `generate`.

use crate::arguments::{Check, Generate};
use crate::terminal;
use crate::{Failure, Outcome, Status};
use std::io::Write;
use tailwood::analysis::{AmbiguitySearch, Generator, find_ambiguity};
use tailwood::{Grammar, Verdict};
use tailwood_runtime::internal::quoted;

/// How many sentences with a line break are passed over in search of one without.
const MOST_PASSED_OVER: usize = 100;

pub fn check(arguments: &Check, out: &mut dyn Write) -> Outcome {
    let grammar = arguments.grammar.load_unproved()?;
    for warning in grammar.warnings().iter().chain(&grammar.traps()) {
        writeln!(out, "warning: {warning}\n")?;
    }
    let hooks = grammar.hooks();
    if !hooks.is_empty() {
        writeln!(
            out,
            "the grammar needs these hooks in Rust, where `State` is the type in `#![state(…)]`, or else `()`:"
        )?;
        for hook in hooks {
            writeln!(out, "  {hook}")?;
        }
        writeln!(out)?;
    }
    if arguments.grammar.is_ordered(&grammar) {
        writeln!(
            out,
            "no ambiguity: the order gives each text one tree; `--unordered` searches for where it decides"
        )?;
        return Ok(Status::Done);
    }
    if arguments.prove {
        return prove(&grammar, out);
    }
    let AmbiguitySearch { found, clear_below, is_exhaustive, samples, .. } =
        find_ambiguity(&arguments.grammar.parser(&grammar), arguments.steps);
    let searched = format!("searched every sentence of fewer than {clear_below} tokens");
    match found {
        Some(found) => {
            writeln!(
                out,
                "ambiguous: {}\n  {}\n  {}",
                quoted(&found.sentence),
                found.trees[0],
                found.trees[1]
            )?;
            if found.trees[0] == found.trees[1] {
                writeln!(out, "  (they differ in which token, list or optional part takes the text)")?;
            }
            if found.tokens == 0 {
                writeln!(out, "searched no further: this is the empty sentence")?;
            } else if found.tokens == clear_below {
                writeln!(out, "no ambiguous sentence is shorter: {searched}")?;
            } else {
                writeln!(out, "this has {} tokens; {searched}, and {samples} longer ones", found.tokens)?;
            }
        }
        None if is_exhaustive => writeln!(out, "no ambiguity: {searched}, and the grammar has no others")?,
        None => writeln!(
            out,
            "no ambiguity found: {searched}, and {samples} longer ones; `--prove` tries for a proof"
        )?,
    }
    Ok(Status::Done)
}

fn prove(grammar: &Grammar, out: &mut dyn Write) -> Outcome {
    let proof = grammar.prove();
    for obstacle in &proof.diagnostics {
        writeln!(out, "{obstacle}\n")?;
    }
    let (answer, status) = match proof.verdict {
        Verdict::Proved => ("proved: no text has two trees", Status::Done),
        Verdict::Ambiguous => ("ambiguous: some text has two trees", Status::Rejected),
        Verdict::Undecided => ("not decided: no proof, and no text with two trees was found", Status::Rejected),
    };
    if proof.verdict == Verdict::Proved && !proof.assumptions.is_empty() {
        writeln!(out, "{answer}, assuming that {}", proof.assumptions.join(", and that "))?;
    } else {
        writeln!(out, "{answer}")?;
    }
    Ok(status)
}

pub fn generate(arguments: &Generate, out: &mut dyn Write) -> Outcome {
    let mut grammar = arguments.grammar.load()?;
    // No hook can run here, and with one missing, no sentence could be tried on the parser.
    if !grammar.hooks().is_empty()
        && let Ok(without_code) = grammar.ignoring_code()
    {
        arguments.grammar.warn_of_ignored_code(&without_code);
        grammar = without_code;
    }
    let mut sentences = Generator::new(&grammar.parser(), arguments.seed).max_tokens(arguments.max_tokens);
    let fail = |why: &str| Failure::unusable(format_args!("{}: {why}", arguments.grammar.path.display()));
    let mut passed_over = 0;
    for _ in 0..arguments.count {
        let mut drawn = sentences.by_ref().take(MOST_PASSED_OVER).peekable();
        let why = "found no sentence that parses: the grammar derives nothing, or needs Rust functions for its tokens, \
            or its tokens run into each other";
        drawn.peek().ok_or_else(|| fail(why))?;
        let line = drawn.find_map(|sentence| {
            let line = sentence
                .strip_suffix('\n')
                .filter(|line| grammar.parse(line).is_ok())
                .unwrap_or(&sentence);
            if arguments.json {
                Some(quoted(&sentence))
            } else {
                let fits = !line.contains(['\n', '\r']);
                passed_over += usize::from(!fits);
                fits.then(|| line.to_owned())
            }
        });
        writeln!(
            out,
            "{}",
            line.ok_or_else(|| fail("its sentences do not fit on one line; use `--json`"))?
        )?;
    }
    if passed_over > arguments.count {
        terminal::note(format_args!(
            "{passed_over} sentences were passed over, since they have line breaks; `--json` prints those too"
        ));
    }
    Ok(Status::Done)
}
