//! The list of the hooks that a grammar needs.

use super::Grammar;
use super::diagnostic::diagnostics;
use crate::naming::function_for;
use crate::source::Report;
use crate::surface::CLASS_HOOK;
use rustc_hash::FxHashSet;
use std::fmt;
use tailwood_runtime::internal::printable;
use tailwood_runtime::internal::tables::HookKind;

/// A function that a grammar needs, as [`Grammar::hooks`] lists it. It displays as its kind, its name, its first use,
/// and the signature that `grammar!` expects.
#[derive(Clone, Debug)]
pub struct Hook {
    name: String,
    kind: HookKind,
    first_use: String,
    function: Option<String>,
}

impl Hook {
    /// The name by which [`Grammar::with_predicate`] and its like take it.
    pub fn name(&self) -> &str {
        &self.name
    }
}

impl Grammar {
    /// The scan functions, effects, predicates and actions that it needs, in the order of the text. Those that it has
    /// been given are among them.
    pub fn hooks(&self) -> Vec<Hook> {
        if self.language.tables.hooks.is_empty() {
            return Vec::new();
        }
        let lowered = self.lowered();
        let mut hooks: Vec<_> = lowered.hooks.iter().collect();
        hooks.sort_by_key(|hook| hook.code.name.place);
        let mut seen = FxHashSet::default();
        hooks.retain(|hook| seen.insert((&hook.code.name.text, hook.kind)));
        let places = hooks.iter().map(|hook| Report::error(hook.code.name.place, "")).collect();
        let described = hooks
            .iter()
            .zip(diagnostics(places, &self.written.sources))
            .map(|(hook, first_use)| Hook {
                name: hook.code.name.text.clone(),
                kind: hook.kind,
                first_use: first_use.location(),
                function: function_for(&self.written.surface, &hook.code).map(|function| function.path().text.clone()),
            });
        described.collect()
    }
}

impl fmt::Display for Hook {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} `{}` at {}", self.kind, printable(&self.name), self.first_use)?;
        if self.kind == HookKind::Action && self.name == CLASS_HOOK {
            f.write_str(", which runs for each token")?;
        }
        let signature = match self.kind {
            HookKind::Scan => "(scan: &Scan<State>) -> Option<usize>",
            HookKind::Effect => "(state: &mut State, text: &str, scan: &Scan)",
            HookKind::Predicate => "(scan: &Scan<State>) -> bool",
            HookKind::Action => "(state: &mut State, token: &mut TokenDraft)",
        };
        match &self.function {
            Some(function) => {
                let is_keyword = !function.contains("::") && syn::parse_str::<syn::Ident>(function).is_err();
                write!(f, "\n    fn {}{function}{signature}", if is_keyword { "r#" } else { "" })
            }
            None => write!(f, "\n    fn …{signature}, with `hook {:?} = …;`", self.name),
        }
    }
}
