fn main() {
    lalrpop::process_src().expect("the peer's grammar compiles");
}
