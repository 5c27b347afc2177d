//! The `[tuning]` table, and the values that each engine can take.

use num_prime::nt_funcs::is_prime64;
use serde::{Deserialize, Serialize};

use crate::problem::EngineChoice;

/// The paper's engines keep a table entry for each residue of the page prime, so it stays below
/// 2^26. They round `min_pages` up to a prime, and this is the last one.
const LAST_PAPER_PAGE_PRIME: u64 = (1 << 26) - 5;

/// The `[tuning]` table: fixed when a run starts.
#[derive(Debug, Clone, PartialEq, Eq, Default, Serialize, Deserialize)]
pub struct Tuning {
    pub min_pages: Option<u64>,
    pub page_prime: Option<u64>,
    /// The paper's engines: the table has 2^table_bits slots.
    pub table_bits: Option<u32>,
    /// `h64b`: the number of presorting buffers, a power of two.
    pub buffers: Option<u32>,
    /// `h64b`: each buffer holds 2^buffer_bits values.
    pub buffer_bits: Option<u32>,
}

impl Tuning {
    /// The first key whose value `engine` cannot take, and a message. The limit in it is the
    /// engine's own, so that a value which follows the advice is not refused in turn.
    pub(super) fn fault(&self, engine: EngineChoice) -> Option<(&'static str, String)> {
        use EngineChoice::{H, H64, H64b, M};
        let is_paper = matches!(engine, H | H64 | M | H64b);
        let (most_pages, pages_rule) = match (is_paper, self.page_prime) {
            (true, None) => (LAST_PAPER_PAGE_PRIME, "from 1 to 2^26-5 for this engine"),
            _ => (1_000_000_000, "from 1 to 10^9"),
        };
        let (most_prime, prime_rule) = match is_paper {
            true => (LAST_PAPER_PAGE_PRIME, "a prime below 2^26 for this engine"),
            false => (u32::MAX.into(), "a prime below 2^32"),
        };
        let is_page_count = |pages| (1..=most_pages).contains(&pages);
        let is_page_prime = |prime| prime <= most_prime && is_prime64(prime);
        let is_buffer_count = |count: u32| count.is_power_of_two() && count <= 1 << 20;

        let (key, rule) = if !self.page_prime.is_none_or(is_page_prime) {
            ("page_prime", prime_rule)
        } else if !self.min_pages.is_none_or(is_page_count) {
            ("min_pages", pages_rule)
        } else if !self.table_bits.is_none_or(|bits| (4..=31).contains(&bits)) {
            ("table_bits", "from 4 to 31")
        } else if !self.buffers.is_none_or(is_buffer_count) {
            ("buffers", "a power of two, at most 2^20")
        } else if !self.buffer_bits.is_none_or(|bits| (1..=30).contains(&bits)) {
            ("buffer_bits", "from 1 to 30")
        } else {
            return None;
        };
        Some((key, format!("{key} must be {rule}")))
    }
}
