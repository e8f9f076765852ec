//! Tables as one byte string, which rustc compiles far faster than arrays.
//!
//! The format is private to one version of the crates, which depend on each other exactly.

use super::*;

impl Tables {
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }

    /// Reads what [`Tables::to_bytes`] wrote.
    pub fn from_bytes(mut bytes: &[u8]) -> Self {
        Self::read(&mut bytes)
    }
}

pub(super) trait Codec {
    fn write(&self, out: &mut Vec<u8>);
    fn read(input: &mut &[u8]) -> Self;
}

/// Seven bits a byte, lowest first.
impl Codec for u64 {
    fn write(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 0x80 {
            out.push(rest as u8 | 0x80);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    fn read(input: &mut &[u8]) -> Self {
        let mut value = 0;
        let mut len = 0;
        loop {
            let byte = input[len];
            value |= u64::from(byte & 0x7f) << (7 * len);
            len += 1;
            if byte < 0x80 {
                *input = &input[len..];
                return value;
            }
        }
    }
}

/// Types that are stored as another type.
macro_rules! stored_as {
    ($($type:ty: $stored:ty = |$this:ident| $to:expr, $from:expr;)*) => {$(
        impl Codec for $type {
            fn write(&self, out: &mut Vec<u8>) {
                let $this = self;
                $to.write(out);
            }
            fn read(input: &mut &[u8]) -> Self {
                let $this = <$stored>::read(input);
                $from
            }
        }
    )*};
}

stored_as! {
    u32: u64 = |n| u64::from(*n), n as u32;
    u16: u64 = |n| u64::from(*n), n as u16;
    bool: u64 = |n| u64::from(*n), n != 0;
    f64: u64 = |n| n.to_bits(), f64::from_bits(n);
    [u16; 256]: Vec<u16> = |all| all.to_vec(), std::array::from_fn(|at| all[at]);
    BitSet<TerminalId>: Vec<u64> = |set| set.words, BitSet::from_words(set);
    BitSet<RuleId>: Vec<u64> = |set| set.words, BitSet::from_words(set);
    Flags: u64 = |flags| flags.0, Flags(flags);
    When: Option<(Flags, Flags)> =
        |when| (*when != When::ALWAYS).then_some((when.on, when.off)),
        when.map_or(When::ALWAYS, |(on, off)| When { on, off });
    Symbol: u32 = |symbol| match *symbol {
        Symbol::Terminal(terminal) => terminal.0 * 2,
        Symbol::Rule(rule) => rule.0 * 2 + 1,
    }, if symbol & 1 == 0 { Symbol::Terminal(TerminalId(symbol / 2)) } else { Symbol::Rule(RuleId(symbol / 2)) };
}

macro_rules! enums {
    ($($name:ident { $($variant:ident)* })*) => {
        stored_as! { $($name: u64 = |value| (*value as u64), [$($name::$variant),*][value as usize];)* }
    };
}

enums! {
    TokenRole { Text EndsLine StartsItem OpensBlock ClosesBlock }
    HookKind { Scan Effect Predicate Action }
    Preference { Avoided Plain Preferred }
    Addition { Nothing RequiredItem OptionalItem ReluctantItem Separator }
    Climb { Operand Binary Suffix }
}

macro_rules! indices {
    ($($id:ident)*) => { stored_as! { $($id: u32 = |id| id.0, $id(id);)* } };
}

indices!(TerminalId RuleId ProductionId ItemId DefinitionId AlternativeId TerminalSetId RuleSetId LookaheadId);
indices!(ConditionId HookId);

macro_rules! structs {
    ($($name:ident $(<$parameter:ident>)? { $($field:ident)* })*) => {$(
        impl$(<$parameter: Codec>)? Codec for $name$(<$parameter>)? {
            fn write(&self, out: &mut Vec<u8>) {
                $(self.$field.write(out);)*
            }
            fn read(input: &mut &[u8]) -> Self {
                Self { $($field: Codec::read(input)),* }
            }
        }
    )*};
}

structs! {
    Tables {
        lexicon terminals rules productions items definitions alternatives entries token_names whole after_nullable
        terminal_sets rule_sets conditions before_tight skips ties unproductive functions hooks
        lexer_code ordered is_of_bytes has_preferences editor nesting operators
    }
    Terminal { name literal is_any_case description items plain tight role is_forbidden effect }
    Rule { definition original productions items nullable follow predicts }
    Production { rule item alternative condition is_mistake nonassoc }
    Item { head tail nullable first follow tail_first tail_nullable }
    Definition { name description helper has_preferences }
    Alternative { definition index variant label error item cost preference list climb fields }
    ListStep { continues adds }
    Field { at name }
    Conditions { all of_items watched required skippable after_predicates mistakes has_fallbacks }
    Hook { name kind arguments question }
    Skip { name when }
    Entry { rule item is_tight }
    ItemLists<T> { starts members }
    IdRange<T> { start end }
}

impl Codec for String {
    fn write(&self, out: &mut Vec<u8>) {
        (self.len() as u64).write(out);
        out.extend_from_slice(self.as_bytes());
    }

    fn read(input: &mut &[u8]) -> Self {
        let len = u64::read(input) as usize;
        let (text, rest) = input.split_at(len);
        *input = rest;
        String::from_utf8_lossy(text).into_owned()
    }
}

impl Codec for Box<[u8]> {
    fn write(&self, out: &mut Vec<u8>) {
        (self.len() as u64).write(out);
        out.extend_from_slice(self);
    }

    fn read(input: &mut &[u8]) -> Self {
        let len = u64::read(input) as usize;
        let (bytes, rest) = input.split_at(len);
        *input = rest;
        bytes.into()
    }
}

impl<T: Codec> Codec for Vec<T> {
    fn write(&self, out: &mut Vec<u8>) {
        (self.len() as u64).write(out);
        for value in self {
            value.write(out);
        }
    }

    fn read(input: &mut &[u8]) -> Self {
        (0..u64::read(input)).map(|_| T::read(input)).collect()
    }
}

impl<I, T: Codec> Codec for IdVec<I, T> {
    fn write(&self, out: &mut Vec<u8>) {
        Vec::write(self, out);
    }

    fn read(input: &mut &[u8]) -> Self {
        Vec::read(input).into()
    }
}

impl<T: Codec> Codec for Option<T> {
    fn write(&self, out: &mut Vec<u8>) {
        self.is_some().write(out);
        if let Some(value) = self {
            value.write(out);
        }
    }

    fn read(input: &mut &[u8]) -> Self {
        bool::read(input).then(|| T::read(input))
    }
}

/// What is made on first use is not stored.
impl<T> Codec for OnceLock<T> {
    fn write(&self, _: &mut Vec<u8>) {}

    fn read(_: &mut &[u8]) -> Self {
        Self::new()
    }
}

impl<A: Codec, B: Codec> Codec for (A, B) {
    fn write(&self, out: &mut Vec<u8>) {
        self.0.write(out);
        self.1.write(out);
    }

    fn read(input: &mut &[u8]) -> Self {
        (A::read(input), B::read(input))
    }
}

impl<T: Codec> Codec for Box<T> {
    fn write(&self, out: &mut Vec<u8>) {
        T::write(self, out);
    }

    fn read(input: &mut &[u8]) -> Self {
        Self::new(T::read(input))
    }
}

/// Enums with fields: a number for the variant, then those.
macro_rules! variants {
    ($($name:ident { $($tag:literal $variant:ident $(($($field:ident),*))?)* })*) => {$(
        impl Codec for $name {
            fn write(&self, out: &mut Vec<u8>) {
                match self {
                    $(Self::$variant $(($($field),*))? => {
                        out.push($tag);
                        $($($field.write(out);)*)?
                    })*
                }
            }
            fn read(input: &mut &[u8]) -> Self {
                match u64::read(input) {
                    $($tag => {
                        $($(let $field = Codec::read(input);)*)?
                        Self::$variant $(($($field),*))?
                    })*
                    _ => unreachable!("the same version wrote these bytes"),
                }
            }
        }
    )*};
}

variants! {
    Test { 0 NoneOf(set) 1 OneOf(set) 2 FallsBack 3 AllowsSkips(flags) 4 IsExcused(alternative) 5 Answers(hook, wanted) }
}

pub(super) use {enums, indices, stored_as, structs, variants};
