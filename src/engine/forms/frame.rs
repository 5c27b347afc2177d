//! Writes the equation as G(t, d) = g(y, w), where d divides G, and says what its symmetries save.
//!
//! The engine searches the box that the largest size of each variable spans. The signed permutations that keep that
//! box and the equation are its **group**. It finds one member of each orbit, and offers all.

use std::collections::BTreeSet;

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};
use serde::{Deserialize, Serialize};

use crate::congruence::{Lemma, Trimmed};
use crate::equation::{Equation, SignedPermutation};
use crate::math::{BinaryForm, Inequalities, Point, rational_roots};
use crate::problem::{Congruences, Search};

/// The coefficients of d, t, y and w in a linear form, or their values at a point; and the place of each.
pub type Linear = [i128; 4];
pub const D: usize = 0;
pub const T: usize = 1;
pub const Y: usize = 2;
pub const W: usize = 3;

/// Divisors and variables stay below this. With 26 bits for the small primes, a lattice's moduli then fit in 62.
pub const MOST_DIVISOR: i128 = 1 << 36;
/// These keep every value within floating point, and products of coordinates within 128 bits.
const MOST_DEGREE: usize = 12;
const MOST_COEFFICIENT_BITS: u64 = 200;
const MOST_DIRECTION: i64 = 1 << 9;

/// The group maps d to other linear forms, as x − z to x + z. This says which of them is taken as d.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Preference {
    Largest,
    /// One with the most factors 2.
    MostTwos,
}

/// What a definition stores of a frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct DivisorChoice {
    /// The variables that play x, z, y and w.
    pub variables: [usize; 4],
    /// d = a·x + b·z, with coprime a and b.
    pub direction: [i64; 2],
    pub preference: Preference,
}

/// The equation in the variables d, t, y and w, for positive d. If the group cannot negate d, a second frame has −d
/// in its place.
#[derive(Debug, Clone)]
pub struct Frame {
    pub left: BinaryForm,
    pub right: BinaryForm,
    /// Each variable of the equation in terms of d, t, y and w.
    pub variables: [Linear; 4],
    pub bounds: [i128; 4],
    /// Of y and w.
    pub right_bounds: [i128; 2],
    /// What the box and the preference imply for d and t, and for d, y and w.
    t_limits: Inequalities<4>,
    pub right_limits: Inequalities<4>,
    pub last_divisor: u64,
    /// With `Preference::MostTwos`: the other images of d, none of which has more factors 2 than d.
    pub mirrors: Vec<Linear>,
    /// The maps of (y, w) that come from members of the group which keep d; each as its two rows.
    pub right_maps: Vec<[[i128; 2]; 2]>,
    /// Linear forms in d, y and w. Where one vanishes, every solution is trivial.
    pub trivial_lines: Vec<Linear>,
    pub lemma: Option<Lemma>,
}

/// The terms in a pair of variables; `None` unless they are a form.
pub fn form_in(equation: &Equation, [p, q]: [usize; 2], sign: i32) -> Option<BinaryForm> {
    let terms = Vec::from_iter(
        equation
            .terms()
            .iter()
            .filter(|term| term.exponents[p] + term.exponents[q] > 0),
    );
    let degree = terms.first()?.degree();
    let mut coefficients = vec![BigInt::ZERO; degree as usize + 1];
    for term in terms {
        (term.degree() == degree && term.exponents[p] + term.exponents[q] == degree)
            .then_some(())?;
        coefficients[term.exponents[p] as usize] = &term.coefficient * sign;
    }
    (coefficients.len() <= MOST_DEGREE + 1).then_some(BinaryForm(coefficients))
}

/// Each as (a, b), for the factor a·p + b·q.
pub fn linear_factors(form: &BinaryForm) -> Vec<[BigInt; 2]> {
    let finite = rational_roots(&form.0)
        .into_iter()
        .map(|root| [root.denom().clone(), -root.numer()]);
    finite
        .chain(
            form.0[form.degree()]
                .is_zero()
                .then(|| [0.into(), 1.into()]),
        )
        .collect()
}

/// The rational roots x for which c and c·x are at most 2¹⁰⁰, where c is the leading coefficient. Only these give
/// trivial lines. To miss one costs only time, and the lines decide the pages, so the limit may not change.
pub fn short_roots(coefficients: &[BigInt]) -> Vec<BigRational> {
    let (most, mut roots) = (BigInt::from(1) << 100, rational_roots(coefficients));
    if let Some(leading) = coefficients.iter().rfind(|c| !c.is_zero()) {
        roots.retain(|root| {
            leading.abs() * root.numer().abs().max(root.denom().clone()) <= &most * root.denom()
        });
    }
    roots
}

fn bounds_of(trimmed: &Trimmed) -> [i128; 4] {
    std::array::from_fn(|v| trimmed.ranges[v].0.abs().max(trimmed.ranges[v].1.abs()))
}

pub fn group_of(trimmed: &Trimmed) -> Vec<SignedPermutation> {
    let (equation, bounds) = (trimmed.search.equation(), bounds_of(trimmed));
    let sources = (0..256).map(|code| Vec::from_iter((0..4).map(|place| code >> (2 * place) & 3)));
    let sources = sources.filter(|source| {
        (0..4).all(|place| source.contains(&place) && bounds[source[place]] == bounds[place])
    });
    let maps = sources.flat_map(|source| {
        (0..16).map(move |signs| SignedPermutation {
            source: source.clone(),
            negated: (0..4).map(|place| signs >> place & 1 == 1).collect(),
        })
    });
    maps.filter(|map| equation.is_mapped_to(equation, map))
        .collect()
}

impl DivisorChoice {
    /// Every way to serve the search, whatever its bounds.
    pub fn all(search: &Search) -> Vec<DivisorChoice> {
        let (equation, mut choices) = (search.equation(), Vec::new());
        if equation.variables().len() != 4
            || search.system().equations().len() > 1
            || !equation.constant().is_zero()
            || equation.occurring() != 15
            || equation
                .terms()
                .iter()
                .any(|term| term.coefficient.bits() > MOST_COEFFICIENT_BITS)
        {
            return choices;
        }
        for variables @ [x, z, y, w] in [
            [0, 1, 2, 3],
            [0, 2, 1, 3],
            [0, 3, 1, 2],
            [1, 2, 0, 3],
            [1, 3, 0, 2],
            [2, 3, 0, 1],
        ] {
            let Some(left) = form_in(equation, [x, z], 1)
                .filter(|left| left.degree() > 1 && form_in(equation, [y, w], 1).is_some())
            else {
                continue;
            };
            let small = |c: &BigInt| c.to_i64().filter(|c| c.abs() <= MOST_DIRECTION);
            for direction in linear_factors(&left)
                .iter()
                .filter_map(|[a, b]| Some([small(a)?, small(b)?]))
            {
                choices.extend(
                    [Preference::Largest, Preference::MostTwos].map(|preference| DivisorChoice {
                        variables,
                        direction,
                        preference,
                    }),
                );
            }
        }
        choices
    }

    /// d, by its coefficient for each variable of the equation.
    pub fn divisor(&self) -> [i128; 4] {
        let mut divisor = [0; 4];
        (divisor[self.variables[0]], divisor[self.variables[1]]) =
            (self.direction[0].into(), self.direction[1].into());
        divisor
    }

    /// Whether G is c·dⁿ. Then it does not depend on t, whose step in (x, z) is (−b, a).
    pub fn is_power_of_divisor(&self, left: &BinaryForm) -> bool {
        let [a, b] = self.direction.map(i128::from);
        let values = (0..=left.degree() as i128).map(|t| left.value([a - t * b, b + t * a]));
        BTreeSet::from_iter(values).len() == 1
    }

    /// `None` if the box is too large.
    pub fn frames(&self, trimmed: &Trimmed, group: &[SignedPermutation]) -> Option<Vec<Frame>> {
        let negated = DivisorChoice {
            direction: self.direction.map(|c| -c),
            ..*self
        };
        let is_symmetric = group
            .iter()
            .any(|map| self.keeps_pairs(map) && map.apply(&self.divisor()) == negated.divisor());
        [self, &negated]
            .iter()
            .take(2 - usize::from(is_symmetric))
            .map(|choice| choice.frame(trimmed, group))
            .collect()
    }

    fn keeps_pairs(&self, map: &SignedPermutation) -> bool {
        self.variables[..2]
            .iter()
            .all(|&v| self.variables[..2].contains(&map.source[v]))
    }

    fn frame(&self, trimmed: &Trimmed, group: &[SignedPermutation]) -> Option<Frame> {
        let (search, bounds, [x, z, y, w]) = (&trimmed.search, bounds_of(trimmed), self.variables);
        let [a, b] = self.direction.map(i128::from);
        bounds
            .iter()
            .all(|&bound| bound < MOST_DIVISOR)
            .then_some(())?;
        let last_divisor =
            Some(a.abs() * bounds[x] + b.abs() * bounds[z]).filter(|&last| last < MOST_DIVISOR)?;
        // The determinant is 1, so integers go to integers both ways.
        let bezout = a.extended_gcd(&b);
        let mut variables = [[0; 4]; 4];
        (variables[x], variables[z], variables[y][Y], variables[w][W]) =
            ([bezout.x, -b, 0, 0], [bezout.y, a, 0, 0], 1, 1);
        let changed = search
            .equation()
            .with_pair_replaced([x, z], [[bezout.x, -b], [bezout.y, a]]);

        // A signed permutation is orthogonal, so the images of d's coefficients are the forms that d can become.
        let in_frame = |form: Vec<i128>| -> Linear {
            std::array::from_fn(|k| (0..4).map(|v| form[v] * variables[v][k]).sum())
        };
        let images =
            BTreeSet::from_iter(group.iter().map(|map| in_frame(map.apply(&self.divisor()))));
        let mut limits = Inequalities::default();
        let mut mirrors = Vec::new();
        for sign in [1, -1] {
            (0..4).for_each(|v| limits.add(variables[v].map(|c| sign * c), bounds[v]));
            for form in images
                .iter()
                .filter(|_| self.preference == Preference::Largest)
            {
                let mut form = form.map(|c| sign * c);
                form[D] -= 1;
                limits.add(form, 0);
            }
        }
        if self.preference == Preference::MostTwos {
            mirrors.extend(images.iter().filter(|form| {
                form[T..] > [0; 3][..] || form[T..] != [0; 3] && !images.contains(&form.map(|c| -c))
            }));
        }
        let right_map = |map: &SignedPermutation| {
            [y, w].map(|to| {
                [y, w].map(|from| {
                    i128::from(map.source[to] == from) * if map.negated[to] { -1 } else { 1 }
                })
            })
        };
        let right_maps = BTreeSet::from_iter(
            group
                .iter()
                .filter(|map| self.keeps_pairs(map) && map.apply(&self.divisor()) == self.divisor())
                .map(right_map),
        );
        let left = form_in(&changed, [z, x], 1)?;
        let right = form_in(&changed, [y, w], -1)?;
        Some(Frame {
            trivial_lines: self.trivial_lines(search, &right),
            t_limits: limits.without(Y).without(W),
            right_limits: limits.without(T),
            right_bounds: [bounds[y], bounds[w]],
            last_divisor: last_divisor as u64,
            right_maps: right_maps.into_iter().collect(),
            lemma: Lemma::of(search.equation())
                .filter(|_| search.congruences() == Congruences::All),
            left,
            right,
            variables,
            bounds,
            mirrors,
        })
    }

    /// In x⁴ − z⁴ = w⁴ − y⁴ these are y = ±w, and d = ±w ± y. docs/methods/forms.md has the proof.
    fn trivial_lines(&self, search: &Search, right: &BinaryForm) -> Vec<Linear> {
        let equation = search.equation();
        let Some(degree) = equation
            .homogeneous_degree()
            .filter(|_| search.left_out().subsums && equation.parts().len() == 4)
        else {
            return Vec::new();
        };
        // The κ for which the terms of p = κ·q and of q cancel.
        let ratios = |p: usize, q: usize| {
            let mut binomial = vec![BigInt::ZERO; degree as usize + 1];
            [binomial[degree as usize], binomial[0]] =
                [p, q].map(|v| equation.parts()[v].terms[0].coefficient.clone());
            short_roots(&binomial)
        };
        let ([x, z, y, w], [a, b]) = (
            self.variables,
            self.direction.map(|c| BigRational::from_integer(c.into())),
        );
        let mut lines = Vec::from_iter(
            short_roots(&right.0)
                .iter()
                .map(|root| [0.into(), root.denom().clone(), -root.numer()]),
        );
        for (of_y, of_w) in [((x, &a), (z, &b)), ((z, &b), (x, &a))] {
            for p in ratios(of_y.0, y).into_iter().map(|ratio| ratio * of_y.1) {
                for q in ratios(of_w.0, w).into_iter().map(|ratio| ratio * of_w.1) {
                    lines.push([
                        -p.denom() * q.denom(),
                        p.numer() * q.denom(),
                        q.numer() * p.denom(),
                    ]);
                }
            }
        }
        let small = |c: &BigInt| c.to_i128().filter(|_| c.abs().bits() < 24);
        Vec::from_iter(BTreeSet::from_iter(
            lines
                .iter()
                .filter_map(|[d, y, w]| Some([small(d)?, 0, small(y)?, small(w)?])),
        ))
    }
}

impl Frame {
    /// Then only primitive solutions are looked for, and their multiples are put back.
    pub fn is_homogeneous(&self) -> bool {
        self.left.degree() == self.right.degree()
    }

    /// For some d in a range; `None` if there is none.
    pub fn t_range(&self, (first, last): (u64, u64)) -> Option<(i128, i128)> {
        Some(self.t_limits.range_of(T, D, (first.into(), last.into())))
            .filter(|(low, high)| low <= high)
    }

    /// The images of (y, w) that stand for the same solutions.
    pub fn images(&self, [y, w]: Point) -> impl Iterator<Item = Point> {
        (self.right_maps.iter()).map(move |map| map.map(|row| row[0] * y + row[1] * w))
    }

    pub fn is_trivial(&self, d: u64, [y, w]: Point) -> bool {
        (self.trivial_lines.iter()).any(|line| dot(*line, [d.into(), 0, y, w]) == 0)
    }

    pub fn tuple(&self, point: Linear) -> [i128; 4] {
        self.variables.map(|linear| dot(linear, point))
    }
}

pub fn dot(linear: Linear, point: Linear) -> i128 {
    linear.iter().zip(point).map(|(c, value)| c * value).sum()
}
