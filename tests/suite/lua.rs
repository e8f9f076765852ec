//! The Lua example on Debian's Lua programs, with `luac5.4 -p` as the judge.

#[path = "../../examples/lua/syntax.rs"]
mod syntax;

use crate::support::numbers::Numbers;
use crate::support::slips::{SLIPS, Slip, Subject, check_recovery};
use std::io::Write;
use std::process::{Command, Stdio};
use syntax::lua;
use tailwood::__private::untyped;
use tailwood::analysis::{Generator, find_ambiguity};

/// What `luac` has against `text`, if anything.
fn luac(text: &str) -> Option<String> {
    let command = Command::new("luac5.4")
        .args(["-p", "-"])
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn();
    let mut child = command.expect("Debian's lua5.4 is installed");
    // It stops reading at the first error.
    _ = child.stdin.take().unwrap().write_all(text.as_bytes());
    let output = child.wait_with_output().unwrap();
    (!output.status.success()).then(|| String::from_utf8_lossy(&output.stderr).into_owned())
}

fn is_beyond_syntax(complaint: &str) -> bool {
    let causes = [
        "visible label",
        "already defined",
        "jumps into the scope",
        "break outside",
        "outside a vararg",
        "attribute",
        "const variable",
        "to-be-closed",
    ];
    causes.iter().any(|cause| complaint.contains(cause))
}

/// The Lua files of the three packages that `luac` accepts.
fn programs() -> Vec<String> {
    let listing = Command::new("dpkg")
        .args(["-L", "lua-penlight", "lua-check", "luarocks"])
        .output()
        .unwrap();
    assert!(
        listing.status.success(),
        "Debian's lua-penlight, lua-check and luarocks are installed"
    );
    let listing = String::from_utf8(listing.stdout).unwrap();
    let paths: std::collections::BTreeSet<_> = listing
        .lines()
        .filter(|path| path.ends_with(".lua"))
        .filter_map(|path| std::fs::canonicalize(path).ok())
        .collect();
    let programs: Vec<String> = paths
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
        .filter(|text| luac(text).is_none())
        .collect();
    assert!(programs.len() > 150);
    programs
}

fn check(text: &str) -> Result<(), tailwood::Error> {
    lua::parse(text)?.ast(&lua::Arena::new()).map(drop)
}

/// Programs with one token deleted, inserted or replaced. New tokens are drawn from the same program.
fn mutations(programs: &[String], seed: u64) -> impl Iterator<Item = String> {
    let spans: Vec<Vec<_>> = programs
        .iter()
        .map(|text| lua::parse(text).unwrap().tokens().map(|token| token.span()).collect())
        .collect();
    let mut numbers = Numbers(seed);
    std::iter::repeat_with(move || {
        let file = numbers.below(programs.len());
        let text = &programs[file];
        let spans = Some(&spans[file]).filter(|spans| !spans.is_empty())?;
        let span = numbers.pick(spans);
        let new = &text[numbers.pick(spans).clone()];
        let (new, resume) = *numbers.pick(&[("", span.end), (new, span.start), (new, span.end)]);
        Some(format!("{} {new} {}", &text[..span.start], &text[resume..]))
    })
    .flatten()
}

#[test]
#[ignore = "needs Debian's Lua packages"]
fn every_program_has_one_tree_and_is_rebuilt_byte_for_byte() {
    for text in programs() {
        check(&text).unwrap();
        let forest = lua::parse(&text).unwrap();
        let whole: String = forest
            .tokens()
            .flat_map(|token| [token.leading(), token.text()])
            .chain([forest.trailing()])
            .collect();
        let pieces = forest
            .tokens()
            .flat_map(|token| forest.skipped(Some(token)).into_iter().chain([token.text()]));
        assert!(whole == text && pieces.chain(forest.skipped(None)).collect::<String>() == text);
    }
}

#[test]
#[ignore = "needs Debian's Lua packages"]
fn mutations_get_the_verdict_of_luac() {
    let programs = programs();
    let mut judged = 0;
    let mut rejected = 0;
    for text in mutations(&programs, 1).take(1000) {
        let complaint = luac(&text);
        let ours = check(&text);
        if !complaint.as_deref().is_some_and(is_beyond_syntax) {
            assert_eq!(ours.is_ok(), complaint.is_none(), "{ours:?} against {complaint:?}");
            judged += 1;
            rejected += usize::from(ours.is_err());
        }
    }
    println!("{judged} of 1000 judged, {rejected} rejected");
    assert!(judged > 950 && (500..950).contains(&rejected));
}

#[test]
#[ignore = "needs Debian's Lua packages"]
fn recovery_mends_one_wrong_token() {
    let programs = programs();
    let mut with_tree = 0;
    let mut with_one_error = 0;
    for text in mutations(&programs, 2).filter(|text| lua::parse(text).is_err()).take(1000) {
        if let Ok(recovered) = lua::parser().recover(&text) {
            with_tree += usize::from(recovered.forest.ast(&lua::Arena::new()).is_ok());
            with_one_error += usize::from(recovered.errors.len() == 1);
        }
    }
    println!("of 1000, {with_tree} gave a tree and {with_one_error} exactly one error");
    assert!(with_tree == 1000 && with_one_error >= 980, "{with_tree}, {with_one_error}");
}

#[test]
#[ignore = "needs Debian's Lua packages"]
fn recovery_mends_the_slips_that_people_make() {
    let subject = Subject {
        parser: untyped(&lua::parser()),
        is_terminator: |token, _| ["end", "then", "do"].contains(&token),
        is_function: |node| node.is::<lua::rules::FuncBody>(),
    };
    let slips: Vec<Slip> = SLIPS.into_iter().filter(|&slip| slip != Slip::ShortIndentation).collect();
    check_recovery(&subject, &programs(), &slips);
}

#[test]
fn a_missing_end_is_put_where_the_indentation_has_it() {
    let text = "function f()\n  if a then\n    x()\n  y()\nend\nfunction g()\n  for i = 1, 2 do\n    z()\n  w()\nend\n";
    let errors = lua::parser().recover(text).unwrap().errors;
    let found: Vec<_> = errors.iter().map(|error| (error.line(), error.message())).collect();
    assert_eq!(found, [(3, r#"missing "end""#), (8, r#"missing "end""#)]);
}

#[test]
#[ignore = "needs Debian's Lua packages"]
fn generated_programs_satisfy_luac() {
    let parser = lua::parser();
    let sample = |generator: Generator<'static>, (token, text)| generator.sample(parser.token(token).unwrap(), text);
    let samples = [("NUMERAL", "0x1p4"), ("STRING", "[=[s]=]"), ("HASH_LINE", "#!lua\n")];
    for text in samples
        .into_iter()
        .fold(Generator::new(&parser, 3).max_tokens(60), sample)
        .take(300)
    {
        check(&text).unwrap();
        assert!(luac(&text).is_none_or(|complaint| is_beyond_syntax(&complaint)), "{text}");
    }
}

#[test]
fn corners_of_the_lexer() {
    let accepted = [
        "#!/bin/lua\nx = #t",
        "x = [==[ ]] ]==] --[[ a ]] y = 1 --[=x",
        r"x = '\255\x4a\u{7FFFFFFF}\z  '",
        "x = 0x.1p-3 .. 3. // .5e1",
        "f{}.x = f (g)()",
    ];
    for text in &accepted {
        check(text).unwrap();
    }
    for text in [
        " #!x\n",
        "x = 1..2",
        "x = 3x = 1",
        r"x = '\256'",
        r"x = '\q'",
        "x = [[",
        "--[[",
        "x = 0x",
        "x = 1e",
        "goto = 1",
        "x = 'a\n'",
        "f() = 1",
    ] {
        assert!(check(text).is_err(), "{text}");
    }
}

#[test]
fn no_ambiguity_is_found() {
    let search = find_ambiguity(&lua::parser(), 1_000_000);
    assert!(
        search.found.is_none() && search.clear_below > 3 && search.samples > 1000,
        "{search:?}"
    );
}

#[test]
fn recovery_on_random_bytes_takes_linear_work() {
    let mut numbers = Numbers(5);
    let [small, large] = [3_000, 30_000].map(|len| {
        let bytes: Vec<u8> = (0..len).map(|_| numbers.below(256) as u8).collect();
        lua::parser().recover(&String::from_utf8_lossy(&bytes)).unwrap().forest.work()
    });
    assert!(large <= 13 * small, "{small} steps became {large}");
}
