//! The tokens of an ANTLR lexer, what its commands do, and the forms that range over its tokens.

use super::automaton;
use crate::lower::names::Meaning;
use crate::lower::sugar::{Helper, HelperKey};
use crate::lower::{Lowering, Operand, Scope};
use crate::lowered::{LexerKind, Match, Role, Shape, Skip};
use crate::source::{Place, Report};
use crate::surface::lexer::{Command, DEFAULT_MODE, LexerAlternative, LexerRule, RuleKind, Spelling};
use crate::surface::{Conventions, Expression, Form, Name, Naming};
use rustc_hash::FxHashSet;
use tailwood_runtime::internal::tables::*;
use tailwood_runtime::internal::{BitSet, Id, Interner, quoted};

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
        let mut tokens: Vec<Option<TerminalId>> = Vec::new();
        for rule in &lexer.rules {
            tokens.push(match rule.kind {
                RuleKind::Fragment => None,
                // Such a rule matches only the end of its token, so the token is no literal.
                _ if continuing.contains(modes.intern(&rule.mode)) => {
                    Some(self.declare_token(&rule.name, Match::Nothing))
                }
                _ => Some(self.declare_rule(rule)),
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
        let mut automaton = Automaton {
            modes: vec![Vec::new(); modes.values().len()].into(),
            ..Automaton::default()
        };
        let mut effects = Vec::new();
        for ((rule, token), start) in lexer.rules.iter().zip(tokens).zip(0..) {
            if token.is_some() {
                automaton.modes[modes.intern(&rule.mode)].push(NfaStateId(start));
            }
            // A fragment is only ever called, and the effect of a call does not count.
            let effect = |LexerAlternative { commands, .. }: &LexerAlternative| {
                let effect = token.map(|token| self.effect(rule, NfaStateId(start), token, commands, modes.values()));
                let shared = |effect| {
                    let last = automaton
                        .effects
                        .ids()
                        .next_back()
                        .filter(|&last| automaton.effects[last] == effect);
                    last.unwrap_or_else(|| automaton.effects.push(effect))
                };
                effect.map(shared).unwrap_or_default()
            };
            effects.push(rule.alternatives.iter().map(effect).collect());
        }
        self.vocabulary.sort_unstable();
        self.vocabulary.dedup();
        let Automaton { states, sets, .. } = automaton::build(&lexer.rules, &effects, self.reports);
        self.out.lexer = LexerKind::Modal(Automaton { states, sets, ..automaton });
        // ANTLR takes the first alternative that leads to a parse.
        self.out.ordered = true;
    }

    fn declare_rule(&mut self, rule: &LexerRule) -> TerminalId {
        let Some(text) = rule.literal() else {
            return self.declare_token(&rule.name, Match::Nothing);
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

    fn effect(
        &mut self,
        rule: &LexerRule,
        start: NfaStateId,
        own: TerminalId,
        commands: &[Command],
        modes: &[&str],
    ) -> Effect {
        let mut yields = Some(Yield::Token(own));
        let mut is_hidden = false;
        let mut changes = Vec::new();
        for command in commands {
            match command {
                Command::Skip => yields = None,
                Command::More => yields = Some(Yield::More(None)),
                Command::Channel(name) => is_hidden = !matches!(name.text.as_str(), "0" | "DEFAULT_TOKEN_CHANNEL"),
                Command::Type(name) => match self.names.find(&name.text, Naming::Exact) {
                    Some(Meaning::Token(terminal)) => yields = Some(Yield::Token(terminal)),
                    _ => self.reports.error(name.place, format!("there is no token `{}`", name.text)),
                },
                Command::PopMode => changes.push(ModeChange::Pop),
                Command::Mode(name) => changes.extend(self.reports.take(mode(name, modes)).map(ModeChange::Set)),
                Command::PushMode(name) => changes.extend(self.reports.take(mode(name, modes)).map(ModeChange::Push)),
            }
        }
        let named = if let Some(Yield::Token(terminal)) = yields {
            terminal
        } else {
            own
        };
        let name = self.out.terminals[named].name.clone();
        let mut skip = || {
            self.out.skips.push(Skip {
                name: Some(name.clone()),
                matches: Match::Nothing,
                place: rule.name.place,
                when: When::ALWAYS,
            })
        };
        let yields = match yields {
            Some(Yield::More(_)) => Yield::More(is_hidden.then(skip)),
            Some(Yield::Token(terminal)) if !is_hidden => {
                self.vocabulary.push(terminal);
                Yield::Token(terminal)
            }
            _ => Yield::Skip(skip()),
        };
        Effect { rule: start, yields, changes }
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

/// The modes in which the lexer always has the start of a token in hand: each way in is a `more`, and each rule in them
/// is a `more` or leaves.
fn continuing_modes(rules: &[LexerRule], modes: &[&str]) -> BitSet<ModeId> {
    let mut continuing = BitSet::of(modes.len(), (1..modes.len()).map(ModeId::new));
    for rule in rules.iter().filter(|rule| rule.kind != RuleKind::Fragment) {
        for LexerAlternative { commands, .. } in &rule.alternatives {
            if commands.iter().any(|command| matches!(command, Command::More)) {
                continue;
            }
            for command in commands {
                if let Command::Mode(name) | Command::PushMode(name) = command
                    && let Ok(entered) = mode(name, modes)
                {
                    continuing.remove(entered);
                }
            }
            let leaves = commands
                .iter()
                .any(|command| matches!(command, Command::PopMode | Command::Mode(_)));
            if !leaves && let Some(own) = modes.iter().position(|&mode| mode == rule.mode) {
                continuing.remove(ModeId::new(own));
            }
        }
    }
    continuing
}

/// A mode by its name or its number.
fn mode(name: &Name, modes: &[&str]) -> Result<ModeId, Report> {
    let mut numbered = modes.iter().zip(0..);
    let found = numbered.find(|&(mode, number)| *mode == name.text || name.text.parse() == Ok(number));
    let fault = || Report::error(name.place, format!("there is no mode `{}` with any rule", name.text));
    found.map(|(_, number)| ModeId(number)).ok_or_else(fault)
}
