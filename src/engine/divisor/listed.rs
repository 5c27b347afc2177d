//! The roots of h on their way from `listing` to `runner`.

use crate::engine::Halt;
use crate::math::ResidueClass;
use crate::simd::MOST_DOUBLE;

/// About so many are passed on together. They stay in the first-level cache.
const ROOTS_AT_ONCE: usize = 640;

/// Roots modulo a size. The modulus of the class divides the size, and its residue is below the size.
#[derive(Debug, Clone, Copy)]
pub struct SizeClass {
    pub size: u64,
    pub class: ResidueClass,
}

impl SizeClass {
    /// Of its members below the size, modulo 2⁶⁴. So the totals are the same however the roots fall into classes.
    pub fn count_and_sum(&self) -> (u64, u64) {
        let ResidueClass { residue, modulus } = self.class;
        let (count, twice_mean) = (
            self.size / modulus,
            2 * (residue % modulus) + self.size - modulus,
        );
        (
            count,
            (u128::from(count) * u128::from(twice_mean) / 2) as u64,
        )
    }
}

/// Some roots of h.
#[derive(Default)]
pub struct Listed {
    /// Single roots, each with its size. Those are below `MOST_DOUBLE`.
    pub roots: Vec<f64>,
    pub sizes: Vec<f64>,
    /// Classes of multiple roots, and the roots modulo larger sizes.
    pub others: Vec<SizeClass>,
}

/// Gets roots modulo sizes that have this entry of `Factored::wanted`.
pub type OnListed<'a> = &'a mut dyn FnMut(u8, &Listed) -> Result<(), Halt>;

impl Listed {
    pub fn classes(&self) -> impl Iterator<Item = SizeClass> {
        let singles = self.sizes.iter().zip(&self.roots).map(|(&size, &root)| {
            let (size, residue) = (size as i64 as u64, root as i64 as u64);
            let class = ResidueClass {
                residue,
                modulus: size,
            };
            SizeClass { size, class }
        });
        singles.chain(self.others.iter().copied())
    }

    pub fn push(&mut self, size: u64, class: ResidueClass) {
        if class.modulus == size && size < MOST_DOUBLE {
            self.sizes.push(size as f64);
            self.roots.push(class.residue as f64);
        } else {
            self.others.push(SizeClass { size, class });
        }
    }

    pub fn is_empty(&self) -> bool {
        self.roots.is_empty() && self.others.is_empty()
    }

    /// Gives this size to the roots that have none yet.
    #[inline(always)]
    pub fn close(&mut self, size: f64) {
        while self.sizes.len() < self.roots.len() {
            self.sizes.extend_from_slice(&[size; 12]);
        }
        self.sizes.truncate(self.roots.len());
    }

    #[inline(always)]
    pub fn flush_if_full(&mut self, wanted: u8, visit: OnListed) -> Result<(), Halt> {
        if self.roots.len() + self.others.len() >= ROOTS_AT_ONCE {
            visit(wanted, self)?;
            self.clear();
        }
        Ok(())
    }

    pub fn clear(&mut self) {
        self.roots.clear();
        self.sizes.clear();
        self.others.clear();
    }
}
