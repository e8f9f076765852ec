use tailwood::Scan;

tailwood::grammar! {
    mod g;
    #![state(u32)]
    token A = scan length => count;
    S = &{ missing } A;
}

fn length(_: &Scan<u32>) -> usize {
    1
}

fn count(_: &mut u32, _: &str, _: &Scan) -> bool {
    true
}

fn main() {}
