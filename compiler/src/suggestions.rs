//! "Did you mean…?"

use crate::source::Report;

/// How many unknown names get a suggestion. Each search reads all names.
const MOST_SUGGESTIONS: usize = 50;

#[derive(Default)]
pub struct Suggestions {
    asked: usize,
}

impl Suggestions {
    /// Adds to `report` the one of `known` that is nearest to `name`, if one is near.
    pub fn add<'k>(&mut self, report: Report, name: &str, known: impl Iterator<Item = &'k str>) -> Report {
        self.asked += 1;
        match (self.asked <= MOST_SUGGESTIONS).then(|| nearest(name, known)).flatten() {
            Some(nearest) => report.note(format!("did you mean `{nearest}`?")),
            None => report,
        }
    }
}

/// The one of `known` that `name` is most likely a slip for.
pub fn nearest<'k>(name: &str, known: impl Iterator<Item = &'k str>) -> Option<&'k str> {
    let close = known.filter(|known| name.len() <= 100 && known.len().abs_diff(name.len()) <= name.len() / 3 + 1);
    let (distance, nearest) = close.map(|known| (distance(name, known), known)).min()?;
    (distance <= name.len().div_ceil(3) && distance < name.len()).then_some(nearest)
}

/// The edits that turn one name into the other, case apart. Swapping two neighbours is one edit.
fn distance(a: &str, b: &str) -> usize {
    let [a, b] = [a, b].map(|name| name.to_lowercase().chars().collect::<Vec<char>>());
    let mut rows: Vec<Vec<usize>> = vec![(0..=b.len()).collect()];
    for i in 1..=a.len() {
        let mut row = vec![i];
        for j in 1..=b.len() {
            let swapped =
                (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]).then(|| rows[i - 2][j - 2] + 1);
            let replaced = rows[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            row.push(
                replaced
                    .min(rows[i - 1][j] + 1)
                    .min(row[j - 1] + 1)
                    .min(swapped.unwrap_or(usize::MAX)),
            );
        }
        rows.push(row);
    }
    rows[a.len()][b.len()]
}
