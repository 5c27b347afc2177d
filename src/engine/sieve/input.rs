//! What the probe is given and what it returns.

use std::ops::RangeInclusive;

use num_bigint::BigInt;

use super::case::SieveCase;
use super::cost::MOST_SORTED;
use super::family::Quadruple;
use super::generate::LineIds;
use super::joining::Kept;
use super::patch::{Patch, Survivor};
use super::strategy::ProbeStrategy;
use crate::engine::Control;
use crate::simd::Kernel;

/// What the probe needs to know of a rectangle.
pub struct ProbeInput<'a> {
    pub kernel: Kernel,
    pub buffer_limits: BufferLimits,
    pub control: &'a Control<'a>,
    pub case: &'a SieveCase,
    pub strategy: &'a ProbeStrategy,
    pub multipliers: RangeInclusive<u64>,
    pub lines: &'a LineIds,
    pub planted: Option<&'a PlantedValue>,
    pub patch: Option<&'a Patch>,
    /// So many buckets are probed as one. Only a rehearsal may have more than 1.
    pub pooled: usize,
}

/// How much of a bucket is handled at once. Larger limits take more memory, and smaller ones repeat
/// work. They change no finding.
#[derive(Clone, Copy)]
pub struct BufferLimits {
    /// Candidates that are sorted at once.
    pub sorted: usize,
    /// Values that are dealt to the sublists at once, in 4 bytes each.
    pub listed: u64,
    /// Visitors in one call of the kernel, which bounds the survivors that wait.
    pub visitors: usize,
    /// What the sublists keep from the joined ones, if not whatever is cheapest.
    pub kept: Option<Kept>,
}

impl BufferLimits {
    pub const USUAL: BufferLimits = BufferLimits {
        sorted: MOST_SORTED,
        listed: 1 << 21,
        visitors: 2048,
        kept: None,
    };
}

/// A made-up left side b·y⁴ + c·w⁴. No candidate of a patch has a solution, so this checks the last
/// stages: the root and the exact decision. It has no (u, v), so its left residues come from
/// `left`.
pub struct PlantedValue {
    pub id: u32,
    pub bucket: usize,
    pub left: BigInt,
    /// The multiplier of the listed variable that solves it.
    pub multiplier: u64,
}

#[derive(Debug, Default, PartialEq)]
pub struct Findings {
    /// Primitive or not, in the box or not.
    pub solutions: Vec<Quadruple>,
    /// How often the planted value was solved.
    pub recovered: u64,
    /// The survivors of the patch, its synthetic survivors included.
    pub watched: Vec<Survivor>,
    /// A sum over the pairs of a candidate and a listed value that passed every row.
    pub checksum: u64,
}
