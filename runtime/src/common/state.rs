//! A value of the user's `#![state(T)]`, as parsers and forests hold it without knowing its type.

use std::any::{Any, type_name};
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

/// It never changes once it is here, so a panic cannot leave it half changed.
pub(crate) struct SharedState {
    value: AssertUnwindSafe<Box<dyn Any + Send + Sync>>,
    pub type_name: &'static str,
}

impl SharedState {
    pub fn new<S: Any + Send + Sync>(value: S) -> Self {
        Self {
            value: AssertUnwindSafe(Box::new(value)),
            type_name: type_name::<S>(),
        }
    }

    /// The value, if it is an `S`.
    pub fn get<S: Any>(&self) -> Option<&S> {
        self.value.0.downcast_ref()
    }
}

/// The state before and after a parse.
pub(crate) struct StateEnds {
    /// There is none if it was the default.
    pub first: Option<Arc<SharedState>>,
    pub last: SharedState,
}
