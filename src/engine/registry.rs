//! The choice among the methods, and the way into the one that a layout has.

use std::cell::OnceCell;

use super::Method;
use super::contract::{AuditScope, Engine, Layout, Proposal, Resources};
use super::cost::Cost;
use super::obstructed::Obstructed;
use super::shared::borders::Borders;
use super::shared::density::cost_of_solutions;
use crate::congruence::{Trimmed, find_obstruction};
use crate::plan::Tuning;
use crate::problem::{EngineChoice, Reduction, Search};
use crate::{Error, Result};

/// About what it takes to look for an obstruction and to plan a small search for `hash`.
const PLANNING_COST: Cost = Cost::nanos(3.2e6);

/// About what it takes `root` to plan and begin a curve.
const ROOT_PLANNING_COST: Cost = Cost::nanos(1e5);

/// About what it takes to plan a large search for all methods. A reduced search that costs less is taken at once.
const SLOW_PLANNING_COST: Cost = Cost::nanos(3e7);

/// The models are rough, so a reduction must promise to be this many times as fast.
const LEAST_GAIN: f64 = 1.5;

/// An engine that needs k times the memory is charged k times this factor, and `WAIT` more. So one that fits is
/// taken, unless it is so much slower that the user had better be told to raise `memory`.
const MISFIT_FACTOR: f64 = 10.0;
/// Ten minutes of a user's patience, on any CPU.
const WAIT: Cost = Cost::nanos(6e11);

/// The methods that a plan with this `engine` may get, each with the name that its run would have.
fn candidates(engine: EngineChoice) -> Vec<(EngineChoice, Method)> {
    let named = |method: Method| Some((method.name_under(engine)?, method));
    Method::ALL.into_iter().filter_map(named).collect()
}

/// A layout, and what the models expect of it.
pub struct Chosen {
    pub layout: Layout,
    /// In nanoseconds; without the solutions, but for `fibre`.
    pub cost: f64,
    pub least_memory: u64,
}

/// The layout of a search whose memory is the default.
#[cfg(test)]
pub fn lay_out(search: &Search, tuning: &Tuning) -> Result<Layout> {
    Ok(choose(search, search.engine(), tuning, super::SHARD_MEMORY, false)?.layout)
}

/// The candidates that serve the search, or else the refusal of the first.
fn serving(search: &Search, engine: EngineChoice) -> Result<Vec<(EngineChoice, Method)>> {
    use EngineChoice::{Auto, Fibre, Root, Terms};
    if !search.formulas().is_empty() {
        return match engine {
            Auto | Terms => Ok(candidates(Terms)),
            _ => Err(Error::Usage(format!(
                "the {engine} engine needs polynomial equations; use `engine = \"auto\"`"
            ))),
        };
    }
    if !search.is_small() || search.ranges().is_empty() {
        let is_open = search.region().iter().any(|range| range.reach().is_none());
        let cause = format!(
            "the {engine} engine needs variables with finite ranges up to 10^36; give a smaller bound, or use `engine = \"auto\"`"
        );
        return match engine {
            Auto if search.large_root().is_some() => Ok([Root, Fibre].map(candidates).concat()),
            Root if search.large_root().is_some() => Ok(candidates(Root)),
            Auto | Fibre => Ok(candidates(Fibre)),
            _ if is_open => Err(Error::Unbounded(cause)),
            _ => Err(Error::Usage(cause)),
        };
    }
    let parts = search.equation().parts();
    if search.ranges().len() < 2 || parts.iter().any(|part| part.terms.is_empty()) {
        return match engine {
            Auto => Ok([Root, Fibre].map(candidates).concat()),
            Root | Fibre => Ok(candidates(engine)),
            _ => Err(Error::Usage(format!(
                "the {} engine needs two or more variables, each in some term; use `engine = \"auto\"`",
                engine.name()
            ))),
        };
    }
    let (mut candidates, mut refusals) = (candidates(engine), Vec::new());
    candidates.retain(|(_, method)| {
        let refusal = method.planner().refusal(search);
        refusal.map(|refusal| refusals.push(refusal)).is_none()
    });
    match candidates.is_empty() {
        true => Err(Error::Usage(refusals.swap_remove(0))),
        false => Ok(candidates),
    }
}

/// A search as it is asked or as it is reduced, with the methods that serve it.
struct Variant {
    reduction: Option<Reduction>,
    trimmed: Trimmed,
    methods: Vec<(EngineChoice, Method)>,
    cost_of_solutions: OnceCell<f64>,
}

impl Variant {
    fn new(search: &Search, reduction: Option<Reduction>, engine: EngineChoice) -> Result<Variant> {
        Ok(Variant {
            reduction,
            methods: serving(search, engine)?,
            trimmed: Trimmed::new(search),
            cost_of_solutions: OnceCell::new(),
        })
    }

    /// `None` if the engine does not serve the result.
    fn reduced(asked: &Search, reduction: Reduction, engine: EngineChoice) -> Option<Variant> {
        Variant::new(&asked.rewritten(&reduction)?, Some(reduction), engine).ok()
    }

    /// Whether it differs enough from the search as asked to be planned. Engines trim a box by themselves.
    fn may_gain(&self, asked: &Variant) -> bool {
        let tuples = |Trimmed { search, ranges, .. }: &Trimmed| -> f64 {
            let length = |(variable, &(low, high)): (usize, &(i128, i128))| {
                let share = search.filter(variable).map_or(1.0, |filter| filter.share);
                (high as f64 - low as f64 + 1.0) * share
            };
            ranges.iter().enumerate().map(length).product()
        };
        self.trimmed.search.is_changed()
            || !asked.trimmed.search.is_small()
            || tuples(&self.trimmed) * LEAST_GAIN < tuples(&asked.trimmed)
    }

    fn stored(&self, layout: Layout) -> Layout {
        (self.reduction.iter().cloned()).fold(layout, Layout::with_reduction)
    }

    fn obstructed(&self) -> Option<Chosen> {
        let modulus = find_obstruction(&self.trimmed)?;
        let layout = Proposal::new(&Obstructed { modulus }, 0, 0.0).named(self.methods[0].0);
        Some(Chosen {
            layout: self.stored(layout),
            cost: 0.0,
            least_memory: 0,
        })
    }

    fn ask(&self, engine: EngineChoice, method: Method, tuning: &Tuning) -> Result<Chosen> {
        let (planner, search) = (method.planner(), &self.trimmed.search);
        let needed = method.reduction_for(search);
        let rewritten =
            (needed.as_ref()).and_then(|own| Some(Trimmed::new(&search.rewritten(own)?)));
        let trimmed = rewritten.as_ref().unwrap_or(&self.trimmed);
        let proposal = planner.propose(trimmed, tuning)?;
        let (cost, layout) = (proposal.cost, proposal.named(engine));
        let least_memory = planner.least_memory(trimmed, &layout)?;
        Ok(Chosen {
            layout: self.stored(needed.into_iter().fold(layout, Layout::with_reduction)),
            cost,
            least_memory,
        })
    }

    /// What is compared of a method whose model says `cost`. Only that of `fibre` includes the solutions.
    fn charge(&self, method: Method, cost: f64) -> f64 {
        let of_solutions = || cost_of_solutions(&self.trimmed.search);
        let whole = match method {
            Method::Fibre => cost,
            _ => cost + self.cost_of_solutions.get_or_init(of_solutions),
        };
        match self.reduction {
            Some(_) => whole * LEAST_GAIN,
            None => whole,
        }
    }
}

/// The least is the most telling: that of a finite search, then of the search as asked, then of the first method.
type RefusalRank = (bool, bool, Option<Method>);

/// The best of the proposals so far.
struct Contest<'a> {
    tuning: &'a Tuning,
    memory: u64,
    /// With its charge, its own cost and its method, of which the first that differs decides.
    best: Option<((f64, f64, Method), Chosen)>,
    refusal: Option<(RefusalRank, Error)>,
}

impl Contest<'_> {
    fn charge_to_beat(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| best.0.0)
    }

    fn refuse(&mut self, error: Error, is_reduced: bool, method: Option<Method>) {
        let rank = (matches!(error, Error::Unbounded(_)), is_reduced, method);
        if self.refusal.as_ref().is_none_or(|first| rank < first.0) {
            self.refusal = Some((rank, error));
        }
    }

    fn enter(&mut self, variant: &Variant, is_asked: impl Fn(Method) -> bool) {
        for &(engine, method) in variant.methods.iter().filter(|own| is_asked(own.1)) {
            if self.best.is_some()
                && variant.charge(method, method.planner().least_cost(&variant.trimmed.search))
                    > self.charge_to_beat()
            {
                continue;
            }
            match variant.ask(engine, method, self.tuning) {
                Ok(choice) => {
                    let cost = match choice.least_memory as f64 / self.memory as f64 {
                        ..=1.0 => choice.cost,
                        excess => choice.cost * excess * MISFIT_FACTOR + WAIT.get(),
                    };
                    let rank = (variant.charge(method, cost), cost, method);
                    if self.best.as_ref().is_none_or(|best| rank < best.0) {
                        self.best = Some((rank, choice));
                    }
                }
                Err(error) => self.refuse(error, variant.reduction.is_some(), Some(method)),
            }
        }
    }
}

/// Chooses the cheapest planner of `engine` that serves the search, as it is or reduced, and fits into `memory`, and
/// cuts the pages. Deterministic. For `one_of_many`, `auto` gives a tiny search to a method that plans quickly.
pub fn choose(
    search: &Search,
    engine: EngineChoice,
    tuning: &Tuning,
    memory: u64,
    one_of_many: bool,
) -> Result<Chosen> {
    let mut contest = Contest {
        tuning,
        memory,
        best: None,
        refusal: None,
    };
    // Congruences and reductions know only polynomials.
    if !search.formulas().is_empty() {
        return Variant::new(search, None, engine)?.ask(EngineChoice::Terms, Method::Terms, tuning);
    }
    let asked = Variant::new(search, None, engine);
    let asked = asked
        .map_err(|error| contest.refuse(error, false, None))
        .ok();
    let is_quick = |method| {
        engine != EngineChoice::Auto
            || matches!(method, Method::Root | Method::Lattice | Method::Fibre)
    };
    // Such a search seldom reduces, so all methods are asked first. One of them may make the attempt needless.
    let is_plain = search.conditions().is_empty()
        && matches!(search.system().equations(), [only] if only.terms().iter().any(|term| term.degree() > 1));
    if let Some(asked) = &asked {
        let is_early = |method| {
            one_of_many
                && is_quick(method)
                && (engine == EngineChoice::Auto || method == Method::Fibre)
        };
        // Planning a curve for `root` takes longer than `fibre` needs for most conics.
        let early = match search.ranges().len() {
            ..=2 => &[
                (Method::Fibre, ROOT_PLANNING_COST),
                (Method::Root, PLANNING_COST),
            ][..],
            _ => &[
                (Method::Root, PLANNING_COST),
                (Method::Lattice, PLANNING_COST),
                (Method::Fibre, PLANNING_COST),
            ],
        };
        for &(early, tiny) in early.iter().filter(|own| is_early(own.0)) {
            contest.enter(asked, |method| method == early);
            let is_tiny = |best: &mut ((f64, f64, Method), Chosen)| best.0.1 < tiny.get();
            if let Some((_, choice)) = contest.best.take_if(is_tiny) {
                return Ok(choice);
            }
        }
        if let Some(choice) = asked.obstructed() {
            return Ok(choice);
        }
        contest.enter(asked, |method| is_quick(method) && !is_early(method));
        contest.enter(asked, |method| is_plain && !is_quick(method));
    }

    // The paper's algorithms are a reference, and stay as they are.
    let is_reference = Method::Paper.name_under(engine).is_some();
    let mut reduced = Vec::new();
    if contest.charge_to_beat() >= PLANNING_COST.get() && !is_reference {
        let all = search.reductions().into_iter();
        reduced.extend(all.filter_map(|own| Variant::reduced(search, own, engine)));
        reduced.retain(|own| asked.as_ref().is_none_or(|asked| own.may_gain(asked)));
    }
    for variant in &reduced {
        if let Some(choice) = variant.obstructed() {
            return Ok(choice);
        }
        contest.enter(variant, is_quick);
    }
    for variant in reduced.iter().chain(asked.iter().filter(|_| !is_plain)) {
        if reduced.is_empty() || contest.charge_to_beat() >= SLOW_PLANNING_COST.get() {
            contest.enter(variant, |method| !is_quick(method));
        }
    }
    match contest.best {
        Some((_, choice)) => Ok(choice),
        None => Err(contest.refusal.expect("some engine has refused").1),
    }
}

/// The layout of a search under a reduction, whatever it costs; `None` if the engine does not serve the result.
#[cfg(test)]
pub fn lay_out_reduced(
    search: &Search,
    reduction: Reduction,
    engine: EngineChoice,
) -> Option<Layout> {
    let variant = Variant::reduced(search, reduction, engine)?;
    let (engine, method) = variant.methods[0];
    let choice =
        (variant.obstructed()).or_else(|| variant.ask(engine, method, &Tuning::default()).ok());
    Some(choice?.layout)
}

/// Builds the tables of the engine that `layout` names, or says how much memory they need.
pub fn build(search: &Search, layout: &Layout, resources: Resources) -> Result<Box<dyn Engine>> {
    let (search, layout) = &layout.searched(search)?;
    match layout.pages {
        0 => Ok(Box::new(layout.read::<Obstructed>()?)),
        _ => Method::of(layout)
            .planner()
            .build(search, layout, resources),
    }
}

/// A hash of where this build cuts the pages of `layout`. It needs none of the tables.
pub fn borders(search: &Search, layout: &Layout) -> Result<u64> {
    let mut borders = Borders::default();
    borders.note([layout.pages]);
    if layout.pages > 0 {
        let (search, layout) = &layout.searched(search)?;
        Method::of(layout)
            .planner()
            .note_borders(search, layout, &mut borders)?;
    }
    Ok(borders.hash())
}

/// What the audit of each page of `layout` does.
pub fn audit_scope(layout: &Layout) -> &'static AuditScope {
    Method::of(layout).audit_scope()
}
