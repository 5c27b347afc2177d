//! What a search will cost, measured on a sample of its pages.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::advance::why_stopped;
use super::sampled_solutions::{SampledSolutions, SolutionCosts};
use super::words::json_count;
use super::{RunState, Settings};
use crate::checkpoint::Shard;
use crate::engine::{Explanation, Footprint, Layout, Method};
use crate::pipeline::{self, Budget, Sample, Stop, StopReason, abandonable, spread};
use crate::plan::Plan;
use crate::problem::{Numeral, Question};
use crate::simd::Kernel;
use crate::sweep::{Planning, SweepDefinition, height_to_estimate};
use crate::{Error, Result};

const DEFAULT_BUDGET: Budget = Budget {
    least_time: Duration::from_secs(3),
    least_pages: 6.0,
    rehearses: true,
};

/// A sweep whose planning takes longer is estimated from some of its searches.
const PLANNING_TIME: Duration = Duration::from_secs(2);

#[derive(Debug, Clone)]
pub struct Estimate {
    pub layout: Layout,
    /// The CPU time by the cost model of the planner, in nanoseconds; `None` for a sweep.
    pub forecast: Option<f64>,
    /// What the counts of the sample count.
    pub unit: String,
    /// For `first`, the height of the one search that is measured.
    pub height: Option<Numeral>,
    /// `None` if time ran out while the engine was being built.
    pub engine: Option<EngineFacts>,
    /// CPU time for laying out the pages, which a run does once.
    pub planning: Duration,
    /// CPU time for building the engine, which a run does at each start.
    pub setup: Duration,
    pub sample: Sample,
    pub solutions: SolutionCosts,
    /// The share of a sweep's searches that were planned. The pages and the planning time are scaled up from it.
    pub share_planned: f64,
}

#[derive(Debug, Clone)]
pub struct EngineFacts {
    pub method: Explanation,
    pub memory_bytes: u64,
    pub workers: usize,
}

/// Samples whole batches for `seconds`, or else as much as a good estimate needs. At the deadline
/// of `settings.stop` it returns what it knows by then.
pub fn estimate(plan: &Plan, settings: &Settings, seconds: Option<Duration>) -> Result<Estimate> {
    let budget = seconds.map_or(DEFAULT_BUDGET, |least_time| Budget {
        least_time,
        least_pages: 0.0,
        rehearses: false,
    });
    let settings = settings.or(plan.run.threads, plan.run.memory);
    let stopped = |reason| Error::Unfinished(format!("{} before an estimate", why_stopped(reason)));
    let cpu_before = pipeline::process_cpu_time();
    let planned = if plan.question.is_single() || plan.question.spec().table {
        let (layout, forecast) = settings.lay_out(plan, false)?.map_err(stopped)?;
        Planned {
            question: Arc::clone(&plan.question),
            layout,
            forecast,
            height: None,
            share: 1.0,
        }
    } else {
        let (question, stop) = (Arc::clone(&plan.question), settings.stop.clone());
        let planning = settings.planning(plan.tuning.clone(), false);
        let task = move || plan_sweep(question, &planning, &stop);
        abandonable(&settings.stop, task)?.map_err(stopped)?
    };
    let (layout, share) = (planned.layout, planned.share);
    let plan = &Plan {
        question: planned.question,
        ..plan.clone()
    };
    let cpu_planned = pipeline::process_cpu_time();
    let built = settings.build(&plan.question, &layout)?;
    let setup = pipeline::process_cpu_time() - cpu_planned;
    let pages = layout.pages;
    let run = RunState::from_plan(plan, layout.clone(), Shard::WHOLE)?;
    let mut estimate = Estimate {
        layout,
        forecast: planned.forecast,
        unit: run.unit(),
        height: planned.height,
        engine: None,
        planning: (cpu_planned - cpu_before).div_f64(share),
        setup,
        sample: Sample::default(),
        solutions: SolutionCosts::default(),
        share_planned: share,
    };
    if share < 1.0 {
        estimate.layout.pages = (pages as f64 / share) as u64;
    }
    if let Ok(engine) = built {
        let Footprint { workers, bytes, .. } = engine.footprint();
        estimate.engine = Some(EngineFacts {
            method: engine.explanation(),
            memory_bytes: bytes,
            workers,
        });
        if pages > 0 {
            let allowance = settings.allowance(&plan.question, &*engine);
            let mut solutions = SampledSolutions::new(run, allowance);
            let sink = |found| solutions.add(&found);
            estimate.sample =
                pipeline::sample(&engine, pages, allowance, budget, &settings.stop, sink)?;
            let under_way = (workers as f64 / estimate.layout.pages as f64).min(1.0);
            estimate.solutions = solutions.costs(estimate.scale().unwrap_or(0.0), under_way);
        }
    }
    match settings.stop.reason() {
        Some(reason @ StopReason::Requested) => Err(stopped(reason)),
        _ => Ok(estimate),
    }
}

struct Planned {
    question: Arc<Question>,
    layout: Layout,
    forecast: Option<f64>,
    height: Option<Numeral>,
    /// Of the searches.
    share: f64,
}

/// All searches if that is quick, or else some that are evenly spread. `first` is planned as one round.
fn plan_sweep(mut question: Arc<Question>, planning: &Planning, stop: &Stop) -> Result<Planned> {
    let until = |most| {
        let pause = stop.sooner(0.4, most);
        move || pause.reason().is_some()
    };
    question = question.decided_until(&until(Duration::MAX))?;
    while question.values().is_empty() {
        question = question.decided_until(&until(PLANNING_TIME))?;
    }
    let height = question.spec().grows().then(|| match question.reach() {
        Some(reach) if !question.is_unbounded() => reach,
        _ => height_to_estimate(&question, planning),
    });
    let searches = question.values().len();
    let numbers = spread(searches as u64, 0).map(|number| (number as usize, height.clone()));
    let sweep = SweepDefinition::sample(&question, planning, numbers, &until(PLANNING_TIME))?;
    let decided =
        (question.decisions()).map_or(1.0, |own| own.tried as f64 / own.combinations as f64);
    Ok(Planned {
        share: decided * sweep.tasks.len() as f64 / searches as f64,
        layout: sweep.to_layout(),
        forecast: None,
        question,
        height,
    })
}

impl Estimate {
    /// Without `seconds`, the answer should come by then even if no batch has finished.
    pub const PATIENCE: Duration = Duration::from_secs(27);

    /// By how much the whole search exceeds the sample; `None` if no batch finished in time.
    pub fn scale(&self) -> Option<f64> {
        match self.layout.pages {
            0 => Some(0.0),
            pages => (self.sample.pages > 0.0).then(|| pages as f64 / self.sample.pages),
        }
    }

    pub fn cpu_seconds(&self) -> Option<f64> {
        self.seconds_on(1)
    }

    /// What `cpu_seconds` would be if every page were like the cheapest, or like the dearest, of
    /// the sample; `None` unless it has two pages to compare.
    pub fn cpu_seconds_range(&self) -> Option<(f64, f64)> {
        let (least, most) = self.sample.page_seconds?;
        let whole = |page_seconds| self.serial_seconds() + page_seconds * self.layout.pages as f64;
        Some((whole(least), whole(most)))
    }

    /// What the search costs at least, if batches were begun and none finished.
    pub fn least_cpu_seconds(&self) -> Option<f64> {
        let search = self.sample.least_page_seconds * self.layout.pages as f64;
        (self.scale().is_none() && search > 0.0).then(|| self.serial_seconds() + search)
    }

    pub fn is_out_of_reach(&self) -> bool {
        self.sample.is_out_of_reach(self.layout.pages)
    }

    /// The time on the clock, with all workers busy.
    pub fn wall_seconds(&self) -> Option<f64> {
        self.seconds_on(self.engine.as_ref()?.workers)
    }

    fn seconds_on(&self, cores: usize) -> Option<f64> {
        let search = self.sample.cpu.as_secs_f64() * self.scale()?;
        Some(self.serial_seconds() + search / cores as f64)
    }

    /// What is done outside the pages, on one thread.
    fn serial_seconds(&self) -> f64 {
        (self.planning + self.setup).as_secs_f64() + self.solutions.seconds
    }

    /// For the engine and the solutions.
    pub fn memory_bytes(&self) -> Option<u64> {
        Some((self.engine.as_ref()?.memory_bytes).saturating_add(self.solutions.bytes as u64))
    }

    /// What `estimate --json` prints.
    pub fn to_json(&self, question: &Question, kernel: Kernel) -> serde_json::Value {
        let (engine, sample) = (self.engine.as_ref(), &self.sample);
        let method = engine.map(|engine| &engine.method);
        let cases = method.iter().flat_map(|method| &method.cases).map(|case| {
            let savings = case.savings.iter();
            let savings =
                savings.map(|(text, factor)| json!({"congruence": text, "factor": factor}));
            json!({"title": case.title, "savings": savings.collect::<Vec<_>>()})
        });
        json!({
            "equation": question.equation().to_string(),
            "bound": question.bound(),
            "engine": self.layout.engine.name(),
            "method": question.is_single().then(|| Method::of(&self.layout).name()),
            "forecast_seconds": self.forecast.map(|nanos| nanos / 1e9),
            "kernel": kernel.name(),
            "reason": method.map(|method| &method.reason),
            "paging": method.map(|method| &method.paging),
            "cases": cases.collect::<Vec<_>>(),
            "lemmas": method.map(|method| &method.lemmas),
            "obstruction": method.and_then(|method| method.obstruction),
            "height": self.height,
            "pages": self.layout.pages,
            "memory_bytes": self.memory_bytes(),
            "solution_bytes": self.solutions.bytes as u64,
            "solutions_exceed_memory": self.solutions.exceeds_memory,
            "share_planned": self.share_planned,
            "threads": engine.map(|engine| engine.workers),
            "cpu_seconds": self.cpu_seconds(),
            "cpu_seconds_low": self.cpu_seconds_range().map(|(low, _)| low),
            "cpu_seconds_high": self.cpu_seconds_range().map(|(_, high)| high),
            "cpu_seconds_at_least": self.least_cpu_seconds(),
            "out_of_reach": self.is_out_of_reach(),
            "wall_seconds": self.wall_seconds(),
            "planning_seconds": self.planning.as_secs_f64(),
            "setup_seconds": self.setup.as_secs_f64(),
            "sampled_pages": sample.pages,
            "sampled_distinct_pages": sample.pages_visited,
            "sampled_cpu_seconds": sample.cpu.as_secs_f64(),
            "sampled_stored": json_count(sample.counts.stored),
            "sampled_probed": json_count(sample.counts.probed),
            "unit": self.unit,
            "sampled_solutions": sample.solutions,
            "peak_rss_bytes": peak_rss_bytes(),
        })
    }
}

/// Known on Linux only.
fn peak_rss_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.split_once("VmHWM:")?.1.split_whitespace().next()?;
    Some(kibibytes.parse::<u64>().ok()? * 1024)
}
