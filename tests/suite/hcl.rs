//! The HCL example, on our own cases, on the corpus, and against `tofu fmt`.

#[path = "../../examples/hcl/syntax.rs"]
mod syntax;

use crate::support::numbers::Numbers;
use crate::{corpus_files, on_small_stack};
use regex::Regex;
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use syntax::hcl;

fn is_valid(text: &str) -> bool {
    syntax::parse(text, &hcl::Arena::new()).is_ok()
}

const VALID: [&str; 15] = [
    "",
    "a = 1 # c\n\n/* d\n*/ é-b \"l\" m { c = -x-y }\nb {}",
    "for = if\nin = { if = 1, (for) : 2\n  x = y ? z : w, }",
    "a = [\n1\n,\n2,\n]\nb = f(\n1 +\n2, xs...\n)\nc = p::q::r(1)",
    "a = x[*].y.*.z.0[\n0\n]",
    "a = {\n  for k, v in m :\n  k => v...\n  if k != \"\"\n}",
    "a = [for v in {\n  b = 1\n  c = 2\n} : v]",
    "a = \"#x $ $${y} %%{z} ${~ \"${b}\"\n~} \\u00e9\"",
    "a = \"%{ if b }c%{ else ~}d%{~ endif }%{ for e in f }${e}%{ endfor }\"",
    "a = <<EOT\n  \"\\q # ${b}EOT\nEOTX\n  EOT\n",
    "a = <<-A\n${ <<B\nA\nB\n}\n  A\n",
    "a = [<<é\r\né\r\n, 1]\r\n",
    "a = !b == 1e3 && 2.5 >= c % 4",
    r#"a = true(null::f("\U0001F600\ud7ff"))"#,
    "a {\n}\na {\n  b = 1\n}\nb = 2",
];

const INVALID: [&str; 17] = [
    r#"a = "\ud800""#,
    "a = 1 b = 2",
    "a =\n1",
    "a = 1 +\n2",
    "a = b\n.c",
    "a = ({ b =\n1 })",
    "a = { b = 1\n, c = 2 }",
    "a = [1\n2]",
    "a {\nb = 1 }",
    "a { b = 1\n}",
    "a\n{\n}",
    "a \"${b}\" {}",
    "a = \"b\nc\"",
    "a = [for]",
    "a = \"%{ if b }c\"",
    "a = <<EOT\nb\n",
    "a = 1\nb {\n}\na = 2",
];

#[test]
fn line_breaks_templates_and_here_documents_are_as_the_specification_says() {
    for text in VALID {
        syntax::parse(text, &hcl::Arena::new()).unwrap();
    }
    for text in INVALID {
        assert!(!is_valid(text), "{text:?}");
    }
}

#[test]
fn a_hole_of_a_here_document_is_a_node_with_its_real_span() {
    let text = "a = <<É\né ${b + 1}\nÉ\n";
    let arena = hcl::Arena::new();
    let hcl::ItemKind::Attribute(attribute) = syntax::parse(text, &arena).unwrap().items[0].kind else {
        panic!("a block")
    };
    let hcl::ExprKind::Heredoc { parts, .. } = attribute.value.kind else {
        panic!("no here-document")
    };
    assert_eq!(
        Vec::from_iter(parts.iter().map(|part| &text[part.span.clone()])),
        ["é ", "${b + 1}", "\n"]
    );
}

#[test]
fn ten_times_the_depth_or_length_takes_at_most_13_times_the_work() {
    on_small_stack(|| {
        let texts: [fn(usize) -> String; 4] = [
            |size| "a {\n  b = <<X\n${c} d\nX\n}\n".repeat(size),
            |size| "a {\n".repeat(size) + &"}\n".repeat(size),
            |size| format!("a = {}1{}", "[\n{ b = ".repeat(size), " }]".repeat(size)),
            // The state grows with these.
            |size| format!("a = {}1{}", "<<X\n${".repeat(size), "}\nX\n".repeat(size)),
        ];
        for text in texts {
            let [small, large] = [1_000, 10_000].map(|size| {
                assert!(is_valid(&text(size)));
                hcl::parse(&text(size)).unwrap().work()
            });
            assert!(large <= 13 * small, "{small} became {large}");
        }
    });
}

/// The indices of the `texts` that `tofu fmt` refuses. They are written into a folder called `name`.
fn refused_by_tofu(name: &str, texts: &[impl AsRef<str>]) -> BTreeSet<usize> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    std::fs::create_dir_all(&folder).unwrap();
    for (index, text) in texts.iter().enumerate() {
        std::fs::write(folder.join(format!("{index}.tf")), text.as_ref()).unwrap();
    }
    let mut tofu = Command::new("tofu");
    let output = tofu
        .args(["fmt", "-no-color", "-write=false", "-list=false"])
        .current_dir(folder)
        .output();
    let errors = String::from_utf8(output.expect("tofu is on the path").stderr).unwrap();
    let places = Regex::new(r"on (\d+)\.tf line").unwrap();
    places.captures_iter(&errors).map(|place| place[1].parse().unwrap()).collect()
}

#[test]
#[ignore = "needs tofu"]
fn tofu_agrees_on_our_own_cases() {
    let refused = refused_by_tofu("hcl-cases", &[&VALID[..], &INVALID].concat());
    assert_eq!(refused, (VALID.len()..VALID.len() + INVALID.len()).collect());
}

/// `text` with one slip. A third of those add or remove a line break.
fn mutated(text: &str, tokens: &Regex, numbers: &mut Numbers) -> String {
    let pieces = [
        "\"", "{", "}", "[", "]", "(", ")", ",", "=", ".", "$", "${", "%{", "#", "/*", "*", "?", ":", "a", "1", "é",
        "\\", "-", "~", " ", "for ", "if ", "...", "=>", "<<EOT\n", "EOT\n",
    ];
    let token = numbers.pick(&Vec::from_iter(tokens.find_iter(text))).range();
    let line_break = numbers.pick(&Vec::from_iter(text.match_indices('\n'))).0;
    let line = text[..line_break].rfind('\n').map_or(0, |before| before + 1)..line_break + 1;
    let (span, new) = match numbers.below(6) {
        0 => (token.start..token.start, *numbers.pick(&["\n", "\r\n"])),
        1 => (line_break..line_break + 1, " "),
        2 => (token, ""),
        3 => (token, *numbers.pick(&pieces)),
        4 => (token.start..token.start, *numbers.pick(&pieces)),
        _ if numbers.below(2) == 0 => (line, ""),
        _ => (line.start..line.start, &text[line]),
    };
    [&text[..span.start], new, &text[span.end..]].concat()
}

#[test]
#[ignore = "needs the corpus and tofu"]
fn each_file_of_the_corpus_has_one_tree_and_its_mutations_get_the_verdict_of_tofu() {
    let files = corpus_files("hcl");
    let mut texts: Vec<&str> = files.iter().map(|file| file["text"].as_str().unwrap()).collect();
    assert!(texts.len() >= 72);
    for text in &texts {
        syntax::parse(text, &hcl::Arena::new()).unwrap();
    }
    texts.retain(|text| text.contains('\n'));
    let tokens = Regex::new(r"[\w-]+|\S").unwrap();
    let mut numbers = Numbers(25);
    let mutations = Vec::from_iter((0..1000).map(|_| mutated(numbers.pick::<&str>(&texts), &tokens, &mut numbers)));
    let refused = refused_by_tofu("hcl-mutations", &mutations);
    let differing = Vec::from_iter((0..1000).filter(|index| is_valid(&mutations[*index]) == refused.contains(index)));
    println!("tofu refuses {}, and we differ on {differing:?}", refused.len());
    assert!((300..700).contains(&refused.len()) && differing.len() <= 10);
}
