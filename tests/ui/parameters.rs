tailwood::grammar! {
    mod g;
    S = List List<"a", "b"> Grow<"a">;
    List<T> = T*;
    Grow<T> = T | Grow<(T "a")>;
}

fn main() {}
