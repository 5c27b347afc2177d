//! The walk along the reduced forms of a hyperbola, which is the continued fraction of the slope of an asymptote.
//!
//! If the steps M take the reduced form to that of a candidate, ±M·vector are solutions, and all arise so. M grows
//! at least as the Fibonacci numbers do, and a solution in the ranges bounds it.

use num_bigint::BigUint;

use super::Sink;
use super::central::{Candidate, Central, Reduced};
use super::form::{Basis, Form, Vector, combine, step_basis};
use super::int::{Int, ONE, Word, ZERO};
use super::window::Window;
use crate::math::{Factorer, Unsolved};

/// One direction of the walk. Backwards is forwards with the two coordinates exchanged.
pub struct Cycle<'a> {
    conic: &'a Central,
    reduced: &'a Reduced,
    form: Form,
    basis: Basis,
    /// Sorted by b and a.
    candidates: &'a [Candidate],
    is_backwards: bool,
}

fn most_bits<'a>(values: impl IntoIterator<Item = &'a Int>) -> u64 {
    values.into_iter().map(Int::bits).max().unwrap_or(0)
}

impl<'a> Cycle<'a> {
    /// Going backwards exchanges the coordinates of the candidates for good.
    pub fn new(
        conic: &'a Central,
        reduced: &'a Reduced,
        candidates: &'a mut [Candidate],
        is_backwards: bool,
    ) -> Cycle<'a> {
        let (mut form, mut basis) = (reduced.form.clone(), reduced.basis.clone());
        if is_backwards {
            std::mem::swap(&mut form.a, &mut form.c);
            basis.swap(0, 1);
            for Candidate { form, vector } in &mut *candidates {
                std::mem::swap(&mut form.a, &mut form.c);
                vector.swap(0, 1);
            }
        }
        candidates.sort_unstable_by(|p, q| (&p.form.b, &p.form.a).cmp(&(&q.form.b, &q.form.a)));
        Cycle {
            conic,
            reduced,
            form,
            basis,
            candidates,
            is_backwards,
        }
    }

    /// Succeeds if no candidate gives an integer point: modulo the denominator, the walk is periodic.
    pub fn rule_out(&self, steps_left: &mut u32, factorer: &Factorer) -> Result<(), Unsolved> {
        let residues = |basis: Basis| basis.map(|v| v.map(|k| k % &self.conic.denominator));
        let first_basis = residues(self.basis.clone());
        let (mut form, mut basis) = (self.form.clone(), first_basis.clone());
        loop {
            let is_earlier =
                |other: &Candidate| (&other.form.b, &other.form.a) < (&form.b, &form.a);
            let from_here = &self.candidates[self.candidates.partition_point(is_earlier)..];
            let has_point = from_here
                .iter()
                .take_while(|other| other.form == form)
                .any(|met| {
                    let moved = combine(&basis, &met.vector);
                    [false, true]
                        .iter()
                        .any(|&is_negated| self.conic.point(&moved, is_negated).is_some())
                });
            if has_point || *steps_left == 0 {
                return Err(Unsolved::Unbounded);
            }
            *steps_left -= 1;
            factorer.check_stop()?;
            step_basis(&mut basis, &form.step(&self.reduced.root));
            basis = residues(basis);
            if form == self.form && basis == first_basis {
                return Ok(());
            }
        }
    }

    /// The signs of X and Y along one half of the asymptote that the walk approaches: basis·(2c, −b − √D).
    fn heading(&self) -> [i128; 2] {
        let Form { b, c, .. } = &self.form;
        [0, 1].map(|axis| {
            let (first, second) = (&self.basis[0][axis], &self.basis[1][axis]);
            let rational = first * c * 2 - second * b;
            match &rational * &rational > second * second * self.form.discriminant() {
                true => rational.sign(),
                false => -second.sign(),
            }
        })
    }

    /// For a reach, a number of bits that M stays within at every wanted point; `None` if there is none.
    fn bound(&self, windows: &[Window; 2]) -> impl Fn([Option<&BigUint>; 2]) -> Option<u64> {
        let Central {
            form,
            centre,
            denominator,
            ..
        } = self.conic;
        let basis = most_bits(self.basis.as_flattened());
        let vector = most_bits(self.candidates.iter().flat_map(|met| &met.vector));
        // The points are within 2·|basis|·|vector| of the asymptote.
        let near = (basis + vector + 1).max(most_bits(centre));
        let slope = most_bits([&form.a, &form.b, &form.c]) + 1;
        // |M| ≤ 3√D·|vector|·2·|basis|·max(|X|, |Y|)/|N|.
        let gained = self.reduced.root.bits() + vector + basis + 4 + slope + 3;
        let (lost, scale, heading) = (
            self.reduced.number.bits(),
            denominator.bits(),
            self.heading(),
        );
        let ends = [1, -1].map(|half| {
            [0, 1].map(|axis| {
                let sign = half * heading[axis];
                (windows[axis].end(sign)).map(|end| if end.sign() == sign { end.bits() } else { 0 })
            })
        });
        move |reach| {
            let reach = reach.map(|most| most.map(BigUint::bits));
            let [first, second] = ends.map(|ends| ends.into_iter().chain(reach).flatten().min());
            Some(((first?.max(second?) + scale).max(near) + gained).saturating_sub(lost))
        }
    }

    /// Hands over the wanted points that lie in this direction.
    pub fn walk(
        &self,
        windows: &[Window; 2],
        factorer: &Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        // The coefficients of a reduced form, and each t, are below √D.
        match self.reduced.root.bits() <= 50 {
            true => self.walk_in::<i64>(windows, factorer, sink),
            false => self.walk_in::<Int>(windows, factorer, sink),
        }
    }

    fn walk_in<T: Word>(
        &self,
        windows: &[Window; 2],
        factorer: &Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        let bound = self.bound(windows);
        let mut most = bound(sink.reach()).ok_or(Unsolved::Unbounded)?;
        let key = |met: &Candidate| (T::of(&met.form.b), T::of(&met.form.a));
        let keys: Vec<(T, T)> = self.candidates.iter().map(key).collect();
        let [mut a, mut b, mut c] = [&self.form.a, &self.form.b, &self.form.c].map(T::of);
        let [zero, one, root] = [&ZERO, &ONE, &self.reduced.root].map(T::of);
        // The latest steps gather in `recent`, and go into the large basis when a word is full.
        let identity = [[one.clone(), zero.clone()], [zero.clone(), one]];
        let (mut basis, mut recent) = (self.basis.clone(), identity.clone());
        let widened = |recent: &[[T; 2]; 2]| recent.each_ref().map(|v| v.each_ref().map(T::int));
        // |M| ≥ 2^grown·|recent[1][1]|.
        let mut grown = 0;
        // Both directions start at the same form.
        let mut is_new = !self.is_backwards;
        while grown + recent[1][1].bits() <= most {
            let here = (b.clone(), a.clone());
            let mut index = keys.partition_point(|key| *key < here);
            while is_new && keys.get(index) == Some(&here) {
                factorer.check_stop()?;
                let vector: Vector = combine(&widened(&recent), &self.candidates[index].vector);
                self.conic
                    .offer_pair(&combine(&basis, &vector), windows, sink)?;
                most = bound(sink.reach()).unwrap_or(most);
                index += 1;
            }
            is_new = true;
            // `Form::step`, for a reduced form.
            let is_negative = c < zero;
            let size = if is_negative { -c.clone() } else { c.clone() };
            let quotient = (b.clone() + root.clone()) / (size.clone() + size.clone());
            let shift = size * quotient.clone();
            let half = shift.clone() - b;
            let t = if is_negative { -quotient } else { quotient };
            (a, b, c) = (c, half.clone() + shift, a + t.clone() * half);
            if recent[1][1].bits() + t.bits() > 62 {
                factorer.check_stop()?;
                basis = widened(&recent).map(|vector| combine(&basis, &vector));
                grown += recent[1][1].bits() - 1;
                recent = identity.clone();
                most = bound(sink.reach()).unwrap_or(most);
            }
            let [[p, q], [r, s]] = recent;
            recent = [[r.clone(), s.clone()], [r * t.clone() - p, s * t - q]];
        }
        Ok(())
    }
}
