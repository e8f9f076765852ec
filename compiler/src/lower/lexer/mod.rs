//! Choosing the grammar's lexer, and declaring what that adds to its terminals and skips.

mod automaton;
mod charsets;
mod commands;
mod fixed;
mod vocabulary;

use super::names::Meaning;
use super::{Lowering, Operand, Scope};
use crate::lowered::{LexerKind, Match, Skip};
use crate::source::{Place, Report};
use crate::surface::Options;
use tailwood_runtime::internal::tables::{Symbol, TerminalId, TokenRole, When};

/// The tokens of a layout, each with what messages call it.
type LayoutTokens = [(&'static str, TokenRole, &'static str); 3];

const OF_INDENTATION: LayoutTokens = [
    ("NEWLINE", TokenRole::EndsLine, "the end of the line"),
    ("INDENT", TokenRole::OpensBlock, "an indented block"),
    ("DEDENT", TokenRole::ClosesBlock, "the end of the block"),
];

const OF_BLOCKS: LayoutTokens = [
    ("NEXT", TokenRole::StartsItem, "the next line of the block"),
    ("OPEN", TokenRole::OpensBlock, "a block"),
    ("CLOSE", TokenRole::ClosesBlock, "the end of the block"),
];

impl Lowering<'_> {
    pub(super) fn declare_layout(&mut self) {
        let Options { indentation, blocks, .. } = self.surface.options;
        if let (Some(_), Some(place)) = (indentation, blocks) {
            let report = Report::error(place, "`#![blocks]` and `#![indentation]` cannot be used together");
            self.reports
                .add(report.note("each gives the lexer its own rules for lines; remove one"));
        }
        if let Some(place) = indentation {
            for (name, terminal) in self.layout_terminals(OF_INDENTATION, place) {
                self.names.declare(name, Meaning::Layout(terminal));
            }
        }
        if let Some(place) = blocks {
            for (name, terminal) in self.layout_terminals(OF_BLOCKS, place) {
                self.names.declare_built_in(name, Meaning::Layout(terminal));
            }
        }
    }

    fn layout_terminals(&mut self, tokens: LayoutTokens, place: Place) -> [(&'static str, TerminalId); 3] {
        tokens.map(|(name, role, description)| {
            let terminal = self.terminal(name.to_owned(), place, Match::Nothing);
            self.out.terminals[terminal].role = role;
            self.out.terminals[terminal].description = Some(description.to_owned());
            (name, terminal)
        })
    }

    /// The token for a literal in a rule. It is a new one, unless the lexer has a vocabulary of its own.
    pub(super) fn literal_in_rule(&mut self, text: &str, any_case: bool, place: Place, scope: &Scope<'_>) -> Operand {
        if self.out.lexer.has_own_vocabulary() {
            return self.lexed_literal(text, place, scope);
        }
        Operand::new(Symbol::Terminal(self.literal(text, any_case, place, scope.conventions)), true)
    }

    /// It needs all terminals, since any pattern among them makes the words of an NLTK grammar ordinary literals.
    pub(super) fn choose_lexer(&mut self) {
        let options = &self.surface.options;
        let mut for_lexer: Vec<Place> = self
            .out
            .skips
            .iter()
            .take(self.surface.skips.len())
            .map(|skip| skip.place)
            .collect();
        let matched = self
            .out
            .terminals
            .iter()
            .filter(|terminal| matches!(terminal.matches, Match::Pattern(_) | Match::Function(..)));
        for_lexer.extend(
            matched
                .map(|terminal| terminal.place)
                .chain(options.indentation)
                .chain(options.blocks)
                .chain(options.ignore_case),
        );
        let any_case = self
            .out
            .terminals
            .iter()
            .filter(|terminal| matches!(terminal.matches, Match::Literal { any_case: true, .. }));
        for_lexer.extend(
            any_case
                .filter(|_| options.ignore_case.is_none())
                .map(|terminal| terminal.place),
        );
        for_lexer.extend(options.word.iter().map(|word| word.place));
        let has_words = self.surface.rules.iter().any(|rule| rule.conventions.literals_are_words);

        if options.token_type.is_some() || self.surface.tokens.iter().any(|token| token.matcher.is_none()) {
            self.out.lexer = LexerKind::External;
            for place in for_lexer
                .into_iter()
                .chain(self.surface.soft.iter().map(|literal| literal.text.place))
            {
                self.reports.error(
                    place,
                    "this cannot take effect: with `extern token`, your own lexer makes all tokens",
                );
            }
        } else if self.out.lexer.has_own_vocabulary() {
            for_lexer.extend(self.surface.tokens.iter().map(|token| token.name.place));
            for place in for_lexer {
                let report =
                    Report::error(place, "this cannot take effect: the ANTLR grammar's own lexer makes all tokens");
                let help =
                    "an extension may have new literals, and `override` can change a token or skip of that lexer";
                self.reports.add(report.note(help));
            }
            self.finish_lexer_code();
        } else if has_words && for_lexer.is_empty() {
            self.out.lexer = LexerKind::Words;
        } else if let Some(place) = options.indentation {
            self.out.lexer = LexerKind::Indented;
            for blank in [r"[ \t]+", r"\r\n?|\n"] {
                self.skip_unasked(blank, place);
            }
        } else if options.blocks.is_some() {
            self.out.lexer = LexerKind::Blocks;
        } else if has_words && self.out.skips.is_empty() {
            self.skip_unasked(r"\s+", Place::default());
        }
    }

    fn skip_unasked(&mut self, pattern: &str, place: Place) {
        let matches = self.pattern_match(pattern, place);
        self.out.skips.push(Skip { name: None, matches, place, when: When::ALWAYS });
    }
}
