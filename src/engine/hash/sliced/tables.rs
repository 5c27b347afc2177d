//! A stored definition, checked against its search, with the local tables of its cases.

use super::coarse;
use super::definition::{ALL_HALVES, KeyedSlices, SlicedCase, SlicedDefinition};
use super::diagonal::{Diagonal, has_short_ranges, is_diagonal};
use super::gathered;
use super::half::{SlicedHalf, slice_of};
use crate::Result;
use crate::congruence::SideId::Probed;
use crate::congruence::{LocalTable, Trimmed};
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::foreign_layout;
use crate::engine::{CaseNote, Layout};
use crate::problem::Search;

pub struct SlicedTables {
    pub diagonal: Diagonal,
    pub definition: SlicedDefinition,
    pub pages: u64,
    /// For each case.
    locals: Vec<Vec<LocalTable>>,
}

impl SlicedTables {
    pub fn read(search: &Search, layout: &Layout) -> Result<SlicedTables> {
        let (definition, trimmed) = (layout.read::<KeyedSlices>()?.slices, Trimmed::new(search));
        if !(is_diagonal(search) && has_short_ranges(&trimmed) && definition.fits(&trimmed)) {
            return Err(foreign_layout("its cases do not fit the equation"));
        }
        let diagonal = Diagonal::new(trimmed, definition.primes.clone());
        let cases = || definition.cases.iter();
        if !cases().all(|case| case.is_linked_soundly(&diagonal)) {
            return Err(foreign_layout("its links do not follow from the equation"));
        }
        let locals = Vec::from_iter(cases().map(|case| case.locals(&diagonal)));
        if !(cases().zip(&locals)).all(|(case, locals)| case.clone().counted(locals) == *case) {
            return Err(foreign_layout("its cells are numbered differently"));
        }
        let fits = |(case, locals): (&SlicedCase, &Vec<LocalTable>)| {
            (case.gathering.as_ref()).is_none_or(|own| own.fits(&diagonal, case, locals))
        };
        if !cases().zip(&locals).all(fits) {
            return Err(foreign_layout(
                "its gathered halves do not fit the equation",
            ));
        }
        Ok(SlicedTables {
            diagonal,
            definition,
            pages: layout.pages,
            locals,
        })
    }

    pub fn cases(&self) -> impl Iterator<Item = (&SlicedCase, &[LocalTable])> {
        (self.definition.cases.iter()).zip(self.locals.iter().map(Vec::as_slice))
    }

    /// What is noted here may never change.
    pub fn note_borders(&self, borders: &mut Borders) {
        let diagonal = &self.diagonal;
        borders.note_ranges(&diagonal.trimmed.ranges);
        borders.note(&diagonal.first_twins);
        borders.note(diagonal.summands.iter().map(|summand| summand.flipped));
        borders.note((-2..30).flat_map(|x| [slice_of(x, 1000), diagonal.signature(x).into()]));
        (self.locals.iter().flatten()).for_each(|local| borders.note(&local.residues));
        for page in sampled_pages(self.pages) {
            let cases = (self.cases()).zip(self.definition.units_of_page(page, self.pages));
            for ((case, locals), units) in cases.filter(|(_, units)| !units.is_empty()) {
                if let Some(gathering) = &case.gathering {
                    gathered::note_borders(gathering, locals, units, borders);
                    continue;
                }
                let ((coarse_pair, slices, cell), fine) =
                    (case.unit(units.start), case.moduli.len());
                for local in &coarse::tables_of(locals, fine, coarse_pair)[fine..] {
                    borders.note(local.sides[Probed].codes.iter().flatten());
                }
                borders.note(slices.as_flattened().iter().chain([&cell]));
                borders.note([units.end]);
            }
        }
    }

    pub fn note(&self, case: &SlicedCase, locals: &[LocalTable]) -> CaseNote {
        let diagonal = &self.diagonal;
        let mut title = String::new();
        for &prime in &diagonal.primes {
            let is_divided = |&part: &usize| diagonal.divides(prime, case.signatures[part]);
            let divided = Vec::from_iter((0..diagonal.len()).filter(is_divided));
            title += &format!("{prime} divides {}; ", diagonal.names(&divided));
        }
        let [stored, probed] = (case.halves.each_ref()).map(|side| diagonal.names(&side.concat()));
        title += &format!("the side in ({stored}) meets that in ({probed})");
        if case.gathering.is_some() {
            title += ", both gathered for each cell";
        }
        let mut savings = Vec::new();
        for (side, half) in ALL_HALVES {
            let own = SlicedHalf::new(diagonal, case, side, half);
            let (parts, chain) = (own.parts, own.chain());
            let chain = (case.gathering.as_ref()).map_or(chain, |own| own.chains[side][half]);
            let names = diagonal.names(parts);
            let text =
                format!("modulo {chain}: the parts in ({names}) cancel, and are listed only so");
            savings.extend((chain > 1).then_some((text, chain as f64)));
        }
        if let Some(modulus) = case.link.map(|link| link.modulus) {
            let text =
                format!("modulo {modulus}: the halves of the second side cancel, and meet only so");
            savings.push((text, modulus as f64));
        }
        let mut tuples = case.cell_values.map(|values| values as f64);
        savings.extend(locals.iter().map(|local| local.saving(&mut tuples)));
        CaseNote { title, savings }
    }
}
