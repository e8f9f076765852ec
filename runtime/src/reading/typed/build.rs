//! What generated builders stand on.
//!
//! A builder runs a tree's steps as an LR parser runs its reductions. There is one stack for each type of
//! value. A reduction takes its children from right to left, moving a cursor back over the tokens.

use super::store::Store;
use crate::common::chart::Position;
use crate::common::error::{ActionError, Error};
use crate::reading::step::Step;
use crate::reading::token::{Extent, ExternToken, Lexed, OwnedToken, Token};
use crate::support::ids::Id;
use crate::support::limits::Limit;
use crate::tables::Tables;
use std::fmt;
use std::ops::Range;

/// One tree to build, and a cursor on it.
pub struct Input<'t, 'a, T> {
    tables: &'t Tables,
    lexed: Lexed<'t, 'a>,
    steps: &'t [Step],
    values: &'t [T],
    step: Step,
    position: Position,
}

/// Finished values, each with the position at which it starts.
pub struct Stack<V>(Vec<(V, Position)>);

/// Lists in the making: all their elements, and the length of each.
pub struct Lists<V> {
    /// Each is `Some` until its list is stored. To take it out costs less code than to drain it, for every type.
    elements: Vec<Option<V>>,
    lengths: Stack<u32>,
}

impl<V> Default for Stack<V> {
    #[inline]
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V> Default for Lists<V> {
    #[inline]
    fn default() -> Self {
        Self { elements: Vec::new(), lengths: Stack::default() }
    }
}

impl<V> Lists<V> {
    #[inline]
    pub fn add(&mut self, element: V) {
        self.elements.push(Some(element));
    }
}

impl<'t, 'a, T> Input<'t, 'a, T> {
    pub(crate) fn new(tables: &'t Tables, lexed: Lexed<'t, 'a>, steps: &'t [Step], values: &'t [T]) -> Self {
        Self {
            tables,
            lexed,
            steps,
            values,
            step: steps[0],
            position: Position(0),
        }
    }

    /// Fails at the first node that has more than `most` levels, itself included. Dropping an owned tree recurses on
    /// that.
    pub fn check_depth(&self, most: usize) -> Result<(), Error> {
        let mut heights: Vec<usize> = Vec::new();
        for step in self.steps.iter().rev() {
            let symbols = self.tables.symbols(self.tables.alternatives[step.alternative()].item);
            let children = symbols.filter(|symbol| symbol.as_rule().is_some()).count();
            let below = heights.drain(heights.len() - children..).max().unwrap_or(0);
            let height = below + usize::from(!self.tables.is_helper(step.alternative()));
            if height > most {
                let end = self.lexed.span(Extent { start: step.end, end: step.end, leading: false });
                let note = format!("the limit is {most} levels; `#![owned(depth = …)]` sets it");
                return Err(Error::limit(Limit::Depth).at(self.lexed.text, end).with_notes(vec![note]));
            }
            heights.push(height);
        }
        Ok(())
    }

    /// Moves to the end of the next node, and returns the number of its alternative.
    #[inline]
    pub fn next_alternative(&mut self) -> Option<u32> {
        let (&step, rest) = self.steps.split_last()?;
        self.step = step;
        self.position = step.end;
        self.steps = rest;
        Some(step.alternative().0)
    }

    /// How many steps are still to come.
    #[inline]
    pub fn steps_left(&self) -> usize {
        self.steps.len()
    }

    #[inline]
    pub fn skip(&mut self, tokens: u32) {
        self.position.0 -= tokens;
    }

    #[inline]
    pub fn token(&mut self) -> Token<'a> {
        self.skip(1);
        self.lexed.token(self.position)
    }

    #[inline]
    pub fn owned_token(&mut self) -> OwnedToken {
        self.token().into()
    }

    #[inline]
    pub fn extern_token(&mut self) -> ExternToken<T>
    where
        T: Clone,
    {
        let span = self.token().span();
        ExternToken {
            value: self.values[self.position.index()].clone(),
            span,
        }
    }

    #[inline]
    pub fn pop<V>(&mut self, stack: &mut Stack<V>) -> V {
        let (value, start) = stack.0.pop().expect("a child is built before its parent");
        self.position = start;
        value
    }

    #[inline]
    pub fn node<V>(&mut self, stack: &mut Stack<V>, store: &'a impl Store<V>) -> &'a V {
        store.one(self.pop(stack))
    }

    #[inline]
    pub fn push<V>(&self, stack: &mut Stack<V>, value: V) {
        stack.0.push((value, self.position));
    }

    /// Takes a list that is about to grow, and returns its length.
    #[inline]
    pub fn reopen<V>(&mut self, lists: &mut Lists<V>) -> u32 {
        self.pop(&mut lists.lengths)
    }

    #[inline]
    pub fn close<V>(&self, lists: &mut Lists<V>, len: u32) {
        self.push(&mut lists.lengths, len);
    }

    #[inline]
    pub fn slice<V>(&mut self, lists: &mut Lists<V>, store: &'a impl Store<V>) -> &'a [V] {
        let start = lists.elements.len() - self.reopen(lists) as usize;
        let slice = store.many(&mut lists.elements[start..]);
        lists.elements.truncate(start);
        slice
    }

    #[inline]
    pub fn vec<V>(&mut self, lists: &mut Lists<V>) -> Vec<V> {
        let start = lists.elements.len() - self.reopen(lists) as usize;
        lists
            .elements
            .drain(start..)
            .map(|element| element.expect("each is taken once"))
            .collect()
    }

    /// The span of the node in hand, once all its children are taken.
    #[inline]
    pub fn span(&self) -> Range<usize> {
        self.lexed.span(Extent {
            start: self.position,
            end: self.step.end,
            leading: self.step.leading(),
        })
    }

    /// Gives the error of an action its place.
    #[inline]
    pub fn check<V>(&self, outcome: Result<V, ActionError>) -> Result<V, Error> {
        outcome.map_err(|cause| Error::action(cause, self.lexed.text, self.span()))
    }
}

/// The outcome of a fallible action, whose error may have any type.
///
/// Method lookup tries the inherent `boxed` first. So an error type that nothing else decides, as in
/// `Ok(text.parse()?)`, becomes the box. Any other falls through to [`AnyError`].
pub struct Fallible<V, E>(pub Result<V, E>);

impl<V> Fallible<V, ActionError> {
    #[inline]
    pub fn boxed(self) -> Result<V, ActionError> {
        self.0
    }
}

pub trait AnyError<V> {
    fn boxed(self) -> Result<V, ActionError>;
}

impl<V, E: Into<ActionError>> AnyError<V> for Fallible<V, E> {
    #[inline]
    fn boxed(self) -> Result<V, ActionError> {
        self.0.map_err(Into::into)
    }
}

/// Runs the body of a fallible action, so that `?` and `return` leave just that.
#[inline]
pub fn attempt<V, E>(action: impl FnOnce() -> Result<V, E>) -> Fallible<V, E> {
    Fallible(action())
}

/// A field whose type comes from an action, and so may lack `Debug`. The inherent `shown` wins where it has it.
pub struct MaybeDebug<'v, V>(pub &'v V);

impl<'v, V: fmt::Debug> MaybeDebug<'v, V> {
    pub fn shown(self) -> &'v dyn fmt::Debug {
        self.0
    }
}

pub trait Opaque: Sized {
    fn shown(self) -> &'static dyn fmt::Debug {
        &(..)
    }
}

impl<V> Opaque for MaybeDebug<'_, V> {}
