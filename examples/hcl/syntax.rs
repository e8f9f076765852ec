//! The native syntax of HCL, which is Terraform's, as its specification has it.

use std::collections::HashSet;
use tailwood::{Error, Scan};

tailwood::grammar! {
    pub mod hcl;
    #![state(Delimiters)]

    // A line break ends an attribute or a member of an object. Inside other brackets it is white space.
    flag Nested;
    fragment BREAKS = r"(\r?\n[ \t]*)+";
    #[describe("a line break")] token NL = r"(?&BREAKS)";
    #[when(Nested)] skip r"(?&BREAKS)";
    skip r"[ \t]+";
    skip COMMENT = r"(#|//)[^\n]*|/\*([^*]|\*+[^*/])*\*+/";

    // No word is reserved. Where a keyword can come it wins, so `[for]` is an error, as the specification says.
    #[describe("a name")] token NAME = r"[\p{ID_Start}_][\p{ID_Continue}-]*";
    #[describe("a number")] token NUMBER = r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?(?!\.*[0-9])";
    #[describe("an index")] token DIGITS = r"[0-9]+(?!\.*[0-9])";

    fragment HEX = r"[0-9a-fA-F]";
    fragment CHARACTER = r"[0-9a-ce-fA-CE-F](?&HEX){3}|[dD][0-7](?&HEX){2}";
    fragment ESCAPE = r#"\\([nrt"\\]|(u|U0000)(?&CHARACTER)|U00(0[1-9a-fA-F]|10)(?&HEX){4})|\$\$\{|%%\{"#;
    #[describe("text")] token TEXT = r#"([^"\\$%\r\n]|[$%](?!\{)|(?&ESCAPE))+"#;
    #[describe("a here-document")] token HEREDOC = r"<<-?[\p{ID_Start}_][\p{ID_Continue}-]*\r?\n" => open_heredoc;
    #[describe("text")] token HEREDOC_TEXT = scan heredoc_text;
    #[describe("the line that ends the here-document")] token HEREDOC_END = scan heredoc_end => close_heredoc;

    pub File = NL* items:Item* %% (NL+);

    #[describe("an attribute or a block")]
    Item = Attribute | Block;
    Attribute = name:NAME "=" value:Expr;
    Block = name:NAME labels:Label* "{" body:Body "}";
    Label = NAME | "\"" (~ TEXT)? ~ "\"" => Quoted;
    Body = NL+ items:Item+ % (NL+) NL+ => Lines | NL* => Empty | Attribute => OneLine;

    #[describe("an expression")]
    Expr = NUMBER                                                                  => Number
         | value:("true" | "false" | "null")                                       => Literal
         | NAME                                                                    => Variable
         | "\"" (~ Part<TEXT>)* ~ "\""                                             => Template
         | start:HEREDOC parts:(~ Part<HEREDOC_TEXT>)* ~ HEREDOC_END               => Heredoc
         | name:(NAME | "true" | "false" | "null")+ % "::" "(" arguments:Arguments[+Nested] ")"[+Nested]         => Call
         | "(" Expr[+Nested] ")"[+Nested]                                          => Parenthesis
         | "[" (Expr* %% ",")[+Nested] "]"[+Nested]                                => Tuple
         | "[" ForTuple[+Nested] "]"[+Nested]                                      => ForTuple
         | "{" Object[-Nested] "}"[-Nested]                                        => Object
         | "{" NL* each:ForObject[+Nested] "}"[+Nested]                            => ForObject
         > of:Expr "." name:NAME                                                   => Attribute
         | of:Expr "[" key:Expr[+Nested] "]"[+Nested]                              => Index
         | of:Expr "." key:DIGITS                                                  => LegacyIndex
         | Expr "." "*"                                                            => AttributeSplat
         | Expr "[" "*"[+Nested] "]"[+Nested]                                      => FullSplat
         > op:("-" | "!") operand:Expr                                             => Unary
         > #[left] lhs:Expr op:("*" | "/" | "%") rhs:Expr                          => Binary
         > #[left] lhs:Expr op:("+" | "-") rhs:Expr                                => Binary
         > #[left] lhs:Expr op:("<" | "<=" | ">" | ">=") rhs:Expr                  => Binary
         > #[left] lhs:Expr op:("==" | "!=") rhs:Expr                              => Binary
         > #[left] lhs:Expr op:"&&" rhs:Expr                                       => Binary
         > #[left] lhs:Expr op:"||" rhs:Expr                                       => Binary
         > #[right] test:Expr "?" then:Expr ":" otherwise:Expr                     => Conditional;

    Arguments = values:Expr* %% "," => Plain | values:Expr+ % "," "..." => Expanded;

    Object = NL* members:Member* %% ("," NL* | NL+);
    Member = key:Expr ("=" | ":") value:Expr;

    ForTuple = each:For ":" value:Expr test:("if" Expr)?;
    ForObject = each:For ":" key:Expr "=>" value:Expr groups:"..."? test:("if" Expr)?;
    For = "for" names:NAME{1,2} % "," "in" collection:Expr;

    /// A part of a template, whose literal text is a `T`.
    Part<T> = T                                                                    => Text
            | open:("${" | "${~") value:Expr[+Nested] close:("}" | "~}")[+Nested]  => Interpolation
            | test:Directive<If> then:(~ Part<T>)* otherwise:(~ Else<T>)? ~ Directive<EndIf> => If
            | each:Directive<For> body:(~ Part<T>)* ~ Directive<EndFor>            => For;
    Else<T> = Directive<Otherwise> parts:(~ Part<T>)*;
    Directive<X> = open:("%{" | "%{~") says:X[+Nested] close:("}" | "~}")[+Nested];
    If = "if" test:Expr;
    Otherwise = "else";
    EndIf = "endif";
    EndFor = "endfor";
}

/// The words that will end the open here-documents, the innermost last. One may stand in a hole of another.
type Delimiters = Vec<String>;

fn open_heredoc(open: &mut Delimiters, token: &str, _: &Scan) {
    open.push(token.trim_start_matches(['<', '-']).trim_end().to_owned());
}

fn close_heredoc(open: &mut Delimiters, _: &str, _: &Scan) {
    open.pop();
}

/// The length of the line at `offset`, if it holds just the delimiter. Its line break must be there, and is left.
fn closing_line(scan: &Scan<Delimiters>, offset: usize) -> Option<usize> {
    let (before, rest) = scan.text().split_at(offset);
    let after_word = rest
        .trim_start_matches([' ', '\t'])
        .strip_prefix(scan.state().last()?.as_str())?;
    let after = after_word.trim_start_matches([' ', '\t']);
    let is_whole_line = before.ends_with('\n') && (after.starts_with('\n') || after.starts_with("\r\n"));
    is_whole_line.then_some(rest.len() - after.len())
}

fn heredoc_end(scan: &Scan<Delimiters>) -> Option<usize> {
    closing_line(scan, scan.offset())
}

/// The text up to a hole, a directive or the closing line.
fn heredoc_text(scan: &Scan<Delimiters>) -> Result<Option<usize>, String> {
    let Some(delimiter) = scan.state().last().filter(|_| heredoc_end(scan).is_none()) else {
        return Ok(None);
    };
    let rest = scan.rest().as_bytes();
    let mut len = 0;
    loop {
        match rest[len..] {
            [] => return Err(format!("no line `{delimiter}` ends this here-document")),
            [b'$' | b'%', b'{', ..] => return Ok((len > 0).then_some(len)),
            [b'$', b'$', b'{', ..] | [b'%', b'%', b'{', ..] => len += 3,
            [b'\n', ..] if closing_line(scan, scan.offset() + len + 1).is_some() => return Ok(Some(len + 1)),
            _ => len += 1,
        }
    }
}

/// The typed tree of `text`. No body may define an attribute twice, which is checked on that tree.
pub fn parse<'a>(text: &'a str, arena: &'a hcl::Arena<'a>) -> Result<&'a hcl::File<'a>, Error> {
    let file = hcl::parse(text)?.ast(arena)?;
    let mut bodies = vec![file.items];
    let mut names = HashSet::new();
    while let Some(items) = bodies.pop() {
        for item in items {
            match item.kind {
                hcl::ItemKind::Attribute(hcl::Attribute { name, .. }) if !names.insert(name.text()) => {
                    return Err(Error::custom(text, name.span(), format!("`{}` is defined twice", name.text())));
                }
                hcl::ItemKind::Block(block) => {
                    if let hcl::BodyKind::Lines { items } = block.body.kind {
                        bodies.push(items);
                    }
                }
                hcl::ItemKind::Attribute(_) => {}
            }
        }
        names.clear();
    }
    Ok(file)
}
