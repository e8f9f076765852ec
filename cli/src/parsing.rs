//! `count`, `parse` and `complete`.

use crate::arguments::{self, Cursor, Format};
use crate::batch::{Batch, Naming, Output, Verdict};
use crate::input::{Loaded, Scope};
use crate::{Failure, Outcome, Status, terminal};
use std::io::Write;
use std::ops::Range;
use tailwood::{Error, ErrorKind, Forest, Lines, Parser, Place, Tree, Unit};
use tailwood_runtime::internal::{Locator, quoted};

pub fn parses(parser: &Parser<'_>, text: &str) -> Result<(), Error> {
    parser.parse(text).map(drop)
}

pub fn count(arguments: &arguments::Count, out: &mut dyn Write) -> Outcome {
    let scope = if arguments.lines { Scope::Line } else { Scope::File };
    let naming = Naming::of(&arguments.inputs, false);
    Batch::new(&arguments.job, &arguments.inputs)?.run(scope, naming, out, |mut loaded, output| {
        loaded.settle(parses);
        let parser = loaded.parser();
        let parts = loaded.parts();
        let mut status = Status::Done;
        let mut locator = Locator::new(&loaded.text);
        for (index, part) in parts.iter().enumerate() {
            let line = arguments.lines.then_some(index + 1);
            if arguments.lines {
                output.progress.start_line(index, parts.len());
            }
            match parser.parse(&loaded.text[part.clone()]) {
                Ok(forest) => output.result(line, forest.count())?,
                Err(error) => {
                    status = loaded.report(&error.within(&mut locator, part.start));
                    if status != Status::Rejected {
                        return Err(Failure::Reported(status));
                    }
                    output.result(line, 0)?;
                }
            }
        }
        Ok(status)
    })
}

pub fn parse(arguments: &arguments::Parse, out: &mut dyn Write) -> Outcome {
    let format = arguments.format();
    if matches!(format, Format::Dot | Format::Svg) {
        if arguments.best.is_some() {
            return Err(Failure::unusable(
                "`--best` cannot be used with `dot` and `svg`, which draw the whole forest",
            ));
        }
        if arguments.inputs.are_named() {
            return Err(Failure::unusable(
                "`dot` and `svg` draw one input, with no name; run the command once for each",
            ));
        }
    }
    let naming = match format {
        Format::Verdict => Naming::Prefix,
        _ => Naming::of(&arguments.inputs, format == Format::Json),
    };
    Batch::new(&arguments.job, &arguments.inputs)?
        .run(Scope::File, naming, out, |loaded, output| parse_one(arguments, loaded, output))
}

fn parse_one(arguments: &arguments::Parse, mut loaded: Loaded<'_>, output: &mut Output<'_>) -> Outcome {
    loaded.settle(parses);
    if arguments.recover {
        loaded.settle_for_recovery();
    }
    let fail = |error: Error| Failure::Reported(loaded.report(&error));
    let (forest, errors) = if arguments.recover {
        let recovered = loaded.parser().recover(&loaded.text).map_err(fail)?;
        (recovered.forest, recovered.errors)
    } else {
        (loaded.parser().parse(&loaded.text).map_err(fail)?, Vec::new())
    };
    let status = errors.iter().map(|error| loaded.report(error)).max().unwrap_or(Status::Done);
    let verdict = if status == Status::Rejected {
        Verdict::Repaired
    } else {
        status.into()
    };
    match (arguments.format(), arguments.best) {
        (Format::Dot, _) => output.text(forest.to_dot().map_err(fail)?)?,
        (Format::Svg, _) => output.text(forest.to_svg().map_err(fail)?)?,
        (Format::Verdict, best) if arguments.all || best.is_some() => output.verdict(verdict, None)?,
        (format, Some(k)) => {
            let trees = forest.best(k as usize).into_iter().map(|ranked| ranked.tree);
            print_trees(trees, verdict, format, output)?;
        }
        (format, None) if arguments.all => print_all(&forest, verdict, format, output)?,
        (format, None) => match forest.tree() {
            Ok(tree) => print_trees([tree].into_iter(), verdict, format, output)?,
            Err(error) if error.kind() == ErrorKind::Ambiguous => {
                let status = loaded.report(&error);
                output.verdict(Verdict::Ambiguous, None)?;
                return Ok(status);
            }
            Err(error) => return Err(fail(error)),
        },
    }
    Ok(status)
}

fn print_all(forest: &Forest<'_>, verdict: Verdict, format: Format, output: &mut Output<'_>) -> std::io::Result<()> {
    if forest.count().is_infinite() {
        terminal::note("there are infinitely many trees; these are the ones in which no rule derives itself");
    }
    print_trees(forest.trees(), verdict, format, output)
}

fn print_trees<'s>(
    trees: impl Iterator<Item = Tree<'s>>,
    verdict: Verdict,
    format: Format,
    output: &mut Output<'_>,
) -> std::io::Result<()> {
    if matches!(format, Format::Tree | Format::Verdict) {
        output.verdict(verdict, None)?;
    }
    for (index, tree) in trees.enumerate() {
        match format {
            Format::Tree if index == 0 => output.text(tree.to_outline())?,
            Format::Tree => output.text(format_args!("\n{}", tree.to_outline()))?,
            Format::Sexp => output.result(None, tree)?,
            Format::Json if output.naming == Naming::Key => output.verdict(verdict, Some(&tree.to_json()))?,
            Format::Json => output.result(None, tree.to_json())?,
            Format::Verdict | Format::Dot | Format::Svg => {}
        }
    }
    Ok(())
}

pub fn complete(arguments: &arguments::Complete, out: &mut dyn Write) -> Outcome {
    let mut loaded = Loaded::alone(&arguments.job, arguments.input.as_deref())?;
    if let Some(cursor) = arguments.at {
        return complete_at(&loaded, cursor, out);
    }
    loaded.settle(|parser, text| parser.complete(text).map(drop));
    let expected = loaded
        .parser()
        .complete(&loaded.text)
        .map_err(|error| Failure::Reported(loaded.report(&error)))?;
    for terminal in expected.iter().filter(|expected| expected.terminal().is_some()) {
        writeln!(out, "{terminal}")?;
    }
    Ok(Status::Done)
}

fn complete_at(loaded: &Loaded<'_>, cursor: Cursor, out: &mut dyn Write) -> Outcome {
    let text = loaded.as_saved();
    let offset = match cursor {
        Cursor::Offset(offset) => Some(offset).filter(|&offset| offset <= text.len()),
        Cursor::Place(place) => Lines::new(text).offset(place, Unit::Chars),
    };
    let offset = offset.ok_or_else(|| {
        let end = text.len();
        let Place { line, column } = Lines::new(text).place(end);
        Failure::unusable(format_args!(
            "`--at` names a place that the input does not have; it ends at {line}:{column}, byte {end}"
        ))
    })?;
    let found = loaded
        .parser()
        .complete_at(text, offset)
        .map_err(|error| Failure::Reported(loaded.report(&error)))?;
    let terminals = found.terminals.iter().map(|terminal| {
        let literal = terminal.literal().map_or("null".to_owned(), quoted);
        format!(r#"{{"token":{},"literal":{literal}}}"#, quoted(&terminal.to_string()))
    });
    let [terminals, rules] = [
        terminals.collect(),
        found.rules.iter().map(|rule| quoted(rule)).collect::<Vec<_>>(),
    ]
    .map(|list| list.join(","));
    let Range { start, end } = found.replace;
    writeln!(
        out,
        r#"{{"replace":[{start},{end}],"terminals":[{terminals}],"rules":[{rules}]}}"#
    )?;
    Ok(Status::Done)
}
