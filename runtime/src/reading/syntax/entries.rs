//! From the steps of a tree to its list of nodes and tokens.
//!
//! Steps have each node before its children, and those from right to left. So the list is filled from its end: a token
//! when it is met, and a node when all its children are done.

use super::Shape;
use crate::common::chart::Position;
use crate::reading::parsed::Parsed;
use crate::reading::step::{Step, StepId};
use crate::support::ids::{Id, IdVec};
use crate::tables::{FieldId, InField, Symbol, Tables, TerminalId};

crate::ids! {
    pub(crate) struct EntryId;
}

impl EntryId {
    pub const ROOT: Self = Self(0);
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub what: What,
    /// The root has itself.
    pub parent: EntryId,
    /// A first child has its parent.
    pub previous: EntryId,
    /// The entry after its descendants.
    pub after: EntryId,
    pub field: Option<FieldId>,
    /// Where its first token is.
    pub start: Position,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum What {
    Token(TerminalId),
    Node(StepId),
    UnfinishedRoot,
}

/// What is left to do. The last is done first.
enum Task {
    Symbol(Symbol, InField),
    /// All children of this node are done.
    Finish {
        step: StepId,
        after: EntryId,
        field: InField,
    },
}

struct Filler<'p> {
    tables: &'p Tables,
    steps: &'p [Step],
    entries: IdVec<EntryId, Entry>,
    /// The entries from this one on are filled, and the steps before this one are read.
    filled: EntryId,
    next_step: StepId,
    position: Position,
    tasks: Vec<Task>,
}

pub(super) fn of_steps(parsed: &Parsed, steps: &[Step], shape: Shape) -> IdVec<EntryId, Entry> {
    let tables = parsed.tables();
    let nodes = steps.iter().filter(|step| !tables.is_helper(step.alternative())).count();
    let len = match shape {
        Shape::Tree => nodes + parsed.chart.spans.len(),
        Shape::Row => 1 + nodes + steps.iter().map(|&step| tokens_of(tables, step)).sum::<usize>(),
    };
    let root = Entry {
        what: What::UnfinishedRoot,
        parent: EntryId::ROOT,
        previous: EntryId::ROOT,
        after: EntryId::new(len),
        field: None,
        start: Position(0),
    };
    let mut filler = Filler {
        tables,
        steps,
        entries: IdVec::filled(root, len),
        filled: root.after,
        next_step: StepId(0),
        position: Position(0),
        tasks: Vec::new(),
    };
    while let Some(top) = steps.get(filler.next_step.index()) {
        filler.position = top.end;
        filler.fill_tree();
    }
    if shape == Shape::Row {
        filler.add(What::UnfinishedRoot, root.after, InField::None);
    }
    debug_assert!(filler.filled == EntryId::ROOT, "each node and token has one entry");
    filler.entries
}

fn tokens_of(tables: &Tables, step: Step) -> usize {
    let symbols = tables.symbols(tables.alternatives[step.alternative()].item);
    symbols.filter_map(Symbol::as_terminal).count()
}

impl Filler<'_> {
    fn fill_tree(&mut self) {
        self.open(InField::None);
        while let Some(task) = self.tasks.pop() {
            match task {
                Task::Symbol(Symbol::Terminal(terminal), field) => {
                    self.position.0 -= 1;
                    self.add(What::Token(self.tables.plain(terminal)), self.filled, field);
                }
                Task::Symbol(Symbol::Rule(_), field) => self.open(field),
                Task::Finish { step, after, field } => self.add(What::Node(step), after, field),
            }
        }
    }

    /// Reads the next step, which is in `field`. The symbols of a helper count as those of the node around it.
    #[inline]
    fn open(&mut self, field: InField) {
        let tables = self.tables;
        let step = self.next_step;
        self.next_step.0 += 1;
        let alternative = self.steps[step.index()].alternative();
        let mut outer = field;
        if !tables.is_helper(alternative) {
            self.tasks.push(Task::Finish { step, after: self.filled, field });
            outer = InField::None;
        }
        for (at, symbol) in tables.symbols(tables.alternatives[alternative].item).enumerate() {
            self.tasks
                .push(Task::Symbol(symbol, tables.field_at(alternative, at).within(outer)));
        }
    }

    /// Fills the next entry, whose descendants end at `after`, and tells its children of it.
    #[inline]
    fn add(&mut self, what: What, after: EntryId, field: InField) {
        let mut child = self.filled;
        self.filled.0 -= 1;
        let id = self.filled;
        self.entries[id] = Entry {
            what,
            parent: id,
            previous: id,
            after,
            field: field.named(),
            start: self.position,
        };
        let mut previous = id;
        while child < after {
            let entry = &mut self.entries[child];
            entry.parent = id;
            entry.previous = previous;
            previous = child;
            child = entry.after;
        }
    }
}
