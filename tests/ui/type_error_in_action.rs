tailwood::grammar! {
    mod g;
    Sum -> i64 = a:Sum "+" b:Digit => { a + b.0 } | Digit;
    Digit -> i64 = digit:r"[0-9]" => { digit.text() }
                 | "x" =>? { 10 };
    Word -> String = Digit;
    pub All -> () = Sum Word => {};
}

fn main() {}
