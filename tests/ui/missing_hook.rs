tailwood::grammar! {
    mod outline;
    include "../manual/OutlineParser.g4";
    hook "getCharPositionInLine() == 0" = starts_line;
}

fn next_token(_: &mut (), _: &mut tailwood::TokenDraft) {}

fn start_line(_: &mut (), _: &mut tailwood::TokenDraft) {}

fn starts_line(_: &tailwood::Scan) -> bool {
    true
}

fn main() {}
