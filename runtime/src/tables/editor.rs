//! What a grammar's `editor` block says, with its selectors resolved.
//!
//! [`Tables`](super::Tables) holds it as bytes, so a program that resolves no names has no code to read it.

use super::codec::{Codec, enums, indices, stored_as, structs, variants};
use super::{AlternativeId, DefinitionId, SkipId, TerminalId};
use crate::support::ids::IdVec;

crate::ids! {
    /// A kind of name, such as `function`.
    pub struct NameKindId;
}

#[derive(Debug, Default, PartialEq)]
pub struct Editor {
    pub kinds: IdVec<NameKindId, NameKind>,
    /// Sorted by their alternatives, and within one in the order of the block.
    pub selections: Vec<Selection>,
    pub builtins: Vec<(NameKindId, String)>,
    pub token_colours: Vec<(TerminalId, TokenType)>,
    pub skip_colours: Vec<(SkipId, TokenType)>,
    pub ignores_case: bool,
}

#[derive(Debug, PartialEq)]
pub struct NameKind {
    pub name: String,
    pub token_type: TokenType,
}

/// What the nodes of one alternative mean, or some of their children.
#[derive(Debug, PartialEq)]
pub struct Selection {
    pub alternative: AlternativeId,
    /// There is none if the node itself is meant.
    pub part: Option<Part>,
    pub meaning: Meaning,
}

/// Some children of a node.
#[derive(Clone, Debug, PartialEq)]
pub struct Part {
    /// The innermost field that they are in, if they are in one.
    pub field: Option<String>,
    /// There is none if the field alone tells.
    pub sort: Option<ChildSort>,
}

/// What a child of a node is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum ChildSort {
    Token(TerminalId),
    Node(DefinitionId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Meaning {
    Scope,
    Define(NameKindId, Visibility),
    /// With the parts of the same node that say where the name is sought. There are none if that is around it.
    Refer(Vec<NameKindId>, Vec<Part>),
    Import,
    Highlight(TokenType),
}

/// Where in its scope a name is seen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Visibility {
    Throughout,
    AfterNode,
}

macro_rules! token_types {
    ($($variant:ident $name:literal)*) => {
        /// The semantic token types of the Language Server Protocol 3.17.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum TokenType {
            $($variant),*
        }

        impl TokenType {
            /// In the order of their numbers.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            pub fn name(self) -> &'static str {
                [$($name),*][self as usize]
            }
        }

        enums! { TokenType { $($variant)* } }
    };
}

token_types! {
    Namespace "namespace" Type "type" Class "class" Enum "enum" Interface "interface" Struct "struct"
    TypeParameter "typeParameter" Parameter "parameter" Variable "variable" Property "property" EnumMember "enumMember"
    Event "event" Function "function" Method "method" Macro "macro" Keyword "keyword" Modifier "modifier"
    Comment "comment" String "string" Number "number" Regexp "regexp" Operator "operator" Decorator "decorator"
}

impl Part {
    pub fn matches(&self, field: Option<&str>, sort: ChildSort) -> bool {
        self.sort.is_none_or(|wanted| wanted == sort) && self.field.as_deref() == field
    }
}

impl Editor {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }

    /// Reads what [`Editor::to_bytes`] wrote. No bytes stand for a grammar with no block.
    pub fn from_bytes(mut bytes: &[u8]) -> Self {
        if bytes.is_empty() {
            Self::default()
        } else {
            Self::read(&mut bytes)
        }
    }
}

indices!(NameKindId);

enums! { Visibility { Throughout AfterNode } }

structs! {
    Editor { kinds selections builtins token_colours skip_colours ignores_case }
    NameKind { name token_type }
    Selection { alternative part meaning }
    Part { field sort }
}

variants! {
    ChildSort { 0 Token(terminal) 1 Node(definition) }
    Meaning { 0 Scope 1 Define(kind, visibility) 2 Refer(kinds, within) 3 Import 4 Highlight(token_type) }
}
