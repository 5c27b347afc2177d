//! Plans and limits, which arrive as the texts that a plan file would hold, and are checked as those are.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::library::Language;
use crate::problem::{parse_integer, parse_memory, parse_time};
use crate::simd::Kernel;
use crate::{Error, Limits, Plan, Result};

/// A plan file, or keys.
#[derive(FromPyObject)]
pub enum PlanSource {
    Keys(Vec<(String, Vec<String>)>),
    File(PathBuf),
}

impl PlanSource {
    pub fn plan(&self) -> Result<Plan> {
        let plan = match self {
            PlanSource::Keys(keys) => crate::plan::Plan::from_keys(keys),
            PlanSource::File(path) => crate::plan::Plan::load(path),
        };
        Language::Python.of(plan.map(Plan))
    }
}

pub type LimitTexts = Vec<(String, String)>;

pub fn limits_from(texts: LimitTexts) -> Result<Limits> {
    let count = |text: &str, least: u32| {
        let count = u32::try_from(parse_integer(text)?)
            .ok()
            .filter(|&count| count >= least);
        count.ok_or_else(|| Error::Usage(format!("give a number from {least} to {}", u32::MAX)))
    };
    let mut defaults = Limits::default().return_unfinished();
    defaults.language = Language::Python;
    texts
        .into_iter()
        .try_fold(defaults, |mut limits, (key, text)| {
            let with_it = match key.as_str() {
                "threads" => count(&text, 1).map(|threads| limits.threads(threads as usize)),
                "memory" => parse_memory(&text).map(|bytes| limits.memory(bytes)),
                "kernel" => Kernel::named(&text).map(|kernel| {
                    limits.kernel = Some(kernel);
                    limits
                }),
                "max_time" => parse_time(&text).map(|time| limits.max_time(time)),
                "max_pages" => count(&text, 0).map(|pages| limits.max_pages(pages.into())),
                _ => Err(Error::Usage("it is no limit".into())),
            };
            with_it.map_err(|error| Error::Usage(format!("{key}: {error}")))
        })
}
