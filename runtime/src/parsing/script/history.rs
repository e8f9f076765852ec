//! A value that can only be changed forwards and copied, and that must yet be able to go back.
//!
//! Its *version* is the number of changes made. To go back, it copies the latest *snapshot* before the wanted version,
//! and has the changes since then made again. On that way it leaves new snapshots, the closer together the nearer they
//! are to the goal. So a search that steps back one version at a time does not start from the beginning each time.

/// When there are more snapshots than this, the older ones are thinned out.
const MOST_SNAPSHOTS: usize = 24;

/// Each snapshot on the way back lies so many times nearer to the goal than the one before.
const SPACING: usize = 8;

/// A value may have grown with each change, so a copy counts as one step of work for so many of them.
const CHANGES_PER_STEP: usize = 64;

pub(super) struct History<S> {
    /// In the order of their versions. The first has the version 0.
    snapshots: Vec<Version<S>>,
    /// There is none after going back, and while it is being changed, since a change may panic.
    current: Option<Version<S>>,
}

#[derive(Clone)]
struct Version<S> {
    number: usize,
    value: S,
}

impl<S: Clone> History<S> {
    pub fn new(first: S) -> Self {
        let first = Version { number: 0, value: first };
        Self {
            snapshots: vec![first.clone()],
            current: Some(first),
        }
    }

    /// Forgets all versions after `last`. Other changes may then lead to versions with their numbers.
    pub fn forget_after(&mut self, last: usize) {
        self.snapshots
            .truncate(self.snapshots.partition_point(|snapshot| snapshot.number <= last));
        self.current.take_if(|current| current.number > last);
    }

    /// The value of `version`, if it is at hand.
    #[inline(always)]
    pub fn get(&self, version: usize) -> Option<&S> {
        match &self.current {
            Some(current) if current.number == version => Some(&current.value),
            _ => self
                .snapshots
                .iter()
                .rfind(|snapshot| snapshot.number == version)
                .map(|snapshot| &snapshot.value),
        }
    }

    /// Brings `version` to hand, and returns the work done. `change` makes the change with an index.
    pub fn restore(&mut self, version: usize, mut change: impl FnMut(&mut S, usize)) -> u64 {
        // The predicates of an ANTLR parser follow its lexer through the text, and so need no copy.
        if let Some(Version { number, mut value }) = self.current.take_if(|current| current.number < version) {
            for index in number..version {
                change(&mut value, index);
            }
            self.put(version, value);
            return (version - number) as u64;
        }
        let mut work = 0;
        if self.get(version).is_none() {
            self.thin_out();
        }
        while self.get(version).is_none() {
            let next = self.snapshots.partition_point(|snapshot| snapshot.number < version);
            let Version { number, mut value } = self.snapshots[next - 1].clone();
            let goal = version - (version - number) / SPACING;
            for index in number..goal {
                change(&mut value, index);
            }
            self.snapshots.insert(next, Version { number: goal, value });
            work += goal - number + number / CHANGES_PER_STEP;
        }
        work as u64
    }

    /// Takes out the value of `version`, which must be at hand, to be changed. Returns it with the work done.
    pub fn take(&mut self, version: usize) -> (S, u64) {
        if let Some(current) = self.current.take().filter(|current| current.number == version) {
            return (current.value, 0);
        }
        (
            self.get(version).expect("it is at hand").clone(),
            (version / CHANGES_PER_STEP) as u64,
        )
    }

    /// Makes `value` the one at hand.
    pub fn put(&mut self, version: usize, value: S) {
        self.current = Some(Version { number: version, value });
    }

    /// Drops every second snapshot of the older half.
    fn thin_out(&mut self) {
        let count = self.snapshots.len();
        if count > MOST_SNAPSHOTS {
            let mut indices = 0..count;
            self.snapshots
                .retain(|_| indices.next().is_some_and(|index| index % 2 == 0 || index > count / 2));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn stepping_back_through_all_versions_takes_few_changes_for_each() {
        let mut history = History::new(Vec::new());
        let mut changes = 0;
        for version in (0..2000).rev() {
            history.forget_after(version);
            history.restore(version, |value, index| {
                value.push(index);
                changes += 1;
            });
            assert!(history.get(version).unwrap().iter().copied().eq(0..version));
            assert!(history.snapshots.len() <= 2 * MOST_SNAPSHOTS);
        }
        assert!(changes < 2000 * 20, "{changes}");
    }
}
