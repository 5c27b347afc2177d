//! The audit by which a page shows that it could have found a solution.
//!
//! Most pages hold no solution, so a blind engine and a sound one give the same result. To tell
//! them apart, an engine compares samples of its real work with plain code ([`Audit::check`]), and
//! plants tuples that must come out where the solutions do ([`Audit::plant`]).

pub mod plain_sides;
pub mod stage;

use num_bigint::BigInt;

use crate::equation::{Equation, Tuple};

/// A tuple that solves F = `value`. The engine shifts its work by that value to meet it.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Planted {
    tuple: Tuple,
    value: BigInt,
}

/// What a batch, or a page, has checked.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Audit {
    checks: u64,
    /// What the first failed check found.
    fault: Option<&'static str>,
    /// Planted, and not met so far.
    awaited: Vec<Planted>,
}

impl Audit {
    /// Records one comparison. `fault` says what is wrong if it has not `passed`.
    pub fn check(&mut self, passed: bool, fault: &'static str) {
        self.checks += 1;
        self.fault = self.fault.or((!passed).then_some(fault));
    }

    /// From now on the audit fails unless `tuple`, at which F is `value`, is offered as a solution.
    pub fn plant(&mut self, tuple: Tuple, value: BigInt) {
        self.checks += 1;
        self.awaited.push(Planted { tuple, value });
    }

    /// Called with every tuple that an engine offers as a solution.
    #[inline]
    pub fn notice(&mut self, equation: &Equation, tuple: &[i128]) {
        self.awaited
            .retain(|planted| planted.tuple != tuple || !equation.has_value(tuple, &planted.value));
    }

    pub fn add(&mut self, mut other: Audit) {
        self.checks += other.checks;
        self.fault = self.fault.or(other.fault);
        self.awaited.append(&mut other.awaited);
    }

    /// Why a whole page cannot be trusted. Only a page that did no work may go without a check.
    pub fn fault(&self, has_worked: bool) -> Option<&'static str> {
        let lost = (!self.awaited.is_empty()).then_some("a planted tuple was lost");
        let idle = (has_worked && self.checks == 0).then_some("the engine checked nothing");
        self.fault.or(lost).or(idle)
    }
}

/// Pseudo-random numbers that depend on a seed alone, so that an audit can be repeated.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: u64) -> Dice {
        Dice(scramble(seed))
    }

    /// One of 0, 1, …, `end` − 1.
    pub fn below(&mut self, end: u64) -> u64 {
        self.0 = self.0.wrapping_add(1);
        scramble(self.0) % end
    }

    /// One of the integers from `low` to `high`.
    pub fn within(&mut self, (low, high): (i128, i128)) -> i128 {
        let bits = u128::from(self.below(u64::MAX)) << 64 | u128::from(self.below(u64::MAX));
        low + (bits % (high - low + 1) as u128) as i128
    }

    pub fn choose<'a, T>(&mut self, items: &'a [T]) -> Option<&'a T> {
        items.get(self.below(items.len().max(1) as u64) as usize)
    }
}

/// A well-mixed number that depends on `seed` alone (the SplitMix64 finaliser). Checksums are
/// made of it, so it never changes.
pub fn scramble(seed: u64) -> u64 {
    let x = seed.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ x >> 31
}
