//! How the candidates of a case are probed, and the choice of that.
//!
//! The **key moduli** sort the list into **sublists** and the candidates by key, so that a candidate visits
//! only some sublists. The next `ROWS` primes each give a bit row.
//!
//! All choices find the same solutions, but they differ in their survivors, which a page's checksum covers.
//! So the definition of a run stores the choice, and what a choice means may not change.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::bucketing::Bucketing;
use super::case::SieveCase;
use super::cost::{BucketLoad, MOST_KEYS, ModulusStatistics, ProbeFigures};
use super::tables::ResidueTable;
use crate::Result;
use crate::engine::shared::paging::foreign_layout;
use crate::math::primes_up_to;
use crate::simd::{ROWS, RowRecipe};

/// Each leaves a candidate about a quarter of the list, but multiplies the keys by p. A fifth would
/// exceed `MOST_KEYS`: 13·17·29·37 = 237,133 is just below it.
const MOST_KEY_PRIMES: usize = 4;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ProbeChoice {
    /// Perhaps 3 or 9, and then the first few of `probe_primes`.
    key_moduli: Vec<u64>,
    /// Whether the extra-five branch is probed on its own.
    extra_five: bool,
}

/// The primes 1 mod 4 above 5, in the order of their use. Those that divide a, b or c tell less, and come last.
fn probe_primes(case: &SieveCase) -> Vec<u64> {
    let (a, [b, c]) = (case.family.a, case.family.right);
    let mut primes = Vec::from_iter(primes_up_to(250).filter(|&p| p > 5 && p % 4 == 1));
    primes.sort_by_key(|&prime| [a, b, c].iter().any(|k| k % prime as i64 == 0));
    primes[..MOST_KEY_PRIMES + ROWS].to_vec()
}

impl ProbeChoice {
    fn all(primes: &[u64], bucketing: &Bucketing) -> Vec<ProbeChoice> {
        let mut choices = Vec::new();
        for three in [&[][..], &[3], &[9]] {
            for count in 0..=MOST_KEY_PRIMES {
                choices.extend([false, true].map(|extra_five| ProbeChoice {
                    key_moduli: [three, &primes[..count]].concat(),
                    extra_five,
                }));
            }
        }
        choices.retain(|choice| !choice.extra_five || bucketing.has_extra_five_branch());
        choices.retain(|choice| choice.key_moduli.iter().product::<u64>() <= MOST_KEYS);
        choices
    }

    fn row_primes<'a>(&self, primes: &'a [u64]) -> &'a [u64] {
        &primes[primes.partition_point(|prime| self.key_moduli.contains(prime))..][..ROWS]
    }
}

/// Prices the ways to probe one case.
pub struct ProbeChooser {
    bucketing: Bucketing,
    /// The number of all T in the box.
    pub whole_length: f64,
    primes: Vec<u64>,
    statistics: BTreeMap<u64, ModulusStatistics>,
}

impl ProbeChooser {
    pub fn new(case: &SieveCase) -> ProbeChooser {
        let (bucketing, primes) = (Bucketing::best(case), probe_primes(case));
        let measure = |&m: &u64| (m, ResidueTable::new(case, bucketing.listed, m).statistics());
        ProbeChooser {
            whole_length: bucketing.whole_length(case),
            statistics: primes.iter().chain(&[3, 9]).map(measure).collect(),
            bucketing,
            primes,
        }
    }

    /// The choice for about this many candidates at once, with its nanoseconds for each.
    pub fn cheapest(&self, figures: &ProbeFigures, candidates: f64) -> (ProbeChoice, f64) {
        let measured = |moduli: &[u64]| Vec::from_iter(moduli.iter().map(|m| self.statistics[m]));
        let priced = |choice: ProbeChoice| {
            let rows = measured(choice.row_primes(&self.primes));
            let load = BucketLoad::new(
                figures,
                &self.bucketing,
                &rows,
                candidates,
                self.whole_length,
            );
            let cost = load.cost(&measured(&choice.key_moduli), choice.extra_five);
            (choice, cost)
        };
        let choices = ProbeChoice::all(&self.primes, &self.bucketing).into_iter();
        let cheapest = choices.map(priced).min_by(|a, b| a.1.total_cmp(&b.1));
        cheapest.expect("there are choices")
    }
}

/// A `ProbeChoice` with its tables.
pub struct ProbeStrategy {
    pub bucketing: Bucketing,
    pub key_tables: Vec<ResidueTable>,
    pub rows: Vec<ResidueTable>,
    pub splits_extra_five: bool,
}

impl ProbeStrategy {
    pub fn new(case: &SieveCase, choice: &ProbeChoice) -> Result<ProbeStrategy> {
        let (bucketing, primes) = (Bucketing::best(case), probe_primes(case));
        if !ProbeChoice::all(&primes, &bucketing).contains(choice) {
            return Err(foreign_layout("a case is probed in an unknown way"));
        }
        let table = |&modulus: &u64| ResidueTable::new(case, bucketing.listed, modulus);
        Ok(ProbeStrategy {
            key_tables: choice.key_moduli.iter().map(table).collect(),
            rows: choice.row_primes(&primes).iter().map(table).collect(),
            splits_extra_five: choice.extra_five,
            bucketing,
        })
    }

    /// How many keys there are. A key has a candidate's left residues for the key moduli as
    /// its digits, the last one least significant.
    pub fn keys(&self) -> usize {
        self.key_tables.iter().map(|t| t.modulus).product::<u64>() as usize
    }

    /// The sublist of each residue of T modulo `keys`. A sublist's number has the classes of T as its
    /// digits, in the order of a key.
    pub fn sublists(&self) -> Vec<u16> {
        let mut sublists = vec![0; self.keys()];
        for table in &self.key_tables {
            let classes = Vec::from_iter((0..table.modulus).map(|t| table.class_of(t) as u16));
            for (sublist, class) in sublists.iter_mut().zip(classes.iter().cycle()) {
                *sublist = *sublist * table.powers.len() as u16 + class;
            }
        }
        sublists
    }

    pub fn sublist_count(&self) -> usize {
        self.key_tables.iter().map(|t| t.powers.len()).product()
    }

    /// The keys that can go with a sublist, rising.
    pub fn keys_of(&self, sublist: usize) -> Vec<u32> {
        let (mut keys, mut weight) = (vec![0], self.sublist_count());
        for table in &self.key_tables {
            weight /= table.powers.len();
            let left_residues = &table.left_residues[sublist / weight % table.powers.len()];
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

    /// The modulus whose left residue is a candidate's tag, unless the digits are.
    pub fn tag_table(&self) -> Option<&ResidueTable> {
        self.key_tables.last().filter(|_| !self.splits_extra_five)
    }

    pub fn recipe(&self) -> RowRecipe {
        let rows = self.rows.iter();
        RowRecipe::new(rows.map(|t| (t.modulus as usize, &t.powers[..], &t.left_residues[..])))
    }
}
