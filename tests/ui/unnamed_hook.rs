tailwood::grammar! {
    mod outline;
    include "../manual/OutlineParser.g4";
}

fn next_token(_: &mut (), _: &mut tailwood::TokenDraft) {}

fn start_line(_: &mut (), _: &mut tailwood::TokenDraft) {}

fn main() {}
