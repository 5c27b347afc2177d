//! What a search will cost, measured on a sample of its pages.

use std::sync::Arc;
use std::time::Duration;

use super::Settings;
use super::advance::{describe, why_stopped};
use crate::checkpoint::MethodText;
use crate::engine::Layout;
use crate::engine::sweep::{SweepDefinition, height_to_estimate};
use crate::pipeline::{self, Budget, Sample, StopReason, abandonable};
use crate::plan::Plan;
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
}
