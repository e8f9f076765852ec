tailwood::grammar! {
    mod g;
    token NUMBER = r"[0-9]+";
    Sum = Term "+" Trem | NUMBRE | Nothing;
    Term = NUMBER;
}

fn main() { let _ = g::parse(""); }
