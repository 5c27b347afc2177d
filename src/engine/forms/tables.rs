//! All that the workers share for one frame, and the way from a divisor to its lattices.

use super::coset::Coset;
use super::cost::Figures;
use super::frame::Frame;
use super::lattices::for_number;
use super::primes::{OrdinaryPrime, primes_for};
use super::rows::PlaneRows;
use super::special::{ScaledCoset, Specials};
use crate::engine::Halt;

pub struct FrameTables {
    pub frame: Frame,
    pub figures: Figures,
    specials: Specials,
    primes: Vec<OrdinaryPrime>,
}

/// One of the cosets in which (y, w) lies for a divisor, with the congruences that can sieve it.
pub struct Lattice<'a> {
    pub frame: &'a Frame,
    pub d: u64,
    pub coset: Coset,
    pub rows: &'a PlaneRows<'a>,
}

impl Lattice<'_> {
    /// Whether a half-plane is enough, since a symmetry takes each point to its negative in the same coset.
    pub fn is_halved(&self) -> bool {
        self.frame.right_maps.contains(&[[-1, 0], [0, -1]])
            && self.coset.holds(self.coset.origin.map(|c| -c))
    }
}

impl FrameTables {
    pub fn new(frame: Frame, figures: Figures) -> FrameTables {
        let specials = Specials::new(&frame);
        let ordinary =
            primes_for(&frame).filter(|&prime| specials.primes().all(|special| special != prime));
        FrameTables {
            primes: ordinary
                .map(|prime| OrdinaryPrime::new(&frame, prime))
                .collect(),
            specials,
            frame,
            figures,
        }
    }

    pub fn special_primes(&self) -> impl Iterator<Item = u64> {
        self.specials.primes()
    }

    /// Visits each lattice of d, in an order that pages depend on. `buffer` is kept between calls, since most d have none.
    #[inline]
    pub fn for_each_lattice<'a>(
        &'a self,
        d: u64,
        buffer: &mut Vec<Vec<ScaledCoset<'a>>>,
        visit: &mut dyn FnMut(&Lattice) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let Some(rest) = self.specials.split(&self.frame, d, buffer) else {
            return Ok(());
        };
        let lattices = for_number(&self.frame, rest);
        let combinations =
            buffer.iter().map(Vec::len).product::<usize>() * usize::from(!lattices.is_empty());
        for mut number in 0..combinations {
            let chosen = Vec::from_iter(buffer.iter().map(|cosets| {
                let chosen = &cosets[number % cosets.len()];
                number /= cosets.len();
                chosen
            }));
            let special = (chosen.iter()).fold(Coset::WHOLE, |all, own| all.meet(&own.coset));
            let (frame, rows) = (
                &self.frame,
                &PlaneRows::new(d, &self.primes, &chosen, &self.figures),
            );
            for coset in lattices.iter().map(|lattice| lattice.meet(&special)) {
                visit(&Lattice {
                    frame,
                    d,
                    coset,
                    rows,
                })?;
            }
        }
        Ok(())
    }
}
