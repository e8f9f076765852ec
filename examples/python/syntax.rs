//! The syntax of Python 3.11, after its language reference. It needs no Rust code.

tailwood::grammar! {
    pub mod python;
    #![indentation]

    skip COMMENT = r"#[^\r\n]*";
    skip r"\\(\r\n?|\n)";
    skip "\x0c";
    soft "match" "case" "_";

    #[reserved] #[describe("a name")] token NAME = r"[\p{XID_Start}_]\p{XID_Continue}*";

    fragment DIGITS = r"[0-9](_?[0-9])*";
    fragment EXPONENT = r"[eE][-+]?(?&DIGITS)";
    fragment FLOAT = r"((?&DIGITS)?\.(?&DIGITS)|(?&DIGITS)\.)(?&EXPONENT)?|(?&DIGITS)(?&EXPONENT)";
    fragment INTEGER = r"[1-9](_?[0-9])*|0(_?0)*|0[bB](_?[01])+|0[oO](_?[0-7])+|0[xX](_?[0-9a-fA-F])+";
    #[describe("a number")] token NUMBER = r"(?&INTEGER)|(?&FLOAT)";
    #[describe("a number")] token IMAGINARY = r"((?&FLOAT)|(?&DIGITS))[jJ]";

    fragment ESCAPE = r"\\(\r\n|(?s:.))";
    fragment LONG = r#""""((?&ESCAPE)|[^\\])*?"""|'''((?&ESCAPE)|[^\\])*?'''"#;
    fragment SHORT = r#""(?!"")((?&ESCAPE)|[^\\\n"])*"|'(?!'')((?&ESCAPE)|[^\\\n'])*'"#;
    #[describe("a string")] token STRING = r"[rRuU]?((?&LONG)|(?&SHORT))";
    #[describe("a string")] token BYTES = r"(?i:b|br|rb)((?&LONG)|(?&SHORT))";

    pub Module = body:Statement*;

    #[describe("a statement")]
    Statement = Line
        | decorators:Decorator* definition:Definition                                    => Definition
        | "if" test:Expr ":" body:Block elifs:Elif* other:Else?                          => If
        | "while" test:Expr ":" body:Block other:Else?                                   => While
        | is_async:"async"? "for" target:Targets "in" values:Exprs ":" body:Block other:Else? => For
        | is_async:"async"? "with" items:WithItems ":" body:Block                        => With
        | "try" ":" body:Block handlers:Handlers other:Else? last:Finally?               => Try
        | "try" ":" body:Block last:Finally                                              => TryFinally
        | "match" subject:Subject ":" NEWLINE INDENT cases:Case+ DEDENT                  => Match;

    Block = NEWLINE INDENT Statement+ DEDENT => Indented | Line;
    Line = statements:Simple+ %% ";" NEWLINE;
    Elif = "elif" test:Expr ":" body:Block;
    Else = "else" ":" body:Block;
    Finally = "finally" ":" body:Block;
    Handlers = Handler+ => Plain | GroupHandler+ => Groups;
    Handler = "except" caught:Caught? ":" body:Block;
    GroupHandler = "except" "*" caught:Caught ":" body:Block;
    Caught = kind:Expr@test ("as" name:NAME)?;

    // `with (a, b):` has two items, and not one that is a tuple.
    WithItems = #[prefer] "(" WithItem+ %% "," ")" => Enclosed | WithItem+ % "," => Bare;
    WithItem = value:Expr@test ("as" target:StarTarget)?;

    Simple = Value                                                           => Value
        | targets:(Targets "=")+ value:Value                                 => Assign
        | target:Single ":" annotation:Expr@test ("=" value:Value)?          => Annotate
        | target:Single op:Augmentation value:Value                          => Augment
        | "pass" | "break" | "continue"
        | "return" Exprs?                                                    => Return
        | "raise" raised:(error:Expr@test ("from" cause:Expr@test)?)?        => Raise
        | "assert" test:Expr@test ("," message:Expr@test)?                   => Assert
        | "del" Deleted+ %% ","                                              => Delete
        | "global" NAME+ % ","                                               => Global
        | "nonlocal" NAME+ % ","                                             => Nonlocal
        | "import" Alias<Dotted>+ % ","                                      => Import
        | "from" module:Origin "import" names:Imported                       => From;

    Augmentation = op:("+=" | "-=" | "*=" | "@=" | "/=" | "//=" | "%=" | "**=" | "<<=" | ">>=" | "&=" | "^=" | "|=");
    Dotted = parts:NAME+ % ".";
    Alias<T> = name:T ("as" alias:NAME)?;
    Origin = dots:("." | "...")* module:Dotted => Module | dots:("." | "...")+ => Package;
    Imported = "*" => All | Alias<NAME>+ % "," => Bare | "(" Alias<NAME>+ %% "," ")" => Enclosed;

    Place = NAME
        | value:Expr@primary "." name:NAME          => Attribute
        | value:Expr@primary "[" index:Slices "]"   => Subscript;
    Single = Place | "(" Single ")" => Paren;
    Target = Place
        | "(" Target ")"                            => Paren
        | "(" Commas<StarTarget>? ")"               => Tuple
        | "[" StarTarget* %% "," "]"                => List;
    StarTarget = Target | "*" Target => Star;
    Targets = StarTarget | Commas<StarTarget> => Tuple;
    Deleted = Place | "(" Deleted* %% "," ")" => Tuple | "[" Deleted* %% "," "]" => List;

    /// One or more, with at least one comma.
    Commas<T> = first:T "," rest:T* %% ",";

    Decorator = "@" value:Expr NEWLINE;
    Definition =
          is_async:"async"? "def" name:NAME "(" parameters:Parameters<Parameter, Variadic>? ")"
          ("->" returns:Expr@test)? ":" body:Block                           => Function
        | "class" name:NAME ("(" bases:Arguments? ")")? ":" body:Block       => Class;

    Parameter = name:NAME (":" annotation:Expr@test)?;
    Variadic = name:NAME (":" annotation:Starred<Expr@test>)?;
    Parameters<P, V> = positional:Positional<P> ("," rest:Rest<P, V>)? ","? => Positional | Rest<P, V> ","? => Rest;
    Positional<P> = all:Ordered<P> only:("," "/")?                                   => Whole
        | only:P+ % "," "," "/" "," others:Ordered<P>                                => SlashBeforeDefaults
        | plain:(P ",")* only:Default<P>+ % "," "," "/" "," others:Default<P>+ % "," => SlashAmongDefaults;
    Ordered<P> = P+ % "," => Plain | plain:(P ",")* defaults:Default<P>+ % "," => Defaults;
    Default<P> = parameter:P "=" value:Expr@test;
    Rest<P, V> = "*" variadic:V named:("," Named<P>)* ("," "**" keywords:P)?         => Variadic
        | "*" named:("," Named<P>)+ ("," "**" keywords:P)?                           => Named
        | "**" P                                                                     => Keywords;
    Named<P> = parameter:P ("=" default:Expr@test)?;

    Subject = Expr | Commas<Starred<Expr>> => Tuple;
    Case = "case" pattern:Patterns ("if" guard:Expr)? ":" body:Block;
    Patterns = Pattern | Commas<StarPattern> => Sequence;
    Pattern = choices:Closed+ % "|" ("as" name:Capture)?;
    StarPattern = Pattern | "*" NAME => Star;
    Capture = !"_" name:NAME;
    Closed = Constant | Capture | "_" => Wildcard
        | "(" Pattern ")"                                                    => Group
        | "(" Commas<StarPattern>? ")"                                       => Tuple
        | "[" StarPattern* %% "," "]"                                        => List
        | "{" entries:Entry* %% "," "}"                                      => Mapping
        | "{" entries:(Entry ",")* "**" rest:Capture ","? "}"                => OpenMapping
        | class:Dotted "(" positional:Pattern* %% "," ")"                    => Class
        | class:Dotted "(" positional:(Pattern ",")* named:Attribute+ %% "," ")" => ClassWithNames;
    Entry = key:Constant ":" value:Pattern;
    Attribute = name:NAME "=" value:Pattern;
    Constant = "None" | "True" | "False" | Strings
        | sign:"-"? value:(NUMBER | IMAGINARY)                               => Number
        | sign:"-"? real:NUMBER op:("+" | "-") imaginary:IMAGINARY           => Complex
        | first:NAME "." rest:Dotted                                         => Value;

    #[describe("an expression")]
    Expr = NAME | NUMBER | IMAGINARY | Strings | "None" | "True" | "False"
        | "..."                                                              => Ellipsis
        | "(" Expr ")"                                                       => Paren
        | "(" Yield ")"                                                      => Yield
        | "(" Commas<Starred<Expr>>? ")"                                     => Tuple
        | "(" Comprehension<Expr> ")"                                        => Generator
        | "[" Starred<Expr>* %% "," "]"                                      => List
        | "[" Comprehension<Expr> "]"                                        => ListComprehension
        | "{" Starred<Expr>+ %% "," "}"                                      => Set
        | "{" Comprehension<Expr> "}"                                        => SetComprehension
        | "{" DictItem* %% "," "}"                                           => Dict
        | "{" Comprehension<Pair> "}"                                        => DictComprehension
        > #[level(primary)] value:Expr "." name:NAME                         => Attribute
        | value:Expr "[" index:Slices "]"                                    => Subscript
        | callee:Expr "(" arguments:CallArguments? ")"                       => Call
        > "await" Expr@primary                                               => Await
        > #[right] lhs:Expr "**" rhs:Expr@factor                             => Power
        > #[level(factor)] op:("+" | "-" | "~") operand:Expr@factor          => Unary
        > #[left] #[level(term)] lhs:Expr op:("*" | "@" | "/" | "//" | "%") rhs:Expr@factor => Product
        > #[left] #[level(sum)] lhs:Expr op:("+" | "-") rhs:Expr@term        => Sum
        > #[left] #[level(shift)] lhs:Expr op:("<<" | ">>") rhs:Expr@sum     => Shift
        > #[left] #[level(bit_and)] lhs:Expr "&" rhs:Expr@shift              => BitAnd
        > #[left] #[level(bit_xor)] lhs:Expr "^" rhs:Expr@bit_and            => BitXor
        > #[left] #[level(bit_or)] lhs:Expr "|" rhs:Expr@bit_xor             => BitOr
        > first:Expr@bit_or rest:(op:Comparison operand:Expr@bit_or)+        => Compare
        > #[level(inversion)] "not" Expr@inversion                           => Not
        > #[left] #[level(conjunction)] lhs:Expr "and" rhs:Expr@inversion    => And
        > #[left] #[level(disjunction)] lhs:Expr "or" rhs:Expr@conjunction   => Or
        > #[level(test)] body:Expr@disjunction "if" test:Expr@disjunction "else" other:Expr@test => Conditional
        | "lambda" parameters:Parameters<NAME, NAME>? ":" body:Expr@test     => Lambda
        > name:NAME ":=" value:Expr@test                                     => Walrus;

    Comparison = "<" | ">" | "==" | ">=" | "<=" | "!=" | "in" | "is" | "not" "in" => NotIn | "is" "not" => IsNot;
    Starred<T> = T => Plain | "*" Expr@bit_or => Star;
    Exprs = Starred<Expr@test> => One | Commas<Starred<Expr@test>> => Tuple;
    Yield = "yield" Exprs? => Values | "yield" "from" Expr@test => From;
    Value = Exprs | Yield;
    Pair = key:Expr@test ":" value:Expr@test;
    DictItem = Pair | "**" Expr@bit_or => Unpack;
    Comprehension<T> = element:T clauses:Clause+;
    Clause = is_async:"async"? "for" target:Targets "in" values:Expr@disjunction conditions:("if" Expr@disjunction)*;
    Slices = Index | Commas<Index> => Tuple;
    Index = Expr
        | "*" Expr@test                                                      => Star
        | lower:Expr@test? ":" upper:Expr@test? (":" step:Expr@test?)?       => Slice;

    CallArguments = Arguments | Comprehension<Expr> => Generator;
    Arguments = positional:Argument+ % "," ("," keywords:Keywords)? ","? => Positional | Keywords ","? => Keywords;
    Argument = Expr | "*" Expr@test => Star;
    Keyword = name:NAME "=" value:Expr@test;
    Keywords = first:Keyword more:("," (Keyword | "*" Expr@test => Star))* ("," last:Unpacked)? => Named | Unpacked;
    Unpacked = "**" first:Expr@test more:("," (Keyword | "**" Expr@test => Unpack))*;

    Strings = (STRING | Formatted)+ => Text | BYTES+ => Bytes;

    // An f-string's text ends at a brace or its own quote. Unless it is raw, `\N{…}` names a character.
    fragment BACKSLASH = r"\\(\r\n|[^{}]|(?=[{}]))";
    fragment NAMED = r"\\N\{[-\w ]*\}";
    fragment IN_DOUBLE = r#"(?&BACKSLASH)|[^\\{}\n"]"#;
    fragment IN_SINGLE = r"(?&BACKSLASH)|[^\\{}\n']";
    fragment IN_LONG_DOUBLE = r#"(?&IN_DOUBLE)|\n|"(?!"")"#;
    fragment IN_LONG_SINGLE = r"(?&IN_SINGLE)|\n|'(?!'')";

    #[describe("a string")]
    Formatted =
          Quoted<r#"[fF]""#, r"((?&NAMED)|(?&IN_DOUBLE))+", "\"">                     => Double
        | Quoted<r"[fF]'", r"((?&NAMED)|(?&IN_SINGLE))+", "'">                        => Single
        | Quoted<r#"[fF]""""#, r"((?&NAMED)|(?&IN_LONG_DOUBLE))+", "\"\"\"">          => LongDouble
        | Quoted<r"[fF]'''", r"((?&NAMED)|(?&IN_LONG_SINGLE))+", "'''">               => LongSingle
        | Quoted<r#"(?i:fr|rf)""#, r"(?&IN_DOUBLE)+", "\"">                           => RawDouble
        | Quoted<r"(?i:fr|rf)'", r"(?&IN_SINGLE)+", "'">                              => RawSingle
        | Quoted<r#"(?i:fr|rf)""""#, r"(?&IN_LONG_DOUBLE)+", "\"\"\"">                => RawLongDouble
        | Quoted<r"(?i:fr|rf)'''", r"(?&IN_LONG_SINGLE)+", "'''">                     => RawLongSingle;

    #[tight] Quoted<Open, Text, Close> = Open parts:Part<Text>* Close;
    Part<Text> = Text => Text | r"\{\{|\}\}" => Brace | Field<Text> => Field;
    Field<Text> = "{" value:Value debug:"="? ("!" ~ conversion:r"[rsa]")? end:FieldEnd<Text>;
    #[tight] FieldEnd<Text> = "}" => Plain | ":" (Text => Text | Field<Text> => Field)* "}" => Format;
}
