//! Conditions and flags, with their names resolved.

use tailwood_runtime::internal::tables::{Flags, TerminalId};

tailwood_runtime::ids! {
    /// An index into [`Lowered::conditions`](super::Lowered::conditions).
    pub struct WrittenConditionId;
}

/// That one of some terminals comes next or one of some flags is on; or else that none does or is.
#[derive(Clone, Debug, Default)]
pub struct Condition {
    pub is_required: bool,
    pub terminals: Vec<TerminalId>,
    pub flags: Flags,
}

/// What `[+On, -Off]` does to the flags.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Switch {
    pub on: Flags,
    pub off: Flags,
}

impl Switch {
    pub const NONE: Self = Self { on: Flags::NONE, off: Flags::NONE };

    pub fn apply(self, flags: Flags) -> Flags {
        flags.without(self.off).or(self.on)
    }

    /// The flags whose state it decides.
    pub fn decided(self) -> Flags {
        self.on.or(self.off)
    }

    /// This switch inside `outer`, as one.
    pub fn within(self, outer: Self) -> Self {
        Self {
            on: self.apply(outer.on),
            off: outer.off.without(self.on).or(self.off),
        }
    }
}

/// The switches of the symbols of one alternative. Those that have none are left out.
#[derive(Debug, Default)]
pub struct Switches(Vec<(usize, Switch)>);

impl Switches {
    /// The positions must rise.
    pub fn add(&mut self, position: usize, switch: Switch) {
        if switch != Switch::NONE {
            self.0.push((position, switch));
        }
    }

    /// The flags that one of them turns on.
    pub fn turned_on(&self) -> Flags {
        self.0.iter().fold(Flags::NONE, |all, (_, switch)| all.or(switch.on))
    }

    pub fn at(&self, position: usize) -> Switch {
        let found = self.0.binary_search_by_key(&position, |&(at, _)| at);
        found.map_or(Switch::NONE, |index| self.0[index].1)
    }
}

/// From one switch for each symbol.
impl FromIterator<Switch> for Switches {
    fn from_iter<I: IntoIterator<Item = Switch>>(all: I) -> Self {
        let mut switches = Self::default();
        for (position, switch) in all.into_iter().enumerate() {
            switches.add(position, switch);
        }
        switches
    }
}
