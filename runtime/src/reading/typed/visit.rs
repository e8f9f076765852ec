//! What the code of `#![visit]` stands on. Every walk keeps its own stack, so none recurses.

use super::store::Store;

/// What a visitor wants after it has seen a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Walk {
    /// Go on with its children.
    Into,
    /// Leave its children out.
    Past,
    /// End the walk.
    Stop,
}

/// An arena that can hold new nodes of type `V`. `#![visit]` implements it.
pub trait Alloc<V> {
    #[doc(hidden)]
    fn storage(&self) -> &impl Store<V>;

    /// Moves `node` into the arena.
    fn alloc(&self, node: V) -> &V {
        self.storage().one(node)
    }

    /// Moves `nodes` into the arena, as a list.
    fn alloc_list(&self, nodes: impl IntoIterator<Item = V>) -> &[V] {
        // The iterator may itself allocate, which it cannot while the arena is being extended.
        self.storage().many(&mut Vec::from_iter(nodes.into_iter().map(Some)))
    }
}

/// A reference to any part of a generated tree.
#[doc(hidden)]
pub trait Part: Sized {
    /// Adds its children, from left to right.
    fn children(self, all: &mut Vec<Self>);
}

/// A type that `descendants` can look for among the parts `P`: that of a rule, or of a token.
pub trait Descendant<'a, P> {
    #[doc(hidden)]
    fn of(part: P) -> Option<&'a Self>;
}

fn open<P: Part>(part: P, rest: &mut Vec<P>) {
    let len = rest.len();
    part.children(rest);
    rest[len..].reverse();
}

/// `root` and all below it, each before its children.
pub fn parts<P: Part + Copy>(root: P) -> impl Iterator<Item = P> {
    let mut rest = vec![root];
    std::iter::from_fn(move || {
        let part = rest.pop()?;
        open(part, &mut rest);
        Some(part)
    })
}

/// Calls `visit` with each part and `true` on the way in, and with `false` on the way out of each that was entered.
pub fn walk<P: Part + Copy>(root: P, mut visit: impl FnMut(P, bool) -> Walk) {
    let mut rest = vec![root];
    let mut entered = Vec::new();
    loop {
        while let Some((part, _)) = entered.pop_if(|&mut (_, below)| below == rest.len()) {
            visit(part, false);
        }
        let Some(part) = rest.pop() else { return };
        match visit(part, true) {
            Walk::Into => {
                entered.push((part, rest.len()));
                open(part, &mut rest);
            }
            Walk::Past => {}
            Walk::Stop => return,
        }
    }
}

/// The same, on the way in only. The children are those that a part has once `visit` has seen it.
pub fn walk_mut<P: Part>(root: P, mut visit: impl FnMut(&mut P) -> Walk) {
    let mut rest = vec![root];
    while let Some(mut part) = rest.pop() {
        match visit(&mut part) {
            Walk::Into => open(part, &mut rest),
            Walk::Past => {}
            Walk::Stop => return,
        }
    }
}
