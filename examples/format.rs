//! Formats a small language with its comments in place, and renames a variable: `format [OLD NEW] < FILE`.

use std::process::ExitCode;
use tailwood::{Forest, OwnedToken, Walk};

tailwood::grammar! {
    mod script;
    #![owned]
    #![visit]

    skip r"\s+";
    skip COMMENT = r"#[^\r\n]*";
    token NUMBER = r"[0-9]+";
    #[reserved] token NAME = r"[a-z_]+";

    Program = statements:Statement*;
    Statement = "let" target:Variable "=" value:Expr ";"          => Let
              | "while" condition:Expr "{" body:Statement* "}"    => While;
    Variable = name:NAME;
    Expr = NUMBER
         | Variable
         | function:NAME "(" argument:Expr ")"                    => Call
         | "(" Expr ")"                                           => Paren
         > #[left] lhs:Expr op:"*" rhs:Expr                       => Binary
         > #[left] lhs:Expr op:("+" | "-") rhs:Expr               => Binary;
}

use script::{Expr, ExprKind, Statement, StatementKind};

struct Rename<'a>(&'a str, &'a str);

impl script::visit::VisitorMut for Rename<'_> {
    fn visit_variable(&mut self, variable: &mut script::Variable) -> Walk {
        if variable.name.text() == self.0 {
            variable.name = OwnedToken::new(self.1);
        }
        Walk::Past
    }
}

struct Printer {
    out: String,
    /// The comments that are left, the last first: where each starts, its text, and whether it follows code on its
    /// line.
    comments: Vec<(usize, String, bool)>,
}

impl Printer {
    fn new<R>(forest: &Forest<'_, R>, text: &str) -> Self {
        let ends = forest.tokens().map(|token| token.span()).chain([text.len()..text.len(); 1]);
        let pieces = ends
            .flat_map(|span| forest.skipped_before(&span))
            .filter(|piece| piece.name == Some("COMMENT"));
        let follows_code = |start: usize| text[..start].rsplit('\n').next().is_some_and(|line| !line.trim().is_empty());
        let mut comments: Vec<_> = pieces
            .map(|piece| {
                (
                    piece.span.start,
                    piece.text.trim_end().to_owned(),
                    follows_code(piece.span.start),
                )
            })
            .collect();
        comments.reverse();
        Self { out: String::new(), comments }
    }

    /// Starts a line for what is at `offset`. The comments before that come first.
    fn line(&mut self, offset: usize, depth: usize) {
        let indent = "    ".repeat(depth);
        while let Some((_, comment, follows_code)) = self.comments.pop_if(|(start, ..)| *start < offset) {
            let has_room = follows_code && self.out.lines().next_back().is_some_and(|last| !last.contains('#'));
            self.out += &if has_room {
                format!("  {comment}")
            } else {
                format!("\n{indent}{comment}")
            };
        }
        self.out += &format!("\n{indent}");
    }

    // These two recurse, which is safe: an owned tree has a limit on its depth.
    fn statement(&mut self, statement: &Statement, depth: usize) {
        self.line(statement.span.start, depth);
        match &statement.kind {
            StatementKind::Let { target, value } => {
                self.out += &format!("let {} = {};", target.name, expression(value));
            }
            StatementKind::While { condition, body } => {
                self.out += &format!("while {} {{", expression(condition));
                for inner in body {
                    self.statement(inner, depth + 1);
                }
                self.line(statement.span.end, depth);
                self.out += "}";
            }
        }
    }
}

fn expression(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Number(number) => number.to_string(),
        ExprKind::Variable(variable) => variable.name.to_string(),
        ExprKind::Call { function, argument } => format!("{function}({})", expression(argument)),
        ExprKind::Paren(inner) => format!("({})", expression(inner)),
        ExprKind::Binary { lhs, op, rhs } => {
            format!("{} {op} {}", expression(lhs), expression(rhs))
        }
    }
}

fn format(text: &str, rename: Option<Rename<'_>>) -> Result<String, tailwood::Error> {
    let forest = script::parse(text)?;
    let mut program: script::Program = forest.eval()?;
    let mut printer = Printer::new(&forest, text);
    if let Some(mut rename) = rename {
        program.walk_mut(&mut rename);
    }
    for statement in &program.statements {
        printer.statement(statement, 0);
    }
    printer.line(text.len(), 0);
    Ok(printer.out.trim_start().to_owned())
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let formatted = || -> Result<String, Box<dyn std::error::Error>> {
        let rename = match &arguments[..] {
            [] => None,
            [old, new] => Some(Rename(old, new)),
            _ => return Err("usage: format [OLD NEW] < FILE".into()),
        };
        Ok(format(&std::io::read_to_string(std::io::stdin())?, rename)?)
    };
    formatted()
        .inspect_err(|error| eprintln!("{error}"))
        .map(|text| print!("{text}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}

#[test]
fn a_variable_is_renamed_and_comments_stay() {
    let text = "# count\nlet a=a(1)+a; # first\nwhile a{\n# down\nlet a=a-1;}\n# end";
    let expected = "# count\nlet n = a(1) + n;  # first\nwhile n {\n    # down\n    let n = n - 1;\n}\n# end\n";
    assert_eq!(format(text, Some(Rename("a", "n"))).unwrap(), expected);
}

#[test]
fn formatting_twice_is_formatting_once() {
    let sentences = tailwood::analysis::Generator::new(&script::parser(), 13)
        .max_tokens(60)
        .take(300);
    for (number, sentence) in sentences.enumerate() {
        let gaps = [" ", " # c\n", "\n", " ", "\n# d\n", " ", " "]
            .into_iter()
            .cycle()
            .skip(number)
            .step_by(1 + number % 5);
        let text: String = sentence.split(' ').zip(gaps).flat_map(|(word, gap)| [word, gap]).collect();
        let once = format(&text, None).unwrap();
        assert_eq!(format(&once, None).unwrap(), once);
        assert_eq!(once.matches('#').count(), text.matches('#').count());
        let [before, after] = [&text, &once].map(|text| script::parse(text).unwrap().eval().unwrap());
        assert!(before.same_as(&after), "{text}");
    }
}
