//! From forests and trees to the types that `grammar!` generates.

#[expect(missing_docs, reason = "internal")]
pub mod build;
#[expect(missing_docs, reason = "internal")]
pub mod store;
pub mod visit;

use crate::common::error::Error;
use crate::reading::forest::Forest;
use crate::reading::parsed::ParsedText;
use crate::reading::step::Step;
use crate::reading::tree::Tree;
use build::Input;

/// A rule whose trees, over tokens `T` and with a context `C`, become values `V` in an arena `A`.
///
/// Only `grammar!` implements it. All four are parameters, not associated types, so that they may be private.
#[diagnostic::on_unimplemented(
    message = "this forest cannot be turned into a typed tree in this way",
    note = "a grammar with `#![context(…)]` needs `ast_with` or `eval_with`; any other needs `ast` or `eval`",
    note = "grammars loaded at run time, and those with `#![forest_only]`, have no typed trees"
)]
pub trait Typed<'a, T, C: ?Sized, A, V> {
    #[doc(hidden)]
    fn build(input: Input<'_, 'a, T>, arena: &'a A, context: &mut C) -> Result<V, Error>;
}

/// The arena of a grammar in which every rule has a type, so that nothing is ever put into it.
#[diagnostic::on_unimplemented(
    message = "`eval` needs a `-> Type` on every rule of the grammar, or `#![owned]`",
    note = "use `ast(&arena)` for a grammar with generated types"
)]
pub trait Unused<'a>: 'a {
    #[doc(hidden)]
    const ARENA: &'a Self;
}

impl<'s, T> ParsedText<'s, T> {
    fn builder_input<'t>(&'t self, steps: &'t [Step]) -> Input<'t, 's, T> {
        Input::new(
            &self.parsed.shared.store.tables,
            self.lexed(),
            steps,
            self.values.as_deref().map_or(&[], Vec::as_slice),
        )
    }
}

/// The four ways to a typed value, which forests and trees both have.
macro_rules! typed_values {
    ($errors:literal) => {
        /// The typed tree, built in `arena`. Actions run now, once for each node, children first.
        ///
        /// ```
        /// tailwood::grammar! { mod pair; Pair = key:r"[a-z]+" "=" value:r"[0-9]+"; }
        ///
        /// let arena = pair::Arena::new();
        /// let pair = pair::parse("a=12").unwrap().ast(&arena).unwrap();
        /// assert_eq!((pair.key.text(), pair.value.span()), ("a", 2..4));
        /// ```
        ///
        /// # Errors
        #[doc = $errors]
        pub fn ast<'a, A, V>(&self, arena: &'a A) -> Result<V, Error>
        where
            R: Typed<'a, T, (), A, V>,
            's: 'a,
        {
            self.ast_with(arena, &mut ())
        }

        /// The tree of an `#![owned]` grammar, or the value of one in which every rule has a `-> Type`.
        ///
        /// ```
        /// tailwood::grammar! { mod tally; Tally -> usize = marks:"|"* => { marks.len() }; }
        ///
        /// assert_eq!(tally::parse("|||").unwrap().eval().unwrap(), 3);
        /// ```
        ///
        /// # Errors
        #[doc = $errors]
        pub fn eval<A: Unused<'s>, V>(&self) -> Result<V, Error>
        where
            R: Typed<'s, T, (), A, V>,
        {
            self.ast(A::ARENA)
        }

        /// [`eval`](Self::eval) for a grammar with `#![context(…)]`.
        ///
        /// ```
        /// tailwood::grammar! { mod tally; #![context(usize)] Tally -> () = marks:"|"* => { *context += marks.len() }; }
        ///
        /// let mut total = 10;
        /// tally::parse("|||").unwrap().eval_with(&mut total).unwrap();
        /// assert_eq!(total, 13);
        /// ```
        ///
        /// # Errors
        #[doc = $errors]
        pub fn eval_with<C: ?Sized, A: Unused<'s>, V>(&self, context: &mut C) -> Result<V, Error>
        where
            R: Typed<'s, T, C, A, V>,
        {
            self.ast_with(A::ARENA, context)
        }
    };
}

impl<'s, R, T> Forest<'s, R, T> {
    typed_values!("If an action fails, or if there is more than one tree. Then no action has run.");

    /// [`ast`](Self::ast) for a grammar with `#![context(…)]`.
    ///
    /// # Errors
    /// If an action fails, or if there is more than one tree. Then no action has run.
    pub fn ast_with<'a, C: ?Sized, A, V>(&self, arena: &'a A, context: &mut C) -> Result<V, Error>
    where
        R: Typed<'a, T, C, A, V>,
        's: 'a,
    {
        self.with_only_tree(|steps| R::build(self.input.builder_input(steps), arena, context))?
    }

    /// The typed tree of each of [`trees`](Self::trees), lazily and in that order.
    ///
    /// An item is an error only if an action fails in that tree.
    ///
    /// ```
    /// tailwood::grammar! { mod words; Word = head:r"[a-z]"* tail:r"[a-z]"*; }
    ///
    /// let (forest, arena) = (words::parse("ab").unwrap(), words::Arena::new());
    /// assert_eq!(Vec::from_iter(forest.asts(&arena).map(|word| word.unwrap().head.len())), [0, 1, 2]);
    /// ```
    pub fn asts<'a, A, V>(&self, arena: &'a A) -> impl Iterator<Item = Result<V, Error>>
    where
        R: Typed<'a, T, (), A, V>,
        's: 'a,
    {
        self.trees().map(move |tree| tree.ast(arena))
    }
}

impl<'s, R, T> Tree<'s, R, T> {
    typed_values!("If an action fails.");

    /// [`ast`](Self::ast) for a grammar with `#![context(…)]`.
    ///
    /// # Errors
    /// If an action fails.
    pub fn ast_with<'a, C: ?Sized, A, V>(&self, arena: &'a A, context: &mut C) -> Result<V, Error>
    where
        R: Typed<'a, T, C, A, V>,
        's: 'a,
    {
        R::build(self.input.builder_input(&self.steps.list), arena, context)
    }
}
