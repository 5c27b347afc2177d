//! F(X, Y) = m ≠ 0, for a primitive form of degree 3 or more without a linear factor.

use num_bigint::{BigInt, Sign};
use num_traits::One;

use super::algebra::*;
use super::cone::Cone;
use super::form::Shift;
use super::modulo::{proper_factor, root_classes};
use crate::math::fibre::int::{Int, ONE, ZERO};
use crate::math::fibre::window::Window;
use crate::math::fibre::{Effort, Sink};
use crate::math::{Factorer, Interval, Unsolved};

pub struct Thue {
    pub form: Vec<Int>,
    /// The product of its distinct factors.
    pub radical: Vec<Int>,
    pub value: Int,
    pub shift: Shift,
}

/// One way for a prime to divide m: the point is `scale` times a primitive one, at which `modulus` divides the linear
/// form with the coefficients `weights`.
struct Way {
    scale: Int,
    weights: [Int; 2],
    modulus: Int,
}

type Basis = [[Int; 2]; 2];

impl Way {
    /// Of the points of a lattice that meet the condition. Its index is prime to the modulus.
    fn narrowed(&self, basis: &Basis) -> Basis {
        let weight =
            |[x, y]: &[Int; 2]| (x * &self.weights[0] + y * &self.weights[1]) % &self.modulus;
        let unit = usize::from(weight(&basis[0]).gcd(&self.modulus) != 1);
        let (u, v) = (&basis[unit], &basis[1 - unit]);
        let ratio = weight(v) * weight(u).inverse(&self.modulus) % &self.modulus;
        gauss_reduced([
            [0, 1].map(|i| &u[i] * &self.modulus),
            [0, 1].map(|i| &v[i] - &ratio * &u[i]),
        ])
    }
}

/// Any basis would do, but a short one shortens the walk.
fn gauss_reduced([mut u, mut v]: Basis) -> Basis {
    let dot = |a: &[Int; 2], b: &[Int; 2]| &a[0] * &b[0] + &a[1] * &b[1];
    loop {
        let square = dot(&v, &v);
        let times = (dot(&u, &v) * 2 + &square) / (&square * 2);
        u = [0, 1].map(|i| &u[i] - &times * &v[i]);
        if dot(&u, &u) >= square {
            return [u, v];
        }
        (u, v) = (v, u);
    }
}

impl Thue {
    fn degree(&self) -> u32 {
        self.form.len() as u32 - 1
    }

    pub fn effort(&self, ranges: [&Interval; 2]) -> Effort {
        let heights = ranges.map(|range| range.reach().map(|reach| reach.bits()));
        let bits = heights
            .into_iter()
            .flatten()
            .min()
            .unwrap_or(self.value.bits()) as f64;
        let degree = f64::from(self.degree());
        let addition = 25.0 + bits * (degree - 2.0) / 100.0;
        Effort {
            nanos: degree * degree * (1500.0 + 4.0 * bits * addition),
            factored_bits: self.value.bits(),
            points: 1.0,
        }
    }

    /// For each prime of m.
    fn ways(&self, factorer: &mut Factorer) -> Result<Vec<Vec<Way>>, Unsolved> {
        let mut all = Vec::new();
        for (prime, exponent) in factorer.factors(&self.value.magnitude())? {
            let (p, mut ways) = (Int::from(&prime), Vec::new());
            for in_scale in 0..=exponent / self.degree() {
                let left = exponent - in_scale * self.degree();
                let mut add = |weights, modulus| {
                    ways.push(Way {
                        scale: p.pow(in_scale),
                        weights,
                        modulus,
                    })
                };
                for class in root_classes(&self.form, &prime, left, factorer)? {
                    add([ONE, -class.residue], class.modulus);
                }
                // The points whose Y is a multiple of p.
                if left > 0 && (leading(&self.form) % &p).is_zero() {
                    let classes = root_classes(&reversed(&self.form), &prime, left, factorer)?;
                    for class in classes
                        .into_iter()
                        .filter(|class| (&class.residue % &p).is_zero())
                    {
                        add([-class.residue, ONE], class.modulus);
                    }
                }
            }
            all.push(ways);
        }
        Ok(all)
    }

    /// Whether a real root X/Y has this sign.
    fn has_real_root(&self, sign: i128, factorer: &Factorer) -> Result<bool, Unsolved> {
        let mut is_found = false;
        Cone::new(&self.radical, &[ZERO, ONE], &[Int::Small(sign), ZERO], &ONE).walk(
            &mut |cone, _| {
                is_found |= cone.sign_changes() % 2 == 1;
                factorer.check_stop().map(|()| !is_found)
            },
        )?;
        Ok(is_found)
    }

    /// Why the walk ends, and the bound on |X| and |Y| that it needs for that.
    fn end(
        &self,
        windows: &[Window; 2],
        factorer: &mut Factorer,
    ) -> Result<Option<(&'static str, Option<Int>)>, Unsolved> {
        if windows.iter().any(|window| window.ends().is_some()) {
            return Ok(Some(("one of the two variables is bounded", None)));
        }
        let mut is_open = false;
        for sign in [1, -1] {
            let holds_quadrant = |y: i128| windows[0].end(sign * y).or(windows[1].end(y)).is_none();
            is_open |=
                (holds_quadrant(1) || holds_quadrant(-1)) && self.has_real_root(sign, factorer)?;
        }
        if !is_open {
            return Ok(Some(("the curve has no asymptote in the ranges", None)));
        }
        if let Some(f) = proper_factor(&self.radical, factorer)? {
            let g = exact_quotient(&self.radical, &f).expect("it is a factor");
            let sizes = [bezout(&f, &g), bezout(&reversed(&f), &reversed(&g))]
                .map(|[_, s, t]| norm(&s) + norm(&t));
            let height = (norm(&sizes) * self.value.abs()).sqrt();
            return Ok(Some((
                "each factor of the form divides the constant",
                Some(height),
            )));
        }
        let has_none = self.ways(factorer)?.iter().any(Vec::is_empty);
        Ok(has_none.then_some(("the form has no root modulo the constant", None)))
    }

    pub fn why_finite(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
    ) -> Result<Option<&'static str>, Unsolved> {
        let windows = self.shift.windows(ranges.map(Window::of));
        Ok(self.end(&windows, factorer)?.map(|(why, _)| why))
    }

    pub fn solve(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        let windows = self.shift.windows(Window::wanted(ranges, sink));
        if let [Some(x), Some(y)] = windows.each_ref().map(height)
            && norm(&self.form) * x.max(y).pow(self.degree()) < self.value.abs()
        {
            return Ok(());
        }
        let (_, height) = self.end(&windows, factorer)?.ok_or(Unsolved::Unbounded)?;
        let ways = self.ways(factorer)?;
        if ways.iter().any(Vec::is_empty) {
            return Ok(());
        }
        let mut pending = vec![(&ways[..], ONE, [[ONE, ZERO], [ZERO, ONE]])];
        while let Some((ways, scale, basis)) = pending.pop() {
            match ways.split_first() {
                Some((first, rest)) => pending.extend(
                    first
                        .iter()
                        .map(|way| (rest, &scale * &way.scale, way.narrowed(&basis))),
                ),
                None => {
                    self.solve_lattice(&basis, &scale, height.as_ref(), ranges, factorer, sink)?
                }
            }
        }
        Ok(())
    }

    /// Hands over the solutions that are `scale` times a primitive point of the lattice.
    fn solve_lattice(
        &self,
        [u, v]: &Basis,
        scale: &Int,
        height: Option<&Int>,
        ranges: [&Interval; 2],
        factorer: &Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        // For the point and its opposite, and each axis: the least and the greatest coordinate.
        let limits_for = |sink: &dyn Sink| {
            let windows = self.shift.windows(Window::wanted(ranges, sink));
            let windows =
                windows.map(|window| height.map_or(window.clone(), |most| within(&window, most)));
            [scale.clone(), -scale].map(|step| {
                let steps = windows.each_ref().map(|window| window.steps(&ZERO, &step));
                steps.map(|steps| [steps.low, steps.high].map(|end| end.as_ref().map(Int::big)))
            })
        };
        let mut limits = limits_for(sink);
        let mut look = |cone: &Cone, is_new: bool| {
            factorer.check_stop()?;
            if is_new && cone.coefficients[0].magnitude().is_one() {
                let [x, y] = cone.u.each_ref().map(Int::from);
                for sign in [1i128, -1] {
                    let is_solution = Int::from(&cone.coefficients[0]) == sign.pow(self.degree());
                    if is_solution && x.gcd(&y) == 1 {
                        self.shift
                            .offer([&x * scale * sign, &y * scale * sign], ranges, sink)?;
                    }
                }
                limits = limits_for(sink);
            }
            Ok(!limits
                .iter()
                .all(|limits| (0..2).any(|axis| has_left(cone, axis, &limits[axis]))))
        };
        let divisor = &self.value / scale.pow(self.degree());
        Cone::new(&self.form, u, v, &divisor).walk(&mut look)?;
        Cone::new(&self.form, v, &u.each_ref().map(|c| -c), &divisor).walk(&mut look)
    }
}

/// Whether u is past a limit, and both u and v lead further away from it.
fn has_left(cone: &Cone, axis: usize, [low, high]: &[Option<BigInt>; 2]) -> bool {
    let (u, v) = (&cone.u[axis], &cone.v[axis]);
    let never = |sign| u.sign() != sign && v.sign() != sign;
    never(Sign::Minus) && high.as_ref().is_some_and(|high| u > high)
        || never(Sign::Plus) && low.as_ref().is_some_and(|low| u < low)
}
