//! Running an ANTLR lexer with its hooks over a whole text.
//!
//! Predicates are asked while a token is matched. Once a rule has won, the actions on its way run, then its commands,
//! and then the action that stands for the lexer's class. All of them work on one [`Sketch`], which is at last laid out
//! as lexemes.

use crate::common::chart::TokenSpan;
use crate::common::modes::Modes;
use crate::parsing::engine::Engine;
use crate::parsing::lexer::automata::Host;
use crate::parsing::lexer::cursor::{Cursor, End};
use crate::parsing::lexer::modal::{NOTHING_TO_POP, TOO_TANGLED};
use crate::parsing::script::{Destiny, LexemeKind, Script, Sketch};
use crate::support::boundaries::Boundaries;
use crate::support::limits::Limit;
use crate::tables::{EffectId, HookId, Modal, Step, TerminalId};
use std::ops::Range;

/// Something that an action asked for, and that cannot be done.
pub(super) struct Misuse {
    pub span: Range<usize>,
    pub cause: String,
}

struct Filler<'f, 'g> {
    modal: &'f Modal,
    text: &'f str,
    engine: &'f mut Engine<'g>,
    /// Where the token in hand starts, and the modes there.
    start: usize,
    modes: Modes,
}

/// How the search for one token ends.
enum Outcome {
    Token(Sketch),
    /// No rule matches at this offset. It has the cause, if more than that is wrong.
    Unmatched(usize, Option<String>),
}

/// Makes the stream of the script that of the text of `cursor`. It stops at the first misuse.
#[inline(never)]
pub(super) fn fill(modal: &Modal, cursor: &Cursor<'_>, engine: &mut Engine<'_>) -> Result<Option<Misuse>, Limit> {
    let text = cursor.text;
    let mut filler = Filler {
        modal,
        text,
        engine,
        start: 0,
        modes: Modes::default(),
    };
    filler.script().start_stream(text.len(), cursor.end != End::Closed);
    while filler.start < text.len() {
        match filler.next_token()? {
            Outcome::Token(sketch) => {
                if let Err(misuse) = filler.add(sketch) {
                    return Ok(Some(misuse));
                }
            }
            // ANTLR passes over what a `more` has left open at the end.
            Outcome::Unmatched(at, cause) if at == text.len() => filler.add_text(LexemeKind::Unfinished, at, cause),
            Outcome::Unmatched(_, cause) => {
                filler.add_stray(cause);
                // A plain parse cannot get past this, and must not reach a limit for what comes after its error.
                if cursor.takes_several && filler.start < text.len() {
                    filler.add_text(LexemeKind::Unfinished, text.len(), None);
                }
            }
        }
        filler.engine.spend_on_script()?;
    }
    let mode = filler.modes.current();
    filler.script().stream_mut().last_mode = mode;
    if cursor.end != End::Closed {
        return Ok(None);
    }
    let mut sketch = Sketch::new(text.len(), filler.modes);
    filler.run_class(&mut sketch);
    filler.engine.spend_on_script()?;
    Ok(filler.add(sketch).err())
}

impl Host for Filler<'_, '_> {
    #[inline(always)]
    fn spend(&mut self, steps: usize, bytes: usize) -> Result<(), Limit> {
        self.engine.spend_with(steps, bytes)
    }

    fn ask(&mut self, predicate: HookId, at: usize) -> Option<bool> {
        let start = self.start;
        self.engine.work += 1;
        Some(self.script().ask_in_lexer(predicate, start, at))
    }
}

impl<'g> Filler<'_, 'g> {
    fn script(&mut self) -> &mut Script<'g> {
        self.engine.script.as_mut().expect("a grammar with hooks parses only with them")
    }

    fn next_token(&mut self) -> Result<Outcome, Limit> {
        let Self { modal, text, .. } = *self;
        let mut sketch = Sketch::new(self.start, self.modes);
        loop {
            let at = sketch.token.span.range().end;
            let modes = sketch.token.modes;
            let Some(longest) = modal.longest(text, at, modes.current(), self)? else {
                return Ok(Outcome::Unmatched(self.start, Some(TOO_TANGLED.to_owned())));
            };
            // An action may give the match back, and stray text may undo a `more`, so what has matched counts too.
            self.spend(1 + longest.reached - at, 0)?;
            // After an empty match that changes nothing, the same would come again.
            let endings = &self.engine.tables.lexer_code.endings;
            let may_move = |effect: EffectId| {
                let changes = |step: &Step| matches!(step, Step::Act(_) | Step::Mode(_));
                endings[effect].has_inner_actions || endings[effect].steps.iter().any(changes) || at == text.len()
            };
            let found = longest.found.filter(|&(end, effect)| end > at || may_move(effect));
            let Some((end, effect)) = found else {
                return Ok(Outcome::Unmatched(at, sketch.refusal));
            };
            self.finish_match(&mut sketch, at..end, effect)?;
            if sketch.token.destiny == Destiny::Token {
                self.run_class(&mut sketch);
            }
            // An action may make any match empty.
            let is_empty = sketch.reach() == at;
            if is_empty && !modes.allow_empty_match() {
                if end == at {
                    return Ok(Outcome::Unmatched(at, sketch.refusal));
                }
                let name = &self.engine.tables.terminals[self.engine.tables.lexer_code.endings[effect].token].name;
                sketch.misuse = Some(format!("an action gives back all that `{name}` matches, again and again"));
                return Ok(Outcome::Token(sketch));
            }
            sketch.token.modes = sketch.token.modes.after_match(is_empty);
            if sketch.token.destiny == Destiny::More && sketch.token.following > 0 {
                let cause = "an action emitted text after a token that `more` goes on with";
                sketch.misuse.get_or_insert_with(|| cause.to_owned());
            }
            if sketch.token.destiny != Destiny::More || sketch.misuse.is_some() {
                return Ok(Outcome::Token(sketch));
            }
            sketch.token.kept = sketch.token.span.range().len() as u32;
        }
    }

    /// Runs the actions and the commands of the match of `span`.
    fn finish_match(&mut self, sketch: &mut Sketch, span: Range<usize>, effect: EffectId) -> Result<(), Limit> {
        let Self { modal, text, .. } = *self;
        let tables = self.engine.tables;
        let ending = &tables.lexer_code.endings[effect];
        sketch.token.span = TokenSpan::new(self.start..span.end);
        sketch.token.terminal = ending.token;
        sketch.token.destiny = Destiny::Token;
        if ending.has_inner_actions {
            for (action, at) in modal.inner_actions(text, span, effect, self)? {
                self.script().act(action, at, sketch);
            }
        }
        for &step in &ending.steps {
            match step {
                Step::Act(action) => self.script().act(action, sketch.token.span.range().end, sketch),
                Step::Skip => sketch.token.destiny = Destiny::Skip,
                Step::More => sketch.token.destiny = Destiny::More,
                Step::End => sketch.token.destiny = Destiny::End,
                Step::Type(terminal) => {
                    sketch.token.terminal = terminal;
                    sketch.token.destiny = Destiny::Token;
                }
                Step::Channel(channel) => sketch.token.channel = channel,
                Step::Mode(change) => match self.script().stream().changed(sketch.token.modes, change) {
                    Some(modes) => sketch.token.modes = modes,
                    None => _ = sketch.refusal.get_or_insert_with(|| NOTHING_TO_POP.to_owned()),
                },
            }
        }
        Ok(())
    }

    fn run_class(&mut self, sketch: &mut Sketch) {
        if let Some(class) = self.engine.tables.lexer_code.class {
            self.script().act(class, sketch.token.span.range().end, sketch);
        }
    }

    /// Adds the tokens that were emitted before the one of `sketch`, that one, and those after it.
    fn add(&mut self, sketch: Sketch) -> Result<(), Misuse> {
        let Sketch { token, before, after, mut refusal, misuse } = sketch;
        let span = token.span.range();
        if let Some(cause) = misuse {
            return Err(Misuse { span, cause });
        }
        let kind = match token.destiny {
            Destiny::Token => LexemeKind::on_channel(token.terminal, token.channel),
            Destiny::Skip | Destiny::End | Destiny::More => LexemeKind::Skipped(token.terminal),
        };
        for emitted in before {
            self.add_text(LexemeKind::Token(emitted.terminal), self.start + emitted.len, None);
        }
        if token.terminal != TerminalId::END {
            self.add_text(kind, span.end, refusal.take());
        }
        for emitted in after {
            self.add_text(LexemeKind::Token(emitted.terminal), self.start + emitted.len, None);
        }
        // The end of the text is no lexeme, so an empty one bears its refusal.
        if token.destiny == Destiny::End || refusal.is_some() {
            self.add_text(LexemeKind::Skipped(token.terminal), self.text.len(), refusal);
        }
        self.modes = token.modes;
        Ok(())
    }

    /// Adds the word that starts here, or else the character.
    fn add_stray(&mut self, cause: Option<String>) {
        let rest = &self.text[self.start..];
        let word = rest.len() - rest.trim_start_matches(|next| self.modal.dfa.word.contains(next)).len();
        let end = self.text.ceil_boundary(self.start + word.max(1));
        self.modes = self.modes.after_text();
        self.add_text(LexemeKind::Stray, end, cause);
    }

    fn add_text(&mut self, kind: LexemeKind, end: usize, refusal: Option<String>) {
        let span = TokenSpan::new(std::mem::replace(&mut self.start, end)..end);
        let mode = self.modes.current();
        self.script().stream_mut().push(kind, span, mode, refusal);
    }
}
