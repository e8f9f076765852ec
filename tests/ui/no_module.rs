tailwood::grammar! {
    S = "a";
}

fn main() {}
