//! The ways to search, and which of them a stored layout has.

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::contract::{AuditScope, Layout, Planner};
use super::obstructed::Obstructed;
use super::shared::paging::foreign_layout;
use super::{divisor, fibre, forms, hash, lattice, paper, root, sieve, terms};
use crate::Result;
use crate::problem::{EngineChoice, Reduction, Search};

/// A way to cut a search into pages and go through them. The `engine` of a plan names one or two.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Method {
    Hash,
    Root,
    Divisor,
    Sieve,
    /// The layout's engine says which of the paper's four algorithms.
    Paper,
    Sliced,
    Forms,
    Fibre,
    Lattice,
    Terms,
}

/// How a layout stores a reduction, beside the definition of the pages of the rewritten search. That may
/// hold a reduction too.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct WithReduction {
    reduction: Reduction,
    pages: Box<RawValue>,
}

impl Method {
    /// Of two that cost the same, `auto` takes the earlier.
    pub const ALL: [Method; 10] = {
        use Method::*;
        [
            Hash, Root, Divisor, Sieve, Paper, Sliced, Forms, Lattice, Fibre, Terms,
        ]
    };

    pub fn planner(self) -> &'static dyn Planner {
        match self {
            Method::Hash => &hash::HashPlanner,
            Method::Root => &root::RootPlanner,
            Method::Divisor => &divisor::DivisorPlanner,
            Method::Sieve => &sieve::SievePlanner,
            Method::Paper => &paper::PaperPlanner,
            Method::Sliced => &hash::sliced::SlicedPlanner,
            Method::Forms => &forms::FormsPlanner,
            Method::Fibre => &fibre::FibrePlanner,
            Method::Lattice => &lattice::LatticePlanner,
            Method::Terms => &terms::TermsPlanner,
        }
    }

    pub fn audit_scope(self) -> &'static AuditScope {
        match self {
            Method::Hash | Method::Sliced => &hash::AUDIT,
            Method::Root => &root::AUDIT,
            Method::Divisor => &divisor::AUDIT,
            Method::Sieve => &sieve::AUDIT,
            Method::Paper => &paper::AUDIT,
            Method::Forms => &forms::AUDIT,
            Method::Fibre => &fibre::AUDIT,
            Method::Lattice => &lattice::AUDIT,
            Method::Terms => &terms::AUDIT,
        }
    }

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    /// What its pages count, in the plural.
    pub fn unit(self) -> &'static str {
        match self {
            Method::Hash | Method::Root | Method::Sieve | Method::Paper | Method::Terms => "tuples",
            Method::Sliced => "expected tuples",
            Method::Divisor => "divisor-value pairs",
            Method::Forms => "divisors and lattices",
            Method::Fibre => "stretches",
            Method::Lattice => "lattices",
        }
    }

    /// Whether a page has the same counts at these two revisions. Only the first of `root` and of the sieve
    /// counted in a way of their own, and no later one may.
    pub fn counts_alike_at(self, a: u32, b: u32) -> bool {
        !matches!(self, Method::Root | Method::Sieve) || (a == 1) == (b == 1)
    }

    /// The name of its runs, if a plan that asks for `engine` may get this method.
    pub fn name_under(self, engine: EngineChoice) -> Option<EngineChoice> {
        use EngineChoice::*;
        let names: &[EngineChoice] = match self {
            Method::Hash | Method::Sliced => &[Hash],
            Method::Root => &[Root],
            Method::Divisor | Method::Forms => &[Divisor],
            Method::Sieve => &[Sieve],
            Method::Fibre => &[Fibre],
            Method::Lattice => &[Lattice],
            Method::Terms => &[Terms],
            // They are a reference, and never the fastest.
            Method::Paper if engine == Auto => &[],
            Method::Paper => &[H, H64, M, H64b],
        };
        (names.iter().copied()).find(|&name| [name, Auto].contains(&engine))
    }

    /// The rewriting without which it cannot do this search.
    pub fn reduction_for(self, search: &Search) -> Option<Reduction> {
        let has_multiples = search.system().is_homogeneous() && !search.primitive();
        (matches!(self, Method::Sieve | Method::Forms | Method::Lattice) && has_multiples)
            .then_some(Reduction::Multiples)
    }

    /// The method of a layout of any release. Where an engine has two, the first key of the definition tells.
    pub fn of(layout: &Layout) -> Method {
        if let Some((_, inner)) = layout.without_reduction() {
            return Method::of(&inner);
        }
        match (layout.definition.split('"').nth(1), layout.engine) {
            // Up to release 0.2.0, a run of `hash` could be one of `root`.
            (Some("root"), _) | (_, EngineChoice::Root) => Method::Root,
            (Some("slices"), _) => Method::Sliced,
            (Some("forms"), _) => Method::Forms,
            (_, EngineChoice::Hash | EngineChoice::Auto) => Method::Hash,
            // A table is no search, so it has no method of its own.
            (_, EngineChoice::Table) => Method::Hash,
            (_, EngineChoice::Divisor) => Method::Divisor,
            (_, EngineChoice::Fibre) => Method::Fibre,
            (_, EngineChoice::Lattice) => Method::Lattice,
            (_, EngineChoice::Terms) => Method::Terms,
            (_, EngineChoice::Sieve) => Method::Sieve,
            (_, EngineChoice::H | EngineChoice::H64 | EngineChoice::M | EngineChoice::H64b) => {
                Method::Paper
            }
        }
    }
}

impl Layout {
    /// This layout of a rewritten search, as that of the search that was asked for.
    pub(super) fn with_reduction(self, reduction: Reduction) -> Layout {
        let pages = RawValue::from_string(self.definition).expect("a definition is JSON");
        let stored = serde_json::to_string(&WithReduction { reduction, pages });
        Layout {
            definition: stored.expect("a definition is plain data"),
            ..self
        }
    }

    fn without_reduction(&self) -> Option<(Reduction, Layout)> {
        let WithReduction { reduction, pages } = serde_json::from_str(&self.definition).ok()?;
        let definition = pages.get().into();
        Some((
            reduction,
            Layout {
                definition,
                ..*self
            },
        ))
    }

    /// Why its search is finite although a range is open. It follows the word "since".
    pub fn why_finite(&self) -> String {
        (self.reason_beyond_inequalities()).unwrap_or_else(|| Reduction::BY_INEQUALITIES.into())
    }

    fn reason_beyond_inequalities(&self) -> Option<String> {
        match self.without_reduction() {
            Some((reduction, inner)) => reduction.why_finite(inner.reason_beyond_inequalities()),
            None if self.pages == 0 => {
                let Obstructed { modulus } = self.read().ok()?;
                Some(format!("there is an obstruction modulo {modulus}"))
            }
            None => Method::of(self).planner().why_finite(self),
        }
    }

    /// The search that the engine goes through for the one that is `asked`, and the layout of its pages.
    pub fn searched(&self, asked: &Search) -> Result<(Search, Layout)> {
        // Releases up to 0.2.0 stored none.
        let unstored = || Some((Method::of(self).reduction_for(asked)?, self.clone()));
        let Some((reduction, inner)) = self.without_reduction().or_else(unstored) else {
            return Ok((asked.clone(), self.clone()));
        };
        let search = asked.rewritten(&reduction);
        inner.searched(
            &search.ok_or_else(|| foreign_layout("its reduction does not fit the question"))?,
        )
    }
}
