//! A recursive descent with backtracking, which remembers all that it finds and never recurses.
//!
//! A *call* is one rule at one position. It gives the places at which the rule can end, in the order of their least
//! trees, and works only as far as is needed for the next one that a caller asks for. All callers share it. Within a
//! call no place of the grammar is tried twice at one position, since the second way there has the greater tree and the
//! same future. So the search is at worst cubic, and it is linear if the first choices mostly turn out right.

use super::automaton::{Automaton, Choice, CopiesId, Event, MenuId, Need, ThreadsId, Unfit};
use crate::common::cache::Cache;
use crate::common::chart::Position;
use crate::support::ids::{Id, IdVec};
use crate::support::journal::Journal;
use crate::tables::{DefinitionId, LookaheadId, RuleId, Tables};

crate::ids! {
    struct CallId;
    struct EndId;
    struct FrameId;
}

struct Call {
    wanted: CopiesId,
    start: Position,
    /// Where it goes on. There is none once it has given all its ends.
    top: Option<FrameId>,
    first_end: Option<EndId>,
    last_end: Option<EndId>,
}

#[derive(Clone, Copy)]
struct End {
    /// The copies that can have this tree.
    copies: CopiesId,
    /// Its last frame.
    frame: FrameId,
    next: Option<EndId>,
}

/// One step of a call. The frames before it are both what it goes back to, and the children of its tree.
#[derive(Clone, Copy)]
struct Frame {
    before: Option<FrameId>,
    at: Position,
    /// Where the cell starts that is live at `at`, if this call goes on from there.
    origin: Position,
    /// The child that led here from the frame before, unless that was a token or nothing.
    child: Option<EndId>,
    task: Task,
}

#[derive(Clone, Copy)]
enum Task {
    Choose {
        menu: MenuId,
        next: u32,
    },
    Follow(ThreadsId),
    Await {
        threads: ThreadsId,
        call: CallId,
        last: Option<EndId>,
    },
    /// There is no other way on from here.
    Spent,
}

/// A place in the grammar at which two ways can meet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Junction {
    Menu(MenuId),
    Threads(ThreadsId),
}

/// A call that is at work, or waits for the one after it.
struct Active {
    call: CallId,
    /// What [`Search::innermost`] was for its definition before.
    outer_start: Option<Position>,
}

pub(super) enum Progress {
    Going,
    /// For each position after the first, the origin of the one cell that the ordered tree has live there.
    Found(IdVec<Position, Position>),
    /// The tokens are no sentence.
    Exhausted,
}

pub(super) struct Search<'g> {
    automaton: Automaton<'g>,
    /// The last is the end of the input.
    tokens: IdVec<Position, LookaheadId>,
    calls: IdVec<CallId, Call>,
    call_ids: Journal<(CopiesId, Position), CallId>,
    ends: IdVec<EndId, End>,
    frames: IdVec<FrameId, Frame>,
    tried: Journal<(CallId, Junction, Position), ()>,
    active: Vec<Active>,
    farthest: Position,
    /// For each definition, where its innermost active call starts.
    innermost: IdVec<DefinitionId, Option<Position>>,
}

impl<'g> Search<'g> {
    pub fn new(tables: &'g Tables, entry: RuleId, tokens: IdVec<Position, LookaheadId>) -> Result<Self, Unfit> {
        let mut search = Self {
            automaton: Automaton::new(tables),
            tokens,
            calls: IdVec::default(),
            call_ids: Journal::default(),
            ends: IdVec::default(),
            frames: IdVec::default(),
            tried: Journal::default(),
            active: Vec::new(),
            farthest: Position(0),
            innermost: IdVec::filled(None, tables.definitions.len()),
        };
        let wanted = search.automaton.copies(vec![entry]);
        let root = search.call(wanted, Position(0))?;
        search.activate(root)?;
        Ok(search)
    }

    /// The work on the grammar since this was last asked.
    pub fn take_grammar_work(&mut self) -> u64 {
        std::mem::take(&mut self.automaton.work)
    }

    /// How far any of its tries has come.
    pub fn farthest(&self) -> Position {
        self.farthest
    }

    pub fn bytes(&self) -> usize {
        let lists = self.calls.capacity() * size_of::<Call>()
            + self.ends.capacity() * size_of::<End>()
            + self.frames.capacity() * size_of::<Frame>();
        lists
            + size_of_val(self.tokens.as_slice())
            + self.call_ids.bytes()
            + self.tried.bytes()
            + self.automaton.bytes()
    }

    /// Does a bounded piece of work on the last frame of the innermost call.
    pub fn step(&mut self, cache: &mut Cache) -> Result<Progress, Unfit> {
        let Some(&Active { call, .. }) = self.active.last() else {
            return Ok(Progress::Exhausted);
        };
        let Some(top) = self.calls[call].top else {
            self.deactivate();
            return Ok(Progress::Going);
        };
        let frame = self.frames[top];
        let next = self.tokens[frame.at];
        match frame.task {
            Task::Spent => self.calls[call].top = frame.before,
            Task::Choose { menu, next: index } => {
                let choice = self.automaton.choice(menu, index);
                self.frames[top].task = choice.map_or(Task::Spent, |_| Task::Choose { menu, next: index + 1 });
                match choice.filter(|&choice| self.automaton.suits(cache, choice, next)) {
                    Some(Choice::Take(threads)) => {
                        self.go_on(call, frame.at, frame.origin, None, Task::Follow(threads))
                    }
                    Some(Choice::Stop(copies)) => return Ok(self.give(call, End { copies, frame: top, next: None })),
                    None => {}
                }
            }
            Task::Follow(threads) => self.frames[top].task = self.follow(cache, call, frame, threads)?,
            Task::Await { threads, call: inner, last } => {
                let Some(end) = last.map_or(self.calls[inner].first_end, |last| self.ends[last].next) else {
                    match self.calls[inner].top {
                        Some(_) => self.activate(inner)?,
                        None => self.calls[call].top = frame.before,
                    }
                    return Ok(Progress::Going);
                };
                self.frames[top].task = Task::Await { threads, call: inner, last: Some(end) };
                let at = self.frames[self.ends[end].frame].at;
                if let Some(threads) = self.automaton.after(cache, threads, Event::Completed(self.ends[end].copies))?
                    && self.tried.insert((call, Junction::Threads(threads), at), ())
                {
                    let origin = if at == frame.at { frame.origin } else { frame.at };
                    self.go_on(call, at, origin, Some(end), Task::Follow(threads));
                }
            }
        }
        Ok(Progress::Going)
    }

    /// Starts on what `threads` need at `frame`, and returns what is then left for that frame to do.
    fn follow(&mut self, cache: &mut Cache, call: CallId, frame: Frame, threads: ThreadsId) -> Result<Task, Unfit> {
        let need = self.automaton.need(threads);
        if let Need::Rule(wanted) = need {
            return Ok(Task::Await {
                threads,
                call: self.call(wanted, frame.at)?,
                last: None,
            });
        }
        // No production has the end of the input as a symbol, so this never reads past it.
        let Some(threads) = self.automaton.after(cache, threads, Event::Token(self.tokens[frame.at]))? else {
            return Ok(Task::Spent);
        };
        if let Need::Token = need {
            self.go_on(call, Position(frame.at.0 + 1), frame.at, None, Task::Follow(threads));
        } else {
            let menu = self.automaton.menu(self.calls[call].wanted, Some(threads))?;
            if self.tried.insert((call, Junction::Menu(menu), frame.at), ()) {
                self.go_on(call, frame.at, self.calls[call].start, None, Task::Choose { menu, next: 0 });
            }
        }
        Ok(Task::Spent)
    }

    fn go_on(&mut self, call: CallId, at: Position, origin: Position, child: Option<EndId>, task: Task) {
        self.farthest = self.farthest.max(at);
        let before = self.calls[call].top;
        self.calls[call].top = Some(self.frames.push(Frame { before, at, origin, child, task }));
    }

    fn call(&mut self, wanted: CopiesId, start: Position) -> Result<CallId, Unfit> {
        if let Some(&known) = self.call_ids.get(&(wanted, start)) {
            return Ok(known);
        }
        let menu = self.automaton.menu(wanted, None)?;
        let call = self.calls.push(Call {
            wanted,
            start,
            top: None,
            first_end: None,
            last_end: None,
        });
        self.call_ids.insert((wanted, start), call);
        self.go_on(call, start, start, None, Task::Choose { menu, next: 0 });
        Ok(call)
    }

    /// Under left recursion the order goes by the *last* operator first, which a descent from the left cannot know.
    fn activate(&mut self, call: CallId) -> Result<(), Unfit> {
        let Call { wanted, start, .. } = self.calls[call];
        let outer_start = self.innermost[self.automaton.definition(wanted)].replace(start);
        self.active.push(Active { call, outer_start });
        if outer_start == Some(start) { Err(Unfit) } else { Ok(()) }
    }

    fn deactivate(&mut self) {
        if let Some(Active { call, outer_start }) = self.active.pop() {
            self.innermost[self.automaton.definition(self.calls[call].wanted)] = outer_start;
        }
    }

    /// Hands `end` to the caller. The root has none, and goes on until it ends with the input.
    fn give(&mut self, call: CallId, end: End) -> Progress {
        let id = self.ends.push(end);
        match self.calls[call].last_end.replace(id) {
            Some(last) => self.ends[last].next = Some(id),
            None => self.calls[call].first_end = Some(id),
        }
        if self.active.len() > 1 {
            self.deactivate();
        } else if self.frames[end.frame].at.index() + 1 == self.tokens.len() {
            return Progress::Found(self.origins(id));
        }
        Progress::Going
    }

    /// Each place between two tokens lies between two children of just one node, and that node tells its origin.
    fn origins(&self, root: EndId) -> IdVec<Position, Position> {
        let mut origins = IdVec::filled(Position(0), self.tokens.len());
        let mut rest = vec![root];
        while let Some(end) = rest.pop() {
            let mut frame = self.frames[self.ends[end].frame];
            while let Some(before) = frame.before.map(|before| self.frames[before]) {
                if before.at < frame.at {
                    rest.extend(frame.child);
                    // At the start of a call nothing of its own is live, and its origin is its position.
                    if before.origin < before.at {
                        origins[before.at] = before.origin;
                    }
                }
                frame = before;
            }
        }
        origins
    }
}
