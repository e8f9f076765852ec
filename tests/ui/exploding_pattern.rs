tailwood::grammar! {
    mod g;
    S = "x" r"[ab]*a[ab]{30}";
}

fn main() {}
