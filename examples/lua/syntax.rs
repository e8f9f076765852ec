//! The syntax of Lua 5.4, rule for rule as section 9 of its manual has it.

tailwood::grammar! {
    pub mod lua;

    skip r"[ \t\r\n\x0b\x0c]+";
    skip fn comment;
    #[reserved] #[describe("a name")] token NAME = r"[A-Za-z_][A-Za-z0-9_]*";
    #[describe("a number")] token NUMERAL = fn numeral;
    #[describe("a string")] token STRING = fn string;
    #[describe("a first line with `#`")] token HASH_LINE = r"#[^\n]*";

    pub Chunk = first_line:FirstLine? block:Block;

    FirstLine -> &'a str = line:HASH_LINE =>? {
        if span.start == 0 { Ok(line.text()) } else { Err("only the very first line may start with `#`") }
    };

    Block = stats:Stat* ret:RetStat?;

    // Lua reads `f (g)()` as one call, and never as two statements: hence the two `!"("`.
    #[describe("a statement")]
    Stat = ";"                                                                        => Empty
         | targets:Var+ % "," "=" values:Exp+ % ","                                   => Assign
         | FunctionCall !"("                                                          => Call
         | "::" NAME "::"                                                             => Label
         | "break"                                                                    => Break
         | "goto" NAME                                                                => Goto
         | "do" Block "end"                                                           => Do
         | "while" test:Exp "do" body:Block "end"                                     => While
         | "repeat" body:Block "until" test:Exp                                       => Repeat
         | "if" test:Exp "then" body:Block
           elseifs:("elseif" test:Exp "then" body:Block)* ("else" other:Block)? "end" => If
         | "for" name:NAME "=" from:Exp "," to:Exp ("," step:Exp)? "do" body:Block "end" => NumericFor
         | "for" names:NAME+ % "," "in" values:Exp+ % "," "do" body:Block "end"       => GenericFor
         | "function" name:FuncName body:FuncBody                                     => Function
         | "local" "function" name:NAME body:FuncBody                                 => LocalFunction
         | "local" names:AttName+ % "," ("=" values:Exp+ % ",")?                      => Local;

    AttName = name:NAME ("<" attribute:NAME ">")?;
    RetStat = "return" values:Exp* % "," ";"?;
    FuncName = path:NAME+ % "." (":" method:NAME)?;

    Var = NAME                                  => Name
        | table:PrefixExp "[" key:Exp "]"       => Index
        | table:PrefixExp "." key:NAME          => Field;

    #[describe("an expression")]
    Exp = "nil" | "false" | "true" | NUMERAL | STRING
        | "..."                                                 => Varargs
        | "function" FuncBody                                   => Function
        | PrefixExp !"("                                        => Prefix
        | Table
        > #[right] Exp "^" Exp                                  => Power
        > op:("not" | "#" | "-" | "~") operand:Exp              => Unary
        > #[left] lhs:Exp op:("*" | "/" | "//" | "%") rhs:Exp   => Product
        > #[left] lhs:Exp op:("+" | "-") rhs:Exp                => Sum
        > #[right] Exp ".." Exp                                 => Concat
        > #[left] lhs:Exp op:("<<" | ">>") rhs:Exp              => Shift
        > #[left] Exp "&" Exp                                   => BitAnd
        > #[left] Exp "~" Exp                                   => BitXor
        > #[left] Exp "|" Exp                                   => BitOr
        > #[left] lhs:Exp op:("<" | ">" | "<=" | ">=" | "~=" | "==") rhs:Exp => Compare
        > #[left] Exp "and" Exp                                 => And
        > #[left] Exp "or" Exp                                  => Or;

    PrefixExp = Var | FunctionCall | "(" Exp ")" => Paren;
    FunctionCall = callee:PrefixExp (":" method:NAME)? args:Args;
    Args = "(" Exp* % "," ")" => List | Table | STRING;

    FuncBody = "(" parameters:ParList? ")" body:Block "end";
    ParList = names:NAME+ % "," varargs:("," "...")? => Names | "..." => Varargs;

    Table = "{" fields:Field* %% ("," | ";") "}";
    Field = "[" key:Exp "]" "=" value:Exp => Keyed | key:NAME "=" value:Exp => Named | Exp => Positional;
}

/// The number of `=` in the opening long bracket that `text` starts with.
fn long_level(text: &str) -> Option<usize> {
    let after = text.strip_prefix('[')?;
    let level = after.bytes().take_while(|&byte| byte == b'=').count();
    after[level..].starts_with('[').then_some(level)
}

fn long_bracket(text: &str, level: usize) -> Option<usize> {
    let close = format!("]{}]", "=".repeat(level));
    Some(text[level + 2..].find(&close)? + 2 * close.len())
}

fn comment(text: &str) -> Option<usize> {
    let body = text.strip_prefix("--")?;
    match long_level(body) {
        Some(level) => Some(2 + long_bracket(body, level)?),
        None => Some(text.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(text.len())),
    }
}

fn string(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let quote = match bytes.first()? {
        b'[' => return long_bracket(text, long_level(text)?),
        quote @ (b'"' | b'\'') => quote,
        _ => return None,
    };
    let mut at = 1;
    loop {
        at += match bytes.get(at)? {
            b'\n' | b'\r' => return None,
            b'\\' => 1 + escape(&text[at + 1..])?,
            byte if byte == quote => return Some(at + 1),
            _ => 1,
        };
    }
}

/// The length of what follows a backslash.
fn escape(text: &str) -> Option<usize> {
    let run = |from: usize, wanted: fn(&u8) -> bool| text.bytes().skip(from).take_while(wanted).count();
    match text.as_bytes() {
        [b'\r', b'\n', ..] | [b'\n', b'\r', ..] => Some(2),
        [b'a' | b'b' | b'f' | b'n' | b'r' | b't' | b'v' | b'\\' | b'"' | b'\'' | b'\n' | b'\r', ..] => Some(1),
        [b'z', ..] => Some(1 + run(1, |byte| byte.is_ascii_whitespace() || *byte == 0x0b)),
        [b'x', ..] => (run(1, u8::is_ascii_hexdigit) >= 2).then_some(3),
        [b'u', b'{', ..] => {
            let end = 2 + run(2, u8::is_ascii_hexdigit);
            (i32::from_str_radix(&text[2..end], 16).is_ok() && text[end..].starts_with('}')).then_some(end + 1)
        }
        _ => Some(run(0, u8::is_ascii_digit).min(3)).filter(|&digits| text[..digits].parse::<u8>().is_ok()),
    }
}

/// A function, since no pattern can say that a numeral must not touch a letter or a dot, as in `1x` and `1..2`.
fn numeral(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    let (start, is_digit, exponent): (_, fn(&u8) -> bool, _) = match bytes {
        [b'0', b'x' | b'X', ..] => (2, u8::is_ascii_hexdigit, b'p'),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => (0, u8::is_ascii_digit, b'e'),
        _ => return None,
    };
    let past =
        |from: usize, wanted: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|byte| wanted(byte)).count();
    let whole = past(start, is_digit);
    let mut end = if bytes.get(whole) == Some(&b'.') { past(whole + 1, is_digit) } else { whole };
    bytes[start..end].iter().find(|byte| is_digit(byte))?;
    if bytes.get(end).is_some_and(|byte| byte.to_ascii_lowercase() == exponent) {
        let digits = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        end = Some(past(digits, u8::is_ascii_digit)).filter(|&end| end > digits)?;
    }
    (!bytes.get(end).is_some_and(|&next| next.is_ascii_alphanumeric() || next == b'_' || next == b'.')).then_some(end)
}
