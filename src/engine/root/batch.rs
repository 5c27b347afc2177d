//! Sieves a stretch of lines, and takes the roots of what is left.

use num_bigint::BigInt;

use super::lines::{Definition, RootEngine};
use super::rows::Rows;
use crate::engine::shared::audit::{Dice, scramble};
use crate::engine::shared::offer::offer;
use crate::engine::{Batch, Control, Engine, Halt, Stage, Tally};

const CHUNK_WORDS: usize = 1024;

pub struct RootBatch<'a> {
    engine: &'a RootEngine,
    words: std::ops::Range<u128>,
    /// For the one batch of a page that is audited.
    dice: Option<Dice>,
    rows: Vec<Rows>,
    bits: Vec<u64>,
}

impl<'a> RootBatch<'a> {
    pub fn new(engine: &'a RootEngine) -> RootBatch<'a> {
        RootBatch {
            engine,
            words: 0..0,
            dice: None,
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
        if Stage::BitRows.is_broken() {
            self.bits.rotate_left(words / 2);
            self.bits.iter_mut().for_each(|word| *word <<= 1);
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
                let value = engine.target_at(&tuple) + shift + u8::from(Stage::Values.is_broken());
                let roots = engine
                    .pieces
                    .iter()
                    .filter_map(|&p| engine.part.preimage(p, &value, &value));
                for root in roots.flat_map(|(first, last)| first..=last) {
                    tuple[solved] = root + i128::from(Stage::Roots.is_broken());
                    found(&tuple)?;
                }
            }
        }
        Ok(checksum)
    }

    /// Plants a tuple at a point of the batch. Returns the point's word, and the value of F there:
    /// with the constant shifted by that, the tuple is a solution.
    fn plant(&mut self, tally: &mut Tally) -> Option<(u128, BigInt)> {
        let (engine, mut dice) = (self.engine, self.dice.take()?);
        let Definition { solved, along } = engine.definition;
        let length = (self.words.end - self.words.start) as u64;
        let word = self.words.start + u128::from((length > 0).then(|| dice.below(length))?);
        let first = 64 * (word % engine.line_words());
        let point = first + u128::from(dice.below((engine.line_length - first).min(64) as u64));
        let (low, high) = engine.reduced.ranges[solved];
        let mut tuple = engine.line_start(word / engine.line_words());
        tuple[along] += point as i128;
        tuple[solved] = high - i128::from(dice.below(u64::MAX)) % (high - low + 1);
        let terms = engine.reduced.search.equation().terms().iter();
        let value: BigInt = terms.map(|term| term.evaluate(&tuple)).sum();
        tally.audit.plant(tuple, value.clone());
        Some((word, value))
    }
}

impl Batch for RootBatch<'_> {
    fn generate(&mut self, page: u64, index: u64, control: &Control) -> Result<(), Halt> {
        let (words, length) = (self.engine.words_of(page), self.engine.batch_words());
        let start = words.start + u128::from(index) * length;
        self.words = start..words.end.min(start + length);
        let is_audited = index == scramble(page) % self.engine.batches(page);
        self.dice = is_audited.then(|| Dice::new(page));
        control.check()
    }

    fn fill_and_probe(&mut self, control: &Control) -> Result<Tally, Halt> {
        let engine = self.engine;
        let mut tally = Tally::default();
        let planted = self.plant(&mut tally);
        let mut next = self.words.start;
        while next < self.words.end {
            control.check()?;
            let (line, word) = (next / engine.line_words(), next % engine.line_words());
            let words = (engine.line_words() - word)
                .min(self.words.end - next)
                .min(CHUNK_WORDS as u128);
            let chunk = (
                word + u128::from(Stage::Paging.is_broken()) * words,
                words as usize,
            );
            let mut keep =
                |tuple: &[i128]| offer(&engine.reduced.search, tuple, &mut tally, control);
            let checksum = self.search_chunk(line, chunk, &BigInt::ZERO, &mut keep)?;
            if let Some((planted_word, shift)) = &planted
                && (next..next + words).contains(planted_word)
            {
                self.search_chunk(line, chunk, shift, &mut keep)?;
            }
            tally.checksum = tally.checksum.wrapping_add(checksum);
            tally.counts.probed += (64 * words).min(engine.line_length - 64 * word);
            next += words;
        }
        Ok(tally)
    }
}
