tailwood::grammar! {
    mod g;
    S = "a" | List;
    List = List "," "a";
}

fn main() {}
