//! The choice of the variables, and the lines that the pages are cut from.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::rows::Sieve;
use crate::Result;
use crate::arith::{Polynomial, powers_up_to, primes_up_to};
use crate::congruence::{ModularForm, Reduced, univariate};
use crate::engine::shared::memory::workers_within;
use crate::engine::shared::paging::{foreign_layout, pages_for};
use crate::engine::{Demand, Resources};
use crate::equation::{Term, Tuple};
use crate::plan::Tuning;

const MOST_MODULUS: u64 = 256;
const MOST_SIEVES: usize = 32;
/// In words of 64 points.
const BATCH_WORDS: u128 = 1 << 18;
pub const WORKER_BYTES: u64 = 20 << 20;
/// The workers share no table worth counting, and have one size.
pub const DEMAND: Demand = Demand {
    shared: 0,
    worker: WORKER_BYTES,
    least_worker: WORKER_BYTES,
};
/// Costs in nanoseconds, to compare with listing.
const POINT_COST: f64 = 0.06;
const LINE_COST: f64 = 2000.0;
const UNCACHED_LINE_COST: f64 = 40_000.0;
const ROOT_COST: f64 = 1500.0;

/// The lines, in words, are laid end to end and cut into equal pages.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    pub solved: usize,
    /// The variable that runs along a line.
    pub along: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Choice {
    pub definition: Definition,
    /// In nanoseconds.
    pub cost: f64,
}

pub fn choose(reduced: &Reduced) -> Option<Choice> {
    let length = |v: usize| (reduced.ranges[v].1 - reduced.ranges[v].0 + 1) as f64;
    let count = reduced.ranges.len();
    let candidates = reduced
        .parts()
        .iter()
        .filter(|part| part.variables.len() == 1);
    let proposals = candidates.filter_map(|part| {
        let solved = part.variables[0];
        let others = (0..count).filter(|&v| v != solved);
        let points: f64 = others.clone().map(length).product();
        let along = others.max_by(|&a, &b| length(a).total_cmp(&length(b)))?;
        let stands_alone = reduced.parts().iter().any(|part| part.variables == [along]);
        let line_cost = if stands_alone {
            LINE_COST
        } else {
            UNCACHED_LINE_COST
        };
        let passing: f64 = sieves(&part.terms, solved, points)
            .iter()
            .map(Sieve::share)
            .product();
        (points < 1e30).then_some(Choice {
            definition: Definition { solved, along },
            cost: points * (POINT_COST + line_cost / length(along) + passing * ROOT_COST),
        })
    });
    proposals.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

impl Choice {
    pub fn pages(&self, tuning: &Tuning) -> u64 {
        (tuning.page_prime).unwrap_or(pages_for(self.cost, tuning.min_pages))
    }
}

/// The moduli at which the solved part misses most residues, best first.
fn sieves(terms: &[Term], solved: usize, points: f64) -> Vec<Sieve> {
    let most = MOST_MODULUS.min(points.sqrt() as u64);
    let moduli =
        primes_up_to(most).filter_map(|prime| powers_up_to(prime, most.min(64).max(prime)).last());
    let mut sieves: Vec<Sieve> = moduli
        .map(|modulus| Sieve::new(terms, solved, modulus))
        .collect();
    sieves.retain(|sieve| sieve.share() < 1.0);
    sieves.sort_by(|a, b| a.share().total_cmp(&b.share()));
    sieves.truncate(MOST_SIEVES);
    sieves
}

pub struct RootEngine {
    pub reduced: Reduced,
    pub definition: Definition,
    pub pages: u64,
    pub workers: usize,
    pub part: Polynomial,
    pub pieces: Vec<(i128, i128)>,
    /// Minus the other parts and the constant: the value that the solved part must take.
    pub target: Vec<Term>,
    pub sieves: Vec<(Sieve, ModularForm)>,
    pub lines: u128,
    pub line_length: u128,
}

impl RootEngine {
    pub fn new(
        reduced: Reduced,
        definition: Definition,
        pages: u64,
        resources: Resources,
    ) -> Result<RootEngine> {
        let Definition { solved, along } = definition;
        let count = reduced.ranges.len();
        let own = reduced
            .parts()
            .iter()
            .find(|part| part.variables == [solved]);
        let own = (own.filter(|_| along < count && along != solved))
            .ok_or_else(|| foreign_layout("it solves for another variable"))?;
        let part = univariate(own).expect("the part has one variable");
        let others = reduced
            .parts()
            .iter()
            .filter(|part| part.variables != [solved]);
        let mut target: Vec<Term> = others.flat_map(|part| part.terms.clone()).collect();
        target.push(Term {
            coefficient: reduced.search.equation().constant().clone(),
            exponents: vec![0; count],
        });
        target.iter_mut().for_each(|term| term.coefficient *= -1);

        let length = |v: usize| (reduced.ranges[v].1 - reduced.ranges[v].0 + 1) as u128;
        let lines: u128 = (0..count)
            .filter(|&v| v != solved && v != along)
            .map(length)
            .product();
        let with_form = |sieve: Sieve| {
            let form = ModularForm::new(&target, sieve.modulus());
            (sieve, form)
        };
        let sieves = sieves(&own.terms, solved, (lines * length(along)) as f64);
        Ok(RootEngine {
            workers: workers_within(resources, DEMAND)?,
            pieces: part.monotone_pieces(reduced.ranges[solved]),
            sieves: sieves.into_iter().map(with_form).collect(),
            line_length: length(along),
            definition,
            pages,
            part,
            target,
            lines,
            reduced,
        })
    }

    pub fn line_words(&self) -> u128 {
        self.line_length.div_ceil(64)
    }

    pub fn words_of(&self, page: u64) -> std::ops::Range<u128> {
        let (total, pages) = (self.lines * self.line_words(), u128::from(self.pages));
        let start = |page: u128| total / pages * page + (total % pages).min(page);
        start(page.into())..start(u128::from(page) + 1)
    }

    /// Short lines cost more for each word, so a batch has fewer of them.
    pub fn batch_words(&self) -> u128 {
        BATCH_WORDS.min(self.line_words() * 4096)
    }

    /// The first point of a line.
    pub fn line_start(&self, mut line: u128) -> Tuple {
        let Definition { solved, along } = self.definition;
        let coordinate = |(variable, &(low, high)): (usize, &(i128, i128))| {
            let length = if variable == solved || variable == along {
                1
            } else {
                high - low + 1
            };
            let offset = line % length as u128;
            line /= length as u128;
            low + offset as i128
        };
        self.reduced
            .ranges
            .iter()
            .enumerate()
            .map(coordinate)
            .collect()
    }

    pub fn target_at(&self, tuple: &[i128]) -> BigInt {
        self.target.iter().map(|term| term.evaluate(tuple)).sum()
    }
}
