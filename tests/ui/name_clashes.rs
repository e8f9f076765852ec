tailwood::grammar! {
    mod g;
    S = Expr ExprKind expr Arena Pair Self;
    Expr = "a" => Same | other:"b" => Same;
    ExprKind = "c";
    expr = "d";
    Arena = "e";
    Pair = span:"f" self:"g";
    Self = "h";
}

fn main() {}
