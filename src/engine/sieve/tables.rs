//! Which T can go with which left side, modulo small numbers; and how best to use that.
//!
//! The first few moduli sort both the candidates and the list into **groups**, so that a candidate
//! visits only some groups. The next `ROWS` primes each give a bit row.

use num_bigint::BigInt;

use super::anchor::Anchor;
use super::case::Case;
use super::family::Family;
use crate::arith::{big_residue, inverse_mod, mul_mod, pow_mod, primes_up_to, residue};
use crate::simd::{ROWS, RowRecipe, WORD_BITS};

const MOST_GROUPING_PRIMES: usize = 4;
/// Keys times the buckets of a clan; each takes four bytes.
pub const MOST_KEYS: u64 = 1 << 21;
/// Candidates that are sorted at once.
pub const MOST_SORTED: usize = 1 << 21;

/// The equation modulo one small odd number. The kernels know a left side by its **mark**
/// u·v′(u² + v′²), v′ = 2^(e−f)·v, and a listed value by T⁴.
#[derive(Debug, Clone)]
pub struct Table {
    pub modulus: u64,
    /// The values of T⁴; a **class** is an index into them.
    pub powers: Vec<u8>,
    /// For each class, the marks that can go with it.
    pub marks: Vec<Vec<u32>>,
    /// Turns a left side into its mark.
    to_mark: u64,
}

impl Table {
    fn new(family: &Family, case: &Case, listed: usize, modulus: u64) -> Table {
        let fourth = |root: u64| pow_mod(root % modulus, 4, modulus);
        let factor = |which: usize| {
            residue(family.right[which].into(), modulus) * fourth(case.divisor(which))
        };
        let mut powers: Vec<u8> = (0..modulus).map(|root| fourth(root) as u8).collect();
        powers.sort_unstable();
        powers.dedup();
        // The left side is ±a·2^(4f−1) times the mark.
        let twos = pow_mod(16, case.scale.f.into(), modulus) * modulus.div_ceil(2);
        let scale = mul_mod(
            residue((family.a * case.scale.sign).into(), modulus),
            twos,
            modulus,
        );
        let is_useful = num_integer::gcd(scale, modulus) == 1;
        let to_mark = if is_useful {
            inverse_mod(scale, modulus)
        } else {
            0
        };
        let (own, other) = (factor(listed), factor(1 - listed));
        let marks_of = |&power: &u8| {
            let left = |&partner: &u8| own * u64::from(power) + other * u64::from(partner);
            let mut marks: Vec<u32> = match is_useful {
                true => powers
                    .iter()
                    .map(|p| (left(p) * to_mark % modulus) as u32)
                    .collect(),
                false => (0..modulus as u32).collect(),
            };
            marks.sort_unstable();
            marks.dedup();
            marks
        };
        Table {
            modulus,
            marks: powers.iter().map(marks_of).collect(),
            powers,
            to_mark,
        }
    }

    pub fn class_of(&self, multiplier: u64) -> usize {
        let power = pow_mod(multiplier % self.modulus, 4, self.modulus) as u8;
        self.powers.partition_point(|&p| p < power)
    }

    pub fn mark_of(&self, left: &BigInt) -> u16 {
        mul_mod(big_residue(left, self.modulus), self.to_mark, self.modulus) as u16
    }

    /// For a typical candidate: how many classes it goes with, and what share of the list.
    fn reach(&self) -> (f64, f64) {
        let mut sizes = vec![0.0; self.powers.len()];
        (0..self.modulus).for_each(|t| sizes[self.class_of(t)] += 1.0 / self.modulus as f64);
        let prime = crate::arith::least_prime_factor(self.modulus) as u32;
        let (mut visits, mut share, mut met) = (0.0, 0.0, vec![false; self.modulus as usize]);
        for (marks, size) in self.marks.iter().zip(sizes) {
            for &mark in marks.iter().filter(|&mark| mark % prime != 0) {
                (visits, share, met[mark as usize]) = (visits + 1.0, share + size, true);
            }
        }
        let met = met.iter().filter(|&&met| met).count().max(1) as f64;
        (visits / met, share / met)
    }
}

/// How the candidates of one case are probed.
pub struct Strategy {
    pub anchor: Anchor,
    pub grouping: Vec<Table>,
    pub rows: Vec<Table>,
    /// In nanoseconds for each candidate.
    pub cost: f64,
}

impl Strategy {
    /// The anchor that leaves a candidate the fewest values, and the length of its whole list.
    pub fn best_anchor(family: &Family, case: &Case) -> (Anchor, f64) {
        let length = |a: &Anchor| {
            (((family.bounds[2 + a.listed] / case.divisor(a.listed)) >> u8::from(a.is_odd)) + 1)
                as f64
        };
        let entries = |a: &Anchor| length(a) * a.classes().0 / a.classes().1;
        let options = Anchor::options(family, case).into_iter();
        let anchor = options
            .min_by(|a, b| entries(a).total_cmp(&entries(b)))
            .expect("there are four");
        (anchor, length(&anchor))
    }

    /// For about this many candidates at once, and a list of about `length` values.
    pub fn new(
        family: &Family,
        case: &Case,
        anchor: Anchor,
        candidates: f64,
        length: f64,
    ) -> Strategy {
        let table = |modulus: u64| Table::new(family, case, anchor.listed, modulus);
        let divides_none = |p: &u64| {
            [family.a, family.right[0], family.right[1]]
                .iter()
                .all(|k| k % *p as i64 != 0)
        };
        let mut primes = Vec::from_iter(primes_up_to(250).filter(|&p| p > 5 && p % 4 == 1));
        primes.sort_by_key(|prime| !divides_none(prime));
        let tables = Vec::from_iter(
            primes[..MOST_GROUPING_PRIMES + ROWS]
                .iter()
                .map(|&prime| table(prime)),
        );
        let threes = [3, 9].map(table);
        let measure = |table: &Table| Measured {
            modulus: table.modulus as f64,
            classes: table.powers.len() as f64,
            reach: table.reach(),
        };
        let measured: Vec<Measured> = tables.iter().map(measure).collect();
        let options = [None, Some(0), Some(1)].into_iter().flat_map(|three| {
            let (threes, measured) = (three.map(|place: usize| measure(&threes[place])), &measured);
            (0..=MOST_GROUPING_PRIMES).map(move |count| {
                let grouping = Vec::from_iter(threes.iter().chain(&measured[..count]).copied());
                (
                    cost(
                        &anchor,
                        &grouping,
                        &measured[count..count + ROWS],
                        candidates,
                        length,
                    ),
                    three,
                    count,
                )
            })
        });
        let (cost, three, count) = options
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there are options");
        let three = three.map(|place| &threes[place]);
        Strategy {
            anchor,
            grouping: three.into_iter().chain(&tables[..count]).cloned().collect(),
            rows: tables[count..count + ROWS].to_vec(),
            cost,
        }
    }

    /// A candidate's key is its marks modulo the grouping moduli, the last one least significant.
    pub fn keys(&self) -> usize {
        self.grouping
            .iter()
            .map(|table| table.modulus as usize)
            .product()
    }

    /// The group of each residue of T modulo `keys`; its classes are the digits, as in a key.
    pub fn groups(&self) -> Vec<u16> {
        let mut groups = vec![0; self.keys()];
        for table in &self.grouping {
            let classes = Vec::from_iter((0..table.modulus).map(|t| table.class_of(t) as u16));
            for (group, class) in groups.iter_mut().zip(classes.iter().cycle()) {
                *group = *group * table.powers.len() as u16 + class;
            }
        }
        groups
    }

    /// The share of the list that lies in the groups which a candidate visits.
    pub fn grouped_share(&self) -> f64 {
        self.grouping.iter().map(|table| table.reach().1).product()
    }

    pub fn group_count(&self) -> usize {
        self.grouping
            .iter()
            .map(|table| table.powers.len())
            .product()
    }

    /// The keys that can go with a group, rising.
    pub fn keys_of(&self, group: usize) -> Vec<u32> {
        let (mut keys, mut weight) = (vec![0], self.group_count());
        for table in &self.grouping {
            weight /= table.powers.len();
            let marks = &table.marks[group / weight % table.powers.len()];
            let extended = |key: &u32| {
                let shifted = key * table.modulus as u32;
                marks.iter().map(move |mark| shifted + mark)
            };
            keys = keys.iter().flat_map(extended).collect();
        }
        keys
    }

    pub fn recipe(&self) -> RowRecipe {
        RowRecipe::new(
            self.rows
                .iter()
                .map(|table| (table.modulus as usize, &table.powers[..], &table.marks[..])),
        )
    }
}

#[derive(Clone, Copy)]
struct Measured {
    modulus: f64,
    classes: f64,
    reach: (f64, f64),
}

/// Nanoseconds for each candidate, on a Zen 1 core. It steers only the choice of groups.
fn cost(
    anchor: &Anchor,
    grouping: &[Measured],
    rows: &[Measured],
    candidates: f64,
    length: f64,
) -> f64 {
    let product = |of: fn(&Measured) -> f64| grouping.iter().map(of).product::<f64>();
    let (partners, classes) = anchor.classes();
    let (keys, groups) = (product(|m| m.modulus), classes * product(|m| m.classes));
    if keys * anchor.buckets_per_clan() as f64 > MOST_KEYS as f64 {
        return f64::INFINITY;
    }
    let visits = partners * product(|m| m.reach.0);
    let entries = length * partners / classes * product(|m| m.reach.1);
    let words = entries / WORD_BITS as f64 + 0.3 * visits;
    let survivors = entries * rows.iter().map(|m| m.reach.1).product::<f64>();
    let row_terms: f64 = rows
        .iter()
        .map(|m| m.modulus * m.reach.0 + 8.0 * m.classes)
        .sum();

    let clans = (classes / anchor.buckets_per_clan() as f64).max(1.0);
    let at_once = candidates.clamp(1.0, clans * MOST_SORTED as f64);
    let building = length * 5.0 + (length / WORD_BITS as f64 + 0.5 * groups) * 0.9 * row_terms;
    let runs = classes * keys * (4.0 + 10.0 * visits);
    35.0 + 3.8 * words + 2.5 * visits + 14.0 * survivors + (building + runs) / at_once
}
