//! A crate outside the workspace, which `.ci/packages` builds under strict lints with Tailwood renamed.

#![forbid(unsafe_code)]
#![deny(missing_docs, missing_debug_implementations, rust_2018_idioms, clippy::pedantic)]

parsing::grammar! {
    pub mod settings;
    include "sum.tw";
    skip " ";
    token NAME = r"[a-z]+";

    pub File = List<Setting> Option?;
    List<T> = items:T* %% ";";
    Setting = type:NAME "=" value:Sum flags:(Flag | "(" NAME NAME ")")*;
    Flag = "!" | "?";
    Option = "#" gen:NAME more:(key:NAME ":" Value:NAME){1,2};
}

fn main() -> Result<(), parsing::Error> {
    let arena = settings::Arena::new();
    let file = settings::parse("a = 1 + 2 + 4 !; # b c:d")?.ast(&arena)?;
    println!("{}", file.0.items[0].value);
    Ok(())
}
