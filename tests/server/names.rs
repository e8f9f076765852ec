//! The `editor` block and the resolution of names, with no server.

use crate::example::tiny;
use crate::numbers::Numbers;
use crate::{MAIN, SHAPES, folder_with, load};
use tailwood::names::{File, Workspace};
use tailwood::{DocumentNode, Element, Grammar};

/// Each reference, with the offset of its definition, or `?` or `builtin`.
fn resolved(file: File<'_>) -> String {
    let show = |reference: tailwood::names::Reference<'_>| {
        let target = match reference.definition() {
            Some(definition) => definition.span().start.to_string(),
            None if reference.is_builtin() => "builtin".to_owned(),
            None => "?".to_owned(),
        };
        format!("{}→{target}", reference.name())
    };
    Vec::from_iter(file.references().map(show)).join(" ")
}

#[test]
fn a_compiler_loads_a_program_with_its_imports() {
    let folder = folder_with(&[("main.tiny", &format!("{MAIN}area(nothing);")), ("shapes.tiny", SHAPES)]);
    let mut workspace = Workspace::new();
    assert!(workspace.load(&tiny::parser(), folder.join("none")).is_err());
    let main = workspace.load(&tiny::parser(), folder.join("./main.tiny")).unwrap();
    let area = main.reference_at(MAIN.find("area").unwrap()).unwrap().definition().unwrap();
    assert_eq!(
        (area.file().path(), area.kind(), area.references().count()),
        (&*folder.join("shapes.tiny"), "function", 2)
    );
    assert_eq!(Vec::from_iter(area.members().map(|member| member.name())), ["box"]);
    // Without a function for members, a variable has none.
    let errors = Vec::from_iter(
        main.errors()
            .iter()
            .map(|error| format!("{}: {}", error.line(), error.message())),
    );
    assert_eq!(
        errors,
        [
            "14: unknown field `corner`",
            "15: unknown variable or parameter `nothing`"
        ]
    );
}

#[test]
fn names_are_compared_as_the_grammar_compares_keywords() {
    let grammar = r#"skip " "; token N = r"\p{L}+"; S = (D | U)*; D = "+" N; U = "?" N;
        editor { define x = D.N; refer x = U.N; builtin x = "Pi"; }"#;
    for (option, expected) in [("", "ÄB→? pi→?"), ("#![ignore_case]", "ÄB→1 pi→builtin")] {
        let document = load(&format!("{option} {grammar}")).parser().document("+äb ?ÄB ?pi");
        assert_eq!(resolved(Workspace::new().insert("a", document)), expected);
    }
}

#[test]
fn a_part_is_named_by_its_field_or_else_by_its_rule_or_token() {
    let antlr =
        "grammar G; options { caseInsensitive = true; } s: d* EOF; d: '+' x=ID ID x=ID | '-' (q ',')+; q: ID ('.' ID)*;
        ID: [a-z]+; WS: ' ' -> skip;";
    let folder = folder_with(&[
        ("G.g4", antlr),
        ("g.tw", "include \"G.g4\"; editor { define n = d.x; refer n = d.ID, d.q; }"),
    ]);
    let document = Grammar::from_file(folder.join("g.tw"))
        .unwrap()
        .parser()
        .document("+a B b -A, a.b,");
    assert_eq!(resolved(Workspace::new().insert("a", document)), "B→5 A→1 a.b→?");
}

#[test]
fn editor_is_still_a_name() {
    let grammar =
        load(r#"editor = scope; scope = define:"x" => editor; editor { define after after = scope::editor.define; }"#);
    assert_eq!(
        Workspace::new()
            .insert("a", grammar.parser().document("x"))
            .definitions()
            .next()
            .unwrap()
            .kind(),
        "after"
    );
}

#[test]
fn the_compiler_checks_the_block() {
    let rules = r#"token N = r"\w"; S = "let" name:N "=" N => Let | T; T = a:N "." b:N;"#;
    for (block, place, message) in [
        ("scope Z;", "Z", "there is no rule `Z`"),
        ("scope N;", "N", "there is no rule `N`"),
        ("scope T.a;", "a", "a scope is a whole node, so its selector has no field"),
        ("define x = S::Lett.name;", "Lett", "`S` has no label `Lett`"),
        ("define x = S::Let.nmae;", "nmae", "`S::Let` has no field `nmae`"),
        ("define x = T.N;", "N", "`T` has no field `N`"),
        ("define x = T;", "T", "this must name the field that has the name"),
        ("define x: klass = T.a;", "klass", "there is no colour `klass`"),
        (
            "define x: class = T.a; builtin x: enum = \"é\";",
            "enum",
            "the kind `x` already has the colour `class`",
        ),
        ("refer y = T.a;", "y", "no `define` or `builtin` has the kind `y`"),
        ("define x = S.name; refer x in c = T.b;", "c", "`T` has no field `c`"),
        (
            "define x = S.name; refer x in b = T.b;",
            "b",
            "`b` is the field that refers, so `in` needs another",
        ),
        (
            "define x = S.name; refer x = T.a; refer x in b = T.a;",
            "T.a",
            "an earlier `refer` has this field already",
        ),
        ("highlight keyword = \"if\";", "\"if\"", "no rule has the literal \"if\""),
        ("import T.a; scope T;", "T", "expected `=`, found `T`"),
        ("scope T", "}", "expected `;`, found `}`"),
        (
            "colour x;",
            "colour",
            "expected `scope`, `define`, `refer`, `builtin`, `import` or `highlight`, found `colour`",
        ),
    ] {
        let text = format!("{rules} editor {{ {block} }}");
        let error = text.parse::<Grammar>().unwrap_err();
        let [only] = error.diagnostics() else { panic!("{error}") };
        assert_eq!((&text[only.span()], only.message()), (place, message));
    }
}

#[test]
fn long_chains_and_circles_of_members_end() {
    let grammar = load(
        r#"skip " "; token N = r"\w"; S = (D | E | C)*; D = "(" name:N D* ")"; E = "?" name:N | base:E "." member:N; C = "!" a:N b:N;
        editor { scope D; define x = D.name; refer x = E.name; refer x in base = E.member; refer x in a = C.b; refer x in b = C.a; }"#,
    );
    let text = "(a ".repeat(30_000) + &")".repeat(30_000) + "!a a ?a" + &".a".repeat(29_999);
    let mut workspace = Workspace::new();
    let file = workspace.insert("a", grammar.parser().document(text));
    assert_eq!(
        file.references().last().unwrap().definition().unwrap().span().start,
        3 * 29_999 + 1
    );
    assert!(file.errors().is_empty());

    // Each asks for the next, and the last for the first.
    let mut endless = Workspace::new().with_members(|file, base| {
        let mut later = file.references().filter(|one| one.span().start > base.span().end + 1);
        later.nth(1).or(file.references().nth(1))?.definition()
    });
    let file = endless.insert("a", grammar.parser().document(format!("(a (a)) {}", "?a.a ".repeat(2_000))));
    assert!(file.references().nth(1).unwrap().kind().is_none_or(|kind| kind == "x"));
}

const SCOPES: &str = r#"skip " "; token N = r"[a-cé]"; token PATH = r"'[0-9]'";
    File = Item*;
    Item = "{" Item* "}" => Block | "fn" name:N "{" Item* "}" => Fn | "var" name:N => Var | "let" name:N "(" Item* ")" => Let
         | "use" name:N => Use | "call" name:N => Call | "get" owner:N "." name:N => Get | "import" path:PATH => Import;
    editor {
        scope Item::Block, Item::Fn;
        define function = Item::Fn.name; define variable = Item::Var.name; define variable after = Item::Let.name;
        refer variable | function = Item::Use.name; refer function = Item::Call.name, Item::Get.owner;
        refer variable | function in owner = Item::Get.name;
        builtin function = "é"; import = Item::Import.path;
    }"#;

fn random_items(numbers: &mut Numbers, depth: usize) -> String {
    let item = |numbers: &mut Numbers| {
        let [name, other] = [(); 2].map(|()| *numbers.pick(&["a", "b", "é"]));
        match numbers.below(if depth == 0 { 6 } else { 10 }) {
            0 => format!("var {name} "),
            1 | 2 => format!("use {name} "),
            3 => format!("call {name} "),
            4 => format!("get {name}.{other} "),
            5 => format!("import '{}' ", numbers.below(4)),
            6 => format!("{{ {}}} ", random_items(numbers, depth - 1)),
            7 => format!("let {name} ({}) ", random_items(numbers, depth - 1)),
            _ => format!("fn {name} {{ {}}} ", random_items(numbers, depth - 1)),
        }
    };
    (0..numbers.below(6)).map(|_| item(numbers)).collect()
}

/// The rules of the manual, read word for word, by searching the whole tree for each name.
mod brute_force {
    use super::*;

    pub fn items(root: DocumentNode<'_>) -> impl Iterator<Item = DocumentNode<'_>> {
        root.descendants().filter_map(|element| element.as_node())
    }

    fn is_scope(node: &DocumentNode<'_>) -> bool {
        matches!(node.label(), Some("Block" | "Fn")) || node.parent().is_none()
    }

    pub fn is_duplicate(item: DocumentNode<'_>) -> bool {
        let scope = item.ancestors().find(is_scope).unwrap();
        let name = |item: DocumentNode<'_>| item.field("name").map(|name| name.text().to_owned());
        let is_twin = |other: &DocumentNode<'_>| {
            (other.label(), name(*other), other.ancestors().find(is_scope)) == (item.label(), name(item), Some(scope))
        };
        matches!(item.label(), Some("Fn" | "Var")) && items(scope).find(is_twin) != Some(item)
    }

    /// What `name` means in `scope` itself, at `offset`.
    pub fn in_scope<'d>(
        scope: DocumentNode<'d>,
        name: &str,
        with_variables: bool,
        offset: usize,
    ) -> Option<DocumentNode<'d>> {
        let own = items(scope).filter(|item| item.ancestors().find(is_scope) == Some(scope));
        let named = Vec::from_iter(own.filter(|item| item.field("name").is_some_and(|own| own.text() == name)));
        let labelled = |label| named.iter().copied().filter(move |item| item.label() == Some(label));
        let latest = labelled("Let")
            .filter(|item| item.span().end <= offset)
            .max_by_key(|item| item.span().end);
        latest
            .or(labelled("Var").next())
            .filter(|_| with_variables)
            .or(labelled("Fn").next())
    }

    pub fn around<'w>(file: File<'w>, name: Element<'w>, with_variables: bool) -> Option<DocumentNode<'w>> {
        let own = name
            .ancestors()
            .filter(is_scope)
            .find_map(|scope| in_scope(scope, name.text(), with_variables, name.span().start));
        let paths = items(file.document().root()).filter_map(|item| item.field("path"));
        let mut imported = paths
            .filter_map(|path| file.workspace().file(path.text().trim_matches('\'')))
            .filter(|&other| other != file);
        own.or_else(|| {
            imported.find_map(|other| in_scope(other.document().root(), name.text(), with_variables, usize::MAX))
        })
    }
}

#[test]
fn resolution_agrees_with_brute_force_on_random_programs() {
    let grammar = load(SCOPES);
    let mut numbers = Numbers(28);
    let [mut found, mut members, mut imported] = [0; 3];
    for _ in 0..400 {
        let mut workspace = Workspace::new();
        for path in ["0", "1", "2"] {
            workspace.insert(path, grammar.parser().document(random_items(&mut numbers, 3)));
        }
        for file in workspace.files() {
            let mut errors = Vec::new();
            for item in brute_force::items(file.document().root()) {
                errors.extend(brute_force::is_duplicate(item).then(|| item.field("name").unwrap().span()));
                errors.extend(item.field("path").filter(|path| path.text() == "'3'").map(|path| path.span()));
                let mut check =
                    |name: Element<'_>, wanted: Option<DocumentNode<'_>>, is_builtin: bool, is_sought: bool| {
                        let reference = file.reference_in(name).unwrap();
                        let definition = reference.definition();
                        assert_eq!(
                            definition.map(|one| one.node()),
                            wanted,
                            "{reference:?} in {}",
                            file.document().text()
                        );
                        assert_eq!(reference.is_builtin(), is_builtin && wanted.is_none());
                        errors.extend((wanted.is_none() && !is_builtin && is_sought).then(|| name.span()));
                        found += usize::from(wanted.is_some());
                        imported += usize::from(definition.is_some_and(|one| one.file().path() != file.path()));
                    };
                let name = item.field("name");
                match (item.label().unwrap(), name, item.field("owner")) {
                    (label @ ("Use" | "Call"), Some(name), _) => {
                        check(name, brute_force::around(file, name, label == "Use"), name.text() == "é", true);
                    }
                    ("Get", Some(name), Some(owner)) => {
                        let function = brute_force::around(file, owner, false);
                        check(owner, function, owner.text() == "é", true);
                        let member =
                            function.and_then(|scope| brute_force::in_scope(scope, name.text(), true, usize::MAX));
                        check(name, member, false, function.is_some() || owner.text() == "é");
                        members += usize::from(member.is_some());
                    }
                    _ => {}
                }
            }
            errors.sort_by_key(|span| span.start);
            assert_eq!(
                Vec::from_iter(file.errors().iter().map(|error| error.span())),
                errors,
                "{}",
                file.document().text()
            );
        }
    }
    assert!(found > 1000 && members > 50 && imported > 100, "{found} {members} {imported}");
}
