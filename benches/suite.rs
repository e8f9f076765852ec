//! The criterion suite: each contest is a group, with Tailwood and its peers in it.

use criterion::{Criterion, criterion_group, criterion_main};

fn contests(criterion: &mut Criterion) {
    // Setting a contest up can take longer than running it, so those that the filter excludes are not made.
    let filter = std::env::args()
        .skip(1)
        .find(|argument| !argument.starts_with('-'))
        .unwrap_or_default();
    let group = filter.split('/').next().unwrap_or_default();
    for mut contest in tailwood_benches::contests(|family| group.is_empty() || group.contains(family)) {
        let mut group = criterion.benchmark_group(&contest.name);
        group.sample_size(10);
        for (name, run) in &mut contest.entrants {
            group.bench_function(*name, |bencher| bencher.iter(&mut *run));
        }
        group.finish();
    }
}

criterion_group!(suite, contests);
criterion_main!(suite);
