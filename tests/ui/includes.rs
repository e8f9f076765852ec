tailwood::grammar! {
    mod g;
    include "missing.tw";
    include "../grammars/faulty.tw";
    S = Included;
}

fn main() {}
