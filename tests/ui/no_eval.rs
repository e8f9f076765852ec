tailwood::grammar! {
    mod g;
    S = "a";
}

fn main() { g::parse("a").unwrap().eval().unwrap(); }
