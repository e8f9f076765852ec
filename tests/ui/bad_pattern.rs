tailwood::grammar! {
    mod g;
    token A = r"[a-z]+(\d";
    token B = r"b*";
    S = A B r"(?=c)c(?<=c)" r"<(?&NAME)>" r"[z-a]";
}

fn main() {}
