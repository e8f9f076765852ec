//! The syntax of YAML 1.2. `#![blocks]` finds its collections, and the functions of `scans` find where its scalars end.
//!
//! Only a mapping or a sequence opens a block. So the innermost block is always the parent of a scalar, and the first
//! token of a mapping must show that it is a key.

mod scalars;
mod scans;
mod values;

use scalars::{folded, unquoted};
use scans::{flow_plain, is_unindented, key, key_ahead, last_key, starts_line, unquoted_scalar};
use tailwood::{Error, Token};
pub use values::Stream;
use values::{Loader, Pair, ValueId};

tailwood::grammar! {
    pub mod yaml;
    #![blocks]
    #![context(Loader<'a>)]

    skip r"([ \t\r\n]|#[^\r\n]*)+";

    fragment ALONE = r"(?![^ \t\r\n])";
    #[describe("\"---\"")] token START = r"---(?&ALONE)";
    #[describe("\"...\"")] token END = r"\.\.\.(?=[ \t]*([\r\n]|$)|[ \t]+#)";
    #[describe("\"-\"")] token DASH = r"-([ \t]+|(?&ALONE))";
    #[describe("\"?\"")] token QUESTION = r"\?(?&ALONE)";
    #[describe("\":\"")] token COLON = r":(?&ALONE)";
    #[describe("a directive")] token DIRECTIVE = r"%[^\r\n]+";

    fragment IN_NAME = r"[^ \t\r\n,\[\]{}]";
    #[describe("an anchor")] token ANCHOR = r"&(?&IN_NAME)+";
    #[describe("an alias")] token ALIAS = r"\*(?&IN_NAME)+";
    #[describe("a tag")] token TAG = r"!(<[^ \t\r\n>]+>|(?&IN_NAME)*)";

    fragment HEX = r"[0-9a-fA-F]";
    fragment ESCAPE = r#"\\([0abt\tnvfre "/\\N_LP\r\n]|x(?&HEX){2}|u(?&HEX){4}|U(?&HEX){8})"#;
    #[describe("a quoted scalar")] token QUOTED = r#""([^"\\]|(?&ESCAPE))*"|'([^']|'')*'"#;
    #[describe("a scalar")] token UNQUOTED = scan unquoted_scalar;
    #[describe("a scalar")] token FLOW_PLAIN = scan flow_plain;
    #[describe("a key")] token KEY = scan key;
    #[describe("a key")] token LAST_KEY = scan last_key;
    #[describe("a key")] token KEY_AHEAD = scan key_ahead;

    pub Documents -> Vec<ValueId> = End* runs:Run* %% (End+) => { runs.concat() };

    // Only at the start, and after a `...`, may a document have directives, or do without its `---`.
    Run -> Vec<ValueId> = first:First rest:Explicit* => { std::iter::once(first).chain(rest).collect() };
    First -> ValueId = node:Node =>? { context.document(Some(node)) }
                     | (&{ is_unindented } DIRECTIVE)* document:Explicit => { document };
    Explicit -> ValueId = &{ is_unindented } START node:Following? =>? { context.document(node) };
    End -> () = &{ is_unindented } END => { () };

    // A collection may start a line, or follow a `-`, a `?` or the `:` that goes with that. It follows nothing else.
    Node -> ValueId = Inline | Collection;
    Following -> ValueId = Inline | &{ starts_line } Collection;
    Inline -> ValueId = text:UNQUOTED => { context.unquoted(text.text()) }
                      | Enclosed
                      | Alias
                      | anchor:Properties content:Content? => { context.named(anchor, content) };
    Content -> ValueId = text:UNQUOTED => { context.unquoted(text.text()) } | Enclosed | &{ starts_line } Collection;
    Properties -> Option<Token<'a>> = anchor:ANCHOR TAG? => { Some(anchor) } | TAG anchor:ANCHOR? => { anchor };
    Alias -> ValueId = alias:ALIAS =>? { context.resolve(alias) };

    // A `---` in the first column gets a `NEXT`, as any token would.
    Collection -> ValueId = OPEN items:Item+ %% NEXT CLOSE =>? {
                                context.check_indent(span.start).map(|()| context.sequence(items))
                            }
                          | OPEN pairs:Entry+ %% NEXT CLOSE =>? {
                                context.check_indent(span.start).and_then(|()| context.mapping(pairs))
                            };
    Item -> ValueId = DASH node:Node? => { context.inside(span.start, node) };

    // Most entries have a plain key, whose token shows whether a collection may follow. Other keys need a predicate.
    Entry -> Pair = key:KEY value:Value<Inline> => { context.entry(key, Some(value)) }
                  | key:LAST_KEY value:Value<Node>? => { context.entry(key, value) }
                  | KEY_AHEAD key:OtherKey value:Value<Following>? => {
                        Pair::Whole(key, context.inside(span.start, value))
                    }
                  | QUESTION key:Value<Node>? => { Pair::Key(context.inside(span.start, key)) }
                  | COLON value:Value<Node>? => { Pair::Value(context.inside(span.start, value)) };
    OtherKey -> ValueId = key:Enclosed COLON => { key }
                        | key:Alias COLON => { key }
                        | anchor:Properties key:Enclosed? COLON => { context.named(anchor, key) }
                        | anchor:Properties text:(KEY | LAST_KEY) => {
                            let key = context.key(text);
                            context.named(anchor, Some(key))
                        };

    // A sequence may stand in the column of the mapping that holds it.
    Value<N> -> ValueId = N
                        | anchor:Properties? items:(NEXT Item)+ => {
                            let sequence = context.sequence(items);
                            context.named(anchor.flatten(), Some(sequence))
                        };

    Enclosed -> ValueId = text:QUOTED =>? { unquoted(text.text()).map(|text| context.scalar(text)) }
                        | "[" items:FlowItem* %% "," "]" => { context.sequence(items) }
                        | "{" pairs:FlowEntry* %% "," "}" =>? { context.mapping(pairs) };
    FlowItem -> ValueId = FlowNode | pair:FlowPair =>? { context.mapping(vec![pair]) };
    FlowEntry -> Pair = FlowPair | key:FlowNode => { context.pair(Some(key), None) };
    FlowPair -> Pair = QUESTION? key:FlowNode? ":" value:FlowNode? => { context.pair(key, value) }
                     | QUESTION key:FlowNode? => { context.pair(key, None) };
    FlowNode -> ValueId = FlowContent
                        | anchor:Properties content:FlowContent? => { context.named(anchor, content) }
                        | Alias;
    FlowContent -> ValueId = text:FLOW_PLAIN => { context.scalar(folded(text.text())) } | Enclosed;
}

/// The documents of `text`.
pub fn load(text: &str) -> Result<Stream<'_>, Error> {
    let mut loader = Loader::new(text);
    let documents = yaml::parse(text)?.eval_with(&mut loader)?;
    Ok(loader.finish(documents))
}
