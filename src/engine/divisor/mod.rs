//! For equations in which one side has a linear factor, and the other is a polynomial h in one variable z.
//!
//! In x³ + y³ = k − z³, the **divisor** d = x + y divides k − z³. So for a given d, z is a root of that
//! modulo d, and on average there is about one. Once d and z are fixed, one unknown t is left, which is
//! found as a root. This is Booker's method.
//!
//! It is fast because z moves in steps of d. The divisors up to B have about B·log B values of z in all,
//! and not B². Bit rows like those of `root` strike nearly all of them, so the time goes into the roots
//! modulo d.
//!
//! | file | job |
//! |---|---|
//! | `factor` | Finds d and h, and the coordinates u and t. |
//! | `scope` | The box, and what its symmetries save. |
//! | `region` | The values of z that can go with a range of divisors. |
//! | `definition`, `forecast`, `cost` | The pages, and the cost by which they are cut. |
//! | `segment` | Factors the divisors. |
//! | `table`, `cofactors` | The roots of h modulo small prime powers, and modulo small numbers. |
//! | `steps`, `binomial` | From the roots modulo m to those modulo m·p: for any h, and quickly for c·zˡ − v. |
//! | `routes`, `classes` | Join those into the roots modulo each d: quickly for most, and in general. |
//! | `listing`, `listed` | The loop over the divisors of a segment, and the roots that it passes on. |
//! | `rows`, `short` | The bit rows, and the short progressions that they take in bulk. |
//! | `runner` | The loop over divisors, roots and progressions. |
//! | `zero` | The divisor 0. |
//! | `engine`, `audit` | Runs a page, and audits it. |

mod audit;
mod binomial;
mod classes;
mod cofactors;
mod cost;
pub(super) mod definition;
mod engine;
pub(super) mod factor;
mod forecast;
mod listed;
mod listing;
mod region;
mod routes;
mod rows;
mod runner;
mod scope;
mod segment;
mod short;
mod steps;
mod table;
#[cfg(test)]
mod tests;
mod zero;

use std::ops::Range;

use self::definition::DivisorDefinition;
use self::engine::DivisorEngine;
use self::factor::Factor;
use self::forecast::Forecast;
use self::scope::{Scope, are_twins};
use crate::congruence::Trimmed;
use crate::engine::shared::borders::{Borders, sampled_pages};
use crate::engine::shared::paging::{foreign_layout, pages_for};
use crate::engine::{AuditScope, Engine, Layout, Planner, Proposal, Resources, Stage};
use crate::plan::Tuning;
use crate::problem::Search;
use crate::{Error, Result};

pub const AUDIT: AuditScope = AuditScope {
    summary: "recounted the roots modulo a few of its divisors, searched one again with a shifted constant, and met the tuple planted so",
    stages: &[
        Stage::Paging,
        Stage::Region,
        Stage::Factoring,
        Stage::ModularRoots,
        Stage::Combining,
        Stage::BitRows,
        Stage::Roots,
        Stage::Offering,
    ],
};

fn read(search: &Search, layout: &Layout) -> Result<(DivisorDefinition, Scope, Range<u64>)> {
    let definition: DivisorDefinition = layout.read()?;
    if !Factor::all(search.equation()).contains(&definition.factor) {
        return Err(foreign_layout("its divisor is no factor of the equation"));
    }
    let scope = Scope::new(&Trimmed::new(search), definition.factor);
    let sizes = scope
        .sizes()
        .filter(|sizes| definition.fits(&scope, sizes, layout.pages));
    let sizes = sizes.ok_or_else(|| foreign_layout("its pages do not cover the divisors"))?;
    Ok((definition, scope, sizes))
}

pub struct DivisorPlanner;

impl Planner for DivisorPlanner {
    fn refusal(&self, search: &Search) -> Option<String> {
        (search.system().equations().len() > 1 || Factor::all(search.equation()).is_empty()).then(|| {
            "the divisor engine serves one equation in three variables, where one side has a linear factor and \
             the other is a polynomial in the third, as in x^3 + y^3 = 30 - z^3; or in four, where both sides \
             are binary forms and one has a linear factor, as in x^4 - z^4 = 4w^4 - 2y^4; use `engine = \"auto\"`".into()
        })
    }

    fn least_cost(&self, _: &Search) -> f64 {
        cost::SETUP.get()
    }

    fn propose(&self, trimmed: &Trimmed, tuning: &Tuning) -> Result<Proposal> {
        let search = &trimmed.search;
        // A twin of an earlier variable would give the same search again.
        let is_new = |factor: &Factor| {
            !(0..factor.confined).any(|earlier| are_twins(search, earlier, factor.confined))
        };
        let forecast = |factor: Factor| {
            let scope = Scope::new(trimmed, factor);
            let sizes = scope.sizes()?;
            Some(Forecast::new(search, scope, sizes))
        };
        let forecasts = Factor::all(search.equation())
            .into_iter()
            .filter(is_new)
            .filter_map(forecast);
        let too_large = "the linear factor of this equation takes values beyond 2^62; lower the bound, or narrow a range";
        let best = forecasts
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
            .ok_or_else(|| Error::Usage(too_large.into()))?;
        let (cost, pages) = (best.cost, pages_for(search, best.cost, tuning));
        Ok(Proposal::new(&best.into_definition(pages), pages, cost))
    }

    fn least_memory(&self, trimmed: &Trimmed, layout: &Layout) -> Result<u64> {
        Ok(engine::demand_of(&read(&trimmed.search, layout)?.2).least())
    }

    fn note_borders(&self, search: &Search, layout: &Layout, borders: &mut Borders) -> Result<()> {
        let (definition, scope, sizes) = read(search, layout)?;
        borders.note_ranges(&scope.ranges);
        borders.note(&scope.twins);
        borders.note([scope.is_u_smaller]);
        borders.note(scope.factor.basis().as_flattened());
        for page in sampled_pages(layout.pages).map(|page| definition.page(&scope, &sizes, page)) {
            borders.note([page.sizes.start, page.sizes.end]);
            borders.note_ranges(&[page.window]);
        }
        Ok(())
    }

    fn build(
        &self,
        search: &Search,
        layout: &Layout,
        resources: Resources,
    ) -> Result<Box<dyn Engine>> {
        let (definition, scope, sizes) = read(search, layout)?;
        let engine = DivisorEngine::new(search, definition, scope, sizes, resources)?;
        Ok(Box::new(engine))
    }
}
