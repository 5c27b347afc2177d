//! The factor sieve for a(x⁴ − z⁴) = b·y⁴ + c·w⁴. docs/sieve.md has the method and the proofs.
//!
//! Only some primes can divide the right side, and the left side has three factors. So most pairs
//! (x, z) are sieved out (`generate`); the rest are presorted (`buckets`) and solved for y and w
//! with bit rows (`probe`).

mod batch;
mod bucketing;
mod buckets;
mod case;
mod classes;
mod cost;
mod describe;
mod engine;
mod extra_five;
mod family;
mod generate;
mod layout;
mod pages;
mod patch;
mod plain;
mod probe;
mod right_variable;
mod sorted;
mod strikes;
mod survivors;
mod tables;
mod task;
#[cfg(test)]
mod tests;

use self::engine::{PlannedCase, SieveEngine, cases_of};
use self::family::Family;
use self::layout::SieveDefinition;
use self::pages::Pages;
use self::right_variable::RightVariable::{W, Y};
use crate::congruence::Reduced;
use crate::engine::shared::borders::Borders;
use crate::engine::{
    AuditScope, Batch, Counts, Demand, Engine, Layout, Method, Planner, Proposal, Resources, Stage,
};
use crate::plan::{Search, Tuning};
use crate::{Error, Result};

const AUDIT: AuditScope = AuditScope {
    summary: "had a patch recomputed by trial division and exact arithmetic, with the same candidates \
              and survivors, and solved a planted value",
    stages: &[
        Stage::CleanNumbers,
        Stage::Strikes,
        Stage::Buckets,
        Stage::Keys,
        Stage::Marks,
        Stage::Digits,
        Stage::Paging,
        Stage::Listing,
        Stage::BitRows,
        Stage::Terms,
        Stage::Roots,
        Stage::Confirming,
        Stage::Unfolding,
        Stage::Offering,
    ],
};

/// In nanoseconds: finding the classes and the primes, whatever the bound.
const SET_UP_COST: f64 = 5e7;

fn family_of(search: &Search) -> Result<Family> {
    Family::of(search).map_err(|reason| {
        Error::Usage(format!(
            "the sieve serves only a(x^4 - z^4) = b*y^4 + c*w^4, and not this search: {reason}; \
             use engine = \"auto\" or \"hash\""
        ))
    })
}

pub struct SievePlanner;

impl Planner for SievePlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        family_of(search).err().map(|error| error.to_string())
    }

    fn least_cost(&self) -> f64 {
        SET_UP_COST
    }

    fn propose(&self, reduced: &Reduced, tuning: &Tuning) -> Result<Proposal> {
        Ok(layout::propose(&family_of(&reduced.search)?, tuning))
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let (family, definition, pages) = (
            &family_of(search)?,
            &layout.read::<SieveDefinition>()?,
            layout.pages,
        );
        let cases = cases_of(family, definition)?;
        borders.note(family.variables);
        borders.note(family.bounds);
        // The classes say which case, and so which page, a solution belongs to.
        for (number, case) in cases.iter().enumerate() {
            borders.note(case.two.allowed);
            borders.note([case.divisor(Y), case.divisor(W), case.five.modulus]);
            if !cases[..number]
                .iter()
                .any(|earlier| earlier.five.divides == case.five.divides)
            {
                case.five.allowed.iter().for_each(|sums| borders.note(sums));
            }
        }
        Pages::new(
            pages,
            cases.into_iter().zip(definition.cases.clone()).collect(),
        )
        .note_borders(borders);
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        Ok(Box::new(SieveEngine::new(
            search,
            family_of(search)?,
            &layout.read()?,
            layout.pages,
            resources,
        )?))
    }

    fn audit_scope(&self) -> &'static AuditScope {
        &AUDIT
    }
}

impl Engine for SieveEngine {
    fn revision(&self) -> u32 {
        2
    }

    fn batches(&self, page: u64) -> u64 {
        self.rectangles_of(page)
            .map(|rectangle| rectangle.slices)
            .sum::<u64>()
            .max(1)
    }

    fn share(&self, page: u64, index: u64) -> f64 {
        let mut shares = (self.rectangles_of(page)).flat_map(|rectangle| {
            (0..rectangle.slices).map(move |_| rectangle.share / rectangle.slices as f64)
        });
        shares.nth(index as usize).unwrap_or(1.0)
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(batch::SieveBatch::new(self))
    }

    fn workers(&self) -> usize {
        self.workers
    }

    fn memory_bytes(&self) -> u64 {
        self.memory_bytes
    }

    fn demand(&self) -> Option<Demand> {
        Some(self.demand)
    }

    /// The positions of all lines, counted with no regard to rectangles.
    fn expected_counts(&self) -> Counts {
        let mut probed = 0;
        for PlannedCase { case, .. } in &self.cases {
            let everywhere = 0..u64::MAX;
            self.clean.for_each(0..case.v_end(&everywhere), |v| {
                let lines = case
                    .residues(v)
                    .map(|origin| case.positions(origin, v, &everywhere));
                probed += lines
                    .map(|positions| u128::from(positions.end - positions.start))
                    .sum::<u128>();
            });
        }
        Counts { stored: 0, probed }
    }

    fn method(&self) -> Method {
        describe::method(self)
    }
}
