//! Tailwood's language: the `editor` block.

use super::tokens::{TokenCursor, TokenKind};
use crate::source::{Report, Reports};
use crate::surface::Name;
use crate::surface::editor::{EditorLine, KindDeclaration, Selector};
use tailwood_runtime::internal::tables::editor::Visibility;

impl TokenCursor<'_> {
    /// The word stays free as a name, since no rule starts with a name and a brace.
    pub(super) fn starts_editor_block(&self) -> bool {
        self.is_at(0, "editor") && self.is_at(1, "{")
    }

    /// A line that cannot be read is reported and left out.
    pub(super) fn editor_block(&mut self, reports: &mut Reports) -> Vec<EditorLine> {
        self.at += 1;
        let first = self.at + 1;
        self.skip_tree();
        let after = std::mem::replace(&mut self.at, first);
        let mut lines = Vec::new();
        while self.at + 1 < after {
            let start = self.at;
            if matches!(self.peek(0), Some(TokenKind::Doc(_))) {
                self.at += 1;
            } else if let Some(line) = reports.take(self.editor_line()) {
                lines.push(line);
            } else {
                self.at = start;
                while self.at + 1 < after && !self.eat(";") {
                    self.skip_tree();
                }
            }
        }
        self.at = after;
        self.eat(";");
        lines
    }

    fn editor_line(&mut self) -> Result<EditorLine, Report> {
        let line = if self.eat("scope") {
            EditorLine::Scope(self.selectors()?)
        } else if self.eat("define") {
            self.define_line()?
        } else if self.eat("refer") {
            let mut kinds = vec![self.kind()?];
            while self.eat("|") {
                kinds.push(self.kind()?);
            }
            let within = self.eat("in").then(|| self.name("the name of a field")).transpose()?;
            self.expect("=")?;
            EditorLine::Refer { kinds, within, selectors: self.selectors()? }
        } else if self.eat("builtin") {
            let kind = KindDeclaration { name: self.kind()?, token_type: self.token_type()? };
            self.expect("=")?;
            let mut names = vec![self.literal()?];
            while self.eat(",") || matches!(self.peek(0), Some(TokenKind::Literal(_))) {
                names.push(self.literal()?);
            }
            EditorLine::Builtin { kind, names }
        } else if self.eat("import") {
            self.expect("=")?;
            EditorLine::Import(self.selectors()?)
        } else if self.eat("highlight") {
            self.highlight_line()?
        } else {
            return Err(self.expected("`scope`, `define`, `refer`, `builtin`, `import` or `highlight`"));
        };
        self.expect(";")?;
        Ok(line)
    }

    fn define_line(&mut self) -> Result<EditorLine, Report> {
        let name = self.kind()?;
        let mut is_after = self.eat("after");
        let token_type = self.token_type()?;
        is_after = is_after || self.eat("after");
        self.expect("=")?;
        Ok(EditorLine::Define {
            kind: KindDeclaration { name, token_type },
            visibility: if is_after {
                Visibility::AfterNode
            } else {
                Visibility::Throughout
            },
            selectors: self.selectors()?,
        })
    }

    fn highlight_line(&mut self) -> Result<EditorLine, Report> {
        let token_type = self.name("a colour, such as `keyword`")?;
        self.expect("=")?;
        let mut selectors = Vec::new();
        let mut literals = Vec::new();
        loop {
            if matches!(self.peek(0), Some(TokenKind::Literal(_))) {
                literals.push(self.token_literal()?.text);
            } else {
                selectors.push(self.selector()?);
            }
            if !self.eat(",") && !matches!(self.peek(0), Some(TokenKind::Literal(_))) {
                return Ok(EditorLine::Highlight { token_type, selectors, literals });
            }
        }
    }

    fn kind(&mut self) -> Result<Name, Report> {
        self.name("a kind of name, such as `variable`")
    }

    fn token_type(&mut self) -> Result<Option<Name>, Report> {
        self.eat(":").then(|| self.name("a colour, such as `struct`")).transpose()
    }

    fn selectors(&mut self) -> Result<Vec<Selector>, Report> {
        let mut selectors = vec![self.selector()?];
        while self.eat(",") && !self.is_at(0, ";") {
            selectors.push(self.selector()?);
        }
        if self.is_at(0, "|") {
            return Err(self.expected("`,` or `;`").note("a comma parts selectors"));
        }
        Ok(selectors)
    }

    fn selector(&mut self) -> Result<Selector, Report> {
        let rule = self.name("the name of a rule")?;
        let label = self.eat("::").then(|| self.name("a label")).transpose()?;
        let part = self.eat(".").then(|| self.name("the name of a field")).transpose()?;
        Ok(Selector {
            place: rule.place.to(self.previous()),
            rule,
            label,
            part,
        })
    }
}
