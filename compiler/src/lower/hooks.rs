//! The Rust functions that see the whole scan: scan functions, effects and predicates.

use super::sugar::{Helper, HelperKey};
use super::{Lowering, Operand, Scope};
use crate::lowered::{Alternative, Hook, Match, Role, Shape};
use crate::source::{Place, Report, Severity};
use crate::surface::Name;
use tailwood_runtime::internal::tables::{HookId, HookKind, Symbol, TerminalId};

impl Lowering<'_> {
    /// All uses of one path for one purpose are one hook.
    pub(super) fn hook(&mut self, path: &Name, kind: HookKind) -> HookId {
        let hooks = &self.out.hooks;
        if let Some(known) = hooks
            .ids()
            .find(|&id| hooks[id].kind == kind && hooks[id].path.text == path.text)
        {
            return known;
        }
        let question = (kind == HookKind::Predicate)
            .then(|| self.terminal(format!("{{ {} }}", path.text), path.place, Match::Nothing));
        self.out.hooks.push(Hook { path: path.clone(), kind, question })
    }

    /// Several names may stand for one literal, and so for one terminal.
    pub(super) fn give_effect(&mut self, terminal: TerminalId, path: &Name) {
        let effect = self.hook(path, HookKind::Effect);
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
    pub(super) fn predicate(&mut self, path: &Name, wanted: bool, place: Place, scope: &Scope<'_>) -> Operand {
        let hook = self.hook(path, HookKind::Predicate);
        let spelling = format!("{}{{ {} }}", if wanted { '&' } else { '!' }, path.text);
        let role = Role::Group(Shape::Span, scope.group_name.clone());
        let Helper { rule, is_new } = self.helper(HelperKey::Predicate(hook, wanted), spelling, place, role);
        if is_new {
            self.add(
                rule,
                Alternative {
                    place,
                    predicate: Some((hook, wanted)),
                    ..Alternative::default()
                },
            );
        }
        Operand::new(Symbol::Rule(rule), true)
    }

    /// It needs all rules to be lowered.
    pub(super) fn check_state_is_read(&mut self) {
        if let Some(place) = self.surface.options.state.filter(|_| self.out.hooks.is_empty()) {
            let report = Report::error(place, "no function can see this state")
                .note("only `token T = scan f;`, `token T = … => f;` and `&{ f }` do");
            self.reports.add(report.with_severity(Severity::Warning));
        }
    }
}
