//! Lists of fingerprints, and which of their pairs `sums` adds, in what order.

/// Fingerprints are residues modulo this prime, so no bit of a value is special. It is below 2³¹,
/// and one more than twice a prime, so powers do not fall into a small subgroup.
pub const FINGERPRINT_PRIME: u32 = 2_147_483_579;
/// The 32-bit lanes of an AVX2 vector. Kernels read and write whole vectors, so slices need this
/// many spare entries at the end.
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
    pub(in crate::simd) fn vector(self, index: usize) -> &'a [u32; LANES] {
        self.entries[index..].first_chunk().expect("it is padded")
    }
}

/// Which pairs of a block count, where two variables can trade places and only one order is wanted:
/// those with inner id >> inner shift ≤ outer id >> outer shift. As the ids rise, these pairs have
/// the shape of a staircase.
#[derive(Debug, Clone, Copy)]
pub struct Staircase<'a> {
    /// Both lists of ids rise and are below 2³¹.
    pub inner_ids: Padded<'a>,
    pub outer_ids: &'a [u32],
    /// The inner shift and the outer shift. Each leaves the leading variable of an id.
    pub shifts: [u32; 2],
}

impl Staircase<'_> {
    #[inline]
    pub fn admits(&self, inner: usize, outer: usize) -> bool {
        self.inner_ids.entries[inner] >> self.shifts[0] <= self.outer_ids[outer] >> self.shifts[1]
    }

    /// The inner and outer index of the sum at `index` in the output of `outer_sum`.
    pub fn locate(&self, mut index: usize) -> [usize; 2] {
        // The first row that reaches past the columns so far, and the first column that the row at hand lacks.
        let (mut row, mut column) = (0, 0);
        for start in (0..self.inner_ids.len).step_by(LANES) {
            let end = self.inner_ids.len.min(start + LANES);
            column = column.max(start);
            while row < self.outer_ids.len() && !self.admits(end - 1, row) {
                while self.admits(column, row) {
                    column += 1;
                }
                if index < column - start {
                    return [start + index, row];
                }
                (index, row) = (index - (column - start), row + 1);
            }
            // All further rows are full.
            let (width, rows) = (end - start, self.outer_ids.len() - row);
            if index < width * rows {
                return [start + index % width, row + index / width];
            }
            index -= width * rows;
        }
        unreachable!("the index lies in the block")
    }
}

/// The inner and outer index of the sum at `index` in a block with no staircase.
pub fn locate_in_rectangle([inner, outer]: [usize; 2], index: usize) -> [usize; 2] {
    let start = index / (LANES * outer) * LANES;
    let (width, rest) = (LANES.min(inner - start), index - start * outer);
    [start + rest % width, rest / width]
}
