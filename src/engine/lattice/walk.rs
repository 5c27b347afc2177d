//! Goes through a range of lattices, depth first, and tries their vectors.

use std::array::from_fn;
use std::cmp::Ordering;
use std::ops::Range;
use std::sync::OnceLock;

use num_integer::Integer;

use super::basis::{Basis, Cube, PRIME_LIMIT};
use super::cost;
use super::curve::Curve;
use super::discs::{Discs, reduced};
use super::line::Line;
use crate::engine::rows::found::Found;
use crate::engine::{Control, Halt, Stage};
use crate::equation::Tuple;
use crate::math::primes_up_to;
use crate::simd::{BoxBuffers, Edge, Kernel, MOST_POINTS};

/// Near a spared line many vectors are zeros, and cost so many times as much as others.
const WEIGHT_NEAR_A_LINE: f64 = 100.0;
/// A lattice is cut once more only if that promises to be this many times as fast.
const LEAST_GAIN: f64 = 3.0;

/// All lattices of a curve.
pub struct Tree {
    pub curve: Curve,
    pub levels: Vec<Discs>,
    /// The other primes, for the rare lattice that has too many vectors.
    spare: Vec<(u64, OnceLock<Discs>)>,
    /// For an audit, the point whose discs are the only ones.
    planted: Option<Tuple>,
}

impl Tree {
    pub fn new(curve: Curve, levels: Vec<Discs>) -> Tree {
        let is_spare = |prime: &u64| levels.iter().all(|level| level.prime.value != *prime);
        let spare = primes_up_to(PRIME_LIMIT)
            .filter(is_spare)
            .map(|prime| (prime, OnceLock::new()));
        Tree {
            spare: spare.collect(),
            curve,
            levels,
            planted: None,
        }
    }

    /// The one lattice of a primitive point, on a curve that is bent through it.
    pub fn bent_through(&self, point: &[i128]) -> Tree {
        let curve = self.curve.bent_through(point);
        let levels = self
            .levels
            .iter()
            .map(|level| Discs::around(&curve, level.prime.value, point));
        let levels = levels.collect();
        Tree {
            planted: Some(point.to_vec()),
            ..Tree::new(curve, levels)
        }
    }

    pub fn lattices_below(&self, level: usize) -> u64 {
        self.levels[level..]
            .iter()
            .map(|discs| discs.all.len() as u64)
            .product()
    }

    fn spare_discs(&self, place: usize) -> &Discs {
        let (prime, discs) = &self.spare[place];
        discs.get_or_init(|| match &self.planted {
            Some(point) => Discs::around(&self.curve, *prime, point),
            None => Discs::new(&self.curve, *prime),
        })
    }

    /// A symmetry may keep a disc of the first level. Then several images of a point are met, and only this one counts.
    pub fn leading_image(&self, point: &[i128]) -> Tuple {
        let prime = self.levels[0].prime.value;
        let own = reduced(point, prime);
        self.curve
            .greatest_image(point, |image| reduced(image, prime) == own)
    }
}

pub struct Walk<'a> {
    pub tree: &'a Tree,
    pub kernel: Kernel,
    pub control: &'a Control<'a>,
    /// Gets the images of each primitive solution in the cube, off the spared lines, that `Curve::unfolded` gives; once.
    pub found: Found<'a>,
}

impl Walk<'_> {
    /// Returns the number of lattices that it has gone through.
    pub fn through(self, lattices: Range<u64>) -> Result<u64, Halt> {
        match self.tree.curve.reach.len() {
            3 => Walker::<3>::run(self, lattices),
            4 => Walker::<4>::run(self, lattices),
            5 => Walker::<5>::run(self, lattices),
            _ => Walker::<6>::run(self, lattices),
        }
    }
}

/// A walk in N variables.
struct Walker<'a, const N: usize> {
    walk: Walk<'a>,
    cube: Cube<N>,
    buffers: BoxBuffers,
    zeros: Vec<usize>,
    /// The number of vectors that cost as much as one lattice.
    vectors_per_lattice: f64,
    visited: u64,
}

impl<'a, const N: usize> Walker<'a, N> {
    fn run(walk: Walk<'a>, lattices: Range<u64>) -> Result<u64, Halt> {
        let curve = &walk.tree.curve;
        let mut walker = Walker::<N> {
            cube: Cube::new(&curve.reach),
            buffers: curve.filter.new_buffers(),
            zeros: Vec::new(),
            vectors_per_lattice: cost::of_lattice(N) / curve.vector_cost(),
            visited: 0,
            walk,
        };
        if !lattices.is_empty() {
            walker.descend(0, &Basis::of_all_vectors(), lattices)?;
        }
        Ok(walker.visited)
    }

    /// `lattices` counts from the first one below `parent`.
    fn descend(
        &mut self,
        level: usize,
        parent: &Basis<N>,
        lattices: Range<u64>,
    ) -> Result<(), Halt> {
        self.walk.control.check()?;
        let tree = self.walk.tree;
        let (Discs { prime, all }, each) = (&tree.levels[level], tree.lattices_below(level + 1));
        for place in lattices.start / each + u64::from(Stage::Paging.is_broken())
            ..lattices.end.div_ceil(each)
        {
            let basis = parent.within(&all[place as usize].congruences, prime, &self.cube);
            if level + 1 == tree.levels.len() {
                self.search(&basis, 0)?;
                self.visited += 1;
            } else {
                let first = place * each;
                self.descend(
                    level + 1,
                    &basis,
                    lattices.start.saturating_sub(first)..each.min(lattices.end - first),
                )?;
            }
        }
        Ok(())
    }

    /// Finds the solutions in a lattice, which so many spare primes have cut.
    fn search(&mut self, basis: &Basis<N>, cuts: usize) -> Result<(), Halt> {
        let (tree, vectors) = (self.walk.tree, basis.vectors_to_try());
        let in_spared_line = |count: usize| {
            let has = |line: &Line, vector: &[i64; N]| line.has(&vector.map(i128::from), None);
            (tree.curve.spared.iter())
                .any(|line| basis.vectors[..count].iter().all(|own| has(line, own)))
        };
        let weight = match basis.rank {
            0 => return Ok(()),
            1 => return self.try_vector(basis.vectors[0]),
            2 if in_spared_line(2) => return Ok(()),
            _ if in_spared_line(1) => WEIGHT_NEAR_A_LINE,
            _ => 1.0,
        };
        let is_worth_cutting = |spare: &(u64, _)| {
            weight * vectors > LEAST_GAIN * spare.0 as f64 * self.vectors_per_lattice
        };
        if !tree.spare.get(cuts).is_some_and(is_worth_cutting) {
            let (last, most) = (basis.rank - 1, basis.most.map(|most| most as i64));
            let lows = from_fn(|k| if k < last { -most[k] } else { 0 });
            return self.try_box(
                basis,
                lows,
                from_fn(|k| if k <= last { most[k] } else { 0 }),
            );
        }
        self.walk.control.check()?;
        let Discs { prime, all } = tree.spare_discs(cuts);
        all.iter().try_for_each(|disc| {
            let child = basis.within(&disc.congruences, prime, &self.cube);
            let mut entries = child.vectors[..child.rank].iter().flatten();
            match entries.all(|entry| entry % prime.value as i64 == 0) {
                true => Ok(()),
                false => self.search(&child, cuts + 1),
            }
        })
    }

    /// Tries the vectors with coefficients in these ranges. Of v and −v it takes the one whose last is positive.
    fn try_box(&mut self, basis: &Basis<N>, lows: [i64; N], highs: [i64; N]) -> Result<(), Halt> {
        let edges: [Edge<N>; N] = from_fn(|k| Edge {
            step: basis.vectors[k],
            length: (highs[k] - lows[k] + 1) as usize,
        });
        let edges = &edges[..basis.rank];
        if (edges.iter()).fold(1usize, |points, edge| points.saturating_mul(edge.length))
            > MOST_POINTS
        {
            self.walk.control.check()?;
            let k = (0..edges.len())
                .rfind(|&k| edges[k].length > 1)
                .expect("it has many points");
            let (mut lower, mut upper) = (highs, lows);
            lower[k] = lows[k] + edges[k].length as i64 / 2 - 1;
            upper[k] = lower[k] + 1;
            self.try_box(basis, lows, lower)?;
            return self.try_box(basis, upper, highs);
        }
        let combination = |factors: [i64; N]| {
            from_fn(|v| {
                (0..basis.rank)
                    .map(|k| factors[k] * basis.vectors[k][v])
                    .sum()
            })
        };
        // The vectors that come before 0 are those whose last coefficient is negative.
        let before_zero = match (0..N).all(|k| (lows[k]..=highs[k]).contains(&0)) {
            true => {
                (0..basis.rank).rfold(0, |place, k| place * edges[k].length + -lows[k] as usize)
            }
            false => 0,
        };
        let (filter, mut zeros) = (
            &self.walk.tree.curve.filter,
            std::mem::take(&mut self.zeros),
        );
        (self.walk.kernel).zeros_in_box(
            filter,
            &mut self.buffers,
            combination(lows),
            edges,
            before_zero,
            &mut zeros,
        );
        for mut place in zeros.drain(..).filter(|_| !Stage::Probing.is_broken()) {
            let mut factors = lows;
            for (factor, edge) in factors.iter_mut().zip(edges) {
                (*factor, place) = (*factor + (place % edge.length) as i64, place / edge.length);
            }
            if factors.iter().rev().cmp(&[0; N]) == Ordering::Greater {
                self.try_vector(combination(factors))?;
            }
        }
        self.zeros = zeros;
        Ok(())
    }

    fn try_vector(&mut self, vector: [i64; N]) -> Result<(), Halt> {
        let (tree, point) = (self.walk.tree, vector.map(i128::from));
        let is_solution = (0..N).all(|v| vector[v].abs() <= tree.curve.reach[v])
            && tree.curve.system.is_solution(&point)
            && !tree.curve.spared.iter().any(|line| line.has(&point, None))
            && vector.iter().fold(0, |gcd, entry| entry.gcd(&gcd)) == 1;
        if !is_solution || tree.leading_image(&point) != point.max(point.map(|entry| -entry)) {
            return Ok(());
        }
        let images = tree
            .curve
            .unfolded(&point)
            .into_iter()
            .filter(|_| !Stage::Unfolding.is_broken());
        images
            .into_iter()
            .try_for_each(|image| (self.walk.found)(&image))
    }
}
