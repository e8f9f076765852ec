//! Checks the `editor` blocks, and resolves them to the alternatives, fields and tokens that a document has.

mod selectors;

use crate::lowered::Lowered;
use crate::source::{Report, Reports};
use crate::suggestions::Suggestions;
use crate::surface::editor::{EditorLine, KindDeclaration, Selector};
use crate::surface::lexer::RuleKind;
use crate::surface::{Name, Surface};
use selectors::{Selected, Selectors};
use tailwood_runtime::internal::tables::editor::{Editor, Meaning, NameKind, NameKindId, Selection, TokenType};
use tailwood_runtime::internal::{Id, quoted};

/// There is none unless the grammar has a line in such a block.
pub fn compile(surface: &Surface, lowered: &Lowered, reports: &mut Reports) -> Option<Editor> {
    if surface.editor.is_empty() {
        return None;
    }
    let mut compiler = Compiler {
        lowered,
        selectors: Selectors::new(surface, lowered),
        suggestions: Suggestions::default(),
        out: Editor {
            ignores_case: ignores_case(surface),
            ..Editor::default()
        },
        typed_kinds: Vec::new(),
    };
    // A kind may be used above the line that declares it.
    for line in &surface.editor {
        if let EditorLine::Define { kind, .. } | EditorLine::Builtin { kind, .. } = line {
            reports.take(compiler.declare(kind));
        }
    }
    for line in &surface.editor {
        reports.take(compiler.line(line));
    }
    compiler.out.selections.sort_by_key(|selection| selection.alternative);
    Some(compiler.out)
}

/// ANTLR has the option for each lexer rule, and a grammar that ignores case has it on all.
fn ignores_case(surface: &Surface) -> bool {
    let rules = surface.lexer.iter().flat_map(|lexer| &lexer.rules);
    let (any_case, exact): (Vec<_>, Vec<_>) = rules
        .filter(|rule| rule.kind == RuleKind::Token)
        .partition(|rule| rule.any_case == Some(true));
    surface.options.ignore_case.is_some() || any_case.len() > exact.len()
}

struct Compiler<'g> {
    lowered: &'g Lowered,
    selectors: Selectors<'g>,
    suggestions: Suggestions,
    out: Editor,
    /// The kinds whose token type is written out.
    typed_kinds: Vec<NameKindId>,
}

impl Compiler<'_> {
    fn declare(&mut self, KindDeclaration { name, token_type }: &KindDeclaration) -> Result<(), Report> {
        let id = self.find_kind(name).unwrap_or_else(|| {
            let token_type = token_type_named(&name.text).unwrap_or(TokenType::Variable);
            self.out.kinds.push(NameKind { name: name.text.clone(), token_type })
        });
        let Some(written) = token_type else { return Ok(()) };
        let token_type = self.token_type(written)?;
        let earlier = std::mem::replace(&mut self.out.kinds[id].token_type, token_type);
        if self.typed_kinds.contains(&id) && earlier != token_type {
            let message = format!("the kind `{}` already has the colour `{}`", name.text, earlier.name());
            return Err(Report::error(written.place, message));
        }
        self.typed_kinds.push(id);
        Ok(())
    }

    fn find_kind(&self, name: &Name) -> Option<NameKindId> {
        self.out
            .kinds
            .iter()
            .position(|kind| kind.name == name.text)
            .map(NameKindId::new)
    }

    fn kind(&mut self, name: &Name) -> Result<NameKindId, Report> {
        self.find_kind(name).ok_or_else(|| {
            let report = Report::error(name.place, format!("no `define` or `builtin` has the kind `{}`", name.text));
            self.suggestions
                .add(report, &name.text, self.out.kinds.iter().map(|kind| kind.name.as_str()))
        })
    }

    fn token_type(&mut self, name: &Name) -> Result<TokenType, Report> {
        token_type_named(&name.text).ok_or_else(|| {
            let known = TokenType::ALL.iter().map(|token_type| token_type.name());
            let report = Report::error(name.place, format!("there is no colour `{}`", name.text));
            let report = self.suggestions.add(report, &name.text, known.clone());
            report.note(format!(
                "the colours are LSP's token types: {}",
                Vec::from_iter(known).join(", ")
            ))
        })
    }

    fn line(&mut self, line: &EditorLine) -> Result<(), Report> {
        match line {
            EditorLine::Scope(selectors) => selectors.iter().try_for_each(|selector| self.scope(selector)),
            EditorLine::Define { kind, visibility, selectors } => {
                let meaning = Meaning::Define(self.kind(&kind.name)?, *visibility);
                self.select_parts(selectors, &meaning, "has the name")
            }
            EditorLine::Refer { kinds, within, selectors } => {
                let kinds = kinds.iter().map(|kind| self.kind(kind)).collect::<Result<Vec<_>, _>>()?;
                let first = self.out.selections.len();
                selectors.iter().try_for_each(|selector| self.check_not_referring(selector))?;
                self.select_parts(selectors, &Meaning::Refer(kinds, Vec::new()), "has the name")?;
                within.iter().try_for_each(|field| self.seek_within(field, first))
            }
            EditorLine::Builtin { kind, names } => {
                let kind = self.kind(&kind.name)?;
                self.out.builtins.extend(names.iter().map(|name| (kind, name.text.clone())));
                Ok(())
            }
            EditorLine::Import(selectors) => self.select_parts(selectors, &Meaning::Import, "has the path"),
            EditorLine::Highlight { token_type, selectors, literals } => {
                let token_type = self.token_type(token_type)?;
                literals
                    .iter()
                    .try_for_each(|literal| self.highlight_literal(literal, token_type))?;
                selectors.iter().try_for_each(|selector| self.highlight(selector, token_type))
            }
        }
    }

    fn select(&mut self, selector: &Selector, meaning: &Meaning) -> Result<(), Report> {
        for Selected { alternative, part } in self.selectors.resolve(selector)? {
            self.out
                .selections
                .push(Selection { alternative, part, meaning: meaning.clone() });
        }
        Ok(())
    }

    fn scope(&mut self, selector: &Selector) -> Result<(), Report> {
        if let Some(part) = &selector.part {
            let report = Report::error(part.place, "a scope is a whole node, so its selector has no field");
            return Err(report.note("to give a part a scope, move it into a rule of its own"));
        }
        self.select(selector, &Meaning::Scope)
    }

    fn select_parts(&mut self, selectors: &[Selector], meaning: &Meaning, purpose: &str) -> Result<(), Report> {
        for selector in selectors {
            if selector.part.is_none() {
                let report = Report::error(selector.place, format!("this must name the field that {purpose}"));
                return Err(report.note(self.selectors.describe_parts(selector)?));
            }
            self.select(selector, meaning)?;
        }
        Ok(())
    }

    fn check_not_referring(&mut self, selector: &Selector) -> Result<(), Report> {
        let mut referring = self
            .out
            .selections
            .iter()
            .filter(|earlier| matches!(earlier.meaning, Meaning::Refer(..)));
        let selected = self.selectors.resolve(selector)?;
        if referring.any(|earlier| {
            selected
                .iter()
                .any(|one| one.alternative == earlier.alternative && one.part == earlier.part)
        }) {
            let report = Report::error(selector.place, "an earlier `refer` has this field already");
            return Err(report.note("for a name of one of several kinds, write `refer a | b = …;`"));
        }
        Ok(())
    }

    /// Gives the selections from `first` on, which are those of one `refer`, the field after its `in`.
    fn seek_within(&mut self, field: &Name, first: usize) -> Result<(), Report> {
        for selection in &mut self.out.selections[first..] {
            let mut parts = self.selectors.parts_for_in(selection.alternative, field)?;
            parts.retain(|part| selection.part.as_ref() != Some(part));
            if parts.is_empty() {
                let message = format!("`{}` is the field that refers, so `in` needs another", field.text);
                return Err(Report::error(field.place, message));
            } else if let Meaning::Refer(_, within) = &mut selection.meaning {
                *within = parts;
            }
        }
        Ok(())
    }

    fn highlight_literal(&mut self, literal: &Name, token_type: TokenType) -> Result<(), Report> {
        let terminals = self.selectors.terminals_with_text(&literal.text);
        if terminals.is_empty() {
            return Err(Report::error(
                literal.place,
                format!("no rule has the literal {}", quoted(&literal.text)),
            ));
        }
        self.out
            .token_colours
            .extend(terminals.into_iter().map(|terminal| (terminal, token_type)));
        Ok(())
    }

    fn highlight(&mut self, selector: &Selector, token_type: TokenType) -> Result<(), Report> {
        if selector.label.is_none() && selector.part.is_none() {
            let name = &selector.rule.text;
            let token = self.selectors.token(name);
            let skips = self
                .lowered
                .skips
                .enumerate()
                .filter(|(_, skip)| skip.name.as_ref() == Some(name));
            let skips = Vec::from_iter(skips.map(|(skip, _)| (skip, token_type)));
            if token.is_some() || !skips.is_empty() {
                self.out.token_colours.extend(token.map(|token| (token, token_type)));
                self.out.skip_colours.extend(skips);
                return Ok(());
            }
        }
        self.select(selector, &Meaning::Highlight(token_type))
    }
}

fn token_type_named(name: &str) -> Option<TokenType> {
    TokenType::ALL.iter().copied().find(|token_type| token_type.name() == name)
}
