//! Outer sums of fingerprints: one vector addition gives eight values of a side.

use super::Kernel;

/// Fingerprints are residues modulo this prime, so no bit of a value is special. It is below 2³¹,
/// and one more than twice a prime, so powers do not fall into a small subgroup.
pub const FINGERPRINT_PRIME: u32 = 2_147_483_579;
/// Kernels read and write whole vectors, so slices need this many spare entries at the end.
pub const LANES: usize = 8;

/// Entries of a list, with `LANES` more readable after the `len` that count.
#[derive(Debug, Clone, Copy)]
pub struct Padded<'a> {
    entries: &'a [u32],
    len: usize,
}

impl<'a> Padded<'a> {
    #[inline]
    pub fn new(list: &'a [u32], start: usize, len: usize) -> Padded<'a> {
        let entries = &list[start..start + len + LANES];
        Padded { entries, len }
    }

    #[inline]
    pub fn entries(self) -> &'a [u32] {
        &self.entries[..self.len]
    }

    #[cfg(target_arch = "x86_64")]
    #[inline]
    pub(super) fn vector(self, index: usize) -> &'a [u32; LANES] {
        self.entries[index..].first_chunk().expect("it is padded")
    }
}

/// Which pairs of a block count: those with `inner id >> shifts[0] <= outer id >> shifts[1]`.
#[derive(Debug, Clone, Copy)]
pub struct Staircase<'a> {
    /// Both lists of ids rise and are below 2³¹.
    pub inner_ids: Padded<'a>,
    pub outer_ids: &'a [u32],
    pub shifts: [u32; 2],
}

impl Staircase<'_> {
    #[inline]
    pub fn admits(&self, inner: usize, outer: usize) -> bool {
        self.inner_ids.entries[inner] >> self.shifts[0] <= self.outer_ids[outer] >> self.shifts[1]
    }

    /// The inner and outer index of the sum at `position` in the output of `outer_sum`.
    pub fn locate(&self, mut position: usize) -> [usize; 2] {
        for start in (0..self.inner_ids.len).step_by(LANES) {
            let end = self.inner_ids.len.min(start + LANES);
            let key = self.inner_ids.entries[start] >> self.shifts[0];
            let first = (self.outer_ids).partition_point(|id| id >> self.shifts[1] < key);
            for outer in first..self.outer_ids.len() {
                if self.admits(end - 1, outer) {
                    // This row and all later ones are full.
                    let (width, rows) = (end - start, self.outer_ids.len() - outer);
                    if position < width * rows {
                        return [start + position % width, outer + position / width];
                    }
                    position -= width * rows;
                    break;
                }
                let width = (start..end).take_while(|&i| self.admits(i, outer)).count();
                if position < width {
                    return [start + position, outer];
                }
                position -= width;
            }
        }
        unreachable!("the position lies in the block")
    }
}

/// The inner and outer index of the sum at `position` in a block with no staircase.
pub fn locate_in_rectangle([inner, outer]: [usize; 2], position: usize) -> [usize; 2] {
    let start = position / (LANES * outer) * LANES;
    let (width, rest) = (LANES.min(inner - start), position - start * outer);
    [start + rest % width, rest / width]
}

#[inline]
pub fn add_fingerprints(a: u32, b: u32) -> u32 {
    let sum = a + b;
    sum.min(sum.wrapping_sub(FINGERPRINT_PRIME))
}

impl Kernel {
    /// Writes the sums of a block and returns their number: for each `LANES` inner entries in
    /// turn, one row for each outer entry. `out` needs room for the whole block and `LANES` more.
    #[inline]
    pub fn outer_sum(
        self,
        inner: Padded,
        outer: &[u32],
        staircase: Option<Staircase>,
        out: &mut [u32],
    ) -> usize {
        #[cfg(target_arch = "x86_64")]
        if self.avx2 {
            use super::sums_avx2::{rectangle, stairs};
            // SAFETY: `avx2` is set only by `detect`.
            return unsafe {
                match staircase {
                    None => rectangle(inner, outer, out),
                    Some(staircase) => stairs(inner, outer, staircase, out),
                }
            };
        }
        portable(inner, outer, staircase, out)
    }
}

fn portable(inner: Padded, outer: &[u32], staircase: Option<Staircase>, out: &mut [u32]) -> usize {
    let mut written = 0;
    for (start, chunk) in (0..).step_by(LANES).zip(inner.entries().chunks(LANES)) {
        for (row, &b) in outer.iter().enumerate() {
            let width = staircase.map_or(chunk.len(), |staircase| {
                let columns = start..start + chunk.len();
                columns.take_while(|&i| staircase.admits(i, row)).count()
            });
            for (sum, &a) in out[written..written + width].iter_mut().zip(chunk) {
                *sum = add_fingerprints(a, b);
            }
            written += width;
        }
    }
    written
}
