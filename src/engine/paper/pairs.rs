//! Lists the admissible tuples of one side of a page.
//!
//! Each half is sorted by its residue modulo the page prime. As in the paper, a congruence is
//! applied in one of two ways. A strong one is **folded** into the enumeration: an outer tuple
//! visits only the classes of inner tuples that go with it. A weak one is **tested** for each pair,
//! by a table.
//!
//! Which congruences are applied decides what a page counts and sums, so `STRONG` and `MOST_CLASSES` may not
//! change.

use super::layout::PaperCaseDefinition;
use super::sorted::{Record, SortedList};
use crate::congruence::HalfId::{Inner, Outer};
use crate::congruence::SideId::{Probed, Stored};
use crate::congruence::{
    Digit, HALVES, HalfId, IdPair, LocalTable, SIDES, Shape, SideId, Trimmed, describe_case,
};
use crate::engine::{CaseNote, Control, Halt, Stage};

/// A congruence is folded if it keeps less than this share of the listed pairs. Folding skips pairs
/// without looking at them, but cuts the inner loop into shorter pieces.
const STRONG: f64 = 0.3;
/// The table of a set of congruences has up to the square of this many entries, and a class must
/// fit in 16 bits. A congruence that would make more classes is not applied to pairs, which costs
/// time and loses nothing.
const MOST_CLASSES: usize = 4096;
/// Values that go to the matcher at once. More spread the cost of the call; these take 16 KiB, and
/// stay in the first-level cache.
const CHUNK_VALUES: usize = 2048;

/// Several congruences taken together, for one side.
struct JointCongruences {
    /// Indices of local tables.
    tables: Vec<usize>,
    /// The number of inner and of outer classes.
    classes: [usize; 2],
    /// For each outer class, the inner classes that go with it.
    partners: Vec<Vec<u16>>,
}

/// The congruences of one side, by how they are applied.
struct SideCongruences {
    folded: JointCongruences,
    tested: JointCongruences,
}

impl JointCongruences {
    fn new() -> JointCongruences {
        JointCongruences {
            tables: Vec::new(),
            classes: [1, 1],
            partners: vec![vec![0]],
        }
    }

    fn try_add(&mut self, locals: &[LocalTable], table: usize, side: SideId) -> bool {
        let own = locals[table].sides[side].codes.each_ref().map(Vec::len);
        if HALVES
            .into_iter()
            .any(|half| self.classes[half] * own[half] > MOST_CLASSES)
        {
            return false;
        }
        let mut partners = vec![Vec::new(); self.classes[Outer] * own[Outer]];
        for (_, [inner, outer]) in locals[table].pairs(side) {
            for (class, earlier) in self.partners.iter().enumerate() {
                let shifted = earlier
                    .iter()
                    .map(|&i| i + (inner * self.classes[Inner]) as u16);
                partners[class + outer * self.classes[Outer]].extend(shifted);
            }
        }
        self.tables.push(table);
        self.classes = HALVES.map(|half| self.classes[half] * own[half]);
        self.partners = partners;
        true
    }

    /// By outer and inner class, whether they go together.
    fn passes(&self) -> Vec<Vec<bool>> {
        let mut passes = vec![vec![false; self.classes[Inner]]; self.partners.len()];
        for (of_outer, partners) in passes.iter_mut().zip(&self.partners) {
            partners
                .iter()
                .for_each(|&i| of_outer[usize::from(i)] = true);
        }
        passes
    }
}

/// A case before its lists are made.
pub struct CaseWithoutLists {
    pub shape: Shape,
    locals: Vec<LocalTable>,
    /// The folded and the tested congruences of each side.
    congruences: [SideCongruences; 2],
}

impl CaseWithoutLists {
    pub fn new(trimmed: &Trimmed, definition: &PaperCaseDefinition) -> CaseWithoutLists {
        let shape = Shape::new(trimmed, definition.split.clone());
        let local = |&modulus: &u64| LocalTable::new(&shape, trimmed.modulus(modulus));
        let locals: Vec<LocalTable> = definition.moduli.iter().map(local).collect();
        let congruences = SIDES.map(|side| {
            let [mut folded, mut tested] = [JointCongruences::new(), JointCongruences::new()];
            for (table, local) in locals.iter().enumerate() {
                let own = &local.sides[side];
                let kept = own.share() / (own.listed[Inner] * own.listed[Outer]);
                let is_needed = own.pairs < own.codes[Inner].len() * own.codes[Outer].len();
                if is_needed && !(kept < STRONG && folded.try_add(&locals, table, side)) {
                    tested.try_add(&locals, table, side);
                }
            }
            SideCongruences { folded, tested }
        });
        CaseWithoutLists {
            shape,
            locals,
            congruences,
        }
    }

    pub fn list_bytes(&self, page_prime: u64) -> f64 {
        let of_list = |(index, half): (usize, &crate::congruence::Half)| {
            let listed = self
                .locals
                .iter()
                .map(|local| local.sides[index / 2].listed[index % 2]);
            half.tuples() * listed.product::<f64>() * size_of::<Record>() as f64
                + 12.0 * page_prime as f64
        };
        self.shape.halves().enumerate().map(of_list).sum()
    }

    /// Digits whose sum has the folded class in bits 16 to 31 and the tested class below.
    fn digits(&self, side: SideId, half: HalfId) -> Vec<Digit> {
        let mut strides = vec![0; self.locals.len()];
        let SideCongruences { folded, tested } = &self.congruences[side];
        for (congruences, mut stride) in [(folded, 1 << 16), (tested, 1)] {
            for &table in &congruences.tables {
                strides[table] = stride;
                stride *= self.locals[table].sides[side].codes[half].len() as u64;
            }
        }
        let digits = self.locals.iter().zip(strides);
        digits
            .map(|(local, stride)| local.digit(side, half, stride))
            .collect()
    }
}

pub struct PaperCase {
    pub shape: Shape,
    pub locals: Vec<LocalTable>,
    congruences: [SideCongruences; 2],
    /// For each side, by outer and inner class, whether a pair passes the tested congruences.
    passes: [Vec<Vec<bool>>; 2],
    pub lists: [[SortedList; 2]; 2],
    pub page_prime: u64,
    /// Values are kept modulo this; zero stands for 2⁶⁴.
    pub value_modulus: u64,
}

/// A tuple of an outer half, with its residue modulo the page prime.
#[derive(Clone, Copy)]
pub struct OuterTuple {
    pub residue: u64,
    pub id: u32,
}

impl PaperCase {
    pub fn new(bare: CaseWithoutLists, page_prime: u64, value_modulus: u64) -> PaperCase {
        let lists = SIDES.map(|side| {
            HALVES.map(|half| {
                let digits = bare.digits(side, half);
                let half = bare.shape.sides[side].halves()[half];
                SortedList::new(half, digits, page_prime, value_modulus)
            })
        });
        let passes = bare.congruences.each_ref().map(|own| own.tested.passes());
        PaperCase {
            shape: bare.shape,
            locals: bare.locals,
            congruences: bare.congruences,
            passes,
            lists,
            page_prime,
            value_modulus,
        }
    }

    /// How many low bits all stored values have in common.
    pub fn constant_bits(&self) -> u32 {
        let [inner, outer] = &self.lists[Stored];
        let listed = inner.varying_bits() | outer.varying_bits();
        let two_adic = self.locals.iter().find(|local| local.modulus.prime == 2);
        let admitted = two_adic.map_or(1, |local| {
            (local.residues.iter())
                .fold(local.modulus.value, |bits, r| bits | r ^ local.residues[0])
        });
        listed.trailing_zeros().max(admitted.trailing_zeros())
    }

    /// Visits the value and the tuple of each pair that the folded congruences allow, and says
    /// whether it passes the rest. Returns how many pass the congruences. With `only`, it visits
    /// just the pairs that have this outer tuple.
    #[inline]
    pub fn for_each_pair(
        &self,
        side: SideId,
        page: u64,
        only: Option<OuterTuple>,
        control: &Control,
        mut visit: impl FnMut(u64, IdPair, bool) -> Result<(), Halt>,
    ) -> Result<u128, Halt> {
        let [inner, outer] = &self.lists[side];
        let folded = &self.congruences[side].folded;
        let shape = &self.shape.sides[side];
        let [inner_shift, outer_shift] = shape.halves().map(|half| half.leading_shift());
        let mut by_class: Vec<&[Record]> = vec![&[]; folded.classes[Inner]];
        let mut count = 0u64;
        let page = page + u64::from(Stage::Paging.is_broken());
        for residue in only.map_or(0..self.page_prime, |only| only.residue..only.residue + 1) {
            let mut outers = outer.with_residue(residue);
            if let Some(only) = only {
                outers = outers
                    .iter()
                    .find(|b| b.id == only.id)
                    .map_or(&[], std::slice::from_ref);
            }
            if outers.is_empty() {
                continue;
            }
            let inners = inner.with_residue((page + self.page_prime - residue) % self.page_prime);
            let classes = || inners.chunk_by(|a, b| a.folded == b.folded);
            classes().for_each(|alike| by_class[usize::from(alike[0].folded)] = alike);
            for b in outers {
                control.check()?;
                let passes = &self.passes[side][usize::from(b.tested)];
                let most = if shape.ordered {
                    b.id >> outer_shift
                } else {
                    u32::MAX
                };
                for &class in &folded.partners[usize::from(b.folded)] {
                    for a in by_class[usize::from(class)] {
                        let sum =
                            a.value.wrapping_add(b.value) ^ u64::from(Stage::Sums.is_broken());
                        let value = sum.min(sum.wrapping_sub(self.value_modulus));
                        let passed = passes[usize::from(a.tested)];
                        count += u64::from(passed);
                        visit(
                            value,
                            [a.id.into(), b.id.into()],
                            passed & (a.id >> inner_shift <= most),
                        )?;
                    }
                }
            }
            classes().for_each(|alike| by_class[usize::from(alike[0].folded)] = &[]);
        }
        Ok(count.into())
    }

    /// Hands over the admissible values, a few thousand at a time.
    pub fn for_each_chunk(
        &self,
        side: SideId,
        page: u64,
        control: &Control,
        mut visit: impl FnMut(&[u64]) -> Result<(), Halt>,
    ) -> Result<u128, Halt> {
        let (mut chunk, mut len) = ([0; CHUNK_VALUES], 0);
        let count = self.for_each_pair(side, page, None, control, |value, _, admitted| {
            chunk[len % CHUNK_VALUES] = value;
            len += usize::from(admitted);
            if len == CHUNK_VALUES {
                len = 0;
                visit(&chunk)?;
            }
            Ok(())
        })?;
        visit(&chunk[..len])?;
        Ok(count)
    }

    /// What `for_each_pair` must count over all pages, from the sizes of the classes alone.
    pub fn count_pairs(&self, side: SideId) -> u128 {
        let [inner, outer] = self.lists[side].each_ref().map(SortedList::class_sizes);
        let SideCongruences { folded, tested } = &self.congruences[side];
        let partners_of = |&[f, t]: &[u16; 2]| -> u128 {
            let tested = &tested.partners[usize::from(t)];
            let classes = folded.partners[usize::from(f)]
                .iter()
                .flat_map(|&f| tested.iter().map(move |&t| [f, t]));
            classes.filter_map(|class| inner.get(&class)).sum()
        };
        outer
            .iter()
            .map(|(class, size)| size * partners_of(class))
            .sum()
    }

    pub fn note(&self, trimmed: &Trimmed) -> CaseNote {
        let mut tuples = self.shape.sides.each_ref().map(|side| side.tuples());
        let savings = self
            .locals
            .iter()
            .map(|local| local.saving(&mut tuples))
            .collect();
        let ratio = tuples[Probed] / tuples[Stored].max(f64::MIN_POSITIVE);
        let case = describe_case(trimmed, &self.shape, false);
        CaseNote {
            title: format!("{case}; probed : stored = {ratio:.3}"),
            savings,
        }
    }
}
