//! The user's functions, which know the type of the state, behind traits that do not.

use super::draft::TokenDraft;
use super::history::History;
use super::scan::Scan;
use super::stream::Sketch;
use super::surroundings::{Past, Surroundings};
use crate::common::state::SharedState;
use crate::support::ids::IdVec;
use crate::tables::{Hook, HookId, HookKind, Tables};
use std::any::{Any, type_name};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

type ScanFunction<S> = dyn Fn(&Scan<'_, S>) -> Result<Option<usize>, String> + Send + Sync;
type Predicate<S> = dyn Fn(&Scan<'_, S>) -> bool + Send + Sync;
type Effect<S> = dyn Fn(&mut S, &str, &Scan<'_>) -> Result<(), String> + Send + Sync;
type Action<S> = dyn Fn(&mut S, &mut TokenDraft<'_>) -> Result<(), String> + Send + Sync;

/// Functions for a state of the type `S`, by the names that a grammar has for them.
#[derive(Clone, Default)]
pub struct Hooks<S>(Vec<(String, Code<S>)>);

#[derive(Clone)]
enum Code<S> {
    Scan(Arc<ScanFunction<S>>),
    Predicate(Arc<Predicate<S>>),
    Effect(Arc<Effect<S>>),
    Action(Arc<Action<S>>),
}

// A panic in a function may leave what that function has captured in any state, but nothing of ours.
impl<S> UnwindSafe for Hooks<S> {}
impl<S> RefUnwindSafe for Hooks<S> {}

impl<S: Clone + Default + Send + Sync + 'static> Hooks<S> {
    /// Adds the function of `token T = scan name;`.
    #[must_use]
    pub fn scan(
        self,
        name: &str,
        function: impl Fn(&Scan<'_, S>) -> Result<Option<usize>, String> + Send + Sync + 'static,
    ) -> Self {
        self.with(name, Code::Scan(Arc::new(function)))
    }

    /// Adds that of `&{ name }`.
    #[must_use]
    pub fn predicate(self, name: &str, function: impl Fn(&Scan<'_, S>) -> bool + Send + Sync + 'static) -> Self {
        self.with(name, Code::Predicate(Arc::new(function)))
    }

    /// Adds that of `token T = … => name;`.
    #[must_use]
    pub fn effect(
        self,
        name: &str,
        function: impl Fn(&mut S, &str, &Scan<'_>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.with(name, Code::Effect(Arc::new(function)))
    }

    /// Adds that of an action of an ANTLR lexer.
    #[must_use]
    pub fn action(
        self,
        name: &str,
        function: impl Fn(&mut S, &mut TokenDraft<'_>) -> Result<(), String> + Send + Sync + 'static,
    ) -> Self {
        self.with(name, Code::Action(Arc::new(function)))
    }

    /// The same functions, as a grammar holds them.
    pub fn erased(self) -> LexerHooks {
        LexerHooks(Arc::new(self))
    }

    fn with(mut self, name: &str, code: Code<S>) -> Self {
        self.0.push((name.to_owned(), code));
        self
    }

    fn find(&self, hook: &Hook) -> Option<&Code<S>> {
        let kind = |code: &Code<S>| match code {
            Code::Scan(_) => HookKind::Scan,
            Code::Predicate(_) => HookKind::Predicate,
            Code::Effect(_) => HookKind::Effect,
            Code::Action(_) => HookKind::Action,
        };
        let found = self
            .0
            .iter()
            .rfind(|(name, code)| *name == hook.name && kind(code) == hook.kind);
        found.map(|(_, code)| code)
    }
}

/// [`Hooks`] for a state of any type.
#[derive(Clone)]
pub struct LexerHooks(pub(crate) Arc<dyn AnyHooks>);

impl LexerHooks {
    /// The functions, to add more to them. If their state is no `S`, it gives the name of its type.
    pub fn typed<S: Clone + 'static>(&self) -> Result<Hooks<S>, &'static str> {
        let any: &dyn Any = &*self.0;
        any.downcast_ref().cloned().ok_or(self.0.state_name())
    }
}

pub(crate) trait AnyHooks: Any + Send + Sync + UnwindSafe + RefUnwindSafe {
    fn has(&self, hook: &Hook) -> bool;

    fn state_name(&self) -> &'static str;

    fn is_state(&self, value: &SharedState) -> bool;

    /// It must have each hook of `tables`.
    fn start(&self, tables: &Tables, first: Option<&SharedState>) -> Box<dyn Runner + '_>;
}

impl<S: Clone + Default + Send + Sync + 'static> AnyHooks for Hooks<S> {
    fn has(&self, hook: &Hook) -> bool {
        self.find(hook).is_some()
    }

    fn state_name(&self) -> &'static str {
        type_name::<S>()
    }

    fn is_state(&self, value: &SharedState) -> bool {
        value.get::<S>().is_some()
    }

    fn start(&self, tables: &Tables, first: Option<&SharedState>) -> Box<dyn Runner + '_> {
        Box::new(Run {
            code: tables
                .hooks
                .iter()
                .map(|hook| self.find(hook).expect("none is missing"))
                .collect(),
            history: History::new(first.and_then(SharedState::get).cloned().unwrap_or_default()),
        })
    }
}

/// Calls the functions of one parse, each with the state after the events that lie before its place.
pub(crate) trait Runner: Send + UnwindSafe {
    fn scan(&mut self, surroundings: &Surroundings<'_>) -> Result<Option<usize>, String>;

    fn ask(&mut self, surroundings: &Surroundings<'_>) -> bool;

    /// Runs the last event, which is new.
    fn take_last_effect(&mut self, past: &Past<'_>) -> Result<(), String>;

    /// Makes the last run of an action, which is new, on the token of `sketch`.
    fn take_last_action(&mut self, past: &Past<'_>, sketch: &mut Sketch) -> Result<(), String>;

    /// Learns that later calls are likely to need the state after so many changes, or after more.
    fn move_to(&mut self, changes: usize, past: &Past<'_>);

    fn take_state(&mut self, past: &Past<'_>) -> SharedState;

    /// Learns that only so many changes are left.
    fn forget_after(&mut self, changes: usize);
}

struct Run<'h, S> {
    code: IdVec<HookId, &'h Code<S>>,
    history: History<S>,
}

// The history never keeps a state that a function was changing when it panicked.
impl<S> UnwindSafe for Run<'_, S> {}

const OTHER_KIND: &str = "a hook is bound to a function of its own kind";

impl<S: Clone + Send + Sync + 'static> Runner for Run<'_, S> {
    fn scan(&mut self, surroundings: &Surroundings<'_>) -> Result<Option<usize>, String> {
        let Code::Scan(function) = self.code[surroundings.hook] else {
            unreachable!("{OTHER_KIND}")
        };
        function(&Scan { surroundings, state: self.state_at(surroundings) })
    }

    fn ask(&mut self, surroundings: &Surroundings<'_>) -> bool {
        let Code::Predicate(function) = self.code[surroundings.hook] else {
            unreachable!("{OTHER_KIND}")
        };
        function(&Scan { surroundings, state: self.state_at(surroundings) })
    }

    fn take_last_effect(&mut self, past: &Past<'_>) -> Result<(), String> {
        let last = past.events.len() - 1;
        let mut state = self.take_state_after(last, past);
        let outcome = run_event(&self.code, &mut state, past, last);
        self.history.put(last + 1, state);
        outcome
    }

    fn take_last_action(&mut self, past: &Past<'_>, sketch: &mut Sketch) -> Result<(), String> {
        let last = past.stream.runs.len() - 1;
        let mut state = self.take_state_after(last, past);
        let outcome = run_action(&self.code, &mut state, past, last, sketch);
        self.history.put(last + 1, state);
        outcome
    }

    fn move_to(&mut self, changes: usize, past: &Past<'_>) {
        let state = self.take_state_after(changes, past);
        self.history.put(changes, state);
    }

    fn take_state(&mut self, past: &Past<'_>) -> SharedState {
        SharedState::new(self.take_state_after(past.changes(), past))
    }

    fn forget_after(&mut self, changes: usize) {
        self.history.forget_after(changes);
    }
}

impl<S: Clone> Run<'_, S> {
    #[inline(always)]
    fn state_at(&mut self, &Surroundings { past, changes, .. }: &Surroundings<'_>) -> &S {
        if self.history.get(changes).is_none() {
            self.restore(changes, past);
        }
        self.history.get(changes).expect("it was just restored")
    }

    /// Takes the state after so many changes out of the history.
    fn take_state_after(&mut self, changes: usize, past: &Past<'_>) -> S {
        self.restore(changes, past);
        let (state, work) = self.history.take(changes);
        past.measures.spend(work);
        state
    }

    #[inline(never)]
    fn restore(&mut self, changes: usize, past: &Past<'_>) {
        // An event that is still listed stands, even if its effect has refused it: recovery went on from there.
        let again = |state: &mut S, index| {
            _ = match past.stream.runs.get(index) {
                Some(run) => run_action(&self.code, state, past, index, &mut Sketch::of(run.token)),
                None => run_event(&self.code, state, past, index),
            }
        };
        past.measures.spend(self.history.restore(changes, again));
    }
}

fn run_event<S>(code: &IdVec<HookId, &Code<S>>, state: &mut S, past: &Past<'_>, index: usize) -> Result<(), String> {
    let Code::Effect(function) = code[past.events[index].hook] else {
        unreachable!("{OTHER_KIND}")
    };
    let (token, surroundings) = past.of_event(index);
    function(state, token, &Scan { surroundings: &surroundings, state: &() })
}

fn run_action<S>(
    code: &IdVec<HookId, &Code<S>>,
    state: &mut S,
    past: &Past<'_>,
    index: usize,
    sketch: &mut Sketch,
) -> Result<(), String> {
    let run = &past.stream.runs[index];
    let Code::Action(function) = code[run.action] else {
        unreachable!("{OTHER_KIND}")
    };
    let surroundings = past.in_token(run.action, run.token.span.range().start, run.at as usize, run.next);
    function(state, &mut TokenDraft { surroundings: &surroundings, sketch })
}

/// What an effect or an action may return.
#[diagnostic::on_unimplemented(
    message = "an effect or an action cannot return `{Self}`",
    note = "return nothing, or `Result<(), E>` where `E` is `Display`"
)]
pub trait Effected {
    /// The message with which it refuses its token, if it does.
    fn into_result(self) -> Result<(), String>;
}

impl Effected for () {
    #[inline(always)]
    fn into_result(self) -> Result<(), String> {
        Ok(())
    }
}

impl<E: std::fmt::Display> Effected for Result<(), E> {
    #[inline(always)]
    fn into_result(self) -> Result<(), String> {
        self.map_err(|cause| cause.to_string())
    }
}
