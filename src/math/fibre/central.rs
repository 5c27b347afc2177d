//! Ellipses and hyperbolas: Q(X, Y) = N ≠ 0, where the discriminant D of the primitive form Q is no square.
//!
//! A solution with gcd(X, Y) = k is the first vector of a basis in which Q is (n, B, C), with n = N/k² and
//! B² ≡ D modulo 4n. So each such form is reduced, and compared with the reduced forms of Q.

use super::congruence::{Class, root_classes};
use super::cycle::Cycle;
use super::form::{Basis, Form, IDENTITY, Vector, combine, step_basis};
use super::int::{Int, ONE, ZERO};
use super::to_factor::ToFactor;
use super::window::{Window, offer};
use super::{Effort, Sink, pell};
use crate::math::{Factorer, Interval, Unsolved};

/// So many candidates share one walk along the cycle. More would save walks, and take more memory.
const BATCH: usize = if cfg!(test) { 5 } else { 4096 };

/// The steps after which the proof that a hyperbola has no point is given up.
const MOST_STEPS: u32 = 1_000_000;

/// form(denominator·(x, y) − centre) = number.
pub struct Central {
    pub(super) form: Form,
    pub(super) discriminant: Int,
    pub(super) number: Int,
    pub(super) centre: Vector,
    pub(super) denominator: Int,
    to_factor: ToFactor,
}

/// The same equation, with a reduced form and a number that is prime to its discriminant.
pub struct Reduced {
    pub form: Form,
    /// It takes the solutions to all (X, Y).
    pub basis: Basis,
    pub number: Int,
    discriminant: Int,
    /// ⌊√D⌋, or 0 for an ellipse.
    pub root: Int,
    /// The part that the primes modulo which D is no square make up in k.
    forced: Int,
    split: Vec<SplitPrime>,
}

/// A prime of the number modulo which D is a square.
struct SplitPrime {
    prime: Int,
    exponent: u32,
    /// The two values of ⌊B/2⌋ modulo its power; both are 0 modulo the other powers.
    halves: [Int; 2],
}

/// A reduced form that takes the value of the number at a vector.
pub struct Candidate {
    pub form: Form,
    pub vector: Vector,
}

impl Central {
    pub fn new(
        form: Form,
        discriminant: Int,
        number: Int,
        centre: Vector,
        denominator: Int,
    ) -> Central {
        Central {
            to_factor: ToFactor::new(&number, &discriminant),
            form,
            discriminant,
            number,
            centre,
            denominator,
        }
    }

    pub fn is_ellipse(&self) -> bool {
        self.discriminant.sign() < 0
    }

    pub fn effort(&self, ranges: [&Interval; 2]) -> Effort {
        let bits =
            |range: &Interval| Some(range.low.finite()?.bits().max(range.high.finite()?.bits()));
        let walked = match self.is_ellipse() {
            true => 0.0,
            false => ranges.into_iter().filter_map(bits).min().unwrap_or(4096) as f64,
        };
        let size = (self.number.bits() + self.discriminant.bits()) as f64;
        Effort {
            nanos: 1000.0 + size * (25.0 + size / 4.0) + walked * (20.0 + walked / 100.0),
            factored_bits: self.to_factor.bits(),
            points: (4.0 + walked) / self.discriminant.abs().float().sqrt(),
        }
    }

    pub fn why_finite(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
    ) -> Result<Option<&'static str>, Unsolved> {
        Ok(if self.is_ellipse() {
            Some("an ellipse is bounded")
        } else if self.leaves(ranges) {
            Some("the branches of the hyperbola leave the ranges")
        } else {
            (self.has_no_point(factorer)?).then_some("the hyperbola has no integer point")
        })
    }

    /// Whether no asymptote runs into a corner in which both ranges are open.
    fn leaves(&self, ranges: [&Interval; 2]) -> bool {
        let Form { a, b, c } = &self.form;
        let is_open = |axis: usize, sign| match sign < 0 {
            true => ranges[axis].low.finite().is_none(),
            false => ranges[axis].high.finite().is_none(),
        };
        // The slopes have the product a/c and the sum −b/c.
        let has_slope = |sign: i128| a.sign() != c.sign() || -b.sign() * c.sign() == sign;
        let corners = [(1, 1), (1, -1), (-1, 1), (-1, -1)];
        !(corners.into_iter()).any(|(x, y)| is_open(0, x) && is_open(1, y) && has_slope(x * y))
    }

    /// False also if that takes too many steps to tell.
    fn has_no_point(&self, factorer: &mut Factorer) -> Result<bool, Unsolved> {
        let Some(reduced) = self.reduced(factorer)? else {
            return Ok(true);
        };
        let mut steps_left = MOST_STEPS;
        let outcome = reduced.for_each_batch(factorer, |batch| {
            Cycle::new(self, &reduced, batch, false).rule_out(&mut steps_left, factorer)
        });
        match outcome {
            Err(Unsolved::Unbounded) => Ok(false),
            other => other.map(|()| true),
        }
    }

    pub fn solve(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        if !self.is_ellipse() && !self.leaves(ranges) && sink.reach() == [None, None] {
            return self
                .has_no_point(factorer)?
                .then_some(())
                .ok_or(Unsolved::Unbounded);
        }
        let windows = ranges.map(Window::of);
        if !self.is_ellipse()
            && let Some(outcome) = pell::solve(self, &windows, factorer, sink)
        {
            return outcome;
        }
        let Some(reduced) = self.reduced(factorer)? else {
            return Ok(());
        };
        if !self.is_ellipse() {
            return reduced.for_each_batch(factorer, |batch| {
                [false, true].into_iter().try_for_each(|is_backwards| {
                    Cycle::new(self, &reduced, batch, is_backwards).walk(&windows, factorer, sink)
                })
            });
        }
        // x² + y² and x² + xy + y² have rotations other than ±1.
        let Form { a, b, c } = &reduced.form;
        let turns = if *a == 1 && *c == 1 { 2 + b.sign() } else { 1 };
        reduced.for_each_candidate(factorer, &mut |Candidate { form, mut vector }| {
            for _ in 0..if form == reduced.form { turns } else { 0 } {
                self.offer_pair(&combine(&reduced.basis, &vector), &windows, sink)?;
                vector = [-&vector[1], &vector[0] + b * &vector[1]];
            }
            Ok(())
        })
    }

    /// The integer point, if there is one, with (X, Y) = ±`moved`.
    pub(super) fn point(&self, moved: &Vector, is_negated: bool) -> Option<Vector> {
        let coordinate = |axis: usize| {
            let (centre, moved) = (&self.centre[axis], &moved[axis]);
            if is_negated {
                centre - moved
            } else {
                centre + moved
            }
            .exact_quotient(&self.denominator)
        };
        Some([coordinate(0)?, coordinate(1)?])
    }

    pub(super) fn offer_pair(
        &self,
        moved: &Vector,
        windows: &[Window; 2],
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        for is_negated in [false, true] {
            if let Some([x, y]) = &self.point(moved, is_negated) {
                offer([x, y], windows, sink)?;
            }
        }
        Ok(())
    }

    /// `None` if some prime shows that there is no solution.
    fn reduced(&self, factorer: &mut Factorer) -> Result<Option<Reduced>, Unsolved> {
        let mut primes = self.to_factor.primes(factorer)?;
        let mut reduced = Reduced {
            form: self.form.clone(),
            basis: IDENTITY,
            number: self.number.clone(),
            discriminant: self.discriminant.clone(),
            root: ZERO,
            forced: ONE,
            split: Vec::new(),
        };
        for (prime, exponent) in &mut primes {
            while *exponent > 0 && (&reduced.discriminant % &*prime).is_zero() {
                factorer.check_stop()?;
                match exponent.checked_sub(reduced.descend(prime)) {
                    Some(left) => *exponent = left,
                    None => return Ok(None),
                }
            }
        }
        // B = 2z + parity, where n divides z² + parity·z + (parity − D)/4.
        let parity = &reduced.discriminant % 2;
        let quadratic = [ONE, parity.clone(), (parity - &reduced.discriminant) / 4];
        for (prime, exponent) in primes.into_iter().filter(|&(_, exponent)| exponent > 0) {
            factorer.check_stop()?;
            match root_classes(&quadratic, &prime, exponent) {
                [Some(first), Some(second)] => {
                    let Class { residue, modulus } = first;
                    let others = reduced.number.abs() / &modulus;
                    let inverse = others.inverse(&modulus);
                    let halves =
                        [residue, second.residue].map(|z| z * &inverse % &modulus * &others);
                    reduced.split.push(SplitPrime {
                        prime,
                        exponent,
                        halves,
                    });
                }
                _ if exponent % 2 == 1 => return Ok(None),
                _ => reduced.forced = reduced.forced * prime.pow(exponent / 2),
            }
        }
        if !self.is_ellipse() {
            reduced.root = reduced.discriminant.sqrt();
        }
        (reduced.form).reduce(&reduced.root, |t| step_basis(&mut reduced.basis, t));
        Ok(Some(reduced))
    }
}

impl Reduced {
    /// Modulo a prime of D the form is a multiple of a square L². If the prime divides the number too, it divides L.
    /// This goes over to that sublattice, divides by the content there, and returns its exponent, 1 or 2.
    fn descend(&mut self, prime: &Int) -> u32 {
        let Form { a, b, c } = &self.form;
        let (sublattice, form) = if (a % prime).is_zero() {
            let form = [a / prime, b.clone(), c * prime];
            ([[ONE, ZERO], [ZERO, prime.clone()]], form)
        } else {
            let root = if *prime == 2 {
                c.clone()
            } else {
                -b * (a * 2).inverse(prime)
            } % prime;
            let (slope, vector) = (a * &root * 2 + b, [root, ONE]);
            let form = [a * prime, slope, self.form.at(&vector) / prime];
            ([[prime.clone(), ZERO], vector], form)
        };
        let is_twice = form.iter().all(|k| (k % prime).is_zero());
        let [a, b, c] = form;
        self.form = Form { a, b, c }.over(if is_twice { prime } else { &ONE });
        self.basis = sublattice.map(|vector| combine(&self.basis, &vector));
        self.discriminant = self.form.discriminant();
        let exponent = 1 + u32::from(is_twice);
        self.number = &self.number / prime.pow(exponent);
        exponent
    }

    /// One for each k and each B modulo 2n.
    fn for_each_candidate(
        &self,
        factorer: &Factorer,
        visit: &mut dyn FnMut(Candidate) -> Result<(), Unsolved>,
    ) -> Result<(), Unsolved> {
        // Of a prime's e factors, i go with one root and e − i with the other. Those that pair off go into k.
        let mut choices = vec![0; self.split.len()];
        loop {
            factorer.check_stop()?;
            let (mut common, mut half) = (self.forced.clone(), ZERO);
            for (split, &i) in self.split.iter().zip(&choices) {
                let others = split.exponent - i;
                common = common * split.prime.pow(others.min(i));
                half = half + &split.halves[usize::from(i > others)];
            }
            let a = &self.number / (&common * &common);
            let b = half % a.abs() * 2 + &self.discriminant % 2;
            let c = (&b * &b - &self.discriminant) / (&a * 4);
            let (mut form, mut vector) = (Form { a, b, c }, [common, ZERO]);
            form.reduce(&self.root, |t| {
                vector = [&vector[1] + t * &vector[0], -&vector[0]]
            });
            visit(Candidate { form, vector })?;
            let mut places = choices.iter().zip(&self.split);
            let Some(place) = places.position(|(&i, split)| i < split.exponent) else {
                return Ok(());
            };
            choices[..place].fill(0);
            choices[place] += 1;
        }
    }

    fn for_each_batch(
        &self,
        factorer: &Factorer,
        mut visit: impl FnMut(&mut [Candidate]) -> Result<(), Unsolved>,
    ) -> Result<(), Unsolved> {
        let mut batch = Vec::new();
        self.for_each_candidate(factorer, &mut |candidate| {
            if batch.len() == BATCH {
                visit(&mut batch)?;
                batch.clear();
            }
            batch.push(candidate);
            Ok(())
        })?;
        visit(&mut batch)
    }
}
