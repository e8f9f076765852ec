//! `stats`: the two tables of Nederhof and Satta's paper, for the user's grammar.

use crate::batch::{Batch, Naming};
use crate::input::Scope;
use crate::{Failure, Outcome, Status, arguments, parsing};
use std::io::Write;
use tailwood::analysis::{GrammarSize, Reference, StepCounts};
use tailwood_runtime::internal::Locator;

pub fn stats(arguments: &arguments::Stats, out: &mut dyn Write) -> Outcome {
    let scope = if arguments.lines { Scope::Line } else { Scope::File };
    // The tables are of all inputs together, so they name none.
    let naming = if arguments.json {
        Naming::of(&arguments.inputs, true)
    } else {
        Naming::None
    };
    let batch = Batch::new(&arguments.job, &arguments.inputs)?;
    let parser = arguments.job.parser(&batch.grammar);
    let reference = Reference::new(&parser);
    let mut all = Vec::new();
    let mut trees = Vec::new();
    let mut finished = 0;
    let status = batch.run(scope, naming, out, |mut loaded, output| {
        loaded.settle(parsing::parses);
        let parts = loaded.parts();
        let mut locator = Locator::new(&loaded.text);
        let mut status = Status::Done;
        // An input that stops at a limit adds nothing to the tables.
        let mut own_counts = Vec::new();
        let mut own_trees = Vec::new();
        for (index, part) in parts.iter().enumerate() {
            if arguments.lines {
                output.progress.start_line(index, parts.len());
            }
            let sentence = &loaded.text[part.clone()];
            let counts = reference
                .count(sentence)
                .map_err(|error| Failure::Reported(loaded.report(&error)))?;
            match parser.parse(sentence) {
                Ok(_) if arguments.json => {}
                Ok(forest) => own_trees.push(forest.count().to_string()),
                Err(error) => status = status.max(loaded.report(&error.within(&mut locator, part.start))),
            }
            if arguments.json {
                let mut object = json(sentence.trim_end_matches(['\r', '\n']), &counts);
                if let Some(fields) = object.as_object_mut().filter(|_| naming == Naming::Key) {
                    fields.shift_insert(0, "file".to_owned(), output.name.clone().into());
                }
                output.text(format_args!("{object}\n"))?;
            }
            own_counts.push(counts);
        }
        all.extend(own_counts);
        trees.extend(own_trees);
        finished += 1;
        Ok(status)
    })?;
    if !arguments.json && finished > 0 {
        tables(reference.size(), &all, &trees, out)?;
    }
    Ok(status)
}

fn json(sentence: &str, StepCounts { tokens, accepted, earley, variant, tau2, .. }: &StepCounts) -> serde_json::Value {
    serde_json::json!({
        "sentence": sentence,
        "tokens": tokens,
        "accepted": accepted,
        "earley_steps": earley.steps,
        "earley_items": earley.items,
        "variant_steps": variant.steps,
        "u_items": variant.u_items,
        "t_items": variant.t_items,
        "tau2_steps": tau2.steps,
        "tau2_items": tau2.items,
        "earley_by_step": earley.by_step,
        "variant_by_step": variant.by_step,
        "tau2_by_step": tau2.by_step,
    })
}

fn tables(size: GrammarSize, all: &[StepCounts], trees: &[String], out: &mut dyn Write) -> std::io::Result<()> {
    let mean =
        |figure: &dyn Fn(&StepCounts) -> u64| all.iter().map(figure).sum::<u64>() as f64 / all.len().max(1) as f64;
    let GrammarSize { size, nonterminals, productions, .. } = size;
    writeln!(
        out,
        "{:>10} {:>10} {:>10} {:>10} {:>10} {:>12}",
        "|G|", "|N|", "|P|", "sentences", "|w|", "parses"
    )?;
    let length = mean(&|counts| counts.tokens as u64);
    let parses = mean_of_counts(trees, all.len());
    writeln!(
        out,
        "{size:>10} {nonterminals:>10} {productions:>10} {:>10} {length:>10.1} {parses:>12}\n",
        all.len()
    )?;

    let u = mean(&|counts| counts.variant.u_items);
    let t = mean(&|counts| counts.variant.t_items);
    let earley = (mean(&|counts| counts.earley.steps), mean(&|counts| counts.earley.items));
    let variant = (mean(&|counts| counts.variant.steps), u + t);
    let tau2 = (mean(&|counts| counts.tau2.steps), mean(&|counts| counts.tau2.items));
    let change =
        |figure: f64, base: f64| format!("{:+.1}%", if base > 0.0 { 100.0 * (figure / base - 1.0) } else { 0.0 });
    writeln!(
        out,
        "{:<14} {:>14} {:>9} {:>14} {:>9}",
        "per sentence", "steps", "", "items", ""
    )?;
    writeln!(out, "{:<14} {:>14.1} {:>9} {:>14.1}", "Earley", earley.0, "", earley.1)?;
    for (name, (steps, items), detail) in [
        ("variant", variant, format!("   |U| {u:.1}, |T| {t:.1}")),
        ("τ2 + Earley", tau2, String::new()),
    ] {
        writeln!(
            out,
            "{name:<14} {steps:>14.1} {:>9} {items:>14.1} {:>9}{detail}",
            change(steps, earley.0),
            change(items, earley.1)
        )?;
    }

    let shares = |count: usize, total: f64, step: &dyn Fn(&StepCounts, usize) -> u64| -> String {
        (0..count)
            .map(|at| format!(" {:>6.1}%", 100.0 * mean(&|counts| step(counts, at)) / total.max(1.0)))
            .collect()
    };
    writeln!(
        out,
        "\n{:<14}{}",
        "share of step",
        (1..=6).map(|step| format!(" {step:>7}")).collect::<String>()
    )?;
    writeln!(
        out,
        "{:<14}{}",
        "Earley",
        shares(3, earley.0, &|counts, at| counts.earley.by_step[at])
    )?;
    writeln!(
        out,
        "{:<14}{}",
        "variant",
        shares(6, variant.0, &|counts, at| counts.variant.by_step[at])
    )?;
    writeln!(
        out,
        "{:<14}{}",
        "τ2 + Earley",
        shares(3, tau2.0, &|counts, at| counts.tau2.by_step[at])
    )?;
    let losses = all.iter().filter(|counts| counts.variant.steps > counts.earley.steps).count();
    writeln!(
        out,
        "\nThe variant takes more steps than Earley on {losses} of {} sentences.",
        all.len()
    )
}

/// The mean of numbers that may have thousands of digits, to two figures.
fn mean_of_counts(counts: &[String], sentences: usize) -> String {
    if counts.iter().any(|count| count == "infinite") {
        return "infinite".to_owned();
    }
    if counts.is_empty() {
        return "0".to_owned();
    }
    let digits = counts.iter().map(String::len).max().unwrap_or(1) as i64;
    let scaled: f64 = counts
        .iter()
        .filter_map(|count| format!("{count}e{}", 1 - digits).parse::<f64>().ok())
        .sum();
    let mean = format!("{:.1e}", scaled / sentences.max(1) as f64);
    let (mantissa, exponent) = mean.split_once('e').unwrap_or((&mean, "0"));
    format!("{mantissa}e{}", exponent.parse::<i64>().unwrap_or(0) + digits - 1)
}
