//! The values that the grammar's actions make. They lie in one list and name each other by index, so an alias copies
//! nothing, and no depth can overflow the stack.

use super::scalars;
use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Write;
use tailwood::Token;

/// A few aliases of aliases can stand for more than any machine holds. So all documents together may have only so many
/// bytes of JSON, roughly, and so many more for each byte of the text.
const MOST_JSON: usize = 100_000_000;
const MOST_JSON_PER_BYTE: usize = 10;

#[derive(Clone, Copy, Debug)]
pub struct ValueId(usize);

enum Value<'a> {
    Scalar(Cow<'a, str>),
    /// The token of a block scalar, whose value may depend on the column of its parent.
    BlockScalar(&'a str),
    Sequence(Vec<ValueId>),
    /// Each key, and then its value.
    Mapping(Vec<ValueId>),
}

/// An entry of a mapping. `? key` and `: value` are entries of their own, and are joined later.
#[derive(Debug)]
pub enum Pair {
    Whole(ValueId, ValueId),
    Key(ValueId),
    Value(ValueId),
}

/// The documents of one text.
pub struct Stream<'a> {
    values: Vec<Value<'a>>,
    documents: Vec<ValueId>,
}

pub struct Loader<'a> {
    text: &'a str,
    values: Vec<Value<'a>>,
    /// For each value, about how long its JSON is.
    sizes: Vec<usize>,
    total_size: usize,
    /// The anchors of this document, each with its offset.
    anchors: HashMap<&'a str, (usize, ValueId)>,
}

impl<'a> Loader<'a> {
    /// A node that is left out is the empty scalar.
    const EMPTY: ValueId = ValueId(0);

    pub fn new(text: &'a str) -> Self {
        // Few texts have a value for every 16 bytes.
        let mut loader = Self {
            text,
            values: Vec::with_capacity(text.len() / 16),
            sizes: Vec::with_capacity(text.len() / 16),
            total_size: 0,
            anchors: HashMap::new(),
        };
        loader.scalar("".into());
        loader
    }

    fn add(&mut self, value: Value<'a>) -> ValueId {
        let size = match &value {
            Value::Scalar(text) => text.len(),
            Value::BlockScalar(token) => token.len(),
            Value::Sequence(parts) | Value::Mapping(parts) => {
                parts.iter().map(|part| self.sizes[part.0]).fold(0, usize::saturating_add)
            }
        };
        self.sizes.push(size.saturating_add(3));
        self.values.push(value);
        ValueId(self.values.len() - 1)
    }

    pub fn scalar(&mut self, text: Cow<'a, str>) -> ValueId {
        self.add(Value::Scalar(text))
    }

    /// A plain scalar or a block scalar.
    pub fn unquoted(&mut self, token: &'a str) -> ValueId {
        if token.starts_with(['|', '>']) {
            self.add(Value::BlockScalar(token))
        } else {
            self.scalar(scalars::folded(token))
        }
    }

    pub fn key(&mut self, token: Token<'a>) -> ValueId {
        self.scalar(scalars::of_key(token.text()))
    }

    /// An entry of a block mapping, with a plain key.
    pub fn entry(&mut self, key: Token<'a>, value: Option<ValueId>) -> Pair {
        Pair::Whole(self.key(key), self.inside(key.span().start, value))
    }

    pub fn sequence(&mut self, items: Vec<ValueId>) -> ValueId {
        self.add(Value::Sequence(items))
    }

    pub fn pair(&self, key: Option<ValueId>, value: Option<ValueId>) -> Pair {
        Pair::Whole(key.unwrap_or(Self::EMPTY), value.unwrap_or(Self::EMPTY))
    }

    pub fn mapping(&mut self, pairs: Vec<Pair>) -> Result<ValueId, &'static str> {
        let mut parts = Vec::with_capacity(2 * pairs.len());
        let mut pairs = pairs.into_iter().peekable();
        while let Some(pair) = pairs.next() {
            let [key, value] = match pair {
                Pair::Whole(key, value) => [key, value],
                Pair::Value(value) => [Self::EMPTY, value],
                Pair::Key(key) => match pairs.next_if(|next| matches!(next, Pair::Value(_))) {
                    Some(Pair::Value(value)) => [key, value],
                    _ => [key, Self::EMPTY],
                },
            };
            if matches!(self.values[key.0], Value::Sequence(_) | Value::Mapping(_)) {
                return Err("a key of this mapping is a collection, which JSON cannot have");
            }
            parts.extend([key, value]);
        }
        Ok(self.add(Value::Mapping(parts)))
    }

    /// Whether a block may start at `offset`.
    pub fn check_indent(&self, offset: usize) -> Result<(), &'static str> {
        if self.text[..offset].bytes().rfind(|&byte| byte != b' ') == Some(b'\t') {
            return Err("a tab cannot indent a collection");
        }
        Ok(())
    }

    /// `node`, as the value of the item or entry that starts at `offset`.
    pub fn inside(&mut self, offset: usize, node: Option<ValueId>) -> ValueId {
        let before = &self.text[..offset];
        self.finished(node, || {
            Some(1 + before.bytes().rev().take_while(|byte| !b"\r\n".contains(byte)).count())
        })
    }

    fn finished(&mut self, node: Option<ValueId>, parent: impl FnOnce() -> Option<usize>) -> ValueId {
        let node = node.unwrap_or(Self::EMPTY);
        if let Value::BlockScalar(token) = self.values[node.0] {
            self.values[node.0] = Value::Scalar(scalars::of_block(token, parent).into());
        }
        node
    }

    pub fn document(&mut self, node: Option<ValueId>) -> Result<ValueId, &'static str> {
        let node = self.finished(node, || None);
        self.anchors = HashMap::new();
        self.total_size = self.total_size.saturating_add(self.sizes[node.0]);
        if self.total_size > MOST_JSON + MOST_JSON_PER_BYTE * self.text.len() {
            return Err("with its aliases written out, this document is too large");
        }
        Ok(node)
    }

    /// Gives `node` the name of its `anchor`, if it has one.
    pub fn named(&mut self, anchor: Option<Token<'a>>, node: Option<ValueId>) -> ValueId {
        let node = node.unwrap_or(Self::EMPTY);
        if let Some(anchor) = anchor {
            // The later anchor counts, and one inside this node is later, though its action has run first.
            let own = (anchor.span().start, node);
            let known = self.anchors.entry(&anchor.text()[1..]).or_insert(own);
            if known.0 < own.0 {
                *known = own;
            }
        }
        node
    }

    pub fn resolve(&self, alias: Token<'a>) -> Result<ValueId, String> {
        let name = &alias.text()[1..];
        let known = self.anchors.get(name).map(|&(_, node)| node);
        known.ok_or_else(|| format!("no node that ends before this has the anchor `&{name}`"))
    }

    pub fn finish(self, documents: Vec<ValueId>) -> Stream<'a> {
        Stream { values: self.values, documents }
    }
}

impl Stream<'_> {
    /// Each document as JSON.
    pub fn to_json(&self) -> impl Iterator<Item = String> {
        self.documents.iter().map(|&root| self.json_of(root))
    }

    fn json_of(&self, root: ValueId) -> String {
        enum Next {
            Value(ValueId),
            Sign(char),
        }
        let mut json = String::new();
        let mut rest = vec![Next::Value(root)];
        while let Some(next) = rest.pop() {
            let (parts, [open, close], separators) = match next {
                Next::Sign(sign) => {
                    json.push(sign);
                    continue;
                }
                Next::Value(id) => match &self.values[id.0] {
                    Value::Scalar(text) => {
                        write_string(text, &mut json);
                        continue;
                    }
                    Value::BlockScalar(_) => unreachable!("its parent has finished it"),
                    Value::Sequence(items) => (items, ['[', ']'], [',', ',']),
                    Value::Mapping(parts) => (parts, ['{', '}'], [',', ':']),
                },
            };
            json.push(open);
            rest.push(Next::Sign(close));
            for (index, &part) in parts.iter().enumerate().rev() {
                rest.push(Next::Value(part));
                rest.extend((index > 0).then_some(Next::Sign(separators[index % 2])));
            }
        }
        json
    }
}

fn write_string(text: &str, json: &mut String) {
    json.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => json.extend(['\\', character]),
            '\n' => *json += "\\n",
            // Some readers take the last three for line breaks.
            '\0'..' ' | '\u{85}' | '\u{2028}' | '\u{2029}' => _ = write!(json, "\\u{:04x}", u32::from(character)),
            _ => json.push(character),
        }
    }
    json.push('"');
}
