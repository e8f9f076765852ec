//! The Rust functions that see the whole scan: scan functions, effects, predicates, and the actions of ANTLR lexers.
//!
//! Code that is not to run gets no hook. A predicate of that sort always passes.

use super::sugar::{Helper, HelperKey};
use super::{Lowering, Operand, Scope};
use crate::lowered::{Alternative, Hook, Match, Role, Shape};
use crate::source::{Place, Report, Severity};
use crate::suggestions::nearest;
use crate::surface::lexer::Lexeme;
use crate::surface::{CLASS_HOOK, Code, Form, Name, NamedBy, Surface, expressions};
use rustc_hash::{FxHashMap, FxHashSet};
use tailwood_runtime::internal::tables::{HookId, HookKind, Symbol, TerminalId};

/// The one warning for a grammar whose code is ignored as its user has asked.
pub const CODE_IS_IGNORED: &str = "the grammar's code is ignored, and each predicate is taken as true";

/// What lowering has learnt of the hooks.
pub(super) struct HookTable {
    /// An ANTLR grammar with nothing but actions works without them. They run only if something else needs code.
    runs_actions: bool,
    known: FxHashMap<(String, Vec<String>, Caller), HookId>,
    ignored: Vec<Name>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Caller {
    Scan,
    Effect,
    ParserPredicate,
    LexerPredicate,
    Action,
}

impl HookTable {
    pub fn new(surface: &Surface) -> Self {
        let Some(lexer) = &surface.lexer else { return Self::running(true) };
        let mut of_parser = expressions(surface.rules.iter().flat_map(|rule| &rule.alternatives), |_| true).into_iter();
        let mut of_lexer = lexer
            .rules
            .iter()
            .flat_map(|rule| &rule.alternatives)
            .flat_map(|one| one.lexeme.descendants());
        Self::running(
            lexer.class.is_some()
                || surface.options.state.is_some()
                || !surface.bindings.is_empty()
                || of_parser.any(|one| matches!(&one.form, Form::Predicate(code, _) if code.named_by != NamedBy::Path))
                || of_lexer.any(|lexeme| matches!(lexeme, Lexeme::Predicate(..))),
        )
    }

    fn running(runs_actions: bool) -> Self {
        Self {
            runs_actions,
            known: FxHashMap::default(),
            ignored: Vec::new(),
        }
    }
}

impl Lowering<'_> {
    /// All uses of one function with the same arguments for one purpose are one hook.
    pub(super) fn hook(&mut self, code: &Code, caller: Caller) -> HookId {
        let key = (code.name.text.clone(), code.arguments.clone(), caller);
        if let Some(&known) = self.hooks.known.get(&key) {
            return known;
        }
        let kind = match caller {
            Caller::Scan => HookKind::Scan,
            Caller::Effect => HookKind::Effect,
            Caller::ParserPredicate | Caller::LexerPredicate => HookKind::Predicate,
            Caller::Action => HookKind::Action,
        };
        let question =
            (caller == Caller::ParserPredicate).then(|| self.terminal(spelling(code), code.name.place, Match::Nothing));
        let hook = self.out.hooks.push(Hook { code: code.clone(), kind, question });
        *self.hooks.known.entry(key).or_insert(hook)
    }

    /// The hook for `code`, unless that is ignored.
    pub(super) fn live_hook(&mut self, code: &Code, caller: Caller) -> Option<HookId> {
        let name = &code.name.text;
        let runs = match &self.surface.kept_hooks {
            Some(kept) => kept.contains(name),
            None if code.named_by == NamedBy::Path => true,
            None if self.surface.options.ignore_code.is_some() => self.is_bound(name),
            None => self.hooks.runs_actions,
        };
        if !runs {
            self.hooks.ignored.push(code.name.clone());
        }
        runs.then(|| self.hook(code, caller))
    }

    fn is_bound(&self, hook: &str) -> bool {
        self.surface.bindings.iter().any(|binding| binding.hook.text == hook)
    }

    /// The hook for the `superClass` at `place`. A lexer that has none gets one if the user asks for it.
    pub(super) fn class_hook(&mut self, place: Option<Place>) -> Option<HookId> {
        let asked = self.surface.bindings.iter().find(|binding| binding.hook.text == CLASS_HOOK);
        let name = Name {
            text: CLASS_HOOK.to_owned(),
            place: place.or(asked.map(|binding| binding.hook.place))?,
        };
        self.live_hook(&Code::new(name, NamedBy::Call), Caller::Action)
    }

    /// Several names may stand for one literal, and so for one terminal.
    pub(super) fn give_effect(&mut self, terminal: TerminalId, path: &Name) {
        let Some(effect) = self.live_hook(&Code::new(path.clone(), NamedBy::Path), Caller::Effect) else {
            return;
        };
        if self.out.terminals[terminal]
            .effect
            .replace(effect)
            .is_some_and(|earlier| earlier != effect)
        {
            let report = Report::error(path.place, "this literal already has another effect");
            self.reports.add(report.note("two tokens with the same literal are one token"));
        }
    }

    /// A helper that is empty where the predicate gives the `wanted` answer.
    pub(super) fn predicate(&mut self, code: &Code, wanted: bool, place: Place, scope: &Scope<'_>) -> Operand {
        let predicate = self.live_hook(code, Caller::ParserPredicate).map(|hook| (hook, wanted));
        let spelling = format!("{}{}", if wanted { '&' } else { '!' }, spelling(code));
        let role = Role::Group(Shape::Span, scope.group_name.clone());
        let Helper { rule, is_new } = self.helper(HelperKey::Predicate(spelling.clone()), spelling, place, role);
        if is_new {
            self.add(rule, Alternative { place, predicate, ..Alternative::default() });
            self.out.predicates.insert(rule);
        }
        Operand::new(Symbol::Rule(rule), true)
    }

    /// It needs all rules to be lowered.
    pub(super) fn check_hooks(&mut self) {
        self.check_bindings();
        let surface = self.surface;
        let mut warn = |report: Report| self.reports.add(report.with_severity(Severity::Warning));
        if surface.ignores_code() {
            let first = self
                .hooks
                .ignored
                .iter()
                .map(|name| name.place)
                .chain(surface.dead_code.iter().copied())
                .min();
            if let Some(place) = first {
                warn(Report::error(place, CODE_IS_IGNORED).note("so a text may get another verdict, or another tree"));
            }
            return;
        }
        let ignored = |place| Report::error(place, "this action is ignored: it is code in ANTLR's target language");
        for &place in &surface.dead_code {
            warn(ignored(place));
        }
        for Name { text, place } in &self.hooks.ignored {
            warn(ignored(*place).note(format!("a Rust function can stand for it, as the hook `{text}`")));
        }
        if let Some(place) = surface.options.state.filter(|_| self.out.hooks.is_empty()) {
            let help = "only `token T = scan f;`, `token T = … => f;`, `&{ f }` and the hooks of an ANTLR grammar do";
            warn(Report::error(place, "no function can see this state").note(help));
        }
    }

    fn check_bindings(&mut self) {
        let of_antlr = self
            .out
            .hooks
            .iter()
            .map(|hook| &hook.code)
            .filter(|code| code.named_by != NamedBy::Path);
        let names: Vec<&str> = of_antlr
            .map(|code| &code.name)
            .chain(&self.hooks.ignored)
            .map(|name| &*name.text)
            .collect();
        let mut bound = FxHashSet::default();
        // Those that `Grammar` has added stand nowhere, and it checks them itself.
        let written = self
            .surface
            .bindings
            .iter()
            .map(|binding| &binding.hook)
            .filter(|hook| hook.place != Place::default());
        for Name { text, place } in written {
            if !bound.insert(text) {
                self.reports
                    .error(*place, format!("the hook `{text}` is given a function twice"));
            } else if !names.contains(&text.as_str()) {
                let help = match nearest(text, names.iter().copied()) {
                    Some(near) => format!("did you mean `{near}`?"),
                    None => "`tailwood check` lists the hooks of a grammar".to_owned(),
                };
                self.reports
                    .add(Report::error(*place, format!("no ANTLR grammar here has a hook `{text}`")).note(help));
            }
        }
    }
}

fn spelling(Code { name, arguments, .. }: &Code) -> String {
    if arguments.is_empty() {
        return format!("{{ {} }}", name.text);
    }
    let arguments: Vec<String> = arguments.iter().map(|argument| format!("{argument:?}")).collect();
    format!("{{ {}({}) }}", name.text, arguments.join(", "))
}
