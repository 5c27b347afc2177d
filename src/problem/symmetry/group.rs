//! The symmetries of a search, and the representative of an orbit.
//!
//! The group may have 2^12 * 12! elements, so it is kept as a stabiliser chain: each element is,
//! in exactly one way, a move of level 0, then one of level 1, and so on. A move of level k
//! fixes the first k places and decides what goes to place k. The representative is built place
//! by place.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::automorphism::Finder;
use crate::Result;
use crate::equation::{MAX_VARIABLES, SignedPermutation, System, Tuple};

/// A tuple padded with zeros.
pub type PaddedTuple = [i128; MAX_VARIABLES];

const UNKNOWN: u8 = u8::MAX;

pub struct Group {
    levels: Vec<Level>,
    /// Otherwise all images have equally many negative entries.
    changes_signs: bool,
}

struct Level {
    /// The first is the identity.
    moves: Vec<Move>,
    /// Remembers `fewest_negatives` for each choice of signs from this place on.
    fewest: Vec<AtomicU8>,
}

struct Move {
    map: SignedPermutation,
    /// Bit i: the source of move i and this one's can simply be exchanged.
    twins: u32,
}

impl Move {
    fn apply(&self, point: &PaddedTuple) -> PaddedTuple {
        let mut image = PaddedTuple::default();
        for (place, value) in image.iter_mut().enumerate().take(self.map.source.len()) {
            *value = self.map.image_at(place, point);
        }
        image
    }
}

impl Group {
    pub fn new(system: &System, ranges: &[(i128, i128)]) -> Result<Group> {
        let count = ranges.len();
        let mut finder = Finder::new(system, ranges);
        let mut levels = Vec::new();
        for place in 0..count {
            let (mut moves, mut sources) = (Vec::new(), Vec::new());
            for source in (place..count).flat_map(|variable| [(variable, false), (variable, true)])
            {
                if let Some(map) = finder.find(place, source)? {
                    let twins =
                        (0..sources.len()).filter(|&i| finder.are_twins(sources[i], source));
                    moves.push(Move {
                        map,
                        twins: twins.map(|i| 1 << i).sum(),
                    });
                    sources.push(source);
                }
            }
            let choices = 3usize.pow((count - place) as u32);
            levels.push(Level {
                moves,
                fewest: (0..choices).map(|_| AtomicU8::new(UNKNOWN)).collect(),
            });
        }
        let mut moves = levels.iter().flat_map(|level| &level.moves);
        let changes_signs = moves.any(|step| step.map.negated.contains(&true));
        Ok(Group {
            levels,
            changes_signs,
        })
    }

    pub fn order(&self) -> u64 {
        self.levels
            .iter()
            .map(|level| level.moves.len() as u64)
            .product()
    }

    /// Maps that generate the group.
    pub fn generators(&self) -> impl Iterator<Item = &SignedPermutation> {
        self.levels
            .iter()
            .flat_map(|level| &level.moves[1..])
            .map(|step| &step.map)
    }

    /// Of the images with the fewest negative entries, the first in lexicographic order when
    /// values are ranked 0, 1, 2, ..., -1, -2, ...
    pub fn representative(&self, tuple: &[i128]) -> Tuple {
        self.best_image(tuple).0[..tuple.len()].to_vec()
    }

    pub fn orbit_size(&self, tuple: &[i128]) -> u64 {
        self.order() / self.best_image(tuple).1
    }

    /// The places that a symmetry can move a variable to, each with whether that negates it.
    pub fn places_of(&self, variable: usize) -> Vec<(usize, bool)> {
        let (mut places, mut done) = (vec![(variable, false)], 0);
        while let Some(&(place, negated)) = places.get(done) {
            done += 1;
            for image in self
                .generators()
                .map(|map| (map.source[place], negated != map.negated[place]))
            {
                if !places.contains(&image) {
                    places.push(image);
                }
            }
        }
        places
    }

    /// Visits the images of a tuple, place by place, with no list of them. It leaves a branch if
    /// `is_wanted` turns down the places that are filled so far. An image may be visited more than once.
    pub fn for_each_image(
        &self,
        tuple: &[i128],
        is_wanted: &impl Fn(&PaddedTuple, usize) -> bool,
        visit: &mut impl FnMut(&[i128]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let mut start = PaddedTuple::default();
        start[..tuple.len()].copy_from_slice(tuple);
        self.descend(0, &start, is_wanted, visit)
    }

    fn descend(
        &self,
        place: usize,
        point: &PaddedTuple,
        is_wanted: &impl Fn(&PaddedTuple, usize) -> bool,
        visit: &mut impl FnMut(&[i128]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let Some(level) = self.levels.get(place) else {
            return visit(&point[..place]);
        };
        for (index, step) in level.moves.iter().enumerate() {
            // Twins with equal values lead to the same images.
            let value = step.map.image_at(place, point);
            let is_repeat = (0..index).any(|i| {
                step.twins >> i & 1 == 1 && level.moves[i].map.image_at(place, point) == value
            });
            if is_repeat {
                continue;
            }
            let moved = (index > 0).then(|| step.apply(point));
            let image = moved.as_ref().unwrap_or(point);
            if is_wanted(image, place + 1) {
                self.descend(place + 1, image, is_wanted, visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    /// Every image, once, in lexicographic order.
    pub fn orbit(&self, tuple: &[i128]) -> Vec<Tuple> {
        let mut orbit = vec![tuple.to_vec()];
        for level in &self.levels {
            let images = orbit
                .iter()
                .flat_map(|tuple| level.moves.iter().map(|step| step.map.apply(tuple)));
            orbit = images.collect();
            orbit.sort_unstable();
            orbit.dedup();
        }
        orbit
    }

    /// The representative, and the number of symmetries that lead to it.
    fn best_image(&self, tuple: &[i128]) -> (PaddedTuple, u64) {
        let mut start = PaddedTuple::default();
        start[..tuple.len()].copy_from_slice(tuple);
        // Equal values can tie, so several points may lead; they agree before `place`.
        let (mut leaders, mut next) = (vec![(start, 1)], Vec::new());
        for (place, level) in self.levels.iter().enumerate() {
            if level.moves.len() == 1 && leaders.len() == 1 {
                continue;
            }
            let mut best = None;
            for (point, ways) in &leaders {
                // Tied twins have the same future, so one entry of `next` stands for them all.
                let (mut entered, mut entries) = (0u32, [0; 2 * MAX_VARIABLES]);
                for (index, step) in level.moves.iter().enumerate() {
                    let value = step.map.image_at(place, point);
                    let negatives =
                        (self.changes_signs).then(|| self.negatives_after(place, step, point));
                    let rank = (negatives, value < 0, value.abs());
                    if best.is_none_or(|best| rank < best) {
                        best = Some(rank);
                        next.clear();
                        entered = 0;
                    } else if best != Some(rank) {
                        continue;
                    }
                    match entered & step.twins {
                        0 => {
                            entered |= 1 << index;
                            entries[index] = next.len();
                            next.push((step.apply(point), *ways));
                        }
                        twins => next[entries[twins.trailing_zeros() as usize]].1 += ways,
                    }
                }
            }
            merge_equal(&mut next);
            std::mem::swap(&mut leaders, &mut next);
        }
        leaders[0]
    }

    /// The fewest negative entries from `place` on that are possible after `step`.
    fn negatives_after(&self, place: usize, step: &Move, point: &PaddedTuple) -> u8 {
        let here = u8::from(step.map.image_at(place, point) < 0);
        let Some(level) = self.levels.get(place + 1) else {
            return here;
        };
        let signs = (place + 1..self.levels.len()).fold(0, |signs, later| {
            3 * signs + (step.map.image_at(later, point).signum() + 1) as usize
        });
        let mut fewest = level.fewest[signs].load(Relaxed);
        if fewest == UNKNOWN {
            fewest = self.fewest_negatives(place + 1, &step.apply(point));
            level.fewest[signs].store(fewest, Relaxed);
        }
        here + fewest
    }

    /// The fewest negative entries from `place` on, if the places before it are fixed.
    fn fewest_negatives(&self, place: usize, point: &PaddedTuple) -> u8 {
        let moves = self.levels[place].moves.iter();
        moves
            .map(|step| self.negatives_after(place, step, point))
            .min()
            .unwrap_or(0)
    }
}

fn merge_equal(points: &mut Vec<(PaddedTuple, u64)>) {
    points.sort_unstable();
    points.dedup_by(|later, kept| {
        let equal = later.0 == kept.0;
        if equal {
            kept.1 += later.1;
        }
        equal
    });
}

impl std::fmt::Debug for Group {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "Group of order {}", self.order())
    }
}
