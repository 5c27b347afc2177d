//! The discs of a curve modulo one prime p.
//!
//! A primitive solution v reduces to a point P, whose first entry other than 0 is made 1. With λ for that entry of v,
//! v = λP + p·w. By Taylor's formula each form then has λ·F(P)/p + ∇F(P)·w ≡ 0 (mod p).

use super::basis::{Congruence, Prime};
use super::cost;
use super::curve::Curve;
use crate::engine::Stage;
use crate::equation::Tuple;
use crate::math::{Multivariate, PolynomialModulo, inverse_mod, residue};

pub struct Disc {
    pub point: Tuple,
    /// Each cuts a lattice by the index p: first those that make w integral, then those from the forms.
    pub congruences: Vec<Congruence>,
}

pub struct Discs {
    pub prime: Prime,
    /// In the lexicographic order of their points, on which stored pages rest.
    pub all: Vec<Disc>,
}

/// The point modulo `prime`, with 1 for its first entry other than 0. It must have one.
pub fn reduced(point: &[i128], prime: u64) -> Tuple {
    let residues = point.iter().map(|&value| residue(value, prime));
    let first = residues
        .clone()
        .find(|&own| own != 0)
        .expect("it is primitive");
    let inverse = inverse_mod(first, prime);
    residues.map(|own| (own * inverse % prime).into()).collect()
}

/// Whether no symmetry takes the point modulo `prime` to an earlier one.
pub fn is_first_image(curve: &Curve, point: &[i128], prime: u64) -> bool {
    let own = reduced(point, prime);
    (curve.symmetries.iter()).all(|map| reduced(&map.apply(point), prime) >= own)
}

/// The forms modulo p², and their derivatives modulo p.
struct Modulo {
    prime: u64,
    forms: Vec<(PolynomialModulo, Vec<PolynomialModulo>)>,
    /// All residues to the power 0, then to the power 1, and so on.
    powers: Vec<Vec<u32>>,
}

impl Modulo {
    fn new(curve: &Curve, prime: u64) -> Modulo {
        let variables = curve.reach.len();
        let forms = curve.system.equations().iter().map(|equation| {
            let form = Multivariate::from_terms(equation.terms());
            let derivative =
                |v| PolynomialModulo::new(&form.derivative(v).into_terms(variables), prime);
            (
                PolynomialModulo::new(equation.terms(), prime * prime),
                (0..variables).map(derivative).collect(),
            )
        });
        let raised = |powers: &Vec<u32>| {
            Some(
                (0..)
                    .zip(powers)
                    .map(|(t, power)| t * power % prime as u32)
                    .collect(),
            )
        };
        let powers = std::iter::successors(Some(vec![1; prime as usize]), raised);
        Modulo {
            prime,
            forms: forms.collect(),
            powers: powers.take(curve.degrees()[0] as usize + 1).collect(),
        }
    }

    /// The discs whose points differ from `point` at most in the last entry, if that is not the first other than 0.
    fn discs_beside(&self, mut point: Tuple, discs: &mut Vec<Disc>) {
        let (last, prime, mut coefficients) = (point.len() - 1, self.prime, Vec::new());
        if point[..last].iter().all(|&value| value == 0) {
            return discs.extend(self.disc_at(&point));
        }
        self.forms[0]
            .0
            .coefficients_in(last, &point, &mut coefficients);
        let mut values = vec![0u32; prime as usize];
        for (coefficient, powers) in coefficients.iter().zip(&self.powers) {
            let coefficient = (coefficient % prime) as u32;
            (values.iter_mut().zip(powers))
                .for_each(|(value, power)| *value += coefficient * power);
        }
        // A multiple of p times ⌈2⁶⁴/p⌉ is small modulo 2⁶⁴, and nothing else below 2³² is.
        let step = u64::MAX / prime + 1;
        for (t, value) in (0..).zip(values) {
            if u64::from(value).wrapping_mul(step) < step && !Stage::ModularRoots.is_broken() {
                point[last] = t;
                discs.extend(self.disc_at(&point));
            }
        }
    }

    /// `None` if no solution modulo p² reduces to the point.
    fn disc_at(&self, point: &[i128]) -> Option<Disc> {
        let (p, count) = (self.prime, point.len());
        let chart = point.iter().position(|&value| value != 0)?;
        // The coefficients of w, with that of λ in the place of the chart. In echelon form, none is redundant.
        let mut rows: Vec<(usize, Vec<u64>)> = Vec::new();
        for (form, derivatives) in &self.forms {
            let value = Some(form.evaluate(point)).filter(|value| value % p == 0)?;
            let mut row = Vec::from_iter(derivatives.iter().map(|own| own.evaluate(point)));
            row[chart] = value / p + u64::from(Stage::Values.is_broken());
            for (pivot, earlier) in &rows {
                let (own, other) = (row[*pivot], earlier[*pivot]);
                (row.iter_mut().zip(earlier))
                    .for_each(|(a, b)| *a = (*a * other + (p - own) * b) % p);
            }
            match (0..count).find(|&v| v != chart && row[v] != 0) {
                Some(pivot) => rows.push((pivot, row)),
                // Only a multiple of p could be a solution.
                None => (row[chart] == 0).then_some(())?,
            }
        }
        // Σ cᵢ·p·wᵢ + c·p·λ, in terms of v.
        let in_v = |row: &[u64], denominator: u64| {
            let mut numerators = Vec::from_iter(row.iter().map(|&own| i128::from(own)));
            let others = (chart + 1..count).map(|v| numerators[v] * point[v]);
            numerators[chart] = numerators[chart] * i128::from(p) - others.sum::<i128>();
            Congruence::new(&numerators, denominator)
        };
        let unit = |v: usize| Vec::from_iter((0..count).map(|w| u64::from(w == v)));
        let integral = (0..count)
            .filter(|&v| v != chart)
            .map(|v| in_v(&unit(v), p));
        Some(Disc {
            point: point.to_vec(),
            congruences: integral
                .chain(rows.iter().map(|row| in_v(&row.1, p * p)))
                .collect(),
        })
    }
}

impl Discs {
    pub fn new(curve: &Curve, prime: u64) -> Discs {
        let (modulo, last, mut all) =
            (Modulo::new(curve, prime), curve.reach.len() - 1, Vec::new());
        for chart in (0..=last).rev() {
            let between = last.saturating_sub(chart + 1) as u32;
            for mut number in 0..prime.pow(between) {
                crate::crew::leave_if_dismissed();
                let mut point = vec![0; last + 1];
                point[chart] = 1;
                for place in (chart + 1..last).rev() {
                    (point[place], number) = ((number % prime).into(), number / prime);
                }
                modulo.discs_beside(point, &mut all);
            }
        }
        // By Hensel's lemma, a smooth disc has only one branch of the curve.
        all.retain(|disc| {
            disc.congruences.len() < 2 * last - 1
                || !curve
                    .spared
                    .iter()
                    .any(|line| line.has(&disc.point, Some(prime)))
        });
        let prime = Prime::new(prime);
        Discs { prime, all }
    }

    /// Only the disc of this point, if it has one.
    pub fn around(curve: &Curve, prime: u64, point: &[i128]) -> Discs {
        let (point, mut all) = (reduced(point, prime), Vec::new());
        Modulo::new(curve, prime).discs_beside(point.clone(), &mut all);
        all.retain(|disc| disc.point == point);
        let prime = Prime::new(prime);
        Discs { prime, all }
    }

    /// One disc of each orbit. Each solution has an image in one of them.
    pub fn up_to_symmetry(mut self, curve: &Curve) -> Discs {
        let prime = self.prime.value;
        self.all
            .retain(|disc| is_first_image(curve, &disc.point, prime));
        self
    }

    /// Of `new`, in nanoseconds.
    pub fn cost(curve: &Curve, prime: u64) -> f64 {
        let terms = curve.system.equations().iter().map(|own| own.terms().len());
        let (terms, p) = (terms.sum::<usize>() as f64, prime as f64);
        let lines = prime.pow(curve.reach.len() as u32 - 2) as f64;
        lines * (terms * cost::TERM.get() + p * cost::RESIDUE.get()) + p * terms * cost::DISC.get()
    }
}
