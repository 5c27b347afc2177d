//! The benchmark's baseline: Bernstein's method, which lists the sums in order of size.
//!
//! Each row is one number plus a sorted list. A tournament tree, the fastest form of the heap,
//! merges the rows, and a solution shows as two neighbours that are equal.
//!
//! `heap_merge PROBLEM BOUND` prints the number of sums, and the seconds to merge them all as
//! extrapolated from stretches at random heights.

use std::hint::{black_box, select_unpredictable};
use std::time::Instant;

const STRETCHES: usize = 10;
const STRETCH_LENGTH: usize = 3_000_000;

/// `base` plus each entry of `lists[list][..end]` whose `least` is at least the row's.
struct Row {
    base: i64,
    list: usize,
    end: usize,
    least: i64,
}

#[derive(Clone, Copy)]
struct Entry {
    value: i64,
    least: i64,
}

struct Problem {
    lists: Vec<Vec<Entry>>,
    rows: Vec<Row>,
    sums: f64,
    /// Sums below this are not needed.
    lowest: i64,
}

fn sorted(entries: impl Iterator<Item = (i64, i64)>) -> Vec<Entry> {
    let mut list = Vec::from_iter(entries.map(|(value, least)| Entry { value, least }));
    list.sort_unstable_by_key(|entry| entry.value);
    list
}

/// x⁴ + y⁴ with y ≤ x. Powers are cut to their top 62 bits, so equal sums may differ by one.
fn biquadrates(bound: i64) -> Problem {
    let shift = (i128::from(bound).pow(4).ilog2() + 1).saturating_sub(61);
    let power = |x: i64| (i128::from(x).pow(4) >> shift) as i64;
    let row = |x: i64| Row {
        base: power(x),
        list: 0,
        end: x as usize,
        least: 0,
    };
    Problem {
        lists: vec![sorted((1..=bound).map(|y| (power(y), 0)))],
        rows: (1..=bound).map(row).collect(),
        sums: (bound * (bound + 1) / 2) as f64,
        lowest: 0,
    }
}

/// 5a³ + 6b³ and 7c³ + 8d³ with signs. By symmetry only the positive sums are needed.
fn cubes(bound: i64) -> Problem {
    let all = || -bound..=bound;
    let rows = |factor: i64, list: usize| {
        all().map(move |x| Row {
            base: factor * x.pow(3),
            list,
            end: all().count(),
            least: 0,
        })
    };
    Problem {
        lists: [6, 8]
            .map(|factor| sorted(all().map(|y| (factor * y.pow(3), 0))))
            .into(),
        rows: rows(5, 0).chain(rows(7, 1)).collect(),
        sums: (all().count() as f64).powi(2),
        lowest: 1,
    }
}

/// a⁵ + b⁵ + c⁵ with a ≤ b ≤ c.
fn quintics(bound: i64) -> Problem {
    let pairs = (1..=bound).flat_map(|c| (1..=c).map(move |b| (b.pow(5) + c.pow(5), b)));
    let list = sorted(pairs);
    let row = |a: i64| Row {
        base: a.pow(5),
        list: 0,
        end: list.len(),
        least: a,
    };
    Problem {
        rows: (1..=bound).map(row).collect(),
        sums: (bound * (bound + 1) * (bound + 2) / 6) as f64,
        lists: vec![list],
        lowest: 0,
    }
}

struct Merge<'a> {
    /// What is left of each row's list, with its base and its least.
    rows: Vec<(&'a [Entry], i64, i64)>,
    /// Node 0 holds the least sum and its row, each other node the loser of its match.
    tree: Vec<(i64, usize)>,
}

impl<'a> Merge<'a> {
    fn starting_at(problem: &'a Problem, height: i64) -> Merge<'a> {
        let rest = |row: &Row| {
            let list = &problem.lists[row.list][..row.end];
            (
                &list[list.partition_point(|entry| row.base + entry.value < height)..],
                row.base,
                row.least,
            )
        };
        let mut rows: Vec<_> = problem.rows.iter().map(rest).collect();
        rows.retain(|row| !row.0.is_empty());
        let count = rows.len();
        let mut merge = Merge {
            rows,
            tree: vec![(0, 0); count],
        };
        let mut winners = vec![(0, 0); count];
        winners.extend((0..count).map(|row| (merge.advance(row), row)));
        for node in (1..count).rev() {
            let (a, b) = (winners[2 * node], winners[2 * node + 1]);
            (winners[node], merge.tree[node]) = (a.min(b), a.max(b));
        }
        merge.tree[0] = winners[1];
        merge
    }

    fn advance(&mut self, row: usize) -> i64 {
        let (list, base, least) = &mut self.rows[row];
        while let Some(entry) = list.split_off_first() {
            if entry.least >= *least {
                return *base + entry.value;
            }
        }
        i64::MAX
    }

    /// Takes up to `length` sums. Returns how many there were, and how many were within `slack`
    /// of the one before.
    fn run(&mut self, length: usize, slack: i64) -> (usize, usize) {
        let (mut taken, mut equal, mut previous) = (0, 0, -2);
        while taken < length && self.tree[0].0 < i64::MAX {
            let (sum, mut row) = self.tree[0];
            (taken, equal, previous) =
                (taken + 1, equal + usize::from(sum - previous <= slack), sum);
            let (mut key, mut node) = (self.advance(row), (row + self.tree.len()) / 2);
            while node > 0 {
                let rival = self.tree[node];
                let loses = rival.0 < key;
                self.tree[node] = (rival.0.max(key), select_unpredictable(loses, row, rival.1));
                (key, row, node) = (
                    rival.0.min(key),
                    select_unpredictable(loses, rival.1, row),
                    node / 2,
                );
            }
            self.tree[0] = (key, row);
        }
        (taken, equal)
    }
}

/// The height of a random sum, so that stretches fall where the work is.
fn random_height(problem: &Problem, rng: &mut fastrand::Rng) -> i64 {
    loop {
        let row = &problem.rows[rng.usize(..problem.rows.len())];
        let place = rng.usize(..problem.lists[row.list].len());
        let entry = problem.lists[row.list][place];
        if place < row.end && entry.least >= row.least && row.base + entry.value >= problem.lowest {
            return row.base + entry.value;
        }
    }
}

fn main() {
    // Up to 300: (59, 158, 133, 134), (7, 239, 157, 227) and (193, 292, 256, 257).
    assert_eq!(
        Merge::starting_at(&biquadrates(300), 0).run(usize::MAX, 0),
        (45_150, 3)
    );

    let words = Vec::from_iter(std::env::args().skip(1).filter(|word| word != "--bench"));
    let bound = words.get(1).and_then(|word| word.parse().ok());
    let problem = match (words.first().map(String::as_str), bound) {
        (Some("biquadrates"), Some(bound @ 100..=10_000_000)) => biquadrates(bound),
        (Some("cubes"), Some(bound @ 100..=500_000)) => cubes(bound),
        (Some("quintics"), Some(bound @ 100..=4000)) => quintics(bound),
        _ => {
            return eprintln!(
                "usage: heap_merge biquadrates|cubes|quintics BOUND; see scripts/benchmark"
            );
        }
    };
    let mut rng = fastrand::Rng::with_seed(1);
    let (mut seconds, mut taken) = (0.0, 0);
    for _ in 0..STRETCHES {
        let mut merge = Merge::starting_at(&problem, random_height(&problem, &mut rng));
        let started = Instant::now();
        taken += black_box(merge.run(STRETCH_LENGTH, 1)).0;
        seconds += started.elapsed().as_secs_f64();
    }
    println!("{} {}", problem.sums, seconds / taken as f64 * problem.sums);
}
