//! Which T can go with which left side, modulo small numbers; and how best to use that.
//!
//! The first few moduli sort the list into **groups** and the candidates by **key**, so that a
//! candidate visits only some groups. The next `ROWS` primes each give a bit row.
//!
//! Both work with a candidate's **left residue**: u·v′(u² + v′²) modulo m, where v′ = 2^(e−f)·v.
//! That is N/(±a·2^(4f−1)), so it tells as much as N modulo m and is cheaper to compute.

use num_bigint::BigInt;

use super::bucketing::Bucketing;
use super::case::SieveCase;
use super::cost::{Load, ModulusStatistics};
use super::family::Family;
use super::right_variable::RightVariable::{self, W, Y};
use crate::math::{big_residue, inverse_mod, mul_mod, pow_mod, primes_up_to, residue};
use crate::simd::{ROWS, RowRecipe};

/// Each leaves a candidate about a quarter of the list, but multiplies the keys by p. A fifth would
/// exceed `MOST_KEYS`: 13·17·29·37 = 237,133 is just below it.
const MOST_GROUPING_PRIMES: usize = 4;
/// The equation modulo one small odd number: which left residues go with which T⁴.
#[derive(Debug, Clone)]
pub struct ResidueTable {
    pub modulus: u64,
    /// The values of T⁴; a **class** is an index into them.
    pub powers: Vec<u8>,
    /// For each class, the left residues that can go with it.
    pub left_residues: Vec<Vec<u32>>,
    /// Turns a left side into its left residue.
    unscale: u64,
}

impl ResidueTable {
    fn new(family: &Family, case: &SieveCase, listed: RightVariable, modulus: u64) -> ResidueTable {
        let fourth = |root: u64| pow_mod(root % modulus, 4, modulus);
        let factor = |which: RightVariable| {
            residue(family.right[which].into(), modulus) * fourth(case.divisor(which))
        };
        let mut powers: Vec<u8> = (0..modulus).map(|root| fourth(root) as u8).collect();
        powers.sort_unstable();
        powers.dedup();
        // The left side is ±a·2^(4f−1) times the left residue.
        let twos = pow_mod(16, case.scale.f.into(), modulus) * modulus.div_ceil(2);
        let scale = mul_mod(
            residue((family.a * case.scale.sign).into(), modulus),
            twos,
            modulus,
        );
        let is_useful = num_integer::gcd(scale, modulus) == 1;
        let unscale = if is_useful {
            inverse_mod(scale, modulus)
        } else {
            0
        };
        let (own, other) = (factor(listed), factor(listed.other()));
        let left_residues_of = |&power: &u8| {
            let left = |&partner: &u8| own * u64::from(power) + other * u64::from(partner);
            let mut left_residues: Vec<u32> = match is_useful {
                true => powers
                    .iter()
                    .map(|p| (left(p) * unscale % modulus) as u32)
                    .collect(),
                false => (0..modulus as u32).collect(),
            };
            left_residues.sort_unstable();
            left_residues.dedup();
            left_residues
        };
        ResidueTable {
            modulus,
            left_residues: powers.iter().map(left_residues_of).collect(),
            powers,
            unscale,
        }
    }

    pub fn class_of(&self, multiplier: u64) -> usize {
        let power = pow_mod(multiplier % self.modulus, 4, self.modulus) as u8;
        self.powers.partition_point(|&p| p < power)
    }

    pub fn left_residue_of(&self, left: &BigInt) -> u16 {
        mul_mod(big_residue(left, self.modulus), self.unscale, self.modulus) as u16
    }

    /// Averages over the left residues, each weighted by how often candidates have it.
    fn statistics(&self) -> ModulusStatistics {
        let mut sizes = vec![0.0; self.powers.len()];
        (0..self.modulus).for_each(|t| sizes[self.class_of(t)] += 1.0 / self.modulus as f64);
        let prime = crate::math::least_prime_factor(self.modulus) as u32;
        // A good prime divides u, v or u² + v² in about four ways; a bad one almost never does.
        let is_good = self
            .left_residues
            .iter()
            .skip(1)
            .any(|left_residues| left_residues.contains(&0));
        let weight = |left_residue: u32| match left_residue % prime {
            0 => 4.0 * f64::from(is_good),
            _ => 1.0,
        };
        let (mut visits, mut share, mut met) = (0.0, 0.0, vec![0.0; self.modulus as usize]);
        for (left_residues, size) in self.left_residues.iter().zip(sizes) {
            for &left_residue in left_residues {
                met[left_residue as usize] = weight(left_residue);
                (visits, share) = (
                    visits + weight(left_residue),
                    share + size * weight(left_residue),
                );
            }
        }
        let met = met.iter().sum::<f64>().max(1.0);
        ModulusStatistics {
            modulus: self.modulus as f64,
            classes: self.powers.len() as f64,
            visited_classes: visits / met,
            list_share: share / met,
        }
    }
}

/// How the candidates of one case are probed.
pub struct Strategy {
    pub bucketing: Bucketing,
    pub grouping: Vec<ResidueTable>,
    pub rows: Vec<ResidueTable>,
    /// Whether the extra-five branch is probed on its own.
    pub splits_extra_five: bool,
    /// In nanoseconds for each candidate.
    pub cost: f64,
}

impl Strategy {
    /// The bucketing that leaves a candidate the fewest values, and the length of its whole list.
    pub fn best_bucketing(family: &Family, case: &SieveCase) -> (Bucketing, f64) {
        let length = |a: &Bucketing| {
            (((family.right_bound(a.listed) / case.divisor(a.listed)) >> u8::from(a.is_odd)) + 1)
                as f64
        };
        let entries = |a: &Bucketing| length(a) * a.classes().0 / a.classes().1;
        let options = Bucketing::options(family, case).into_iter();
        let bucketing = options
            .min_by(|a, b| entries(a).total_cmp(&entries(b)))
            .expect("there are four");
        (bucketing, length(&bucketing))
    }

    /// For about this many candidates at once, and a list of about `length` values.
    pub fn new(
        family: &Family,
        case: &SieveCase,
        bucketing: Bucketing,
        candidates: f64,
        length: f64,
    ) -> Strategy {
        let table = |modulus: u64| ResidueTable::new(family, case, bucketing.listed, modulus);
        let divides_none = |p: &u64| {
            [family.a, family.right[Y], family.right[W]]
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
        let measured: Vec<ModulusStatistics> =
            tables.iter().map(ResidueTable::statistics).collect();
        let threes_measured = threes.each_ref().map(ResidueTable::statistics);
        let mut options = Vec::new();
        for three in [None, Some(0), Some(1)] {
            for count in 0..=MOST_GROUPING_PRIMES {
                let grouping = three.map(|place: usize| threes_measured[place]).into_iter();
                let grouping = Vec::from_iter(grouping.chain(measured[..count].iter().copied()));
                let load = Load::new(
                    &bucketing,
                    &measured[count..count + ROWS],
                    candidates,
                    length,
                );
                options.push((load.whole(&grouping), three, count, false));
                if bucketing.has_extra_five_branch() {
                    options.push((load.split(&grouping), three, count, true));
                }
            }
        }
        let (cost, three, count, splits_extra_five) = (options.into_iter())
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .expect("there are options");
        let three = three.map(|place| &threes[place]);
        Strategy {
            bucketing,
            grouping: three.into_iter().chain(&tables[..count]).cloned().collect(),
            rows: tables[count..count + ROWS].to_vec(),
            splits_extra_five,
            cost,
        }
    }

    /// How many keys there are. A key has a candidate's left residues for the grouping moduli as
    /// its digits, the last one least significant.
    pub fn keys(&self) -> usize {
        self.grouping
            .iter()
            .map(|table| table.modulus as usize)
            .product()
    }

    /// The group of each residue of T modulo `keys`. A group's number has the classes of T as its
    /// digits, in the order of a key.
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
        self.grouping
            .iter()
            .map(|table| table.statistics().list_share)
            .product()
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
            let left_residues = &table.left_residues[group / weight % table.powers.len()];
            let extended = |key: &u32| {
                let shifted = key * table.modulus as u32;
                left_residues
                    .iter()
                    .map(move |left_residue| shifted + left_residue)
            };
            keys = keys.iter().flat_map(extended).collect();
        }
        keys
    }

    pub fn recipe(&self) -> RowRecipe {
        RowRecipe::new(self.rows.iter().map(|table| {
            (
                table.modulus as usize,
                &table.powers[..],
                &table.left_residues[..],
            )
        }))
    }
}
