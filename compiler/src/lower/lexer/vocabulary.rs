//! The tokens of an ANTLR lexer, and the forms that range over them.

use super::commands::continuing_modes;
use super::fixed::FixedTexts;
use crate::lower::names::Meaning;
use crate::lower::sugar::{Helper, HelperKey};
use crate::lower::{Lowering, Operand, Scope};
use crate::lowered::{LexerKind, Match, Role, Shape};
use crate::source::{Place, Report};
use crate::surface::lexer::{DEFAULT_MODE, LexerRule, RuleKind, Spelling};
use crate::surface::{Conventions, Expression, Form, Name, Naming};
use rustc_hash::FxHashSet;
use tailwood_runtime::internal::tables::*;
use tailwood_runtime::internal::{Interner, quoted};

impl Lowering<'_> {
    pub(in crate::lower) fn declare_lexer(&mut self) {
        let Some(lexer) = &self.surface.lexer else { return };
        let mut modes = Interner::<ModeId, &str>::default();
        let mut names = FxHashSet::default();
        modes.intern(DEFAULT_MODE);
        for rule in &lexer.rules {
            modes.intern(&rule.mode);
            if !names.insert(&rule.name.text) {
                self.reports
                    .error(rule.name.place, format!("`{}` is defined twice", rule.name.text));
            }
        }
        let continuing = continuing_modes(&lexer.rules, modes.values());
        let fixed = FixedTexts::new(&lexer.rules);
        let mut tokens: Vec<Option<TerminalId>> = Vec::new();
        for rule in &lexer.rules {
            tokens.push(match rule.kind {
                RuleKind::Fragment => None,
                // Such a rule matches only the end of its token, so the token is no literal.
                _ if continuing.contains(modes.intern(&rule.mode)) => {
                    Some(self.declare_token(&rule.name, Match::Nothing))
                }
                _ => Some(self.declare_rule(rule, &fixed)),
            });
            if let Some(&Some(terminal)) = tokens.last() {
                for spelling in rule.spellings() {
                    self.terminals.entry(spelling.into()).or_insert(terminal);
                }
            }
        }
        for name in &lexer.declared {
            if self.names.find(&name.text, Naming::Exact).is_none() {
                self.declare_token(name, Match::Nothing);
            }
        }
        let automaton = self.automaton(lexer, &tokens, modes.values());
        self.out.lexer = LexerKind::Modal(automaton);
        // ANTLR takes the first alternative that leads to a parse.
        self.out.ordered = true;
    }

    fn declare_rule(&mut self, rule: &LexerRule, fixed: &FixedTexts<'_>) -> TerminalId {
        let Some(text) = rule.literal() else {
            let terminal = self.declare_token(&rule.name, Match::Nothing);
            self.out.fixed_texts.extend(fixed.of(rule).map(|text| (terminal, text)));
            return terminal;
        };
        // Case is the automaton's business. This text is for messages, completion and generation.
        let matches = Match::Literal { text: text.clone(), any_case: false };
        let terminal = match rule.kind {
            RuleKind::Implicit => self.terminal(rule.name.text.clone(), rule.name.place, matches),
            _ => self.declare_token(&rule.name, matches),
        };
        self.out.terminals[terminal].description = (rule.kind == RuleKind::Token).then(|| quoted(&text));
        terminal
    }

    fn declare_token(&mut self, name: &Name, matches: Match) -> TerminalId {
        let terminal = self.terminal(name.text.clone(), name.place, matches);
        if self.names.declare(&name.text, Meaning::Token(terminal)) {
            self.out.token_names.push((name.clone(), terminal));
        }
        terminal
    }

    /// The token that an ANTLR lexer has for a literal.
    pub(super) fn lexed_literal(&mut self, text: &str, place: Place, scope: &Scope<'_>) -> Operand {
        let is_antlr = *scope.conventions == Conventions::ANTLR;
        let mut spellings = Spelling::both(text).into_iter().take(if is_antlr { 1 } else { 2 });
        if let Some(&terminal) = spellings.find_map(|spelling| self.terminals.get(&spelling.into())) {
            return Operand::new(Symbol::Terminal(terminal), true);
        }
        let mut report = Report::error(place, format!("the lexer has no rule for {}", quoted(text)))
            .note("a literal stands for the lexer rule that is just that literal");
        if !is_antlr {
            report = report
                .note("with a `|=` or an `override`, a new literal becomes a token, except within an `#[error]`")
                .note("if a mistake may make it a keyword for all texts, give it a rule of its own");
        }
        self.reports.add(report);
        self.stand_in(&Name { text: quoted(text), place })
    }

    /// `.` and `~`.
    pub(in crate::lower) fn any_but(&mut self, excepted: &[Expression], place: Place, scope: &Scope<'_>) -> Operand {
        let mut rest = Vec::from_iter(excepted);
        let mut symbols = Vec::new();
        while let Some(expression) = rest.pop() {
            match &expression.form {
                Form::End => {}
                Form::Group(choices) if choices.iter().all(|choice| choice.elements.len() == 1) => {
                    rest.extend(choices.iter().rev().map(|choice| &choice.elements[0].expression));
                }
                _ => match self.expression(expression, scope).operand.symbol {
                    Symbol::Rule(_) => self
                        .reports
                        .error(expression.place, "`~` takes one token, or a choice of tokens"),
                    token => symbols.push(token),
                },
            }
        }
        let spellings: Vec<&str> = symbols.iter().map(|&symbol| self.out.spelling(symbol)).collect();
        let name = if symbols.is_empty() {
            ".".to_owned()
        } else {
            format!("~({})", spellings.join(" | "))
        };
        let role = Role::Group(Shape::Single, scope.group_name.clone());
        let Helper { rule, is_new } = self.helper(HelperKey::AnyBut(symbols.clone()), name, place, role);
        if is_new {
            let mut tokens: Vec<Symbol> = self.vocabulary.iter().copied().map(Symbol::Terminal).collect();
            tokens.retain(|token| !symbols.contains(token));
            // Its type must be a token's even if no token is left.
            if tokens.is_empty() {
                tokens.push(self.stand_in(&Name { text: "~".to_owned(), place }).symbol);
            }
            for token in tokens {
                self.add_wrapping(rule, Operand::new(token, false), place);
            }
        }
        Operand::new(Symbol::Rule(rule), false)
    }
}
