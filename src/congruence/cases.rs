//! Chooses the cases of a search, and the sides of each, by an engine's own measure of cost.
//!
//! The limits here may change freely, since a run keeps the cases that it began with.

use std::collections::BTreeMap;

use super::index::SIDES;
use super::index::SideId::Probed;
use super::obstruction::is_soluble;
use super::shape::{Pattern, are_twins};
use super::summand::Summand;
use super::{Shape, Split, Trimmed};
use crate::math::{pairs_below, powers_up_to, primes_up_to};

/// The primes that are tried for cases. Each is planned anew, and the larger the prime,
/// the less likely it is to rule out all but `MOST_CASES` patterns.
const CASE_PRIMES_UP_TO: u64 = 13;
/// A pattern is tested modulo the highest power of its prime up to this. A higher one could rule
/// out more patterns, but a convolution modulo q takes up to q² steps.
const MOST_PATTERN_MODULUS: u64 = 100;
/// A prime that leaves more patterns is passed over: each case is planned and listed on its own.
const MOST_CASES: usize = 4;
/// n parts have 2ⁿ patterns, which are tested one by one.
const MOST_PARTS_FOR_CASES: usize = 8;
/// Cases must bring the cost down to this share, since each needs lists of its own.
const WORTHWHILE: f64 = 0.8;
/// Below this cost in nanoseconds, looking for cases takes longer than it can save.
const CHEAP: f64 = 2.6e7;
/// The splits of a case that the engine's cost model sees. More could find a better one, and
/// planning takes that much longer.
const SPLITS_TRIED: usize = 4;
/// A split with this many times the tuples of the smallest is not tried: congruences are not
/// expected to make up for so much.
const MOST_GAIN_OF_CONGRUENCES: f64 = 1e4;

/// A case as an engine would search it, with the cost of that.
#[derive(Debug, Clone)]
pub struct Tuned<T> {
    /// In nanoseconds.
    pub cost: f64,
    pub case: T,
}

/// Cases that together hold a member of every orbit of solutions.
pub fn choose_cases<T>(trimmed: &Trimmed, tune: impl Fn(Shape) -> Tuned<T>) -> Vec<Tuned<T>> {
    let best_for = |pattern: Option<Pattern>| {
        (promising_splits(trimmed, pattern).into_iter())
            .map(|split| tune(Shape::new(trimmed, split)))
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
            .expect("two parts can be split")
    };
    let mut best = vec![best_for(None)];
    if best[0].cost < CHEAP || trimmed.parts().len() > MOST_PARTS_FOR_CASES {
        return best;
    }
    let mut cost_to_beat = best[0].cost * WORTHWHILE;
    for prime in primes_up_to(CASE_PRIMES_UP_TO) {
        let Some(patterns) =
            patterns(trimmed, prime).filter(|p| (1..=MOST_CASES).contains(&p.len()))
        else {
            continue;
        };
        let cases: Vec<Tuned<T>> = patterns.into_iter().map(Some).map(best_for).collect();
        let cost = cases.iter().map(|case| case.cost).sum();
        if cost < cost_to_beat {
            (best, cost_to_beat) = (cases, cost);
        }
    }
    best
}

/// The ways in which `prime` can divide the parts of a primitive solution. Of patterns that differ
/// by swapping twins, one is kept. `None` if primitivity is not used at this prime.
pub fn patterns(trimmed: &Trimmed, prime: u64) -> Option<Vec<Pattern>> {
    let power = powers_up_to(prime, trimmed.power_limit(prime, MOST_PATTERN_MODULUS)).last()?;
    let modulus = Some(trimmed.modulus(power)).filter(|modulus| modulus.primitive)?;
    let count = trimmed.parts().len();
    let summands = Vec::from_iter((0..count).map(|part| Summand::new(trimmed, part, false, None)));
    let twins: Vec<(usize, usize)> = pairs_below(count)
        .filter(|&(a, b)| are_twins(trimmed, &summands[a], &summands[b]))
        .collect();
    let all = (0..1usize << count).map(|bits| Pattern {
        prime,
        divisible: (0..count).map(|part| bits >> part & 1 == 1).collect(),
    });
    let is_sorted = |p: &Pattern| twins.iter().all(|&(a, b)| p.divisible[a] >= p.divisible[b]);
    Some(Vec::from_iter(all.filter(|p| {
        is_sorted(p) && is_soluble(trimmed, Some(p), modulus)
    })))
}

/// The splits that look best by the sizes of their sides alone.
fn promising_splits(trimmed: &Trimmed, pattern: Option<Pattern>) -> Vec<Split> {
    let count = trimmed.parts().len();
    // Summand i is part i on the stored side, and summand count + i the same part negated. The kind
    // of a summand is the index of the first with the same form. Splits with the same kinds on each
    // side (their signature) are equally good, so only one of them is kept.
    let summands: Vec<Summand> = (0..2 * count)
        .map(|i| {
            let divisibility = Pattern::of_part(pattern.as_ref(), i % count);
            Summand::new(trimmed, i % count, i >= count, divisibility)
        })
        .collect();
    let kind_of = |own: &Summand| summands.iter().take_while(|s| s.form != own.form).count();
    let kinds: Vec<usize> = summands.iter().map(kind_of).collect();
    let sizes: Vec<f64> = summands
        .iter()
        .map(|s| s.form.tuples() * s.kept_share())
        .collect();

    let mut distinct = BTreeMap::new();
    for bits in 1..1usize << (count - 1) {
        let sides = SIDES.map(|side| {
            let side = side as usize;
            let parts = (0..count).filter(|part| (bits << 1) >> part & 1 == side);
            let mut members = Vec::from_iter(parts.map(|part| side * count + part));
            members.sort_by(|&a, &b| sizes[b].total_cmp(&sizes[a]).then(kinds[a].cmp(&kinds[b])));
            members
        });
        let signature =
            (sides.each_ref()).map(|side| Vec::from_iter(side.iter().map(|&i| kinds[i])));
        distinct.entry(signature).or_insert(sides);
    }
    let tuples = |kinds: &[usize]| -> f64 {
        let twins = kinds.chunk_by(|a, b| a == b);
        (twins.flat_map(|group| (1..).zip(group)))
            .map(|(place, &kind)| 1.0 + (sizes[kind] - 1.0) / f64::from(place))
            .product()
    };
    let cost = |[a, b]: &[Vec<usize>; 2]| tuples(a) + if a == b { 0.0 } else { tuples(b) };
    let mut ranked: Vec<_> = distinct.into_iter().collect();
    ranked.sort_by(|a, b| cost(&a.0).total_cmp(&cost(&b.0)));
    let least = cost(&ranked[0].0);
    ranked.retain(|(signature, _)| cost(signature) <= least * MOST_GAIN_OF_CONGRUENCES);
    ranked.truncate(SPLITS_TRIED);
    let split = |(signature, sides): ([Vec<usize>; 2], [Vec<usize>; 2])| Split {
        pattern: pattern.clone(),
        halves: SIDES.map(|side| {
            let parts = sides[side].iter().map(|member| member % count).collect();
            halve(parts, |cut| {
                let (head, tail) = signature[side].split_at(cut);
                (tuples(head), tuples(tail))
            })
        }),
        negated_side: Probed as usize,
    };
    ranked.into_iter().map(split).collect()
}

/// Cuts a side where its lists come out shortest. The longer list is the inner one.
fn halve(mut head: Vec<usize>, lengths: impl Fn(usize) -> (f64, f64)) -> [Vec<usize>; 2] {
    let total = |cut: usize| lengths(cut).0 + lengths(cut).1;
    let cuts = 1..head.len().max(2);
    let cut = cuts.min_by(|&a, &b| total(a).total_cmp(&total(b)));
    let cut = cut.expect("a side has a part");
    let tail = head.split_off(cut);
    // If the cut falls between twins, as in a, b | c, d, then b and c must each be first in their
    // half: `Side::ordered` compares the first coordinates. So the head is reversed.
    head.reverse();
    if lengths(cut).0 >= lengths(cut).1 {
        [head, tail]
    } else {
        [tail, head]
    }
}
