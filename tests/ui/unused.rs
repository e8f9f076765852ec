#![deny(deprecated)]

tailwood::grammar! {
    mod g;
    token SPARE = r"x+";
    S = "a";
    Orphan = "b";
}

fn main() {}
