//! `profile`: which rules and tokens make a parse slow, and what to do about it.

use crate::input::Loaded;
use crate::{Outcome, Status, arguments, parsing};
use std::io::Write;
use tailwood::Lines;
use tailwood_analysis::internal::profile::{Cause, Entry, Profile, Spender, users};
use tailwood_runtime::internal::tables::{DefinitionId, Owner, Symbol, Tables};
use tailwood_runtime::internal::{Id, printable, tables_of};

/// Rows beyond these are left out, and so are those that would show as 0.0%.
const MOST_ROWS: usize = 10;
const MOST_HINTS: usize = 3;
/// A parse with fewer steps than this for each token is ordinary. A short text may take as many as one of so many tokens.
const ORDINARY_RATE: u64 = 30;
const FEWEST_TOKENS: u64 = 100;
const NO_CULPRIT: &str = "No rule or token takes more than its share.";
/// How many rules are named for a list or group that they share.
const MOST_USERS: usize = 3;

pub fn profile(arguments::Profile { job, input }: &arguments::Profile, out: &mut dyn Write) -> Outcome {
    let mut loaded = Loaded::alone(job, input.as_deref())?;
    loaded.settle(parsing::parses);
    let parser = loaded.parser();
    let profile = tailwood_analysis::internal::profile::profile(&parser, &loaded.text);
    let report = Report {
        tables: tables_of(&parser),
        lines: Lines::new(&loaded.text),
        is_ordered: parser.is_ordered(),
        is_own: job.grammar.path.extension().is_some_and(|extension| extension == "tw"),
    };
    report.write(&profile, out)?;
    out.flush()?;
    Ok(profile.error.map_or(Status::Done, |error| loaded.report(&error)))
}

struct Report<'a> {
    tables: &'a Tables,
    lines: Lines<'a>,
    is_ordered: bool,
    /// Whether the grammar is in Tailwood's own language, whose forms the help can then name.
    is_own: bool,
}

impl Report<'_> {
    fn write(&self, profile: &Profile, out: &mut dyn Write) -> std::io::Result<()> {
        let Profile {
            descended,
            tokens,
            reached,
            entries,
            hottest,
            error,
        } = profile;
        let steps: u64 = entries.iter().map(|entry| entry.steps).sum();
        let reached = self.place(*reached);
        if let Some(whole) = *descended {
            writeln!(out, "The parse took {}.", rate(whole.steps, whole.tokens))?;
            writeln!(
                out,
                "It became slow, so a descent found the tree. That is linear if a longer text has the same rate."
            )?;
            writeln!(
                out,
                "Without a descent it takes {} up to {reached}, which go as follows.",
                counted(steps, "step")
            )?;
        } else if *tokens == 0 && entries.iter().all(|entry| entry.cause.is_none()) {
            return writeln!(out, "The parse took no token.\n\n{NO_CULPRIT}");
        } else {
            let extent = error.as_ref().map_or(String::new(), |_| format!(" up to {reached}"));
            writeln!(
                out,
                "The parse{extent} took {}. Under {ORDINARY_RATE} is ordinary.",
                rate(steps, *tokens)
            )?;
            let [start, end] = [hottest.start, hottest.end].map(|offset| self.place(offset));
            writeln!(out, "Half of the steps are between {start} and {end}.")?;
        }
        writeln!(out, "\n{:>6} {:>15}  {:<10} on", "share", "steps", "most at")?;
        for entry in entries.iter().take(MOST_ROWS).take_while(|entry| entry.steps >= steps / 2000) {
            let share = 100.0 * entry.steps as f64 / steps as f64;
            let peak = entry.peak.map_or(String::new(), |peak| self.place(peak.offset));
            writeln!(
                out,
                "{share:>5.1}% {:>15}  {peak:<10} {}",
                grouped(entry.steps),
                self.name(entry.spender)
            )?;
        }
        let hints: Vec<String> = entries.iter().filter_map(|entry| self.hint(entry)).take(MOST_HINTS).collect();
        if hints.is_empty() && steps > ORDINARY_RATE * (*tokens).max(FEWEST_TOKENS) {
            return writeln!(out, "\nThe steps are many, but no one rule or token is known to cause them.");
        } else if hints.is_empty() {
            return writeln!(out, "\n{NO_CULPRIT}");
        }
        hints.iter().try_for_each(|hint| writeln!(out, "\n{hint}"))?;
        let blames_rule = |entry: &Entry| entry.cause.is_some_and(|cause| cause != Cause::Rereading);
        if self.is_ordered && descended.is_none() && entries.iter().any(blames_rule) {
            let why = match error {
                Some(error) if Status::of(error) == Status::Rejected => "None can where the text has an error.",
                _ => {
                    "A left-recursive rule without levels stops it, as do the other forms that the manual lists under Growth."
                }
            };
            writeln!(
                out,
                "\nA descent makes most ordered parses linear, but did not finish this one.\n{why}"
            )?;
        }
        Ok(())
    }

    fn place(&self, offset: usize) -> String {
        let place = self.lines.place(offset);
        format!("{}:{}", place.line, place.column)
    }

    fn name(&self, spender: Spender) -> String {
        let tables = self.tables;
        let name = match spender {
            Spender::Rule(helper) if tables.definitions[helper].helper => {
                let users = users(tables);
                let mut names =
                    Vec::from_iter(users[helper].iter().map(|&rule| format!("`{}`", tables.definitions[rule].name)));
                if names.len() > MOST_USERS {
                    names.splice(MOST_USERS.., ["others".to_owned()]);
                }
                format!("list or group in {}", names.join(" and "))
            }
            Spender::Rule(rule) => format!("rule `{}`", tables.definitions[rule].name),
            Spender::Pattern(Owner::Token(terminal)) => format!("token `{}`", tables.terminals[terminal].name),
            Spender::Pattern(Owner::Skip(skip)) => match &tables.skips[skip].name {
                Some(name) => format!("skip `{name}`"),
                None => format!("skip number {}", skip.index() + 1),
            },
            Spender::Other => "passing tokens and skips".to_owned(),
            Spender::Order => "choosing the ordered tree".to_owned(),
        };
        printable(&name).into_owned()
    }

    /// Lists that the compiler made have no names, so they go by their items.
    fn list(&self, list: DefinitionId) -> String {
        let tables = self.tables;
        let definition = &tables.definitions[list];
        if !definition.helper {
            return format!("the list `{}`", definition.name);
        }
        let growing = tables.alternatives.iter().find(|one| one.definition == list && one.continues());
        let item = growing
            .and_then(|growing| tables.symbols(growing.item).last())
            .map(|item| match item {
                Symbol::Terminal(terminal) => &tables.terminals[terminal].name,
                Symbol::Rule(rule) => &tables.definitions[tables.rules[rule].definition].name,
            });
        item.filter(|name| !name.is_empty())
            .map_or("a list".to_owned(), |name| format!("a list of `{name}`"))
    }

    fn hint(&self, entry: &Entry) -> Option<String> {
        let name = self.name(entry.spender);
        let peak = entry.peak?;
        let [here, earliest] = [peak.offset, peak.earliest].map(|offset| self.place(offset));
        let open = format!(
            "Before {here} it can have started at {} places, the first at {earliest}.",
            peak.starts
        );
        let or_order = if self.is_ordered {
            ""
        } else {
            "\n  help: if one reading is enough, order the parse, as `--ordered` does"
        };
        let [levels, lookahead, shorter] = if self.is_own {
            [
                "give the operators levels with `>`, and say how each nests with `#[left]` or `#[right]`",
                ", or put `!x` right after the inner list for each `x` that starts its item",
                "let the shorter form end only where the longer cannot go on, as in `\"if\" S !\"else\"`",
            ]
        } else {
            [
                "write a rule for each level of operators, as a list of the next tighter one",
                "",
                "write the longer form as an optional end of the shorter, as in `'if' s ('else' s)?`",
            ]
        };
        Some(match entry.cause? {
            Cause::Operators => format!(
                "The {name} has an operand at both ends, and a row of its operators can nest in many ways.\n{open}\n  \
                 help: {levels}"
            ),
            Cause::ListOfLists(inner) => {
                let shape = if entry.spender == Spender::Rule(inner) {
                    "is a list at the end of an item of another list".to_owned()
                } else {
                    format!("is repeated, and ends in {}", printable(&self.list(inner)))
                };
                format!(
                    "The {name} {shape}. Each item may go on with that, or start another.\n{open}\n  help: end it \
                     with a token that must come, or drop one of the two lists{lookahead}{or_order}"
                )
            }
            Cause::Nest => format!(
                "The {name} is open from many places at once, since it ends in itself in several ways.\n{open}\n  \
                 help: {shorter}"
            ),
            Cause::Divisions => format!(
                "The parts of the {name} can divide its text in many ways, most of all before {here}.\n  help: write \
                 the token that comes after it into the same rule, or let no two of its parts take the same text"
            ),
            Cause::Overlap => format!(
                "The {name} is open from many places at once.\n{open}\n  help: make its end certain, with a closing \
                 token that must come and that its inside cannot match{or_order}"
            ),
            Cause::Rereading => format!(
                "The {name} reads the same text again and again, and the most of it from {here}.\n  help: let it, and \
                 each lookahead in it, stop soon where it cannot match, as at the end of the line"
            ),
        })
    }
}

fn rate(steps: u64, tokens: u64) -> String {
    let each = steps as f64 / tokens.max(1) as f64;
    format!(
        "{} for {}, or {each:.1} for each",
        counted(steps, "step"),
        counted(tokens, "token")
    )
}

fn counted(number: u64, thing: &str) -> String {
    format!("{} {thing}{}", grouped(number), if number == 1 { "" } else { "s" })
}

/// With a comma between each three digits.
fn grouped(number: u64) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}
