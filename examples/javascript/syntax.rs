//! The syntax of ECMAScript 2022, scripts and modules, with the additions that its Annex B makes for browsers.

tailwood::grammar! {
    pub mod javascript;
    #![word(r"[\p{ID_Continue}$\u200c\u200d\\]")]

    // The standard's parameters.
    flag Yield, Await, NoIn, Tagged;
    // What its early errors ask about. `InClause` is the one statement under `if`, a loop or a label.
    flag Strict, InModule, InFunction, InMethod, CanReturn, InLoop, InSwitch, InClause, Constant;

    fragment IN_LINE = r"[^\n\r\u2028\u2029]";
    fragment OPENED = r"/\*([^*\n\r\u2028\u2029]|\*+[^*/\n\r\u2028\u2029])*\**";
    fragment SPACE = r"[\t\x0b\x0c\ufeff\p{Zs}]|(?&OPENED)\*/";
    fragment BREAK = r"[\n\r\u2028\u2029]|(?&OPENED)[\n\r\u2028\u2029]([^*]|\*+[^*/])*\*+/";
    skip r"(?&SPACE)+|(//|^#!)(?&IN_LINE)*";
    skip r"(?&BREAK)";
    #[describe("a line break")] token NL = r"(?&BREAK)";
    // Only scripts have these comments. No flag is on at the end of the input, so a module forbids them there itself.
    fragment HTML = r"(<!--|(^|(?&BREAK))(?&SPACE)*-->)(?&IN_LINE)*";
    #[when(!InModule)] skip r"(?&HTML)";
    #[describe("an HTML comment")] token HTML = r"(?&HTML)";

    fragment HEX = r"[0-9a-fA-F]";
    fragment UNICODE = r"\\u((?&HEX){4}|\{0*((?&HEX){1,5}|10(?&HEX){4})\})";
    fragment LETTERS = r"([\p{ID_Start}$_]|(?&UNICODE))([\p{ID_Continue}$\u200c\u200d]|(?&UNICODE))*";
    #[reserved] #[describe("a name")] token NAME = r"(?&LETTERS)";
    #[describe("a name")] token WORD = r"(?&LETTERS)";
    #[describe("a name")] token STRICT_WORD = r"implements|interface|let|package|private|protected|public|static";
    #[describe("a private name")] token PRIVATE = r"#(?&LETTERS)";
    soft "as" "async" "await" "from" "get" "let" "meta" "of" "set" "static" "target" "yield";

    fragment DIGITS = r"[0-9](_?[0-9])*";
    fragment WHOLE = r"0|[1-9](_?[0-9])*";
    fragment POWER = r"([eE][-+]?(?&DIGITS))?";
    fragment DECIMALS = r"(\.(?&DIGITS)?|(?!\.))(?&POWER)";
    fragment RADIX = r"0[xX](?&HEX)(_?(?&HEX))*|0[oO][0-7](_?[0-7])*|0[bB][01](_?[01])*";
    fragment APART = r"(?![0-9\p{ID_Start}$_])";
    #[describe("a number")]
    token NUMBER = r"((?&WHOLE)((?&DECIMALS)|n)|\.(?&DIGITS)(?&POWER)|(?&RADIX)n?)(?&APART)";
    #[describe("a number")] token OLD_NUMBER = r"(0[0-7]+|0[0-7]*[89][0-9]*(?&DECIMALS))(?&APART)";

    fragment ESCAPED = r"\\(\r\n|[^0-9xu]|0(?![0-9])|x(?&HEX){2})|(?&UNICODE)";
    #[describe("a string")] token STRING = r#""([^"\\\n\r]|(?&ESCAPED))*"|'([^'\\\n\r]|(?&ESCAPED))*'"#;
    #[describe("a string")]
    token OLD_STRING = r#""([^"\\\n\r]|(?&ESCAPED)|\\[0-9])*"|'([^'\\\n\r]|(?&ESCAPED)|\\[0-9])*'"#;
    #[describe("text")] token TEXT = r"([^`\\$]|\$(?!\{)|(?&ESCAPED))+";
    fragment CLASS = r"\[([^\]\\\n\r\u2028\u2029]|\\(?&IN_LINE))*\]";
    fragment ATOM = r"[^*/\\\[\n\r\u2028\u2029]|\\(?&IN_LINE)|(?&CLASS)";
    #[describe("a regular expression")] token REGEX = r"/(?&ATOM)((?&ATOM)|\*)*/\p{ID_Continue}*";
    #[describe("\"?.\"")] token CHAIN = r"\?\.(?![0-9])";

    // A condition sees one token, so these look further for it.
    token LET_BRACKET = r"let(?=((?&SPACE)|(?&BREAK)|//(?&IN_LINE)*[\n\r\u2028\u2029])*\[)";
    token ASYNC_FUNCTION = r"async(?=(?&SPACE)+function\b)";
    token USE_STRICT = r#"("use strict"|'use strict')(?=\s*([;}]|$))"#;

    pub Script = body:Body;
    pub Module = items:(Stmt | Import | Export)*[+InModule, +Strict, +Await] !HTML;
    Body = &USE_STRICT Stmt*[+Strict] => Strict | !USE_STRICT Stmt* => Plain;

    End = ";" | #[fallback] &(NL | "}" | EOF);

    Name = text:(!("enum" | "yield" | "await" | STRICT_WORD) NAME
               | !Yield !Strict "yield" | !Await !InModule "await" | !Strict STRICT_WORD);
    Literal = text:(NUMBER | STRING | !Strict OLD_NUMBER | !Strict !STRING OLD_STRING
                  | #[error("strict code cannot have octal digits here")] &Strict !STRING (OLD_NUMBER | OLD_STRING));

    // Statements

    #[describe("a statement")]
    Stmt = Block | Variables End => Variables | ";" => Empty
        | !("{" | "function" | "class" | LET_BRACKET | ASYNC_FUNCTION) Expr End                     => Expr
        | !InClause Function<Name>                                                                  => Function
        | !InClause Class<Name>                                                                     => Class
        | "if" "(" test:Expr ")" then:Branch !"else"                                                => If
        | "if" "(" test:Expr ")" then:Branch "else" other:Branch                                    => IfElse
        | "do" body:Stmt[+InLoop, +InClause] "while" "(" test:Expr ")" (";" | #[fallback] ())       => DoWhile
        | head:LoopHead[-InClause] body:Stmt[+InLoop, +InClause]                                    => Loop
        | &InLoop "continue" (!NL label:Name)? End                                                  => Continue
        | #[error("this continue is in no loop")] !InLoop "continue" (!NL label:Name)? End          => Continue
        | "break" !NL label:Name End                                                                => BreakTo
        | &(InLoop | InSwitch) "break" End => Break
        | #[error("this break is in no loop or switch")] !InLoop !InSwitch "break" End              => Break
        | &CanReturn "return" (!NL value:Expr)? End                                                 => Return
        | #[error("this return is in no function")] !CanReturn "return" (!NL value:Expr)? End       => Return
        | !Strict "with" "(" object:Expr ")" body:Stmt[+InClause]                                   => With
        | "switch" "(" value:Expr ")" "{" cases:Cases[+InSwitch, -InClause] "}"                     => Switch
        | label:Name ":" body:Branch                                                                => Labelled
        | "throw" !NL value:Expr End                                                                => Throw
        | "try" body:Block &("catch" | "finally") catch:Catch? ("finally" finally:Block)?           => Try
        | "debugger" End                                                                            => Debugger;
    Block = "{" stmts:Stmt*[-InClause] "}";
    Branch = Stmt[+InClause] | !Strict "function" name:Name code:Code[-Yield, -Await, -InMethod] => Function;
    Cases = before:Case* ("default" ":" default:Stmt* after:Case*)?;
    Case = "case" test:Expr ":" body:Stmt*;
    Catch = "catch" ("(" error:Pattern<Name> ")")? body:Block;

    LoopHead = "while" "(" test:Expr ")"                                                            => While
        | "for" "(" first:(!LET_BRACKET Expr | Variables)?[+NoIn] ";" test:Expr? ";" next:Expr? ")" => For
        | "for" "(" each:(!LET_BRACKET Pattern<Target> | Each) "in" object:Expr ")"                 => ForIn
        | !Strict "for" "(" "var" name:Name "=" first:Expr@assign[+NoIn] "in" object:Expr ")"       => OldForIn
        | "for" awaits:(&Await "await")? "(" each:(!"let" Pattern<Target> | Each) "of" values:Expr@assign ")" => ForOf;
    Each = kind:("var" | "let" | "const") pattern:Pattern<Name>;

    Variables = "var" Variable+ % ","[-Constant]                        => Var
        | !InClause "let" (!"let" Variable)+ % ","[-Constant]           => Let
        | !InClause "const" (!"let" Variable)+ % ","[+Constant]         => Const;
    Variable = pattern:Pattern<Name> "=" value:Expr@assign              => Initialized
        | !Constant Name                                                => Bare
        | #[error("this constant has no value")] &Constant Name !"="    => Bare;

    // Patterns. Their leaves are names in a declaration, and targets in an assignment.

    Pattern<Leaf> = Leaf
        | "[" (Element<Leaf>? ",")*[-NoIn] (Element<Leaf> | "..." Pattern<Leaf> => Rest)?[-NoIn] "]" => Array
        | "{" (Entry<Leaf> ",")*[-NoIn] (Entry<Leaf> | "..." Leaf => Rest)?[-NoIn] "}"               => Object;
    Element<Leaf> = pattern:Pattern<Leaf> ("=" default:Expr@assign)?;
    Entry<Leaf> = name:Name ("=" default:Expr@assign)? => Shorthand | key:Key ":" value:Element<Leaf> => Keyed;
    Target = Name | Expr@call Access => Member | &InMethod "super" Access => Super | "(" Target ")" => Paren;

    // Functions and classes

    Function<Named> = "function" name:Named code:Code[-Yield, -Await, -InMethod]               => Plain
        | "function" "*" name:Named code:Code[+Yield, -Await, -InMethod]                        => Generator
        | "async" !NL "function" name:Named code:Code[-Yield, +Await, -InMethod]                => Async
        | "async" !NL "function" "*" name:Named code:Code[+Yield, +Await, -InMethod]            => AsyncGenerator;
    Method<Named> = name:Named code:Code[-Yield, -Await, +InMethod]                             => Plain
        | "*" name:Named code:Code[+Yield, -Await, +InMethod]                                   => Generator
        | "async" !NL name:Named code:Code[-Yield, +Await, +InMethod]                           => Async
        | "async" !NL "*" name:Named code:Code[+Yield, +Await, +InMethod]                       => AsyncGenerator
        | "get" name:Named "(" ")" body:Braced[-Yield, -Await, +InMethod, +InFunction]          => Getter
        | "set" name:Named ("(" value:Element<Name> ")" body:Braced)[-Yield, -Await, +InMethod, +InFunction] => Setter;
    Code = parameters:Parameters[+InFunction] body:Braced[+InFunction];
    Parameters = "(" (Element<Name> ",")*[-NoIn] (Element<Name> | "..." Pattern<Name> => Rest)?[-NoIn] ")";
    Braced = "{" body:Body[+CanReturn, -InLoop, -InSwitch, -InClause, -NoIn] "}";
    ArrowBody = Braced | !"{" Expr@assign => Expr;

    Class<Named> = ("class" name:Named ("extends" base:Expr@call)? "{" members:Member* "}")[+Strict, -NoIn];
    Member = is_static:"static"? method:Method<(Key | PRIVATE)>                                 => Method
        | is_static:"static"? name:(Key | PRIVATE)
          ("=" value:Expr@assign[-Yield, -Await, +InMethod, +InFunction])? End                  => Field
        | "static" Block[-Yield, -Await, +InMethod, +InFunction, -CanReturn, -InLoop, -InSwitch] => Static
        | ";"                                                                                   => Empty;
    Key = WORD | Literal | "[" Expr@assign "]" => Computed;

    // Expressions. Each operand names its level, as in the standard.

    #[describe("an expression")]
    Expr = Name | Literal | REGEX | value:("this" | "null" | "true" | "false")              => Constant
        | Template[-Tagged]
        | "(" Expr[-NoIn] ")"                                                               => Paren
        | "[" (Item? ",")*[-NoIn] Item?[-NoIn] "]"                                          => Array
        | "{" Property* %% ","[-NoIn] "}"                                                   => Object
        | Function<(Name?[-Yield, -Await])>                                                 => Function
        | Class<(Name?)>                                                                    => Class
        | "new" callee:Expr@member arguments:Arguments                                      => New
        | &InFunction "new" "." "target"                                                    => NewTarget
        | &InModule "import" "." "meta"                                                     => ImportMeta
        | &InMethod "super" Access                                                          => Super
        > #[level(member)] object:Expr@call access:Access                                   => Member
        | tag:Expr@call template:Template[+Tagged]                                          => Tagged
        | "new" Expr@member !("(" | "." | "[" | "`" | CHAIN)                                => BareNew
        > #[level(call)] callee:Expr@call arguments:Arguments                               => Call
        | object:Expr@call CHAIN link:(WORD | PRIVATE | Index | Arguments)                  => Optional
        | &InMethod "super" Arguments                                                       => SuperCall
        | "import" "(" Expr@assign[-NoIn] ")"                                               => Import
        > #[level(update)] target:Target !NL op:("++" | "--")                               => Postfix
        | op:("++" | "--") target:Target                                                    => Prefix
        > #[level(unary)] op:("delete" | "void" | "typeof" | "+" | "-" | "~" | "!" | &Await "await") operand:Expr@unary => Unary
        > #[level(power)] lhs:Expr@update op:"**" rhs:Expr@power                            => Binary
        > #[level(product)] lhs:Expr@product op:("*" | "/" | "%") rhs:Expr@power            => Binary
        > #[level(sum)] lhs:Expr@sum !("++" | "--") op:("+" | "-") rhs:Expr@product         => Binary
        > #[level(shift)] lhs:Expr@shift op:("<<" | ">>" | ">>>") rhs:Expr@sum              => Binary
        > #[level(relation)] lhs:Expr@relation op:("<" | ">" | "<=" | ">=" | "instanceof" | !NoIn "in") rhs:Expr@shift => Binary
        | !NoIn name:PRIVATE "in" object:Expr@shift                                         => HasPrivate
        > #[level(equality)] lhs:Expr@equality op:("==" | "!=" | "===" | "!==") rhs:Expr@relation => Binary
        > #[level(bit_and)] lhs:Expr@bit_and op:"&" rhs:Expr@equality                       => Binary
        > #[level(bit_xor)] lhs:Expr@bit_xor op:"^" rhs:Expr@bit_and                        => Binary
        > #[level(bit_or)] lhs:Expr@bit_or op:"|" rhs:Expr@bit_xor                          => Binary
        > #[level(and)] lhs:Expr@and op:"&&" rhs:Expr@bit_or                                => Binary
        > #[level(or)] lhs:Expr@or op:"||" rhs:Expr@and                                     => Binary
        > #[level(coalesce)] Expr@bit_or{2,} % "??"                                         => Coalesce
        > #[level(assign)] test:Expr@coalesce "?" then:Expr@assign[-NoIn] ":" other:Expr@assign => Conditional
        | pattern:Pattern<Target> "=" value:Expr@assign                                     => Assign
        | target:Target op:Compound value:Expr@assign                                       => Compound
        | &Yield "yield" (!NL each:"*"? value:Expr@assign)?                                 => Yield
        | (Name | Parameters) !NL "=>" ArrowBody[-Yield, -Await]                            => Arrow
        | "async" !NL (Name | Parameters)[+Await] !NL "=>" ArrowBody[-Yield, +Await]        => AsyncArrow
        > Expr@assign{2,} % ","                                                             => Sequence;
    Compound = op:("*=" | "/=" | "%=" | "+=" | "-=" | "<<=" | ">>=" | ">>>=" | "&=" | "^=" | "|=" | "**="
        | "&&=" | "||=" | "??=");
    Access = !NUMBER "." name:(WORD | PRIVATE) => Dot | Index;
    Index = "[" Expr[-NoIn] "]";
    Arguments = "(" items:Item* %% ","[-NoIn] ")";
    Item = spread:"..."? value:Expr@assign;
    Property = Name | key:Key ":" value:Expr@assign => Keyed | Method<Key> => Method | "..." Expr@assign => Spread;
    #[tight] Template = "`" parts:(TEXT | Hole | &Tagged "\\" => BadEscape)* "`";
    Hole = "${" Expr[-NoIn] "}";

    // Modules

    Import = "import" (clause:ImportClause "from")? path:STRING End;
    ImportClause = Name => Default | (default:Name ",")? imports:Imports => Several;
    Imports = "*" "as" Name => All | "{" ((ExportName "as")? Name)* %% "," "}" => Named;
    Export = "export" ("*" ("as" ExportName)? => All | Exports<ExportName>) "from" STRING End => From
        | "export" Exports<Name> End                                                        => Named
        | "export" Variables End                                                            => Variables
        | "export" (Function<Name> | Class<Name>)                                           => Declaration
        | "export" "default" (Function<(Name?)> | Class<(Name?)>)                           => DefaultDeclaration
        | "export" "default" !("function" | "class" | ASYNC_FUNCTION) Expr@assign End       => Default;
    Exports<Local> = "{" (local:Local ("as" public:ExportName)?)* %% "," "}";
    ExportName = text:(WORD | STRING);
}
