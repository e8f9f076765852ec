#![deny(deprecated)]

tailwood::grammar! {
    mod ambiguous;
    #![unambiguous]
    skip " ";
    Stmt = "if" Expr Stmt => If | "if" Expr Stmt "else" Stmt => IfElse | "x";
    Expr = "a" | Expr "+" Expr => Add;
}

tailwood::grammar! {
    mod undecided;
    #![unambiguous]
    Mirror = "a" Mirror "a" => Pair | "a" => Middle;
}

tailwood::grammar! {
    mod trapped;
    #![unambiguous]
    skip r"\s+";
    Lines = ("a" "\n")*;
}

tailwood::grammar! {
    mod not_asked;
    skip r"\s+";
    Lines = ("a" "\n")*;
}

fn main() {}
