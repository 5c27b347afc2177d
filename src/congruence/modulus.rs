//! A prime power q = pᵏ, and what a congruence modulo q can see of a tuple.
//!
//! That is two things: the residue of the tuple's value, and whether p divides all its variables.
//! The second matters because a primitive solution cannot be made of two such tuples. Both are
//! packed into the tuple's **code**, 2·residue + (1 if divisible), so that tables can be indexed by
//! it. Modulo 25 the form x⁴ has the code 32 at x = 2, and the code 1 at x = 5.

/// A power `value` of `prime`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PrimePower {
    pub value: u64,
    pub prime: u64,
    /// Whether primitivity is used at this modulus. If not, no code is marked as divisible.
    pub primitive: bool,
}

impl PrimePower {
    pub fn code(self, residue: u64, divisible: bool) -> usize {
        2 * residue as usize + usize::from(divisible && self.primitive)
    }

    pub fn residue_of(code: usize) -> u64 {
        code as u64 / 2
    }

    pub fn is_divisible(code: usize) -> bool {
        code % 2 == 1
    }

    /// The number of codes.
    pub fn codes(self) -> usize {
        2 * self.value as usize
    }

    /// The code of two tuples with no variable in common, taken together: the residues add, and the
    /// whole is divisible if both are.
    pub fn join(self, a: usize, b: usize) -> usize {
        let sum = (a & !1) + (b & !1);
        let wrapped = sum.checked_sub(self.codes()).unwrap_or(sum);
        wrapped | a & b & 1
    }
}
