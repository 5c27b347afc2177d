//! x

/// A prime power. A tuple's **code** is its value modulo it, doubled, plus one if primitivity
/// is in use and the prime divides every variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Modulus {
    pub value: u64,
    pub prime: u64,
    pub primitive: bool,
}

impl Modulus {
    pub fn code(self, residue: u64, divisible: bool) -> usize {
        2 * residue as usize + usize::from(divisible && self.primitive)
    }

    pub fn residue_of(code: usize) -> u64 {
        code as u64 / 2
    }

    pub fn is_divisible(code: usize) -> bool {
        code % 2 == 1
    }

    pub fn codes(self) -> usize {
        2 * self.value as usize
    }

    /// The code of two tuples with no variable in common, taken together.
    pub(super) fn join(self, a: usize, b: usize) -> usize {
        let sum = (a & !1) + (b & !1);
        let wrapped = sum.checked_sub(self.codes()).unwrap_or(sum);
        wrapped | a & b & 1
    }
}
