//! What may change from one restart to the next, and the building of an engine under it.

use std::num::NonZero;
use std::sync::Arc;

use bytesize::ByteSize;

use super::default_memory::default_memory;
use super::words::counted;
use crate::engine::{Engine, Layout, Resources};
use crate::pipeline::{Allowance, Stop, StopReason, abandonable};
use crate::plan::{Plan, Tuning};
use crate::problem::Question;
use crate::simd::Kernel;
use crate::sweep::Planning;
use crate::{Result, sweep};

type LayOut = fn(&Question, &Tuning, u64) -> Result<(Layout, Option<f64>)>;
type Build = fn(&Arc<Question>, &Layout, Resources) -> Result<Box<dyn Engine>>;

/// The stacks of a producer and its prober.
const STACK_BYTES: u64 = 4 << 20;

/// Far more than any machine has cores; it keeps a slip of the finger from exhausting the system.
const MAX_THREADS: usize = 4096;

/// None of these changes a result.
#[derive(Debug, Clone)]
pub struct Settings {
    pub threads: Option<usize>,
    pub memory: Option<u64>,
    /// What the search may map. It lowers `memory` where that would not fit.
    pub address_space: Option<u64>,
    pub kernel: Kernel,
    pub max_pages: Option<u64>,
    pub stop: Stop,
    /// A stop returns the run as it is, and no error. Planning then goes on past the deadline, so that there is one.
    pub returns_unfinished: bool,
    pub engines: Engines,
}

/// Where engines come from; tests bring their own.
#[derive(Debug, Clone, Copy)]
pub struct Engines {
    pub lay_out: LayOut,
    pub borders: fn(&Question, &Layout) -> Result<u64>,
    pub build: Build,
}

impl Default for Settings {
    fn default() -> Settings {
        Settings {
            threads: None,
            memory: None,
            address_space: None,
            kernel: Kernel::detect(),
            max_pages: None,
            stop: Stop::default(),
            returns_unfinished: false,
            engines: Engines {
                lay_out: sweep::lay_out,
                borders: sweep::borders,
                build: sweep::build,
            },
        }
    }
}

/// The result of a step that a stop may cut short.
pub(super) type Stoppable<T> = Result<Result<T, StopReason>>;

impl Settings {
    /// These settings, with the given values where they have none.
    pub(super) fn or(&self, threads: Option<usize>, memory: Option<u64>) -> Settings {
        Settings {
            threads: self.threads.or(threads),
            memory: self.memory.or(memory),
            ..self.clone()
        }
    }

    pub(super) fn resources(&self) -> Resources {
        let cores = || std::thread::available_parallelism().map_or(1, NonZero::get);
        let threads = self.threads.unwrap_or_else(cores).clamp(1, MAX_THREADS);
        // A growing vector maps up to twice what it holds, and three times while it is moved.
        let most = self.address_space.map_or(u64::MAX, |bytes| {
            bytes.saturating_sub(threads as u64 * STACK_BYTES) / 3
        });
        Resources {
            threads,
            memory: self.memory.unwrap_or_else(default_memory).min(most),
            kernel: self.kernel,
        }
    }

    pub(super) fn planning(&self, tuning: Tuning, is_shard: bool) -> Planning {
        Planning {
            tuning,
            resources: self.resources(),
            is_shard,
        }
    }

    /// For a single search, also its planner's forecast in nanoseconds.
    pub(super) fn lay_out(&self, plan: &Plan, is_shard: bool) -> Stoppable<(Layout, Option<f64>)> {
        let (question, tuning) = (plan.question.clone(), plan.tuning.clone());
        let lay_out = self.engines.lay_out;
        let stop = if self.returns_unfinished {
            &self.stop.without_deadline()
        } else {
            &self.stop
        };
        let memory = match is_shard {
            true => crate::engine::SHARD_MEMORY,
            false => self.resources().memory,
        };
        abandonable(stop, move || lay_out(&question, &tuning, memory))
    }

    pub(super) fn borders(&self, question: &Arc<Question>, layout: &Layout) -> Stoppable<u64> {
        let (question, layout, borders) = (question.clone(), layout.clone(), self.engines.borders);
        abandonable(&self.stop, move || borders(&question, &layout))
    }

    pub(super) fn build(
        &self,
        question: &Arc<Question>,
        layout: &Layout,
    ) -> Stoppable<Arc<dyn Engine>> {
        let (question, layout, resources) = (question.clone(), layout.clone(), self.resources());
        let build = self.engines.build;
        abandonable(&self.stop, move || {
            build(&question, &layout, resources).map(Arc::from)
        })
    }

    /// Says how too little memory slows `engine` down, and how much would not.
    pub(super) fn shortage_of_memory(&self, engine: &dyn Engine) -> Option<String> {
        let footprint = engine.footprint();
        let (demand, workers, resources) = (footprint.demand?, footprint.workers, self.resources());
        let (memory, threads) = (ByteSize(resources.memory), resources.threads);
        let effect = if resources.memory < demand.bytes_for(1) {
            "is too little for even one thread to work at full speed".into()
        } else if workers < threads {
            format!("is enough for {workers} of {threads} threads")
        } else {
            return None;
        };
        Some(format!(
            "{memory} of memory {effect}; `--memory {}` suits {}",
            demand.advice_for(threads),
            counted(threads as u64, "thread")
        ))
    }

    pub(super) fn allowance(&self, question: &Arc<Question>, engine: &dyn Engine) -> Allowance {
        let variables = question.stored_length();
        Allowance::new(self.resources().memory, engine.footprint().bytes, variables)
    }
}
