//! Sieves a stretch of lines, and takes the roots of what is left.

use num_bigint::BigInt;

use super::rows::Rows;
use super::{Definition, RootEngine};
use crate::engine::support::{offer, scramble};
use crate::engine::{Batch, Control, Halt, Tally};

const CHUNK_WORDS: usize = 1024;

pub struct RootBatch<'a> {
    engine: &'a RootEngine,
    words: std::ops::Range<u128>,
    seed: u64,
    rows: Vec<Rows>,
    bits: Vec<u64>,
}

impl<'a> RootBatch<'a> {
    pub fn new(engine: &'a RootEngine) -> RootBatch<'a> {
        RootBatch {
            engine,
            words: 0..0,
            seed: 0,
            rows: engine
                .sieves
                .iter()
                .map(|(sieve, _)| Rows::new(sieve))
                .collect(),
            bits: Vec::new(),
        }
    }

    /// Calls `found` with each point of `words` words of a line, from `first_word` on, at which
    /// the solved part is the target plus `shift`. Returns a sum over the points that were tried.
    fn search_chunk(
        &mut self,
        line: u128,
        (first_word, words): (u128, usize),
        shift: &BigInt,
        mut found: impl FnMut(&[i128]) -> Result<(), Halt>,
    ) -> Result<u64, Halt> {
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
    fn recovers_planted(&mut self) -> Result<bool, Halt> {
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
    fn generate(&mut self, page: u64, index: u64, control: &Control) -> Result<(), Halt> {
        let (words, length) = (self.engine.words_of(page), self.engine.batch_words());
        let start = words.start + u128::from(index) * length;
        self.words = start..words.end.min(start + length);
        self.seed = scramble(scramble(page) ^ index);
        control.check()
    }

    fn fill_and_probe(&mut self, control: &Control) -> Result<Tally, Halt> {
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
