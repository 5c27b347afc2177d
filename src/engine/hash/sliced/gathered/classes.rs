//! Which classes of two columns make up a class of their half, modulo one prime power.
//!
//! The tuples of a half are the pairs of an entry of its first **column** and one of its second. A column has the
//! values of one part, or of none; or the pairs of two parts that fit a long chain. The first holds the constant too.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::congruence::{LocalTable, PrimePower};
use crate::engine::hash::sliced::half::SlicedHalf;
use crate::engine::hash::sliced::part::codes_of;
use crate::math::{big_residue, residue};

/// For each column, the places of its parts in a half of `width` parts that is listed by this chain.
pub fn column_places(width: usize, chain: u64) -> [Range<usize>; 2] {
    let border = usize::from(width == 2 && chain == 1);
    [0..border, border..width]
}

pub struct Classes {
    modulus: PrimePower,
    /// For each part, the code of each residue of its variable.
    part_codes: Vec<Vec<u16>>,
    /// For each column, the code of no part.
    starts: [usize; 2],
    /// For each column and class, the code and the share of the entries. The codes rise.
    pub columns: [Vec<(usize, f64)>; 2],
    /// For each class of the half, its pairs of classes of the columns.
    pub blocks: Vec<Vec<[usize; 2]>>,
}

impl Classes {
    pub fn new(own: SlicedHalf, places: &[Range<usize>; 2], local: &LocalTable) -> Classes {
        let (q, diagonal) = (local.modulus, own.diagonal);
        let part_codes = Vec::from_iter(own.parts.iter().map(|&part| codes_of(own, part, q)));
        let starts = [big_residue(&own.constant(), q.value), 0].map(|start| q.code(start, true));
        let with_part = |shares: BTreeMap<usize, f64>, place: usize| {
            let is_divided = diagonal.divides(q.prime, own.case.signatures[own.parts[place]]);
            let is_free = !diagonal.primes.contains(&q.prime);
            let is_taken = |x: &u64| is_free || x.is_multiple_of(q.prime) == is_divided;
            let taken = Vec::from_iter((0..q.value).filter(is_taken));
            let mut joined = BTreeMap::new();
            for (code, share) in shares {
                for &x in &taken {
                    let sum = q.join(code, part_codes[place][x as usize].into());
                    *joined.entry(sum).or_default() += share / taken.len() as f64;
                }
            }
            joined
        };
        let columns = [0, 1].map(|column| {
            let start = BTreeMap::from([(starts[column], 1.0)]);
            Vec::from_iter(places[column].clone().fold(start, with_part))
        });
        let codes = &local.sides[own.side].codes[own.half];
        let mut blocks = vec![Vec::new(); codes.len()];
        for (first, &(a, _)) in columns[0].iter().enumerate() {
            for (second, &(b, _)) in columns[1].iter().enumerate() {
                if let Ok(class) = codes.binary_search(&q.join(a, b)) {
                    blocks[class].push([first, second]);
                }
            }
        }
        Classes {
            modulus: q,
            part_codes,
            starts,
            columns,
            blocks,
        }
    }

    /// The class of an entry of a column, given the place and the value of each of its parts.
    pub fn of_entry(&self, column: usize, values: impl Iterator<Item = (usize, i128)>) -> usize {
        let code = values.fold(self.starts[column], |code, (place, value)| {
            let own = self.part_codes[place][residue(value, self.modulus.value) as usize];
            self.modulus.join(code, own.into())
        });
        self.columns[column].partition_point(|class| class.0 < code)
    }

    /// The share of the half's tuples that is in a class.
    pub fn share(&self, class: usize) -> f64 {
        let [first, second] = &self.columns;
        let shares = self.blocks[class].iter();
        shares.map(|&[a, b]| first[a].1 * second[b].1).sum()
    }
}
