//! The `hash` engine's way with a variable that is cheaper to solve for than to list.
//!
//! The other variables are enumerated in lines along one of them. Bit rows strike the points at
//! which the solved part cannot take the needed value modulo a small number; the few that are
//! left get an exact root.

use num_bigint::BigInt;
use serde::{Deserialize, Serialize};

use super::support::{foreign_layout, lanes_within, offer, pages_for, scramble};
use super::{Batch, CaseNote, Control, Counts, Engine, Halt, Method, Resources, Tally};
use crate::Result;
use crate::arith::{Polynomial, powers_up_to, primes_up_to};
use crate::congruence::{ModularForm, Reduced, univariate};
use crate::equation::{Term, Tuple};
use crate::plan::Tuning;

mod rows;
use rows::{Rows, Sieve};

const MOST_MODULUS: u64 = 256;
const MOST_SIEVES: usize = 32;
/// In words of 64 points.
const BATCH_WORDS: u128 = 1 << 18;
const CHUNK_WORDS: usize = 1024;
const LANE_BYTES: u64 = 20 << 20;
/// Costs in nanoseconds, to compare with listing.
const POINT_COST: f64 = 0.06;
const LINE_COST: f64 = 2000.0;
const UNCACHED_LINE_COST: f64 = 40_000.0;
const ROOT_COST: f64 = 1500.0;

/// The lines, in words, are laid end to end and cut into equal pages.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Definition {
    pub solved: usize,
    /// The variable that runs along a line.
    pub along: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct Proposal {
    pub definition: Definition,
    /// In nanoseconds.
    pub cost: f64,
}

pub fn propose(reduced: &Reduced) -> Option<Proposal> {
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
        (points < 1e30).then_some(Proposal {
            definition: Definition { solved, along },
            cost: points * (POINT_COST + line_cost / length(along) + passing * ROOT_COST),
        })
    });
    proposals.min_by(|a, b| a.cost.total_cmp(&b.cost))
}

impl Proposal {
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
    reduced: Reduced,
    definition: Definition,
    pages: u64,
    lanes: usize,
    part: Polynomial,
    pieces: Vec<(i128, i128)>,
    /// Minus the other parts and the constant: the value that the solved part must take.
    target: Vec<Term>,
    sieves: Vec<(Sieve, ModularForm)>,
    lines: u128,
    line_length: u128,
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
            lanes: lanes_within(resources, 0, LANE_BYTES)?,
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

    fn line_words(&self) -> u128 {
        self.line_length.div_ceil(64)
    }

    fn words_of(&self, page: u64) -> std::ops::Range<u128> {
        let (total, pages) = (self.lines * self.line_words(), u128::from(self.pages));
        let start = |page: u128| total / pages * page + (total % pages).min(page);
        start(page.into())..start(u128::from(page) + 1)
    }

    /// Short lines cost more for each word, so a batch has fewer of them.
    fn batch_words(&self) -> u128 {
        BATCH_WORDS.min(self.line_words() * 4096)
    }

    /// The first point of a line.
    fn line_start(&self, mut line: u128) -> Tuple {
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

    fn target_at(&self, tuple: &[i128]) -> BigInt {
        self.target.iter().map(|term| term.evaluate(tuple)).sum()
    }
}

impl Engine for RootEngine {
    fn revision(&self) -> u32 {
        1
    }

    fn batches(&self, page: u64) -> u64 {
        let words = self.words_of(page);
        ((words.end - words.start).div_ceil(self.batch_words()) as u64).max(1)
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(RootBatch {
            engine: self,
            words: 0..0,
            seed: 0,
            rows: self
                .sieves
                .iter()
                .map(|(sieve, _)| Rows::new(sieve))
                .collect(),
            bits: Vec::new(),
        })
    }

    fn lanes(&self) -> usize {
        self.lanes
    }

    fn memory_bytes(&self) -> u64 {
        self.lanes as u64 * LANE_BYTES
    }

    fn expected_counts(&self) -> Option<Counts> {
        Some(Counts {
            stored: 0,
            probed: self.lines * self.line_length,
        })
    }

    fn method(&self) -> Method {
        let name = &self.reduced.search.equation().variables()[self.definition.solved];
        let saving = |(sieve, _): &(Sieve, ModularForm)| {
            (
                format!(
                    "modulo {}: the values of the part in {name}",
                    sieve.modulus()
                ),
                1.0 / sieve.share(),
            )
        };
        Method {
            reason: format!("solving for {name} is cheaper than listing its values"),
            paging: "a page is a stretch of the tuples of the other variables".into(),
            cases: vec![CaseNote {
                title: format!("the other variables are sieved, and {name} is found as a root"),
                savings: self.sieves.iter().map(saving).collect(),
            }],
            ..Method::default()
        }
    }
}

struct RootBatch<'a> {
    engine: &'a RootEngine,
    words: std::ops::Range<u128>,
    seed: u64,
    rows: Vec<Rows>,
    bits: Vec<u64>,
}

impl RootBatch<'_> {
    /// Calls `found` with each point of `words` words of a line, from `first_word` on, at which
    /// the solved part is the target plus `shift`. Returns a sum over the points that were tried.
    fn search_chunk(
        &mut self,
        line: u128,
        (first_word, words): (u128, usize),
        shift: &BigInt,
        mut found: impl FnMut(&[i128]) -> std::result::Result<(), Halt>,
    ) -> std::result::Result<u64, Halt> {
        let engine = self.engine;
        let Definition { solved, along } = engine.definition;
        let mut tuple = engine.line_start(line);
        self.bits.clear();
        self.bits.resize(words, u64::MAX);
        for (rows, (sieve, form)) in self.rows.iter_mut().zip(&engine.sieves) {
            if !rows.strike(
                sieve,
                form,
                (&tuple, along),
                shift,
                first_word,
                &mut self.bits,
            ) {
                return Ok(0);
            }
        }
        let (low, high) = engine.reduced.ranges[along];
        let mut checksum = 0u64;
        for (word, &bits) in (first_word..)
            .zip(&self.bits)
            .filter(|&(_, &bits)| bits != 0)
        {
            let points = (0..64).filter(|bit| bits >> bit & 1 == 1);
            for point in points
                .map(|bit| low + 64 * word as i128 + bit)
                .take_while(|&p| p <= high)
            {
                tuple[along] = point;
                checksum = checksum.wrapping_add(scramble(point as u64 ^ scramble(line as u64)));
                let value = engine.target_at(&tuple) + shift;
                let roots = engine
                    .pieces
                    .iter()
                    .filter_map(|&p| engine.part.preimage(p, &value, &value));
                for root in roots.flat_map(|(first, last)| first..=last) {
                    tuple[solved] = root;
                    found(&tuple)?;
                }
            }
        }
        Ok(checksum)
    }

    /// Shifts the constant so that a chosen tuple is a solution, and looks for that.
    fn recovers_planted(&mut self) -> std::result::Result<bool, Halt> {
        let engine = self.engine;
        let Definition { solved, along } = engine.definition;
        let random = |salt: u64| u128::from(scramble(self.seed ^ salt));
        let (line, offset) = (random(1) % engine.lines, random(2) % engine.line_length);
        let (low, high) = engine.reduced.ranges[solved];
        let mut planted = engine.line_start(line);
        planted[along] += offset as i128;
        planted[solved] = high - (random(3) % (high - low + 1) as u128) as i128;
        let shift = engine.part.evaluate(planted[solved]) - engine.target_at(&planted);
        let mut met = false;
        self.search_chunk(line, (offset / 64, 1), &shift, |tuple| {
            met |= tuple == planted;
            Ok(())
        })?;
        Ok(met)
    }
}

impl Batch for RootBatch<'_> {
    fn generate(
        &mut self,
        page: u64,
        index: u64,
        control: &Control,
    ) -> std::result::Result<(), Halt> {
        let (words, length) = (self.engine.words_of(page), self.engine.batch_words());
        let start = words.start + u128::from(index) * length;
        self.words = start..words.end.min(start + length);
        self.seed = scramble(scramble(page) ^ index);
        control.check()
    }

    fn fill_and_probe(&mut self, control: &Control) -> std::result::Result<Tally, Halt> {
        let engine = self.engine;
        let mut tally = Tally {
            planted: 1,
            recovered: self.recovers_planted()?.into(),
            ..Tally::default()
        };
        let mut next = self.words.start;
        while next < self.words.end {
            control.check()?;
            let (line, word) = (next / engine.line_words(), next % engine.line_words());
            let words = (engine.line_words() - word)
                .min(self.words.end - next)
                .min(CHUNK_WORDS as u128);
            let keep = |tuple: &[i128]| {
                offer(&engine.reduced.search, tuple, &mut tally.solutions, control)
            };
            let checksum = self.search_chunk(line, (word, words as usize), &BigInt::ZERO, keep)?;
            tally.checksum = tally.checksum.wrapping_add(checksum);
            tally.counts.probed += (64 * words).min(engine.line_length - 64 * word);
            next += words;
        }
        Ok(tally)
    }
}
