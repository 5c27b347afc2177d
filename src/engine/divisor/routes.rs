//! The **route** to the roots modulo a size: from the table of cofactors, by one step or a few.
//!
//! Most sizes are m·p, where p is their largest prime and the **cofactor** m is in the table. If m is too large
//! for that, its own largest prime gives another step. Each stage is a loop of its own over many sizes, because
//! the branches of one size at a time cannot be predicted.

use std::hint::select_unpredictable;
use std::ops::Range;

use super::cofactors::Cofactors;
use super::listed::{Listed, OnListed};
use super::segment::{Factored, KEPT_PRIMES};
use super::steps::{BLOCK, IRREGULAR, RootBlocks, Steps};
use crate::engine::Halt;
use crate::simd::{MOST_DOUBLE, places_where, prefetch, whole};

/// A route of several steps.
struct Detour {
    last: usize,
    /// The others, which are taken from the end of this range to its start.
    earlier: Range<usize>,
}

#[derive(Default)]
pub struct Routes {
    /// Step i is the last for size number i. The earlier steps of all sizes follow.
    pub steps: Steps,
    /// The numbers of the sizes whose route cannot be followed.
    pub lost: Vec<u32>,
    /// For each size, its entry of `Factored::wanted`.
    wanted: Vec<u8>,
    detours: Vec<Detour>,
    places: Vec<u32>,
    /// The roots before and after a step of a detour.
    between: [Vec<f64>; 2],
}

#[inline(always)]
fn double(number: u64) -> f64 {
    number as i64 as f64
}

impl Routes {
    /// Lists the steps for the sizes in these places of the segment.
    #[inline(always)]
    pub fn find(&mut self, segment: &Factored, places: &[u32], table: &Cofactors) {
        let (primes, cofactors) = (&mut self.steps.primes, &mut self.steps.cofactors);
        primes.resize(places.len(), 0.0);
        cofactors.resize(places.len(), 0.0);
        self.wanted.resize(places.len(), 0);
        // Without a table nothing depends on the steps, so an audit can compare with that.
        let most = if table.end() > 1 { MOST_DOUBLE } else { 0 };
        let steps = primes.iter_mut().zip(cofactors.iter_mut());
        for ((&place, wanted), (prime, cofactor)) in places.iter().zip(&mut self.wanted).zip(steps)
        {
            let size = segment.size_at(place);
            let smooth = segment.smooth_part(size);
            let rest = whole(double(size % MOST_DOUBLE) / double(smooth.product));
            let largest = select_unpredictable(rest > 1, rest, smooth.prime(0));
            // Without a route, it gets a step that is irregular.
            (*prime, *cofactor) = match size < most && largest > 2 && segment.is_one_or_prime(rest)
            {
                true => (double(largest), double(size) / double(largest)),
                false => (3.0, 0.0),
            };
            *wanted = segment.wanted_for(size);
        }
        let end = double(table.end());
        places_where(cofactors, |cofactor| cofactor >= end, &mut self.places);
        self.detours.clear();
        for last in self.places.iter().map(|&last| last as usize) {
            let size = segment.size_at(places[last]);
            let (smooth, first, mut cofactor) =
                (segment.smooth_part(size), primes.len(), cofactors[last]);
            for prime in
                (usize::from(smooth.product == size)..KEPT_PRIMES).map(|rank| smooth.prime(rank))
            {
                if cofactor < end || prime <= 2 {
                    break;
                }
                cofactor /= double(prime);
                primes.push(double(prime));
                cofactors.push(cofactor);
            }
            let earlier = first..primes.len();
            self.detours.push(Detour { last, earlier });
        }
    }

    /// Once the steps are solved. Each size goes to the list for its entry of `Factored::wanted`.
    #[inline(always)]
    pub fn follow(
        &mut self,
        table: &Cofactors,
        listed: &mut [Listed],
        visit: OnListed,
    ) -> Result<(), Halt> {
        let length = self.wanted.len();
        places_where(
            &self.steps.counts[..length],
            |count| count == IRREGULAR,
            &mut self.lost,
        );
        for &lost in &self.lost {
            self.steps.counts[lost as usize] = 0;
        }
        for &cofactor in &self.steps.cofactors {
            table.prefetch(whole(cofactor));
        }
        self.follow_detours(table, listed, visit)?;

        let (steps, mut found) = (&self.steps, Vec::with_capacity(length));
        for root in 0..IRREGULAR {
            places_where(
                &steps.counts[..length],
                |count| count > root,
                &mut self.places,
            );
            if self.places.is_empty() {
                break;
            }
            // These look-ups miss the cache, and overlap only in a short loop.
            found.clear();
            found.extend(self.places.iter().map(|&place| {
                let roots = table.roots_of(whole(steps.cofactors[place as usize]));
                roots.inspect(|roots| prefetch(roots.blocks, 0))
            }));
            for (&number, &roots) in self.places.iter().zip(&found) {
                let Some(roots) = roots else {
                    self.lost.extend((root == 0).then_some(number));
                    continue;
                };
                let (place, wanted) = (number as usize, self.wanted[number as usize]);
                let listed = &mut listed[usize::from(wanted)];
                steps.take(place, root.into(), roots, &mut listed.roots);
                listed.close(steps.primes[place] * steps.cofactors[place]);
                listed.flush_if_full(wanted, visit)?;
            }
        }
        Ok(())
    }

    /// It leaves their last steps without roots.
    #[inline(always)]
    fn follow_detours(
        &mut self,
        table: &Cofactors,
        listed: &mut [Listed],
        visit: OnListed,
    ) -> Result<(), Halt> {
        let (steps, [before, after]) = (&mut self.steps, &mut self.between);
        for Detour { last, earlier } in &self.detours {
            let count = usize::from(std::mem::take(&mut steps.counts[*last]));
            let counts = steps.counts[earlier.clone()].iter();
            let growth = counts.fold(count, |growth, &count| growth * usize::from(count));
            if growth == 0 {
                continue;
            }
            let cofactor = steps.cofactors[earlier.clone().next_back().unwrap_or(*last)];
            // `classes` also takes the sizes with very many roots, as it needs no list of them.
            let roots = table.roots_of(whole(cofactor));
            let Some(mut roots) = roots.filter(|_| growth < IRREGULAR.into()) else {
                self.lost.push(*last as u32);
                continue;
            };
            for step in earlier.clone().rev() {
                after.clear();
                for root in 0..steps.counts[step].into() {
                    steps.take(step, root, roots, after);
                }
                std::mem::swap(before, after);
                let length = before.len();
                before.extend_from_slice(&[0.0; BLOCK]);
                roots = RootBlocks::new(before, length);
            }
            let (wanted, size) = (
                self.wanted[*last],
                steps.primes[*last] * steps.cofactors[*last],
            );
            let listed = &mut listed[usize::from(wanted)];
            for root in 0..count {
                steps.take(*last, root, roots, &mut listed.roots);
            }
            listed.close(size);
            listed.flush_if_full(wanted, visit)?;
        }
        Ok(())
    }
}
