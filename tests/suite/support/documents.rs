//! What holds of every document, whatever its grammar and its text.

use tailwood::{Document, TextEdit};

pub fn check_document<R>(document: &Document<R>, text: &str) {
    let mut end = 0;
    for piece in document.pieces() {
        assert_eq!(
            (piece.span().start, piece.text()),
            (end, &text[piece.span()]),
            "{piece:?} in {text:?}"
        );
        end = piece.span().end;
    }
    assert_eq!((end, document.text()), (text.len(), text));
    let root = document.root();
    let tokens = root.descendants().filter_map(|element| element.as_token());
    assert!(tokens.eq(document.pieces().filter_map(|piece| piece.as_token())), "{text:?}");
    let mut children = 0;
    for node in [root]
        .into_iter()
        .chain(root.descendants().filter_map(|element| element.as_node()))
    {
        let mut previous = None;
        for child in node.children() {
            assert_eq!((child.parent(), child.previous_sibling()), (Some(node), previous), "{text:?}");
            previous = Some(child);
            children += 1;
        }
    }
    assert_eq!(children, root.descendants().count(), "{text:?}");
    for token in document
        .pieces()
        .filter_map(|piece| piece.as_token())
        .filter(|token| !token.text().is_empty())
    {
        assert_eq!(document.token_at(token.span().start), Some(token), "{text:?}");
        assert_eq!(Some(document.node_around(token.span())), token.parent(), "{text:?}");
    }
    for error in document.errors().iter().filter(|error| !error.edits().is_empty()) {
        _ = TextEdit::apply(error.edits(), text);
    }
    if let Some(tree) = document.tree() {
        let expected = tree.root().descendants().map(|node| (node.rule(), node.label(), node.span()));
        let nodes = root.descendants().filter_map(|element| element.as_node());
        assert!(
            nodes.map(|node| (node.rule(), node.label(), node.span())).eq(expected),
            "{text:?}"
        );
    }
}
