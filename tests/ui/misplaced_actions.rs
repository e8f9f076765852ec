tailwood::grammar! {
    mod g;
    S = A "a" => { 1 };
    A -> i32 = "a" "b";
}

fn main() {}
