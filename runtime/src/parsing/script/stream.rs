//! All that an ANTLR lexer with hooks has made of a text, for its hooks to look at and for the parser to read.
//!
//! A *lexeme* is a token on any channel, skipped text, or text that no rule matches. Together they are the text. The
//! stream also lists each *run* of an action, which is to the state what an event is in other grammars.

use crate::common::chart::TokenSpan;
use crate::common::modes::{Frames, Modes};
use crate::support::ids::{Id, IdVec};
use crate::tables::{ChannelId, HookId, ModeChange, ModeId, TerminalId};
use std::cell::RefCell;

crate::ids! {
    pub(crate) struct LexemeId;
}

#[derive(Default)]
pub(crate) struct Stream {
    pub(super) lexemes: IdVec<LexemeId, Lexeme>,
    /// Those that the parser gets.
    pub(super) visible: Vec<LexemeId>,
    pub(super) runs: Vec<ActionRun>,
    /// How much of the text was lexed. Completion lexes only what lies before its cursor.
    pub(super) len: usize,
    /// Whether more is to be typed after that.
    pub(super) is_open: bool,
    /// The mode at the end of that text.
    pub last_mode: ModeId,
    refusals: Vec<(LexemeId, String)>,
    /// An action that is run again may change the mode, while the rest of the stream is only read.
    frames: RefCell<Frames>,
}

#[derive(Clone, Copy)]
pub(crate) struct Lexeme {
    pub span: TokenSpan,
    pub kind: LexemeKind,
    /// Whether it is wrong whatever the grammar wants.
    pub is_refused: bool,
    /// The mode in which the lexer came to it.
    mode: ModeId,
}

#[derive(Clone, Copy)]
pub(crate) enum LexemeKind {
    Token(TerminalId),
    Hidden(TerminalId, ChannelId),
    Skipped(TerminalId),
    /// What a `more` has left open at the end of the text, or what was never lexed.
    Unfinished,
    Stray,
}

impl LexemeKind {
    pub fn on_channel(terminal: TerminalId, channel: ChannelId) -> Self {
        if channel == ChannelId::DEFAULT {
            Self::Token(terminal)
        } else {
            Self::Hidden(terminal, channel)
        }
    }
}

/// One run of an action, with all that is needed to run it again.
#[derive(Clone, Copy)]
pub(super) struct ActionRun {
    pub action: HookId,
    pub at: u32,
    /// The first lexeme that came after it.
    pub next: LexemeId,
    pub token: OpenToken,
}

/// The token that the lexer has in hand.
#[derive(Clone, Copy)]
pub(crate) struct OpenToken {
    /// With the tokens that are emitted before it.
    pub span: TokenSpan,
    /// How many of its bytes an earlier `more` has matched.
    pub kept: u32,
    /// Where the tokens that are emitted before it end.
    pub own_start: u32,
    /// How many bytes the tokens that are emitted after it have.
    pub following: u32,
    pub terminal: TerminalId,
    pub destiny: Destiny,
    pub channel: ChannelId,
    pub modes: Modes,
}

/// What is to become of the token in hand.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Destiny {
    Token,
    Skip,
    More,
    /// It ends the input.
    End,
}

/// The token in hand, with all else that its actions have asked for.
pub(crate) struct Sketch {
    pub token: OpenToken,
    pub before: Vec<Emitted>,
    pub after: Vec<Emitted>,
    /// Why the text is wrong, if it is.
    pub refusal: Option<String>,
    /// What an action asked for that cannot be done.
    pub misuse: Option<String>,
}

#[derive(Clone, Copy)]
pub(crate) struct Emitted {
    pub terminal: TerminalId,
    pub len: usize,
}

impl Sketch {
    /// Before anything has matched at `start`, it is the end of the text.
    pub fn new(start: usize, modes: Modes) -> Self {
        Self::of(OpenToken {
            span: TokenSpan::new(start..start),
            kept: 0,
            own_start: start as u32,
            following: 0,
            terminal: TerminalId::END,
            destiny: Destiny::Token,
            channel: ChannelId::DEFAULT,
            modes,
        })
    }

    pub(super) fn of(token: OpenToken) -> Self {
        Self {
            token,
            before: Vec::new(),
            after: Vec::new(),
            refusal: None,
            misuse: None,
        }
    }

    /// Where the lexer goes on.
    pub fn reach(&self) -> usize {
        self.token.span.range().end + self.token.following as usize
    }
}

impl Stream {
    #[inline(always)]
    pub fn get(&self, lexeme: LexemeId) -> Option<&Lexeme> {
        self.lexemes.as_slice().get(lexeme.index())
    }

    pub fn end(&self) -> LexemeId {
        self.lexemes.next_id()
    }

    /// The first lexeme after all for which `is_before` holds.
    pub fn first_not(&self, is_before: impl Fn(&Lexeme) -> bool) -> LexemeId {
        LexemeId::new(self.lexemes.partition_point(is_before))
    }

    pub fn mode_at(&self, lexeme: LexemeId) -> ModeId {
        self.get(lexeme).map_or(self.last_mode, |lexeme| lexeme.mode)
    }

    /// Why a lexeme that is refused is so.
    pub fn refusal(&self, lexeme: LexemeId) -> &str {
        &self.refusals[self.refusals.partition_point(|(refused, _)| *refused < lexeme)].1
    }

    /// `modes` after `change`, unless that pops more than there is.
    pub fn changed(&self, modes: Modes, change: ModeChange) -> Option<Modes> {
        modes.changed(change, &mut self.frames.borrow_mut())
    }

    pub fn push(&mut self, kind: LexemeKind, span: TokenSpan, mode: ModeId, refusal: Option<String>) {
        let lexeme = self.lexemes.push(Lexeme { span, kind, is_refused: refusal.is_some(), mode });
        self.refusals.extend(refusal.map(|cause| (lexeme, cause)));
        if let LexemeKind::Token(_) = kind {
            self.visible.push(lexeme);
        }
    }

    /// How many of the tokens that the parser gets lie before `lexeme`.
    pub(super) fn visible_before(&self, lexeme: LexemeId) -> usize {
        if lexeme == self.end() {
            self.visible.len()
        } else {
            self.visible.partition_point(|&one| one < lexeme)
        }
    }

    pub(super) fn bytes(&self) -> usize {
        self.lexemes.len() * size_of::<Lexeme>()
            + size_of_val(&self.visible[..])
            + size_of_val(&self.runs[..])
            + size_of_val(&self.refusals[..])
            + self.frames.borrow().bytes()
    }
}
