//! The cases, congruences and table sizes of the paper's engines. The definition stores them
//! all, so every choice in this file may change.

use serde::{Deserialize, Serialize};

use super::cost::{ENTRY, PAIR};
use super::sorted::Record;
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{LocalTable, SIDES, Shape, Split, Trimmed, Tuned, choose_cases};
use crate::engine::Proposal;
use crate::engine::shared::memory::lists_too_long;
use crate::math::{is_prime, next_prime, powers_up_to, primes_up_to};
use crate::plan::Tuning;
use crate::problem::{Congruences, Search};
use crate::{Error, Result};

/// Each list has an index of 4 bytes for each residue, and every page walks through all residues.
/// At this limit an index takes 256 MiB.
const MOST_PAGE_PRIME: u64 = 1 << 26;
/// The paper's buffers each serve 2¹⁷ slots, which is 512 KiB of the table. Fewer slots fit a
/// smaller cache, but take more buffers.
const SLOTS_PER_BUFFER_BITS: u32 = 17;
/// Every page walks the lists, so it should hold this many pairs for each of their entries.
const PAIRS_PER_ENTRY: f64 = 4.0;
/// The fewest pairs in a page. If both sides are the same form every look-up hits, so fewer take as long.
const LEAST_PAIRS: f64 = 16e6;
const LEAST_MIRRORED_PAIRS: f64 = 1e6;

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PaperCaseDefinition {
    pub split: Split,
    pub moduli: Vec<u64>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PaperDefinition {
    pub page_prime: u64,
    pub table_bits: u32,
    pub buffers: u32,
    pub buffer_bits: u32,
    pub cases: Vec<PaperCaseDefinition>,
}

/// A case, with its admissible pairs on each side and the entries of all its lists.
struct SizedCase {
    definition: PaperCaseDefinition,
    pairs: [f64; 2],
    entries: f64,
    has_ids: bool,
    mirrored: bool,
}

pub fn propose(search: &Search, tuning: &Tuning) -> Result<Proposal> {
    let trimmed = Trimmed::by_signs(search);
    let tuned = choose_cases(&trimmed, |shape| tune(&trimmed, shape));
    let cases: Vec<SizedCase> = tuned.into_iter().map(|tuned| tuned.case).collect();
    let entries: f64 = cases.iter().map(|case| case.entries).sum();
    if !cases.iter().all(|case| case.has_ids) {
        return Err(lists_too_long(entries * size_of::<Record>() as f64));
    }

    let pairs: f64 = cases.iter().flat_map(|case| case.pairs).sum();
    let is_mirrored = cases.iter().any(|case| case.mirrored);
    let least_pairs = [LEAST_PAIRS, LEAST_MIRRORED_PAIRS][usize::from(is_mirrored)];
    let in_page = (PAIRS_PER_ENTRY * entries).max(least_pairs);
    let pages = (pairs / in_page).min(MOST_PAGE_PRIME as f64 / 2.0) as u64;
    let least = pages
        .max(tuning.min_pages.unwrap_or(0))
        .min(MOST_PAGE_PRIME + 1);
    let page_prime = tuning.page_prime.unwrap_or(next_prime(least));
    let stored = cases.iter().map(|case| case.pairs[Stored]);
    let stored = stored.fold(0.0, f64::max) / page_prime as f64;
    // By default the table is at most half full, and has at most 2²⁷ slots (512 MiB).
    let table_bits =
        (tuning.table_bits).unwrap_or(((2.0 * stored).log2().ceil() as u32).clamp(8, 27));
    let buffers =
        (tuning.buffers).unwrap_or(1 << table_bits.saturating_sub(SLOTS_PER_BUFFER_BITS).min(20));
    let definition = PaperDefinition {
        page_prime,
        table_bits,
        buffers,
        buffer_bits: tuning
            .buffer_bits
            .unwrap_or(table_bits.min(SLOTS_PER_BUFFER_BITS)),
        cases: cases.into_iter().map(|case| case.definition).collect(),
    };
    definition.check()?;
    Ok(Proposal::new(&definition, page_prime, PAIR.get() * pairs))
}

impl PaperDefinition {
    fn check(&self) -> Result<()> {
        let fault = if self.page_prime > MOST_PAGE_PRIME || !is_prime(self.page_prime) {
            "page_prime must be a prime, and like min_pages below 2^26"
        } else if !(4..=31).contains(&self.table_bits) {
            "table_bits must be from 4 to 31"
        } else if !self.buffers.is_power_of_two() || self.buffers > 1 << 20 {
            "buffers must be a power of two, at most 2^20"
        } else if self.buffer_bits > 30 {
            "buffer_bits must be at most 30"
        } else {
            return Ok(());
        };
        Err(Error::Usage(format!(
            "in [tuning], for the paper's engines, {fault}"
        )))
    }
}

fn tune(trimmed: &Trimmed, mut shape: Shape) -> Tuned<SizedCase> {
    let mut pairs = shape.sides.each_ref().map(|side| side.tuples());
    let mut entries: Vec<f64> = shape.halves().map(|half| half.tuples()).collect();
    let most_prime = match trimmed.search.congruences() {
        Congruences::None => 0,
        Congruences::Paper => 5,
        Congruences::Local | Congruences::All => 17,
    };
    let most_power = (pairs[Stored] + pairs[Probed]).sqrt().min(1024.0) as u64;
    let mut moduli = Vec::new();
    for prime in primes_up_to(most_prime) {
        let kept = |local: &LocalTable| local.sides[Stored].share() * local.sides[Probed].share();
        // A higher power makes more classes, so it is taken only if it removes over 2% more.
        let mut best: Option<LocalTable> = None;
        for power in powers_up_to(prime, trimmed.power_limit(prime, most_power)) {
            let local = LocalTable::new(&shape, trimmed.modulus(power));
            if kept(&local) < 0.98 * best.as_ref().map_or(1.0, kept) {
                best = Some(local);
            }
        }
        let Some(local) = best else { continue };
        moduli.push(local.modulus.value);
        pairs = SIDES.map(|side| pairs[side] * local.sides[side].share());
        let listed = local.sides.iter().flat_map(|side| side.listed);
        entries
            .iter_mut()
            .zip(listed)
            .for_each(|(entries, share)| *entries *= share);
    }
    if pairs[Probed] < pairs[Stored] {
        shape.split.swap_sides();
        pairs.swap(0, 1);
    }
    let entries: f64 = entries.iter().sum();
    Tuned {
        cost: PAIR.get() * (pairs[Stored] + pairs[Probed]) + ENTRY.get() * entries,
        case: SizedCase {
            has_ids: shape.halves().all(|half| half.has_short_ids()),
            definition: PaperCaseDefinition {
                split: shape.split.clone(),
                moduli,
            },
            mirrored: shape.mirrored,
            pairs,
            entries,
        },
    }
}
