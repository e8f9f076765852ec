//! The Rust functions of a grammar that is loaded at run time.

use super::diagnostic::{Diagnostic, GrammarError};
use super::{AsRead, Grammar};
use crate::lower::CODE_IS_IGNORED;
use crate::naming::snake_case;
use crate::source::{Place, Reports};
use crate::suggestions::nearest;
use crate::surface::{Binding, Name, Surface, plain_spaces};
use std::sync::Arc;
use tailwood_runtime::internal::tables::{HookKind, Tables};
use tailwood_runtime::internal::{Effected, Hooks, Language, LexerHooks, Matched, Matcher};
use tailwood_runtime::{Scan, TokenDraft};

/// The Rust functions that the user has supplied, by their names.
#[derive(Clone, Default)]
pub(super) struct Code {
    functions: Vec<(String, Matcher)>,
    hooks: Option<LexerHooks>,
    hook_names: Vec<String>,
}

impl Code {
    pub fn language(&self, tables: Arc<Tables>) -> Arc<Language> {
        let wanted = tables.functions.iter().filter(|wanted| wanted.scan.is_none());
        let supplied = wanted.map_while(|wanted| self.functions.iter().rfind(|(name, _)| *name == wanted.name));
        let matchers = supplied.map(|&(_, function)| function).collect();
        let language = Language::new(tables, matchers);
        Arc::new(self.hooks.iter().cloned().fold(language, Language::with_hooks))
    }
}

impl Grammar {
    /// The same grammar, with the function that `token … = fn name;` or `skip fn name;` asks for.
    ///
    /// ```
    /// let grammar: tailwood::Grammar = "token LINE = fn line; Lines = LINE*;".parse().unwrap();
    /// let grammar = grammar.with_function("line", |rest| Some(rest.find('\n')? + 1)).unwrap();
    /// assert_eq!(grammar.parse("a\nb\n").unwrap().tokens().count(), 2);
    /// ```
    ///
    /// # Errors
    /// If the grammar asks for no function of that name.
    pub fn with_function(&self, name: &str, function: fn(&str) -> Option<usize>) -> Result<Self, GrammarError> {
        self.with_matcher(name, Matcher::Plain(function))
    }

    /// Like [`with_function`](Self::with_function), for a function that may fail the parse with a message.
    ///
    /// # Errors
    /// If the grammar asks for no function of that name.
    pub fn with_fallible_function(
        &self,
        name: &str,
        function: fn(&str) -> Result<Option<usize>, String>,
    ) -> Result<Self, GrammarError> {
        self.with_matcher(name, Matcher::Fallible(function))
    }

    fn with_matcher(&self, name: &str, function: Matcher) -> Result<Self, GrammarError> {
        if !self
            .language
            .tables
            .functions
            .iter()
            .any(|wanted| wanted.name == name && wanted.scan.is_none())
        {
            return Err(GrammarError::without_place(format!(
                "the grammar asks for no function `{name}`"
            )));
        }
        let mut code = self.code.clone();
        code.functions.push((name.to_owned(), function));
        Ok(self.with_code(code))
    }

    /// The same grammar, with the function that `token … = scan name;` or `skip scan name;` asks for. That returns an
    /// `Option<usize>`, or a `Result<Option<usize>, E>` where `E` is `Display`.
    ///
    /// ```
    /// use tailwood::{Grammar, Scan};
    ///
    /// let grammar: Grammar = r#"token SAME = scan same; Twice = r"[a-z]" SAME;"#.parse().unwrap();
    /// let same = |scan: &Scan| scan.rest().starts_with(scan.tokens().next()?.text()).then_some(1);
    /// let grammar = grammar.with_scan("same", same).unwrap();
    /// assert!(grammar.parse("aa").is_ok() && grammar.parse("ab").is_err());
    /// ```
    ///
    /// # Errors
    /// If the grammar asks for no scan function of that name, or an earlier function has another type of state.
    pub fn with_scan<S: Clone + Default + Send + Sync + 'static, M: Matched>(
        &self,
        name: &str,
        function: impl Fn(&Scan<'_, S>) -> M + Send + Sync + 'static,
    ) -> Result<Self, GrammarError> {
        self.with_hook(name, HookKind::Scan, |hooks, name| {
            hooks.scan(name, move |scan| function(scan).into_result())
        })
    }

    /// The same grammar, with the function that `token … => name;` asks for. That gets the state, the token's text and
    /// a scan at its start. It returns nothing, or a `Result<(), E>` where `E` is `Display`.
    ///
    /// ```
    /// let grammar: tailwood::Grammar = r#"token MARK = "|" => count; Tally = MARK*;"#.parse().unwrap();
    /// let grammar = grammar.with_effect("count", |total: &mut u32, _, _| *total += 1).unwrap();
    /// assert_eq!(grammar.parse("|||").unwrap().state::<u32>(), Some(&3));
    /// ```
    ///
    /// # Errors
    /// If the grammar asks for no effect of that name, or an earlier function has another type of state.
    pub fn with_effect<S: Clone + Default + Send + Sync + 'static, E: Effected>(
        &self,
        name: &str,
        function: impl Fn(&mut S, &str, &Scan<'_>) -> E + Send + Sync + 'static,
    ) -> Result<Self, GrammarError> {
        self.with_hook(name, HookKind::Effect, |hooks, name| {
            hooks.effect(name, move |state, text, scan| function(state, text, scan).into_result())
        })
    }

    /// The same grammar, with the function that `&{ name }` or `!{ name }` asks for, or with that for a predicate of an
    /// ANTLR grammar.
    ///
    /// ```
    /// use tailwood::{Grammar, Scan};
    ///
    /// let grammar: Grammar = r#"Line = (&{ fits } r".")*;"#.parse().unwrap();
    /// let grammar = grammar.with_predicate("fits", |scan: &Scan| scan.column() <= 3).unwrap();
    /// assert!(grammar.parse("abc").is_ok() && grammar.parse("abcd").is_err());
    /// ```
    ///
    /// # Errors
    /// If the grammar asks for no predicate of that name, or an earlier function has another type of state.
    pub fn with_predicate<S: Clone + Default + Send + Sync + 'static>(
        &self,
        name: &str,
        function: impl Fn(&Scan<'_, S>) -> bool + Send + Sync + 'static,
    ) -> Result<Self, GrammarError> {
        self.with_hook(name, HookKind::Predicate, |hooks, name| hooks.predicate(name, function))
    }

    /// The same grammar, with the function for an action of an ANTLR lexer. That gets the state and the token, and
    /// returns nothing, or a `Result<(), E>` where `E` is `Display`. The action `nextToken` runs for each token.
    ///
    /// ```
    /// use tailwood::{Format, Grammar};
    ///
    /// let grammar = Grammar::new("grammar G; s: 'a' EOF; SPACE: ' ' {drop();};", Format::Antlr).unwrap();
    /// let grammar = grammar.with_action("drop", |(): &mut (), token| token.skip()).unwrap();
    /// assert!(grammar.parse(" a ").is_ok());
    /// ```
    ///
    /// # Errors
    /// If the grammar has no action of that name, or an earlier function has another type of state.
    pub fn with_action<S: Clone + Default + Send + Sync + 'static, E: Effected>(
        &self,
        name: &str,
        function: impl Fn(&mut S, &mut TokenDraft<'_>) -> E + Send + Sync + 'static,
    ) -> Result<Self, GrammarError> {
        self.with_hook(name, HookKind::Action, |hooks, name| {
            hooks.action(name, move |state, token| function(state, token).into_result())
        })
    }

    /// The same grammar without the predicates, effects and actions that have no function yet. Each such predicate is
    /// taken as true, and one of the [`warnings`](Self::warnings) says so.
    ///
    /// # Errors
    /// If the grammar has `#![unambiguous]`, and needs its predicates for that.
    pub fn ignoring_code(&self) -> Result<Self, GrammarError> {
        self.changed(|surface| surface.kept_hooks = Some(self.code.hook_names.clone()))
    }

    /// The warning that code is ignored as was asked, if any is.
    #[doc(hidden)]
    pub fn ignored_code(&self) -> Option<&Diagnostic> {
        self.warnings.iter().find(|warning| warning.message() == CODE_IS_IGNORED)
    }

    fn changed(&self, change: impl FnOnce(&mut Surface)) -> Result<Self, GrammarError> {
        let mut surface = self.written.surface.clone();
        change(&mut surface);
        let written = AsRead { surface, sources: self.written.sources.clone() };
        Self::compile(Arc::new(written), Reports::default(), self.start.as_deref(), self.code.clone())
    }

    fn has_hook(&self, name: &str, kind: HookKind) -> bool {
        self.language
            .tables
            .hooks
            .iter()
            .any(|wanted| wanted.name == name && wanted.kind == kind)
    }

    /// The same grammar with a hook that it has so far ignored, if it has that at all.
    fn asking_for(&self, name: &str, kind: HookKind) -> Option<Self> {
        let hook = Name { text: name.to_owned(), place: Place::default() };
        let changed = self.changed(|surface| {
            let is_bound = surface.bindings.iter().any(|binding| binding.hook.text == name);
            if surface.lexer.is_some() && !is_bound {
                surface.bindings.push(Binding { path: hook.clone(), hook: hook.clone() });
            }
            if let Some(kept) = &mut surface.kept_hooks {
                kept.push(hook.text);
            }
        });
        changed.ok().filter(|grammar| grammar.has_hook(name, kind))
    }

    fn no_such_hook(&self, name: &str, kind: HookKind) -> GrammarError {
        let hooks = &self.language.tables.hooks;
        let alike = hooks.iter().find(|hook| snake_case(&hook.name) == snake_case(name));
        let near = nearest(name, hooks.iter().map(|hook| hook.name.as_str()));
        let meant = alike.or_else(|| hooks.iter().find(|hook| Some(hook.name.as_str()) == near));
        let hint = meant.map_or(String::new(), |hook| format!(", but for the {} `{}`", hook.kind, hook.name));
        GrammarError::without_place(format!("the grammar asks for no {kind} `{name}`{hint}"))
    }

    fn with_hook<S: Clone + Default + Send + Sync + 'static>(
        &self,
        name: &str,
        kind: HookKind,
        add: impl FnOnce(Hooks<S>, &str) -> Hooks<S>,
    ) -> Result<Self, GrammarError> {
        let name = &plain_spaces(name);
        let grammar = if self.has_hook(name, kind) {
            Some(self.clone())
        } else {
            self.asking_for(name, kind)
        };
        let grammar = grammar.ok_or_else(|| self.no_such_hook(name, kind))?;
        let earlier = self.code.hooks.as_ref().map(LexerHooks::typed).transpose().map_err(|other| {
            let own = std::any::type_name::<S>();
            GrammarError::without_place(format!(
                "the state of `{name}` is a `{own}`, but that of the functions before it is a `{other}`"
            ))
        })?;
        let mut code = self.code.clone();
        code.hooks = Some(add(earlier.unwrap_or_default(), name).erased());
        code.hook_names.push(name.clone());
        Ok(grammar.with_code(code))
    }

    fn with_code(&self, code: Code) -> Self {
        Self {
            language: code.language(self.language.tables.clone()),
            code,
            ..self.clone()
        }
    }
}
