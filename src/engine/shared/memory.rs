//! Fits an engine into the memory that it is given, or says what it would need.

use bytesize::ByteSize;

use crate::engine::{Demand, Footprint, Resources};
use crate::{Error, Result};

/// How many workers fit at full speed, or else one slow worker, or a refusal that says what is needed.
pub fn workers_within(resources: Resources, demand: Demand) -> Result<usize> {
    let for_workers = resources.memory.saturating_sub(demand.shared);
    if for_workers >= demand.least_worker {
        let workers = for_workers / demand.worker.max(1);
        return Ok(resources.threads.min(workers as usize).max(1));
    }
    Err(too_little_memory(resources, demand))
}

/// The footprint of as many workers as fit.
pub fn footprint_within(resources: Resources, demand: Demand) -> Result<Footprint> {
    Ok(demand.footprint(workers_within(resources, demand)?))
}

pub fn too_little_memory(resources: Resources, demand: Demand) -> Error {
    Error::Usage(format!(
        "this search needs at least {} of memory for its tables, but has {}; \
         raise `memory` to {} (for every thread to work, {}), or lower the bound",
        ByteSize(demand.least()),
        ByteSize(resources.memory),
        demand.advice_for(1),
        demand.advice_for(resources.threads),
    ))
}

/// The refusal of a search whose lists would have more entries than their ids can number.
pub fn lists_too_long(bytes: f64) -> Error {
    Error::Usage(format!(
        "this search needs {:.3e} bytes of memory for lists of more than 2^31 tuples, \
         which is beyond the engine's limit; lower the bound or narrow a range",
        bytes
    ))
}
