//! Finds one symmetry of an equation and a box that starts in a given way, by backtracking.
//!
//! A symmetry matches the terms with each other. So once some variables are placed, the terms
//! must look the same through those variables as through their sources. A hash of that view
//! prunes the search; an exact test ends it.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use num_traits::Signed;

use crate::equation::{SignedPermutation, System, Term};
use crate::{Error, Result};

/// Terms looked at before the search gives up: a second or two.
const MAX_STEPS: usize = 300_000_000;

/// A variable, and whether it is negated.
pub type SignedVariable = (usize, bool);

/// A term as seen through the variables placed so far.
#[derive(Clone, Copy)]
struct View {
    hash: u64,
    negative: bool,
    /// A bit for each unplaced variable that can still change the sign.
    undecided: u16,
}

pub struct Finder<'a> {
    system: &'a System,
    terms: Vec<Term>,
    ranges: &'a [(i128, i128)],
    unplaced: Vec<View>,
    /// The digest of the views after the identity has placed variables 0..=i.
    expected: Vec<u64>,
    /// Bit j of `exchanges[i][negated]`: exchanging variables i and j is a symmetry.
    exchanges: Vec<[u16; 2]>,
    steps: usize,
}

/// Whether the map keeps the box, and the equation up to sign.
pub fn is_symmetry(system: &System, ranges: &[(i128, i128)], map: &SignedPermutation) -> bool {
    keeps_box(ranges, map) && system.is_kept_by(map)
}

pub fn keeps_box(ranges: &[(i128, i128)], map: &SignedPermutation) -> bool {
    map.acts_on(ranges.len())
        && (0..ranges.len())
            .all(|place| fits(ranges, place, (map.source[place], map.negated[place])))
}

fn fits(ranges: &[(i128, i128)], place: usize, (variable, negated): SignedVariable) -> bool {
    let (low, high) = ranges[variable];
    ranges[place] == if negated { (-high, -low) } else { (low, high) }
}

impl<'a> Finder<'a> {
    pub fn new(system: &'a System, ranges: &'a [(i128, i128)]) -> Finder<'a> {
        let count = ranges.len();
        let mask =
            |test: &dyn Fn(usize) -> bool| (0..count).filter(|&j| test(j)).map(|j| 1 << j).sum();
        let terms = system.invariant_terms();
        let unplaced = terms.iter().map(|term| {
            let mut sorted = term.exponents.clone();
            sorted.sort_unstable();
            View {
                hash: BuildHasherDefault::<DefaultHasher>::default()
                    .hash_one((sorted, term.coefficient.magnitude())),
                negative: term.coefficient.is_negative(),
                undecided: mask(&|j| term.exponents[j] % 2 == 1),
            }
        });
        let exchanges = (0..count).map(|i| {
            [false, true].map(|negated| {
                mask(&|j| {
                    is_symmetry(
                        system,
                        ranges,
                        &SignedPermutation::exchange(count, i, j, negated),
                    )
                })
            })
        });
        let mut finder = Finder {
            system,
            ranges,
            unplaced: unplaced.collect(),
            terms,
            expected: Vec::new(),
            exchanges: exchanges.collect(),
            steps: 0,
        };
        let mut views = finder.unplaced.clone();
        for variable in 0..count {
            views = finder.place(&views, (variable, false));
            finder.expected.push(digest(&views));
        }
        finder
    }

    /// Whether a symmetry exchanges the two sources and moves no other variable.
    pub fn are_twins(&self, first: SignedVariable, second: SignedVariable) -> bool {
        self.exchanges[first.0][usize::from(first.1 != second.1)] >> second.0 & 1 == 1
    }

    /// A symmetry that fixes the variables before `place`, and fills `place` from `source`.
    pub fn find(
        &mut self,
        place: usize,
        source: SignedVariable,
    ) -> Result<Option<SignedPermutation>> {
        if self.are_twins((place, false), source) {
            return Ok(Some(SignedPermutation::exchange(
                self.ranges.len(),
                place,
                source.0,
                source.1,
            )));
        }
        let start: Vec<SignedVariable> = (0..place)
            .map(|fixed| (fixed, false))
            .chain([source])
            .collect();
        for flipped in [false, true] {
            let flip = |view: &View| View {
                negative: view.negative != flipped,
                ..*view
            };
            let views: Vec<View> = self.unplaced.iter().map(flip).collect();
            if let Some(found) = self.extend(&start, &mut Vec::new(), &views)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn extend(
        &mut self,
        start: &[SignedVariable],
        chosen: &mut Vec<SignedVariable>,
        views: &[View],
    ) -> Result<Option<SignedPermutation>> {
        let (place, count) = (chosen.len(), self.ranges.len());
        if place == count {
            let (source, negated) = chosen.iter().copied().unzip();
            let map = SignedPermutation { source, negated };
            return Ok(self.system.is_kept_by(&map).then_some(map));
        }
        let mut tried: Vec<SignedVariable> = Vec::new();
        for source in (0..count).flat_map(|variable| [(variable, false), (variable, true)]) {
            if start.get(place).is_some_and(|&forced| forced != source)
                || chosen.iter().any(|used| used.0 == source.0)
                || !fits(self.ranges, place, source)
                || tried.iter().any(|&failed| self.are_twins(failed, source))
            {
                continue;
            }
            tried.push(source);
            self.steps += views.len() + 32;
            if self.steps > MAX_STEPS {
                return Err(Error::Usage(
                    "the symmetries of this equation are too intricate to find; \
                     give some of its variables different ranges"
                        .into(),
                ));
            }
            let views = self.place(views, source);
            if digest(&views) == self.expected[place] {
                chosen.push(source);
                if let Some(found) = self.extend(start, chosen, &views)? {
                    return Ok(Some(found));
                }
                chosen.pop();
            }
        }
        Ok(None)
    }

    fn place(&self, views: &[View], (variable, negated): SignedVariable) -> Vec<View> {
        let placed = views.iter().zip(&self.terms).map(|(view, term)| {
            let exponent = term.exponents[variable];
            View {
                hash: mix(view.hash ^ u64::from(exponent)),
                negative: view.negative ^ (negated && exponent % 2 == 1),
                undecided: view.undecided & !(1 << variable),
            }
        });
        placed.collect()
    }
}

/// Independent of the order of the views.
fn digest(views: &[View]) -> u64 {
    let signed = |view: &View| mix(view.hash ^ u64::from(view.negative && view.undecided == 0));
    views.iter().map(signed).fold(0, u64::wrapping_add)
}

fn mix(value: u64) -> u64 {
    let product = value.wrapping_mul(0x9e37_79b9_7f4a_7c15);
    product ^ (product >> 29)
}
