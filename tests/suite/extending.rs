//! `|=` and `override`, on included grammars of every format.

use crate::{count, trees};
use std::path::Path;
use tailwood::{Grammar, GrammarError};

const BASE: &str = r##"
    skip SPACE = " "; skip SPACE = "\t"; fragment LETTER = r"[a-z]"; #[reserved] token NAME = r"(?&LETTER)+";
    File = List<Stmt>; List<T> = T* % ";"; Stmt = "show" Expr;
    Expr = NAME > #[left] #[level(sum)] Expr "+" Expr => Add;"##;

const ANTLR: &str = "grammar G; options { caseInsensitive = true; }
    file: stmt* EOF; stmt: 'show' e | 'old' | ARROW '->';
    e: e '*' e # Mul | e '+' e # Add | ID # Id;
    ARROW: '->'; ID: LETTER+; fragment LETTER: [a-z]; WS: ' ' -> skip;";

const ABNF: &str = "date-time = day \"T\" 2DIGIT\nday = 2DIGIT\n";

/// Loads `text` after an include of `base`, which is saved in a folder that only `test` uses.
fn dialect(test: &str, extension: &str, base: &str, text: &str) -> Result<Grammar, GrammarError> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(test);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(format!("G.{extension}")), base).unwrap();
    std::fs::write(folder.join("dialect.tw"), format!("include \"G.{extension}\";\n{text}")).unwrap();
    Grammar::from_file(folder.join("dialect.tw"))
}

fn assert_judges(grammar: Result<Grammar, GrammarError>, valid: &[&str], invalid: &[&str]) {
    let grammar = grammar.unwrap();
    for (inputs, trees) in [(valid, "1"), (invalid, "0")] {
        for input in inputs {
            assert_eq!(count(&grammar, input), trees, "{input:?}");
        }
    }
}

#[test]
fn each_sort_of_definition_can_be_replaced() {
    let load = |text| dialect("replaced", "tw", BASE, text);
    assert_judges(load(r#"override fragment LETTER = r"\p{L}";"#), &["show é"], &["show show"]);
    assert_judges(load(r#"override skip SPACE = "·";"#), &["show·a"], &["show a", "show\ta"]);
    assert_judges(load(r#"override List<X> = (X ".")+;"#), &["show a."], &["show a"]);
    assert_judges(load(r#"Stmt |= "b"; override Stmt = "a";"#), &["a;b"], &["show c"]);
    assert_judges(load(r#"List<T> |= "[" T "]";"#), &["[show a]", "show a"], &[]);
}

#[test]
fn the_entry_stays_unless_the_dialect_has_one_of_its_own() {
    let load = |text| dialect("entry", "tw", BASE, text);
    assert_judges(
        load(r#"Stop = "stop" Why; Why = NAME; Stmt |= Stop;"#),
        &["stop a; show b"],
        &[],
    );
    assert_judges(load(r#"override Stmt = "a";"#), &["a; a"], &[]);
    assert_judges(load(r#"Top = "[" File "]"; Stmt |= "a";"#), &["[a]"], &["a"]);
    assert_judges(load(r#"pub override Stmt = "a";"#), &["a"], &["a; a"]);
}

#[test]
fn each_misuse_is_an_error_at_its_place() {
    let cases = [
        ("tw", BASE, r#"Stmts |= "a";"#, "2:1: there is no rule `Stmts` to extend"),
        ("tw", BASE, r#"NAME |= "a";"#, "2:1: there is no rule `NAME` to extend"),
        (
            "tw",
            BASE,
            r#"override NAME = "a";"#,
            "2:10: there is no rule `NAME` to override",
        ),
        (
            "tw",
            BASE,
            r#"override skip " ";"#,
            "2:1: `override` needs the name of the skip that it replaces",
        ),
        (
            "tw",
            BASE,
            r#"override Stmt = "a"; override Stmt = "b";"#,
            "2:31: `Stmt` has a second override",
        ),
        (
            "tw",
            BASE,
            r#"A = "a"; override A = "b";"#,
            "2:19: `A` comes from no included file, so it has no override",
        ),
        (
            "tw",
            BASE,
            r#"override List = "a";"#,
            "2:10: `List` has other parameters where it is defined",
        ),
        (
            "tw",
            BASE,
            r#"List<X> |= X;"#,
            "2:1: `List` has other parameters where it is defined",
        ),
        (
            "tw",
            BASE,
            r#"Expr@product |= Expr "*" Expr;"#,
            "2:6: `Expr` has no level `product`",
        ),
        (
            "tw",
            BASE,
            r#"Expr |= "-" Expr?;"#,
            "2:9: this alternative starts or ends with `Expr`, so it must name its level",
        ),
        (
            "tw",
            BASE,
            r#"Expr |= "a" > "-" Expr;"#,
            "2:13: `|=` cannot add or change a precedence level",
        ),
        (
            "tw",
            BASE,
            r#"pub Stmt |= "a";"#,
            "2:1: `|=` only adds alternatives, so it takes no `pub` or `override`",
        ),
        (
            "tw",
            BASE,
            r#"Stmt |= "show" Expr;"#,
            "2:9: this alternative is the same as alternative 1",
        ),
        (
            "g4",
            ANTLR,
            r#"e |= e "-" e;"#,
            "2:6: this alternative starts or ends with `e`, so it must name its level",
        ),
        (
            "g4",
            ANTLR,
            r#"override token ID = r"a(?=b)";"#,
            "2:21: an ANTLR lexer has no lookahead and no anchors",
        ),
        (
            "g4",
            ANTLR,
            r#"override token ID = r"(a{999}){999}";"#,
            "2:21: this pattern is too large",
        ),
        (
            "g4",
            ANTLR,
            r#"stmt |= #[error("no")] "goto";"#,
            r#"2:24: the lexer has no rule for "goto""#,
        ),
        ("g4", ANTLR, r#"e@e |= e "-" e;"#, "2:3: `e` has several levels with `e`"),
        (
            "g4",
            "grammar G; e: e '*' e # Op | e '+' e # Op | 'a' # A;",
            r#"e@Op |= "-" e;"#,
            "2:3: `e` has several levels with `Op`",
        ),
        ("cfg", "S -> 'a'", "S |= T;", "2:6: there is no rule or token `T`"),
    ];
    for (extension, base, text, expected) in cases {
        let error = dialect("misuse", extension, base, text).unwrap_err();
        let faults = error
            .diagnostics()
            .iter()
            .map(|one| format!("{}:{}: {}", one.line(), one.column(), one.message()));
        assert_eq!(Vec::from_iter(faults), [expected], "{text}");
    }
}

#[test]
fn an_antlr_grammar_gets_new_rules_levels_and_tokens() {
    let load = |text| dialect("antlr", "g4", ANTLR, text);
    assert_judges(
        load(r#"stmt |= Stop; Stop = "stop" ID+ % "," EOF;"#),
        &["old STOP a, b"],
        &["show stop", "stop a old"],
    );
    assert_judges(load(r#"override stmt = "show" e;"#), &["show old"], &["old"]);
    assert_judges(
        load(r#"override token ID = r"\$(?&LETTER){1,2}é?";"#),
        &["show $aBé"],
        &["show $abc", "show a"],
    );
    assert_judges(load(r#"override token ARROW = "→";"#), &["→ →"], &["-> ->"]);
    assert_judges(
        load(r#"override skip WS = r"[ \n]+"; override fragment LETTER = r"[0-9]";"#),
        &["show\n1"],
        &["show a"],
    );

    let joined = load(r#"e@Add |= e "||" e => Join;"#).unwrap();
    let tree = r#"(file (stmt "show" (Add (Join (Id "a") "||" (Mul (Id "b") "*" (Id "c"))) "+" (Id "d"))))"#;
    assert_eq!(trees(&joined, "show a || b * c + d"), [tree]);
    let replaced = load(r#"override e = ID > #[right] e "+" e => Add;"#).unwrap();
    let tree = r#"(file (stmt "show" (Add (e "a") "+" (Add (e "b") "+" (e "c")))))"#;
    assert_eq!(trees(&replaced, "show a + b + c"), [tree]);
}

#[test]
fn a_level_can_be_named_by_one_of_its_tokens() {
    let base = "grammar G; e: e '*' e | e (PLUS | '-') e | 'a'; PLUS: '+';";
    let grouped = |level: &str| {
        let grammar = dialect("levels", "g4", base, &format!(r#"e@{level} |= e "|" e;"#)).unwrap();
        trees(&grammar, "a|a*a")
    };
    assert_eq!(grouped(r#""*""#), [r#"(e (e (e "a") "|" (e "a")) "*" (e "a"))"#]);
    assert_eq!(grouped("PLUS"), [r#"(e (e "a") "|" (e (e "a") "*" (e "a")))"#]);
    assert_eq!(grouped(r#""-""#), grouped("PLUS"));
}

#[test]
fn a_dialect_follows_the_case_of_an_antlr_lexer() {
    let load = |text| dialect("case", "g4", ANTLR, text);
    assert_judges(
        load(r#"stmt |= "list" "SHOW" | "LIST" "Old"i;"#),
        &["show a list show", "List old"],
        &[],
    );
    assert_judges(load(r#"override stmt = "SHOW" e;"#), &["Show old"], &["show show"]);
    assert_judges(load(r#"override fragment LETTER = r"[A-F_]";"#), &["show a_F"], &["show g"]);
    assert_judges(load(r#"override token ID = r"x(?-i)y";"#), &["show Xy"], &["show xY"]);
    assert_judges(load(r#"stmt |= #[error("no")] "OLD" "->";"#), &["old"], &["old ->"]);

    let soft = load(r#"soft "list"; stmt |= "list";"#).unwrap();
    assert_eq!(
        soft.warnings()[0].message(),
        "`soft` has no effect on the tokens of an ANTLR lexer"
    );
    assert!(
        load(r#"Stmnt |= "a";"#)
            .unwrap_err()
            .to_string()
            .contains("did you mean `stmt`?")
    );
}

#[test]
fn abnf_and_nltk_rules_are_extended_and_replaced() {
    let load = |text| dialect("abnf", "abnf", ABNF, text);
    assert_judges(load(r#"Date_Time |= "now";"#), &["now", "01T02"], &[]);
    assert_judges(load(r#"override DAY = "d" digit;"#), &["d1T02"], &["01T02"]);
    assert_judges(load(r#"override DIGIT = r"\d";"#), &["١٢T34"], &[]);
    assert_judges(load(r#"skip " "; day |= "d" DIGIT;"#), &["d1T02"], &["d 1T02"]);
    assert_judges(
        dialect("nltk", "cfg", "S -> N 'runs'\nN -> 'it'", r#"N |= "the" N;"#),
        &["the it runs"],
        &["theit runs"],
    );
}
