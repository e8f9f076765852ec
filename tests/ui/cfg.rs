tailwood::grammar! {
    mod g;
    S = "a" | #[cfg(any())] "b" => B;
}

fn main() {}
