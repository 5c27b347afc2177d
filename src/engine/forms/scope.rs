//! All that the workers share for one frame, and the way from a divisor to its lattices.

use super::coset::Coset;
use super::frame::Frame;
use super::lattices::for_number;
use super::primes::{Prime, primes_for};
use super::rows::Rows;
use super::special::{Scaled, Specials};
use crate::engine::Halt;

pub struct Scope {
    pub frame: Frame,
    specials: Specials,
    primes: Vec<Prime>,
}

impl Scope {
    pub fn new(frame: Frame) -> Scope {
        let specials = Specials::new(&frame);
        let ordinary =
            primes_for(&frame).filter(|&prime| specials.primes().all(|special| special != prime));
        Scope {
            primes: ordinary.map(|prime| Prime::new(&frame, prime)).collect(),
            specials,
            frame,
        }
    }

    pub fn special_primes(&self) -> impl Iterator<Item = u64> {
        self.specials.primes()
    }

    /// Visits each coset of d with its rows. `buffer` is kept between calls, since most d have none.
    #[inline]
    pub fn for_each_coset<'a>(
        &'a self,
        d: u64,
        buffer: &mut Vec<Vec<Scaled<'a>>>,
        visit: &mut dyn FnMut(&Coset, &Rows) -> Result<(), Halt>,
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
            let (special, rows) = (
                chosen
                    .iter()
                    .fold(Coset::WHOLE, |all, own| all.meet(&own.coset)),
                Rows::new(d, &self.primes, &chosen),
            );
            lattices
                .iter()
                .try_for_each(|lattice| visit(&lattice.meet(&special), &rows))?;
        }
        Ok(())
    }
}
