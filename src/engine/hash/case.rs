//! The tables of one case.

use super::cells::{Cells, strides};
use super::definition::HashCaseDefinition;
use super::list::{BUCKET_BYTES, ENTRY_BYTES, List};
use crate::Result;
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{HalfId, LocalTable, Reduced, SIDES, Shape, SideId, Split, describe_case};
use crate::engine::CaseNote;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::foreign_layout;

/// A case before its lists are made: enough to tell their size and the borders of the pages.
pub struct HashOutline {
    shape: Shape,
    locals: Vec<LocalTable>,
}

pub struct HashCase {
    pub shape: Shape,
    pub locals: Vec<LocalTable>,
    pub cells: Cells,
    /// The inner and outer list of each side; a mirrored case has one side.
    pub lists: Vec<[List; 2]>,
    pub values_per_cell: f64,
}

/// The sides that have lists: both, or only the stored one if the case is mirrored.
pub fn listed_sides(shape: &Shape) -> impl Iterator<Item = SideId> + use<> {
    SIDES.into_iter().take(if shape.mirrored { 1 } else { 2 })
}

impl HashOutline {
    pub fn new(reduced: &Reduced, definition: &HashCaseDefinition) -> Result<HashOutline> {
        let outline = HashOutline::unchecked(reduced, definition);
        if outline.cells() != definition.cells || !outline.shape.halves().all(|h| h.has_ids()) {
            return Err(foreign_layout("its cells are numbered differently"));
        }
        Ok(outline)
    }

    fn unchecked(reduced: &Reduced, definition: &HashCaseDefinition) -> HashOutline {
        let shape = Shape::new(reduced, definition.split.clone());
        let local = |&q: &u64| {
            let highest = if definition.halved == Some(q) {
                q / 2
            } else {
                q
            };
            LocalTable::restricted(&shape, reduced.modulus(q), highest)
        };
        let locals = definition.moduli.iter().map(local).collect();
        HashOutline { shape, locals }
    }

    fn cells(&self) -> u64 {
        self.locals
            .iter()
            .map(|local| local.residues.len() as u64)
            .product()
    }

    pub fn note_borders(&self, pages: u64, borders: &mut Borders) {
        borders.note_shape(&self.shape);
        for local in &self.locals {
            borders.note(&local.residues);
        }
        let cells = Cells::new(&self.locals, [0.0; 2]);
        for page in sampled_pages(pages) {
            for number in cells.of_page(page, pages, 0..2) {
                borders.note(cells.residues(number));
            }
        }
    }

    pub fn list_bytes(&self) -> f64 {
        let of_list = |side: SideId, half: HalfId| {
            let share: f64 = self
                .locals
                .iter()
                .map(|l| l.sides[side].listed[half])
                .product();
            let buckets = strides(&self.locals, side, half)[self.locals.len()];
            // Three numbers for each bucket: its start, and one in each of the two tables that
            // `count_pairs` holds at once.
            self.shape.sides[side].halves()[half].tuples() * share * ENTRY_BYTES
                + buckets as f64 * 3.0 * BUCKET_BYTES
        };
        listed_sides(&self.shape)
            .map(|side| of_list(side, Inner) + of_list(side, Outer))
            .sum()
    }

    fn values(&self, side: SideId) -> f64 {
        let share: f64 = self
            .locals
            .iter()
            .map(|local| local.sides[side].share())
            .product();
        self.shape.sides[side].tuples() * share
    }

    /// About the most values that the smaller side of a cell has.
    pub fn largest_cell(&self) -> f64 {
        let of_side = |side: SideId| {
            let most = |local: &LocalTable| {
                (local.residues.iter())
                    .map(|&r| local.sides[side].share_at(r))
                    .fold(0.0, f64::max)
            };
            self.shape.sides[side].tuples() * self.locals.iter().map(most).product::<f64>()
        };
        of_side(Stored).min(of_side(Probed))
    }
}

impl HashCase {
    pub fn new(outline: HashOutline) -> HashCase {
        let values: f64 = listed_sides(&outline.shape)
            .map(|side| outline.values(side))
            .sum();
        let HashOutline { shape, locals } = outline;
        let list = |side: SideId, half: HalfId| {
            let strides = strides(&locals, side, half);
            let digits =
                (locals.iter().zip(&strides)).map(|(local, &s)| local.digit(side, half, s));
            let buckets = strides[locals.len()] as usize;
            List::new(
                shape.sides[side].halves()[half],
                &Vec::from_iter(digits),
                buckets,
            )
        };
        let cells = Cells::new(&locals, shape.sides.each_ref().map(|side| side.tuples()));
        HashCase {
            lists: listed_sides(&shape)
                .map(|side| [list(side, Inner), list(side, Outer)])
                .collect(),
            values_per_cell: values / cells.count().max(1) as f64,
            cells,
            shape,
            locals,
        }
    }

    /// The admissible pairs of an inner and an outer tuple, counted without cells or blocks, as a
    /// check on them.
    ///
    /// This is iᵀ·A·o, where i and o hold the sizes of the buckets, and A is 1 for each admissible
    /// pair of buckets. A is the Kronecker product of one small matrix for each modulus, so these
    /// are applied to o one at a time.
    pub fn count_pairs(&self, side: SideId) -> u128 {
        let Some([inner, outer]) = self.lists.get(side as usize) else {
            return 0;
        };
        let sizes = |list: &List| Vec::from_iter(list.starts.windows(2).map(|w| w[1] - w[0]));
        let classes = |local: &LocalTable| local.sides[side].codes.each_ref().map(Vec::len);
        let mut radices: Vec<usize> = self
            .locals
            .iter()
            .map(|local| classes(local)[Outer])
            .collect();
        // Moduli with no more inner than outer classes go first. The vector then shrinks before it
        // grows, and is never longer than both i and o.
        let mut order: Vec<usize> = (0..radices.len()).collect();
        order.sort_by_key(|&place| classes(&self.locals[place])[Inner] > radices[place]);
        let mut partners = sizes(outer);
        for place in order {
            let [to, from] = classes(&self.locals[place]);
            if from == 0 {
                return 0;
            }
            let stride: usize = radices[..place].iter().product();
            let pairs: Vec<[usize; 2]> =
                self.locals[place].pairs(side).map(|pair| pair.1).collect();
            let mut spread = vec![0u32; partners.len() / from * to];
            let groups = spread
                .chunks_mut(to * stride)
                .zip(partners.chunks(from * stride));
            for (target, source) in groups {
                for &[i, o] in &pairs {
                    let sums = target[i * stride..][..stride].iter_mut();
                    sums.zip(&source[o * stride..])
                        .for_each(|(sum, n)| *sum += n);
                }
            }
            (partners, radices[place]) = (spread, to);
        }
        let products = sizes(inner).into_iter().zip(partners);
        products.map(|(a, b)| u128::from(a) * u128::from(b)).sum()
    }

    pub fn note(&self, reduced: &Reduced) -> CaseNote {
        let mut tuples = self.shape.sides.each_ref().map(|side| side.tuples());
        let savings = self.locals.iter().map(|local| local.saving(&mut tuples));
        CaseNote {
            title: describe_case(reduced, &self.shape, self.shape.mirrored),
            savings: savings.collect(),
        }
    }
}

impl HashCaseDefinition {
    pub fn new(reduced: &Reduced, split: Split, moduli: Vec<u64>, halved: Option<u64>) -> Self {
        let mut definition = HashCaseDefinition {
            split,
            moduli,
            halved,
            cells: 0,
        };
        definition.cells = HashOutline::unchecked(reduced, &definition).cells();
        definition
    }
}
