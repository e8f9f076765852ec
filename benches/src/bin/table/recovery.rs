//! The rows for recovery: the median time to mend one slip in a program of about 20 kB.

#[path = "../../../../tests/suite/support/numbers.rs"]
mod numbers;
#[expect(dead_code, reason = "the tests also judge the repairs")]
#[path = "../../../../tests/suite/support/slips.rs"]
mod slips;

use crate::{median, row, timed};
use numbers::Numbers;
use slips::{SLIPS, Slip, Subject};
use tailwood::__private::untyped;
use tailwood_benches::{inputs, lua, python};

const CASES: usize = 40;

pub fn rows() {
    let python = Subject {
        parser: untyped(&python::parser()),
        is_terminator: |token, next| (token, next) == (":", "\n"),
        is_function: |_| false,
    };
    let lua = Subject {
        parser: untyped(&lua::parser()),
        is_terminator: |token, _| ["end", "then", "do"].contains(&token),
        is_function: |_| false,
    };
    for (name, subject, mut programs) in [("Python", python, inputs::python()), ("Lua", lua, inputs::lua_files())] {
        programs.retain(|program| (15_000..25_000).contains(&program.len()));
        if programs.is_empty() {
            eprintln!("there are no programs in {name}, so its rows for recovery are left out");
            continue;
        }
        let mut numbers = Numbers(1);
        let mut all = Vec::new();
        let mut worst = Default::default();
        let is_one = |slip: &Slip| !matches!(slip, Slip::Terminators(2..) | Slip::Brackets(2..));
        for slip in SLIPS
            .into_iter()
            .filter(is_one)
            .filter(|&slip| name == "Python" || slip != Slip::ShortIndentation)
        {
            let cases = std::iter::repeat_with(|| {
                let program = numbers.pick(&programs);
                let broken = subject.spoil(program, slip, &mut numbers)?;
                Some([&broken.text, program].map(|text| timed(|| drop(subject.parser.recover(text)))))
            });
            let cases: Vec<_> = cases.flatten().take(CASES).collect();
            worst = std::cmp::max(
                worst,
                (median(cases.iter().map(|times| times[0]).collect()), format!("{slip:?}")),
            );
            all.extend(cases);
        }
        let [broken, right] = [0, 1].map(|at| median(all.iter().map(|times| times[at]).collect()));
        row(&format!("{name}, one slip in 20 kB"), broken, "the same with none", right);
        row(
            &format!("{name}, the slowest kind of slip: {}", worst.1),
            worst.0,
            "the same with none",
            right,
        );
    }
}
