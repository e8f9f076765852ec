tailwood::grammar! {
    mod g;
    #![quick]
    S = "a"B;
    T = "b"
    U = ["c"];
    #[inline] V = "d";
    W = "e" | ;
    X = "f" % ",";
}

fn main() {}
