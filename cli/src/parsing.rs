//! `count`, `parse` and `complete`.

use crate::arguments::{self, Format, Job};
use crate::input::Loaded;
use crate::terminal::{self, Progress};
use crate::{Failure, Outcome, Status};
use std::io::Write;
use tailwood::{Error, Forest, Parser, Tree};
use tailwood_runtime::internal::Locator;

pub fn parses(parser: &Parser<'_>, text: &str) -> Result<(), Error> {
    parser.parse(text).map(drop)
}

pub fn count(arguments: &arguments::Count, out: &mut dyn Write) -> Outcome {
    let mut loaded = Loaded::new(&arguments.job)?;
    if !arguments.lines {
        loaded.settle(parses);
    }
    let (parser, parts) = (loaded.parser(), loaded.parts(arguments.lines));
    let (mut status, mut locator, mut progress) =
        (Status::Done, Locator::new(&loaded.text), Progress::new(parts.len()));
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
        return Err(Failure::unusable("`--best` cannot be used with `dot` and `svg`, which draw the whole forest"));
    }
    let mut loaded = Loaded::new(&arguments.job)?;
    loaded.settle(parses);
    let fail = |error: Error| Failure::Reported(loaded.report(&error));
    let (forest, errors) = if arguments.recover {
        loaded.parser().recover(&loaded.text).map(|recovered| (recovered.forest, recovered.errors)).map_err(fail)?
    } else {
        (loaded.parser().parse(&loaded.text).map_err(fail)?, Vec::new())
    };
    let status = errors.iter().map(|error| loaded.report(error)).max().unwrap_or(Status::Done);
    if is_picture {
        let picture = if arguments.format == Format::Dot { forest.to_dot() } else { forest.to_svg() };
        out.write_all(picture.map_err(fail)?.as_bytes())?;
    } else if let Some(k) = arguments.best {
        print_trees(forest.best(k as usize).into_iter().map(|ranked| ranked.tree), arguments.format, out)?;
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

pub fn complete(job: &Job, out: &mut dyn Write) -> Outcome {
    let mut loaded = Loaded::new(job)?;
    loaded.settle(|parser, text| parser.complete(text).map(drop));
    let expected = loaded.parser().complete(&loaded.text).map_err(|error| Failure::Reported(loaded.report(&error)))?;
    for terminal in expected.iter().filter(|expected| expected.terminal().is_some()) {
        writeln!(out, "{terminal}")?;
    }
    Ok(Status::Done)
}
