//! The syntax of Lua 5.4, rule for rule as section 9 of its manual has it.

tailwood::grammar! {
    pub mod lua;
    #![unambiguous]

    skip r"[ \t\r\n\x0b\x0c]+";
    skip r"--(?!\[=*\[)[^\r\n]*";
    fragment LONG = r"(?s)\[(?<level>=*)\[.*?\]\k<level>\]";
    skip r"--(?&LONG)";
    #[reserved] #[describe("a name")] token NAME = r"[A-Za-z_][A-Za-z0-9_]*";
    #[describe("a first line with `#`")] token HASH_LINE = r"^#[^\n]*";

    // A numeral must not touch a letter or a dot, as in `1x` and `1..2`.
    fragment HEX = r"[0-9a-fA-F]";
    fragment DECIMAL = r"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?";
    fragment HEXADECIMAL = r"0[xX]((?&HEX)+\.?(?&HEX)*|\.(?&HEX)+)([pP][-+]?[0-9]+)?";
    #[describe("a number")] token NUMERAL = r"((?&DECIMAL)|(?&HEXADECIMAL))(?![0-9A-Za-z_.])";

    fragment BYTE = r"[01][0-9][0-9]|2[0-4][0-9]|25[0-5]|[0-9][0-9]?(?![0-9])";
    fragment CODE_POINT = r"0*((?&HEX){1,7}|[0-7](?&HEX){7})";
    fragment ESCAPE = r#"\\([abfnrtv\\"']|\r\n?|\n\r?|z[ \t-\r]*|x(?&HEX){2}|(?&BYTE)|u\{(?&CODE_POINT)\})"#;
    #[describe("a string")] token STRING = r#""([^"\\\r\n]|(?&ESCAPE))*"|'([^'\\\r\n]|(?&ESCAPE))*'"#;
    #[describe("a string")] token LONG_STRING = r"(?&LONG)";

    pub Chunk = first_line:HASH_LINE? block:Block;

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
    Exp = "nil" | "false" | "true" | NUMERAL | STRING | LONG_STRING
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
    Args = "(" Exp* % "," ")" => List | Table | STRING | LONG_STRING;

    FuncBody = "(" parameters:ParList? ")" body:Block "end";
    ParList = names:NAME+ % "," varargs:("," "...")? => Names | "..." => Varargs;

    Table = "{" fields:Field* %% ("," | ";") "}";
    Field = "[" key:Exp "]" "=" value:Exp => Keyed | key:NAME "=" value:Exp => Named | Exp => Positional;
}
