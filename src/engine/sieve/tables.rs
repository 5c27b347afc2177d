//! Which T can go with which left side, modulo small numbers; and how best to use that.
//!
//! The first few moduli sort both the candidates and the list into **groups**, so that a candidate
//! visits only some groups. The next `ROWS` primes each give a bit row.

use num_bigint::BigInt;

use super::anchor::Anchor;
use super::case::Case;
use super::cost::{Load, Measured};
use super::family::Family;
use crate::arith::{big_residue, inverse_mod, mul_mod, pow_mod, primes_up_to, residue};
use crate::simd::{ROWS, RowRecipe};

const MOST_GROUPING_PRIMES: usize = 4;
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
        // A good prime divides u, v or u² + v² in about four ways; a bad one almost never does.
        let is_good = self.marks.iter().skip(1).any(|marks| marks.contains(&0));
        let weight = |mark: u32| match mark % prime {
            0 => 4.0 * f64::from(is_good),
            _ => 1.0,
        };
        let (mut visits, mut share, mut met) = (0.0, 0.0, vec![0.0; self.modulus as usize]);
        for (marks, size) in self.marks.iter().zip(sizes) {
            for &mark in marks {
                met[mark as usize] = weight(mark);
                (visits, share) = (visits + weight(mark), share + size * weight(mark));
            }
        }
        let met = met.iter().sum::<f64>().max(1.0);
        (visits / met, share / met)
    }
}

/// How the candidates of one case are probed.
pub struct Strategy {
    pub anchor: Anchor,
    pub grouping: Vec<Table>,
    pub rows: Vec<Table>,
    /// Whether the thin branch is probed on its own.
    pub splits_thin: bool,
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
        let threes_measured = threes.each_ref().map(measure);
        let mut options = Vec::new();
        for three in [None, Some(0), Some(1)] {
            for count in 0..=MOST_GROUPING_PRIMES {
                let grouping = three.map(|place: usize| threes_measured[place]).into_iter();
                let grouping = Vec::from_iter(grouping.chain(measured[..count].iter().copied()));
                let load = Load::new(&anchor, &measured[count..count + ROWS], candidates, length);
                options.push((load.whole(&grouping), three, count, false));
                if anchor.has_thin_branch() {
                    options.push((load.split(&grouping), three, count, true));
                }
            }
        }
        let (cost, three, count, splits_thin) = (options.into_iter())
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there are options");
        let three = three.map(|place| &threes[place]);
        Strategy {
            anchor,
            grouping: three.into_iter().chain(&tables[..count]).cloned().collect(),
            rows: tables[count..count + ROWS].to_vec(),
            splits_thin,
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
