//! Names the two variables of the right side, b·y⁴ + c·w⁴.

use std::ops::Index;

/// An array with one entry for y and one for w is indexed by this.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RightVariable {
    Y,
    W,
}

impl RightVariable {
    pub fn other(self) -> RightVariable {
        match self {
            RightVariable::Y => RightVariable::W,
            RightVariable::W => RightVariable::Y,
        }
    }
}

impl<T> Index<RightVariable> for [T; 2] {
    type Output = T;

    fn index(&self, which: RightVariable) -> &T {
        &self.as_slice()[which as usize]
    }
}
