tailwood::grammar! {
    mod g;
    include "wrong_action.tw";
}

fn main() {}
