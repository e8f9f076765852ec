//! `count`, `parse` and `complete`.

use crate::arguments::{self, Cursor, Format};
use crate::input::{Loaded, Scope};
use crate::terminal::{self, Progress};
use crate::{Failure, Outcome, Status};
use std::io::Write;
use std::ops::Range;
use tailwood::Place;
use tailwood::{Error, Forest, Lines, Parser, Tree, Unit};
use tailwood_runtime::internal::{Locator, quoted};

pub fn parses(parser: &Parser<'_>, text: &str) -> Result<(), Error> {
    parser.parse(text).map(drop)
}

pub fn count(arguments: &arguments::Count, out: &mut dyn Write) -> Outcome {
    let mut loaded = Loaded::new(&arguments.job, if arguments.lines { Scope::Line } else { Scope::File })?;
    loaded.settle(parses);
    let parser = loaded.parser();
    let parts = loaded.parts();
    let mut status = Status::Done;
    let mut locator = Locator::new(&loaded.text);
    let mut progress = Progress::new(parts.len());
    for (done, part) in parts.into_iter().enumerate() {
        progress.update(done);
        match parser.parse(&loaded.text[part.clone()]) {
            Ok(forest) => progress.print(out, forest.count())?,
            Err(error) => {
                status = status.max(loaded.report(&error.within(&mut locator, part.start)));
                if status != Status::Rejected {
                    break;
                }
                progress.print(out, 0)?;
            }
        }
    }
    Ok(status)
}

pub fn parse(arguments: &arguments::Parse, out: &mut dyn Write) -> Outcome {
    let is_picture = matches!(arguments.format, Format::Dot | Format::Svg);
    if is_picture && arguments.best.is_some() {
        return Err(Failure::unusable(
            "`--best` cannot be used with `dot` and `svg`, which draw the whole forest",
        ));
    }
    let mut loaded = Loaded::new(&arguments.job, Scope::File)?;
    loaded.settle(parses);
    if arguments.recover {
        loaded.settle_for_recovery();
    }
    let fail = |error: Error| Failure::Reported(loaded.report(&error));
    let (forest, errors) = if arguments.recover {
        loaded
            .parser()
            .recover(&loaded.text)
            .map(|recovered| (recovered.forest, recovered.errors))
            .map_err(fail)?
    } else {
        (loaded.parser().parse(&loaded.text).map_err(fail)?, Vec::new())
    };
    let status = errors.iter().map(|error| loaded.report(error)).max().unwrap_or(Status::Done);
    if is_picture {
        let picture = if arguments.format == Format::Dot {
            forest.to_dot()
        } else {
            forest.to_svg()
        };
        out.write_all(picture.map_err(fail)?.as_bytes())?;
    } else if let Some(k) = arguments.best {
        print_trees(
            forest.best(k as usize).into_iter().map(|ranked| ranked.tree),
            arguments.format,
            out,
        )?;
    } else if arguments.all {
        print_all(&forest, arguments.format, out)?;
    } else {
        print_trees([forest.tree().map_err(fail)?].into_iter(), arguments.format, out)?;
    }
    Ok(status)
}

fn print_all(forest: &Forest<'_>, format: Format, out: &mut dyn Write) -> std::io::Result<()> {
    if forest.count().is_infinite() {
        terminal::note("there are infinitely many trees; these are the ones in which no rule derives itself");
    }
    print_trees(forest.trees(), format, out)
}

fn print_trees<'s>(trees: impl Iterator<Item = Tree<'s>>, format: Format, out: &mut dyn Write) -> std::io::Result<()> {
    trees.enumerate().try_for_each(|(index, tree)| match format {
        Format::Sexp => writeln!(out, "{tree}"),
        Format::Json => writeln!(out, "{}", tree.to_json()),
        _ => write!(out, "{}{}", if index > 0 { "\n" } else { "" }, tree.to_outline()),
    })
}

pub fn complete(arguments: &arguments::Complete, out: &mut dyn Write) -> Outcome {
    let mut loaded = Loaded::new(&arguments.job, Scope::File)?;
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
