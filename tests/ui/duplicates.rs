tailwood::grammar! {
    mod g;
    token A = "a";
    token A = "b";
    S = A | "c" x:S | "c" y:S | f:A f:A;
    S = "d";
}

fn main() {}
