//! What an action of an ANTLR lexer can do to its token.

use super::scan::Scan;
use super::stream::{Destiny, Emitted, Sketch};
use super::surroundings::Surroundings;
use crate::common::chart::TokenSpan;
use crate::support::ids::Id;
use crate::tables::{ChannelId, LexerCode, ModeChange, ModeId, Tables, TerminalId};
use std::fmt;
use std::ops::Range;

/// The token that an ANTLR lexer has just matched, as an action gets it to change.
///
/// ```
/// /// Inside brackets a line break is no token.
/// fn on_line_break(open_brackets: &mut usize, token: &mut tailwood::TokenDraft) {
///     if *open_brackets > 0 {
///         token.skip();
///     }
/// }
/// ```
///
/// Tokens, channels and modes go by the names that the grammar has for them. With a name that it lacks, or a length
/// that the text does not allow, the parse fails with an error that says so.
pub struct TokenDraft<'a> {
    pub(super) surroundings: &'a Surroundings<'a>,
    pub(super) sketch: &'a mut Sketch,
}

/// What it is.
impl<'a> TokenDraft<'a> {
    /// The name of its type. It is `EOF` where the lexer's class is called for the end of the text.
    pub fn name(&self) -> &'a str {
        match self.sketch.token.terminal {
            _ if self.sketch.token.destiny == Destiny::End => "EOF",
            TerminalId::END => "EOF",
            terminal => &self.tables().terminals[terminal].name,
        }
    }

    /// Its text, with that of any `more` before it.
    pub fn text(&self) -> &'a str {
        &self.surroundings.text[self.span()]
    }

    /// Where it lies, in bytes.
    pub fn span(&self) -> Range<usize> {
        self.sketch.token.own_start as usize..self.sketch.token.span.range().end
    }

    /// The name of its channel, unless it is on the parser's.
    pub fn channel(&self) -> Option<&'a str> {
        let channel = self.sketch.token.channel;
        (channel != ChannelId::DEFAULT).then(|| self.code().channels[channel].as_str())
    }

    /// The name of the mode in which the next token will be matched.
    pub fn mode(&self) -> &'a str {
        &self.code().modes[self.sketch.token.modes.current()]
    }

    /// The place of the action in the text, with the tokens before this one.
    pub fn scan(&self) -> Scan<'a> {
        Scan { surroundings: self.surroundings, state: &() }
    }
}

/// What the commands of a lexer rule do.
impl TokenDraft<'_> {
    /// `-> type(name)`. With `EOF`, the input ends before it.
    pub fn set_type(&mut self, name: &str) {
        if self.sketch.token.terminal == TerminalId::END {
            self.misuse(format_args!(
                "gave the end of the text a type; `emit_before` makes a token there"
            ));
        } else if name == "EOF" {
            self.sketch.token.destiny = Destiny::End;
        } else if let Some(terminal) = self.terminal(name) {
            self.sketch.token.terminal = terminal;
            self.sketch.token.destiny = Destiny::Token;
        }
    }

    /// `-> channel(name)`. Every grammar has `HIDDEN` and `DEFAULT_TOKEN_CHANNEL`.
    pub fn set_channel(&mut self, name: &str) {
        match self.code().channels.iter().position(|known| known == name) {
            Some(index) => self.sketch.token.channel = ChannelId::new(index),
            None => self.lacks("channel", name),
        }
    }

    /// `-> skip`. The tokens that are emitted stay.
    pub fn skip(&mut self) {
        self.sketch.token.destiny = Destiny::Skip;
    }

    /// `-> more`: its text is the start of the next token.
    pub fn more(&mut self) {
        self.sketch.token.destiny = Destiny::More;
    }

    /// `-> mode(name)`. The first mode is `DEFAULT_MODE`.
    pub fn set_mode(&mut self, name: &str) {
        self.enter(name, ModeChange::Set);
    }

    /// `-> pushMode(name)`.
    pub fn push_mode(&mut self, name: &str) {
        self.enter(name, ModeChange::Push);
    }

    /// `-> popMode`. Returns whether there was a mode to go back to. If not, nothing changes.
    pub fn pop_mode(&mut self) -> bool {
        self.change_mode(ModeChange::Pop)
    }
}

/// What only an action can do.
impl TokenDraft<'_> {
    /// Makes it `len` bytes long. It can take in text that follows it, or give back some of its last match, which is
    /// then lexed again.
    pub fn set_len(&mut self, len: usize) {
        let token = self.sketch.token;
        let start = token.span.range().start;
        let end = (token.own_start as usize).saturating_add(len);
        if token.following > 0 {
            self.misuse(format_args!("changed the length of a token that it had emitted text after"));
        } else if end < start + token.kept as usize {
            self.misuse(format_args!("gave back text that an earlier `more` had matched"));
        } else if self.is_place(end) {
            self.sketch.token.span = TokenSpan::new(start..end);
        }
    }

    /// Gives the parser a token of the type `name` before this one, and after any that were emitted there earlier. It
    /// takes the first `len` bytes of this token for its text. For a token such as `INDENT`, `len` is 0.
    pub fn emit_before(&mut self, name: &str, len: usize) {
        let span = self.span();
        if len > span.len() {
            self.misuse(format_args!("took {len} bytes from a token that has {}", span.len()));
        } else if self.is_place(span.start + len)
            && let Some(terminal) = self.terminal(name)
        {
            self.sketch.token.own_start += len as u32;
            self.sketch.before.push(Emitted { terminal, len });
        }
    }

    /// Gives the parser a token of the type `name` after this one, and after any that were emitted there earlier. It
    /// takes the next `len` bytes of the text, which may be none.
    pub fn emit_after(&mut self, name: &str, len: usize) {
        if self.is_place(self.sketch.reach().saturating_add(len))
            && let Some(terminal) = self.terminal(name)
        {
            self.sketch.token.following += len as u32;
            self.sketch.after.push(Emitted { terminal, len });
        }
    }
}

impl<'a> TokenDraft<'a> {
    fn tables(&self) -> &'a Tables {
        self.surroundings.past.tables
    }

    fn code(&self) -> &'a LexerCode {
        &self.tables().lexer_code
    }

    fn terminal(&mut self, name: &str) -> Option<TerminalId> {
        let terminals = &self.tables().terminals;
        let mut own = self.code().skips.enumerate().filter(|(_, skip)| skip.is_some());
        let found = own.find(|&(terminal, _)| terminals[terminal].name == name);
        if found.is_none() {
            self.lacks("token", name);
        }
        found.map(|(terminal, _)| terminal)
    }

    fn enter(&mut self, name: &str, change: fn(ModeId) -> ModeChange) {
        match self.code().modes.iter().position(|known| known == name) {
            Some(index) => _ = self.change_mode(change(ModeId::new(index))),
            None => self.lacks("mode", name),
        }
    }

    fn change_mode(&mut self, change: ModeChange) -> bool {
        let modes = &mut self.sketch.token.modes;
        let changed = self.surroundings.past.stream.changed(*modes, change);
        *modes = changed.unwrap_or(*modes);
        changed.is_some()
    }

    /// Whether a token can end at `offset`. If not, that is a misuse.
    fn is_place(&mut self, offset: usize) -> bool {
        let is_place = self.surroundings.text.is_char_boundary(offset);
        if !is_place {
            self.misuse(format_args!(
                "gave a length that is past the end of the text or inside a character"
            ));
        }
        is_place
    }

    fn lacks(&mut self, sort: &str, name: &str) {
        self.misuse(format_args!("named the {sort} `{name}`, which the grammar does not have"));
    }

    fn misuse(&mut self, deed: fmt::Arguments<'_>) {
        let action = &self.tables().hooks[self.surroundings.hook].name;
        self.sketch
            .misuse
            .get_or_insert_with(|| format!("the action `{action}` {deed}"));
    }
}

impl fmt::Debug for TokenDraft<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TokenDraft")
            .field("name", &self.name())
            .field("text", &self.text())
            .field("span", &self.span())
            .finish_non_exhaustive()
    }
}
