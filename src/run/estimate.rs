//! What a search will cost, measured on a sample of its pages.

use std::sync::Arc;
use std::time::Duration;

use serde_json::json;

use super::Settings;
use super::advance::{describe, why_stopped};
use crate::checkpoint::MethodText;
use crate::engine::Layout;
use crate::engine::sweep::{SweepDefinition, height_to_estimate};
use crate::pipeline::{self, Budget, Sample, StopReason, abandonable};
use crate::plan::{Plan, Question};
use crate::simd::Kernel;
use crate::{Error, Result};

const DEFAULT_BUDGET: Budget = Budget {
    least_time: Duration::from_secs(3),
    least_pages: 6.0,
    rehearses: true,
};

#[derive(Debug, Clone)]
pub struct Estimate {
    pub layout: Layout,
    /// For `first`, the height of the one search that is measured.
    pub height: Option<u64>,
    /// `None` if time ran out while the engine was being built.
    pub engine: Option<EngineFacts>,
    /// CPU time for laying out the pages, which a run does once.
    pub planning: Duration,
    /// CPU time for building the engine, which a run does at each start.
    pub setup: Duration,
    pub sample: Sample,
}

#[derive(Debug, Clone)]
pub struct EngineFacts {
    pub method: MethodText,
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
    let (question, tuning) = (Arc::clone(&plan.question), plan.tuning.clone());
    let (layout, height) = match question.spec().grows() {
        false => (settings.lay_out(plan, false)?.map_err(stopped)?, None),
        true => abandonable(&settings.stop, move || {
            let height = if question.is_unbounded() {
                height_to_estimate(&question, &tuning)
            } else {
                question.reach()
            };
            Ok((
                SweepDefinition::up_to(&question, &tuning, Some(height))?.to_layout(),
                Some(height),
            ))
        })?
        .map_err(stopped)?,
    };
    let cpu_planned = pipeline::process_cpu_time();
    let built = settings.build(&plan.question, &layout)?;
    let mut estimate = Estimate {
        layout,
        height,
        engine: None,
        planning: cpu_planned - cpu_before,
        setup: pipeline::process_cpu_time() - cpu_planned,
        sample: Sample::default(),
    };
    if let Ok(engine) = built {
        estimate.engine = Some(EngineFacts {
            method: describe(engine.method(), None),
            memory_bytes: engine.memory_bytes(),
            workers: engine.workers(),
        });
        let (pages, allowance) = (
            estimate.layout.pages,
            settings.allowance(&plan.question, &*engine),
        );
        if pages > 0 {
            estimate.sample = pipeline::sample(&engine, pages, allowance, budget, &settings.stop)?;
        }
    }
    match settings.stop.reason() {
        Some(reason @ StopReason::Requested) => Err(stopped(reason)),
        _ => Ok(estimate),
    }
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
        let whole = |page_seconds| self.start_seconds() + page_seconds * self.layout.pages as f64;
        Some((whole(least), whole(most)))
    }

    /// What the search costs at least, if batches were begun and none finished.
    pub fn least_cpu_seconds(&self) -> Option<f64> {
        let search = self.sample.least_page_seconds * self.layout.pages as f64;
        (self.scale().is_none() && search > 0.0).then(|| self.start_seconds() + search)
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
        Some(self.start_seconds() + search / cores as f64)
    }

    fn start_seconds(&self) -> f64 {
        (self.planning + self.setup).as_secs_f64()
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
            "kernel": kernel.name(),
            "reason": method.map(|method| &method.reason),
            "paging": method.map(|method| &method.paging),
            "cases": cases.collect::<Vec<_>>(),
            "lemmas": method.map(|method| &method.lemmas),
            "obstruction": method.and_then(|method| method.obstruction),
            "height": self.height,
            "pages": self.layout.pages,
            "memory_bytes": engine.map(|engine| engine.memory_bytes),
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
            "sampled_stored": sample.counts.stored,
            "sampled_probed": sample.counts.probed,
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
