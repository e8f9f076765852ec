//! What the rules of an ANTLR lexer do once they have matched: their commands, and their actions.

use super::automaton::{self, CodeHooks};
use crate::lower::Lowering;
use crate::lower::hooks::Caller;
use crate::lower::names::Meaning;
use crate::lowered::{Match, Skip};
use crate::source::{Place, Report, Severity};
use crate::surface::lexer::{AntlrLexer, Command, Lexeme, LexerAlternative, LexerRule, RuleKind};
use crate::surface::{Code, Name, Naming};
use tailwood_runtime::internal::tables::*;
use tailwood_runtime::internal::{BitSet, Id, IdVec, Interner};

/// What commands can name.
struct Names<'l> {
    lexer: &'l AntlrLexer,
    /// The token of each rule. A fragment has none.
    tokens: &'l [Option<TerminalId>],
    modes: &'l [&'l str],
    channels: Interner<ChannelId, &'l str>,
}

impl Lowering<'_> {
    pub(super) fn automaton(&mut self, lexer: &AntlrLexer, tokens: &[Option<TerminalId>], modes: &[&str]) -> Automaton {
        let mut names = Names {
            lexer,
            tokens,
            modes,
            channels: Interner::default(),
        };
        let declared = lexer.channels.iter().map(|channel| channel.text.as_str());
        for channel in ["DEFAULT_TOKEN_CHANNEL", "HIDDEN"].into_iter().chain(declared) {
            names.channels.intern(channel);
        }
        let mut automaton = Automaton {
            modes: vec![Vec::new(); modes.len()].into(),
            ..Automaton::default()
        };
        let mut code = LexerCode {
            class: self.class_hook(lexer.class),
            ..LexerCode::default()
        };
        let mut hooks = CodeHooks::default();
        let mut effects = Vec::new();
        for ((rule, token), start) in lexer.rules.iter().zip(tokens).zip(0..) {
            if let (Some(_), Some(mode)) = (token, modes.iter().position(|&mode| mode == rule.mode)) {
                automaton.modes[ModeId::new(mode)].push(NfaStateId(start));
            }
            let effect = |alternative| {
                let has_inner_actions = self.hook_inner_code(rule, alternative, &mut hooks);
                // A fragment is only ever called, and the effect of a call does not count.
                let Some(token) = *token else { return EffectId::default() };
                let ending = Ending {
                    token,
                    has_inner_actions,
                    steps: self.steps(alternative, &mut names),
                };
                let effect = self.effect(rule, NfaStateId(start), &ending);
                if (automaton.effects.last(), code.endings.last()) != (Some(&effect), Some(&ending)) {
                    automaton.effects.push(effect);
                    code.endings.push(ending);
                }
                EffectId::new(automaton.effects.len() - 1)
            };
            effects.push(rule.alternatives.iter().map(effect).collect());
        }
        // An action can give any token to the parser.
        if self.out.hooks.iter().any(|hook| hook.kind == HookKind::Action) {
            self.vocabulary.extend(self.out.token_names.iter().map(|&(_, token)| token));
        }
        self.vocabulary.sort_unstable();
        self.vocabulary.dedup();
        code.modes = modes.iter().map(|&mode| mode.to_owned()).collect();
        code.channels = names.channels.values().iter().map(|&channel| channel.to_owned()).collect();
        code.skips = IdVec::filled(None, self.out.terminals.len());
        self.out.lexer_code = code;
        let Automaton { states, sets, .. } = automaton::build(&lexer.rules, &effects, &hooks, self.reports);
        Automaton { states, sets, ..automaton }
    }

    /// Only a grammar with hooks needs its [`LexerCode`], and which has any is known only once all rules are lowered.
    pub(super) fn finish_lexer_code(&mut self) {
        if self.out.hooks.is_empty() {
            self.out.lexer_code = LexerCode::default();
        }
        for token in self
            .out
            .lexer_code
            .skips
            .ids()
            .filter(|&token| token != TerminalId::END)
            .collect::<Vec<_>>()
        {
            self.out.lexer_code.skips[token] = Some(self.skip_named_after(token, self.out.terminals[token].place));
        }
    }

    /// Adds to `hooks` those of the code before the end of `alternative`, and returns whether any is an action's.
    fn hook_inner_code(&mut self, rule: &LexerRule, alternative: &LexerAlternative, hooks: &mut CodeHooks) -> bool {
        let mut has_actions = false;
        for lexeme in alternative.lexeme.descendants() {
            let (code, hook) = match lexeme {
                Lexeme::Predicate(code, _) => (code, self.live_hook(code, Caller::LexerPredicate)),
                Lexeme::Action(code) => (code, self.action(rule.kind, code).inspect(|_| has_actions = true)),
                _ => continue,
            };
            hooks.extend(hook.map(|hook| (code.name.place, hook)));
        }
        for code in alternative.actions.iter().filter(|_| rule.kind == RuleKind::Fragment) {
            self.action(rule.kind, code);
        }
        has_actions
    }

    fn action(&mut self, owner: RuleKind, code: &Code) -> Option<HookId> {
        if owner != RuleKind::Fragment {
            return Some(code)
                .filter(|code| !code.name.text.is_empty())
                .and_then(|code| self.live_hook(code, Caller::Action));
        }
        if !self.surface.ignores_code() {
            let report = Report::error(code.name.place, "this action is ignored: ANTLR runs none of a fragment");
            self.reports.add(report.with_severity(Severity::Warning));
        }
        None
    }

    fn steps<'l>(&mut self, alternative: &'l LexerAlternative, names: &mut Names<'l>) -> Vec<Step> {
        let actions = alternative.actions.iter().filter_map(|code| self.action(RuleKind::Token, code));
        let mut steps: Vec<Step> = actions.map(Step::Act).collect();
        for command in &alternative.commands {
            let step = match command {
                Command::Skip => Ok(Step::Skip),
                Command::More => Ok(Step::More),
                Command::Channel(name) => Ok(Step::Channel(names.channel(name))),
                Command::Type(name) if name.text == "EOF" => Ok(Step::End),
                Command::Type(name) => self.token_of_command(name, names).map(Step::Type),
                Command::PopMode => Ok(Step::Mode(ModeChange::Pop)),
                Command::Mode(name) => mode(name, names.modes).map(|mode| Step::Mode(ModeChange::Set(mode))),
                Command::PushMode(name) => mode(name, names.modes).map(|mode| Step::Mode(ModeChange::Push(mode))),
            };
            steps.extend(self.reports.take(step));
        }
        steps
    }

    fn token_of_command(&self, name: &Name, names: &Names<'_>) -> Result<TerminalId, Report> {
        if let Some(Meaning::Token(terminal)) = self.names.find(&name.text, Naming::Exact) {
            return Ok(terminal);
        }
        // A number may have stood for the token of a literal, which has no name.
        let mut rules = names.lexer.rules.iter().zip(names.tokens);
        let token = rules
            .find(|(rule, _)| rule.name.text == name.text)
            .and_then(|(_, token)| *token);
        token.ok_or_else(|| Report::error(name.place, format!("there is no token `{}`", name.text)))
    }

    /// What the commands of `ending` add up to.
    fn effect(&mut self, rule: &LexerRule, start: NfaStateId, ending: &Ending) -> Effect {
        let mut last = Step::Type(ending.token);
        let mut is_hidden = false;
        let mut changes = Vec::new();
        for &step in &ending.steps {
            match step {
                Step::Skip | Step::More | Step::End | Step::Type(_) => last = step,
                Step::Channel(channel) => is_hidden = channel != ChannelId::DEFAULT,
                Step::Mode(change) => changes.push(change),
                Step::Act(_) => {}
            }
        }
        let named = if let Step::Type(terminal) = last {
            terminal
        } else {
            ending.token
        };
        let mut skip = || self.skip_named_after(named, rule.name.place);
        let yields = match last {
            Step::More => Yield::More(is_hidden.then(skip)),
            Step::End => Yield::End(skip()),
            Step::Type(terminal) if !is_hidden => {
                self.vocabulary.push(terminal);
                Yield::Token(terminal)
            }
            _ => Yield::Skip(skip()),
        };
        Effect { rule: start, yields, changes }
    }

    fn skip_named_after(&mut self, token: TerminalId, place: Place) -> SkipId {
        let name = Some(self.out.terminals[token].name.clone());
        self.out.skips.push(Skip {
            name,
            matches: Match::Nothing,
            place,
            when: When::ALWAYS,
        })
    }
}

impl<'l> Names<'l> {
    /// A channel by its name or its number. One that was not declared may be a constant of the lexer's class.
    fn channel(&mut self, name: &'l Name) -> ChannelId {
        match name.text.parse::<usize>() {
            Ok(number) if number < 2 + self.lexer.channels.len() && number < self.channels.values().len() => {
                ChannelId::new(number)
            }
            _ => self.channels.intern(&name.text),
        }
    }
}

/// The modes in which the lexer always has the start of a token in hand: each way in is a `more`, and each rule in them
/// is a `more` or leaves.
pub(super) fn continuing_modes(rules: &[LexerRule], modes: &[&str]) -> BitSet<ModeId> {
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
