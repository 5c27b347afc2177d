//! A parabola is q(s) + βw = 0 in suitable coordinates, so its points are the roots s of q modulo β.

use super::congruence::{Class, Quadratic, root_classes, value};
use super::int::{Int, ONE, ZERO};
use super::to_factor::ToFactor;
use super::window::Window;
use super::{Effort, Line, Sink};
use crate::math::{Factorer, Interval, Unsolved};

/// So many points are handed over between two looks at the sink's reach.
const STRETCH: Int = Int::Small(if cfg!(test) { 3 } else { 32 });

pub struct Parabola {
    quadratic: Quadratic,
    /// |β|.
    modulus: Int,
    /// |β|·x and |β|·y, as polynomials in s.
    coordinates: [Quadratic; 2],
    to_factor: ToFactor,
}

impl Parabola {
    /// (x, y) is s·`axis.start` + w·`axis.step`.
    pub fn new(quadratic: Quadratic, beta: Int, axis: &Line) -> Parabola {
        let common = quadratic
            .iter()
            .fold(beta.clone(), |common, k| common.gcd(k))
            * beta.sign();
        let (quadratic, modulus) = (quadratic.map(|k| k / &common), beta / &common);
        let coordinates = [0, 1].map(|index| {
            let [a, b, c] = quadratic.each_ref().map(|k| -k * &axis.step[index]);
            [a, b + &modulus * &axis.start[index], c]
        });
        Parabola {
            to_factor: ToFactor::new(&modulus, &quadratic[0]),
            quadratic,
            modulus,
            coordinates,
        }
    }

    /// Exactly the integers s at which the real point is in the windows, as disjoint windows.
    fn arcs(&self, windows: &[Window; 2]) -> Vec<Window> {
        let [x, y] = [0, 1].map(|axis| {
            preimage(
                &self.coordinates[axis],
                windows[axis].image(&self.modulus, &ZERO),
            )
        });
        let pairs = x
            .iter()
            .flat_map(|x| y.iter().map(|y| x.clone().and(y.clone())));
        pairs.filter(|arc| !arc.is_empty()).collect()
    }

    pub fn effort(&self, ranges: [&Interval; 2]) -> Effort {
        let length: f64 = self
            .arcs(&ranges.map(Window::of))
            .iter()
            .map(Window::length)
            .sum();
        // A square that divides both the modulus and the discriminant multiplies the roots by its root.
        let [a, b, c] = &self.quadratic;
        let roots = (b * b - a * c * 4).gcd(&self.modulus).float().sqrt();
        let points = length * (roots / self.modulus.float());
        Effort {
            nanos: 1000.0 + 40.0 * self.modulus.bits() as f64 + 80.0 * points,
            factored_bits: self.to_factor.bits(),
            points,
        }
    }

    /// For each prime of the modulus, the classes of roots; `None` if some prime has none.
    fn classes(
        &self,
        factorer: &mut Factorer,
    ) -> Result<Option<Vec<[Option<Class>; 2]>>, Unsolved> {
        let mut all = Vec::new();
        for (prime, exponent) in self.to_factor.primes(factorer)? {
            factorer.check_stop()?;
            match root_classes(&self.quadratic, &prime, exponent) {
                [None, None] => return Ok(None),
                classes => all.push(classes),
            }
        }
        Ok(Some(all))
    }

    pub fn why_finite(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
    ) -> Result<Option<&'static str>, Unsolved> {
        if self
            .arcs(&ranges.map(Window::of))
            .iter()
            .all(|arc| arc.ends().is_some())
        {
            return Ok(Some("the parabola leaves the ranges"));
        }
        Ok((self.classes(factorer)?.is_none()).then_some("the parabola has no integer point"))
    }

    pub fn solve(
        &self,
        ranges: [&Interval; 2],
        factorer: &mut Factorer,
        sink: &mut dyn Sink,
    ) -> Result<(), Unsolved> {
        let mut reach = sink.reach().map(Option::<&_>::cloned);
        let mut arcs = self.arcs(&Window::wanted(ranges, sink));
        if arcs.is_empty() {
            return Ok(());
        }
        let Some(classes) = self.classes(factorer)? else {
            return Ok(());
        };
        // Each entry is a class that satisfies so many primes, and the part of it that is still to do.
        let mut pending = vec![(0, Class::ALL, Window::default())];
        while let Some((primes, class, part)) = pending.pop() {
            factorer.check_stop()?;
            if let Some(choices) = classes.get(primes) {
                let narrowed = choices.iter().flatten().map(|choice| class.and(choice));
                pending.extend(narrowed.map(|class| (primes + 1, class, Window::default())));
                continue;
            }
            if sink.reach() != reach.each_ref().map(Option::as_ref) {
                reach = sink.reach().map(Option::<&_>::cloned);
                arcs = self.arcs(&Window::wanted(ranges, sink));
            }
            let member = |t: &Int| &class.residue + t * &class.modulus;
            for arc in &arcs {
                let steps = arc.steps(&class.residue, &class.modulus).and(part.clone());
                let (first, last) = steps.ends().ok_or(Unsolved::Unbounded)?;
                if last - first < STRETCH {
                    let mut t = first.clone();
                    while t <= *last {
                        let [x, y] = self.point(&member(&t));
                        sink.point([&x.big(), &y.big()])?;
                        t = t + 1;
                    }
                    continue;
                }
                // The half with the smaller points goes first, so that a reach falls at once and not point by point.
                let middle = (first + last) / 2;
                let mut halves = [(first.clone(), middle.clone()), (middle + 1, last.clone())];
                let counts = |axis: &usize| reach[*axis].is_some() || reach == [None, None];
                let height = |(low, high): &(Int, Int)| {
                    let point = self.point(&member(&((low + high) / 2)));
                    (0..2).filter(counts).map(|axis| point[axis].abs()).max()
                };
                if height(&halves[0]) < height(&halves[1]) {
                    halves.swap(0, 1);
                }
                pending.extend(
                    halves.map(|(low, high)| (primes, class.clone(), Window::between(low, high))),
                );
            }
        }
        Ok(())
    }

    fn point(&self, s: &Int) -> [Int; 2] {
        (self.coordinates.each_ref()).map(|coordinate| value(coordinate, s) / &self.modulus)
    }
}

/// The s at which a polynomial has a value in the window, as two disjoint windows.
fn preimage([a, b, c]: &Quadratic, values: Window) -> [Window; 2] {
    if a.is_zero() {
        return [values.steps(c, b), Window::empty()];
    }
    // (2as + b)² = 4a·value + b² − 4ac.
    let squares = values
        .image(&(a * 4), &(b * b - a * c * 4))
        .and(Window::at_least(ZERO));
    if squares.is_empty() {
        return [Window::empty(), Window::empty()];
    }
    let root_up = |low: Int| {
        if low.is_zero() {
            low
        } else {
            (low - 1).sqrt() + 1
        }
    };
    let roots = Window {
        low: squares.low.map(root_up),
        high: squares.high.as_ref().map(Int::sqrt),
    };
    let not_negative = roots.steps(b, &(a * 2));
    [
        not_negative,
        roots.and(Window::at_least(ONE)).steps(&-b, &(a * -2)),
    ]
}
