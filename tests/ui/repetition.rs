tailwood::grammar! {
    mod g;
    S = ("a"?)+ Blank* "b"{1,1000000000} Blank+ % ",";
    Blank = " " | ();
}

fn main() {}
