//! The forms that are searched, the cube around the box, and the symmetries of the two.
//!
//! Stored pages rest on all three.

use std::collections::HashSet;

use num_bigint::BigInt;

use super::cost;
use super::line::Line;
use crate::Result;
use crate::engine::shared::paging::foreign_layout;
use crate::equation::{SignedPermutation, System, Tuple};
use crate::math::{CONSTANT, Multivariate, without_repeated_factors};
use crate::problem::Search;
use crate::problem::symmetry::group::Group;
use crate::simd::WrappingPolynomial;

/// With more, the points modulo a prime take too long to find.
pub const MOST_VARIABLES: usize = 6;
/// `basis` rests on this being below 2⁴⁰.
pub const MOST_HEIGHT: i128 = 10i128.pow(12);
/// Each solution is sent through all symmetries. If there are more, only −1 is used.
const MOST_SYMMETRIES: u64 = 4000;

#[derive(Clone)]
pub struct Curve {
    pub system: System,
    /// The cube has the vectors whose entries are at most these in size. None is 0.
    pub reach: Vec<i64>,
    /// All symmetries of the equations and the cube, −1 among them.
    pub symmetries: Vec<SignedPermutation>,
    /// One for each class of those, up to the symmetries of the search.
    classes: Vec<SignedPermutation>,
    /// It vanishes where all forms do.
    pub filter: WrappingPolynomial,
    /// Lines in it whose points are left out. The symmetries permute them.
    pub spared: Vec<Line>,
}

fn forms_of(system: &System) -> impl Iterator<Item = Multivariate> {
    (system.equations().iter()).map(|equation| Multivariate::from_terms(equation.terms()))
}

fn filter_of(system: &System) -> WrappingPolynomial {
    let (mut sum, variables) = (Multivariate::default(), system.variables().len());
    for (form, weight) in forms_of(system).zip((1u32..).step_by(40_502)) {
        sum.add_multiple(&form, CONSTANT, &weight.into());
    }
    WrappingPolynomial::new(&sum.into_terms(variables), variables)
}

/// The map that takes (1, 2, 3, …) to `image`.
fn map_to(image: &Tuple) -> SignedPermutation {
    SignedPermutation {
        source: image
            .iter()
            .map(|own| own.unsigned_abs() as usize - 1)
            .collect(),
        negated: image.iter().map(|&own| own < 0).collect(),
    }
}

impl Curve {
    pub fn new(search: &Search) -> Curve {
        Curve::with_forms(
            search,
            forms_of(search.system()).map(|form| without_repeated_factors(&form)),
        )
    }

    /// A form that has the stored degree was taken as it is.
    pub fn stored(search: &Search, degrees: &[u32]) -> Result<Curve> {
        let forms =
            forms_of(search.system()).map(|mut form| match without_repeated_factors(&form) {
                reduced if degrees.contains(&reduced.degree()) => reduced,
                _ => {
                    let content = form.content();
                    form.0.values_mut().for_each(|own| *own /= &content);
                    form
                }
            });
        let curve = Curve::with_forms(search, forms);
        (curve.degrees() == degrees)
            .then_some(curve)
            .ok_or_else(|| foreign_layout("it has other forms"))
    }

    fn with_forms(search: &Search, forms: impl Iterator<Item = Multivariate>) -> Curve {
        let system = System::of(search.system().variables(), &Vec::from_iter(forms));
        let reach = Vec::from_iter(
            search
                .ranges()
                .iter()
                .map(|&(low, high)| high.max(-low).max(1)),
        );
        let cube = Vec::from_iter(reach.iter().map(|&reach| (-reach, reach)));
        let counting = Vec::from_iter(1..=reach.len() as i128);
        let images = match Group::new(search.system(), &cube) {
            Ok(group) if group.order() <= MOST_SYMMETRIES => group.orbit(&counting),
            _ => vec![counting.iter().map(|own| -own).collect(), counting],
        };
        let symmetries = Vec::from_iter(images.iter().map(map_to));
        let of_search = Vec::from_iter(symmetries.iter().filter(|map| search.is_symmetry(map)));
        let (mut classes, mut seen) = (Vec::new(), HashSet::new());
        for image in &images {
            if !seen.contains(image) {
                classes.push(map_to(image));
                seen.extend(of_search.iter().map(|map| map.apply(image)));
            }
        }
        Curve {
            filter: filter_of(&system),
            reach: reach.iter().map(|&reach| reach as i64).collect(),
            system,
            symmetries,
            classes,
            spared: Vec::new(),
        }
    }

    pub fn degrees(&self) -> Vec<u32> {
        forms_of(&self.system).map(|form| form.degree()).collect()
    }

    /// A form of degree d that has d + 1 zeros on a line vanishes on it.
    pub fn has_line(&self, [a, b]: &[Tuple; 2]) -> bool {
        let point = |t: i128| Vec::from_iter(a.iter().zip(b).map(|(a, b)| a + t * b));
        let degrees = self
            .system
            .equations()
            .iter()
            .filter_map(|own| own.homogeneous_degree());
        (0..=degrees.max().unwrap_or(0)).all(|t| self.system.is_solution(&point(t.into())))
    }

    pub fn vector_cost(&self) -> f64 {
        cost::of_vector(self.reach.len(), self.filter.multiplications())
    }

    /// The same but for its forms, which vanish at `point`: F becomes aᵈ·F − F(point)·xᵈ, where x is a there.
    pub fn bent_through(&self, point: &[i128]) -> Curve {
        let odd = point
            .iter()
            .position(|value| value % 2 != 0)
            .expect("it is primitive");
        let forms = self
            .system
            .equations()
            .iter()
            .zip(forms_of(&self.system))
            .map(|(equation, form)| {
                let power = std::array::from_fn(|v| if v == odd { form.degree() as u8 } else { 0 });
                let mut bent = Multivariate::monomial(power, -equation.value(point));
                bent.add_multiple(
                    &form,
                    CONSTANT,
                    &BigInt::from(point[odd]).pow(form.degree()),
                );
                bent
            });
        let system = System::of(self.system.variables(), &Vec::from_iter(forms));
        Curve {
            filter: filter_of(&system),
            system,
            spared: Vec::new(),
            ..self.clone()
        }
    }

    /// The greatest image of a point among those that pass `test`, which the point itself must.
    pub fn greatest_image(&self, point: &[i128], test: impl Fn(&[i128]) -> bool) -> Tuple {
        let (mut greatest, mut image) = (point.to_vec(), point.to_vec());
        for map in &self.symmetries {
            (image.iter_mut().enumerate())
                .for_each(|(place, value)| *value = map.image_at(place, point));
            if image > greatest && test(&image) {
                greatest.copy_from_slice(&image);
            }
        }
        greatest
    }

    /// Images of a point, from which the symmetries of the search give all others. Each image gives the same list.
    pub fn unfolded(&self, point: &[i128]) -> Vec<Tuple> {
        let greatest = self.greatest_image(point, |_| true);
        let mut images = Vec::from_iter(self.classes.iter().map(|map| map.apply(&greatest)));
        images.sort_unstable();
        images.dedup();
        images
    }
}
