//! What a search will cost.

use std::time::Duration;

use super::limits::duration_of;
use super::{Limits, Plan};
use crate::{Result, run};

/// The method, time and memory of a search, measured on this machine on a sample of its pages.
#[derive(Debug, Clone)]
pub struct Estimate {
    figures: run::Estimate,
    plan: Plan,
    json: String,
}

impl Plan {
    /// Times pages that are spread evenly over the search: for `sample`, or by default for 3 to 27 seconds.
    ///
    /// ```
    /// use std::time::Duration;
    ///
    /// let plan = diosearch::Plan::builder("x^4 + y^4 = z^4 + w^4").bound(3000).build()?;
    /// let estimate = plan.estimate(Some(Duration::ZERO), &diosearch::Limits::default())?;
    /// println!("{} takes about {:?}", estimate.engine(), estimate.cpu_time());
    /// # Ok::<(), diosearch::Error>(())
    /// ```
    pub fn estimate(&self, sample: Option<Duration>, limits: &Limits) -> Result<Estimate> {
        limits.call(|settings, _| {
            let mut settings = settings.clone();
            if sample.is_none() {
                settings.stop = settings.stop.or_time_limit(run::Estimate::PATIENCE);
            }
            let figures = run::estimate(&self.0, &settings, sample)?;
            Ok(Estimate::new(self.clone(), figures, &settings))
        })
    }

    /// The estimate for about the largest bound that takes at most `time` on the clock. [`Estimate::plan`] has that
    /// bound. The trials begin at this plan's own, and each is an [`estimate`](Plan::estimate).
    pub fn estimate_within(
        &self,
        time: Duration,
        sample: Option<Duration>,
        limits: &Limits,
    ) -> Result<Estimate> {
        limits.call(|settings, _| {
            let (plan, figures) = run::largest_affordable(&self.0, settings, sample, time, |_| ())?;
            Ok(Estimate::new(Plan(plan), figures, settings))
        })
    }
}

impl Estimate {
    fn new(plan: Plan, figures: run::Estimate, settings: &run::Settings) -> Estimate {
        let json = figures.to_json(&plan.0.question, settings.kernel);
        Estimate {
            json: json.to_string(),
            figures,
            plan,
        }
    }

    /// What was measured.
    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    /// By its name in a plan.
    pub fn engine(&self) -> &str {
        self.figures.layout.engine.name()
    }

    /// The pages of the whole search.
    pub fn pages(&self) -> u64 {
        self.figures.layout.pages
    }

    /// Of the whole search; `None` if no part of a page finished in time.
    pub fn cpu_time(&self) -> Option<Duration> {
        self.figures.cpu_seconds().map(duration_of)
    }

    /// The same on the clock, with all threads busy.
    pub fn wall_time(&self) -> Option<Duration> {
        self.figures.wall_seconds().map(duration_of)
    }

    /// For the engine and the solutions; `None` if the time ran out while the engine was being built.
    pub fn memory_bytes(&self) -> Option<u64> {
        self.figures.memory_bytes()
    }

    /// All figures, as `diosearch estimate --json` prints them.
    pub fn to_json(&self) -> String {
        self.json.clone()
    }
}
