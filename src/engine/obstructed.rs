//! The engine of a search that congruences alone settle. It has no pages.

use serde::{Deserialize, Serialize};

use super::{Batch, Control, Counts, Engine, Explanation, Footprint, Halt, Tally};

/// It is its own stored definition.
#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Obstructed {
    pub modulus: u64,
}

impl Engine for Obstructed {
    fn revision(&self, _page: u64) -> u32 {
        1
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(*self)
    }

    fn footprint(&self) -> Footprint {
        Footprint {
            workers: 1,
            bytes: 0,
            demand: None,
        }
    }

    fn expected_counts(&self) -> crate::Result<Counts> {
        Ok(Counts::default())
    }

    fn explanation(&self) -> Explanation {
        Explanation {
            reason: format!(
                "congruences modulo {} leave nothing to search",
                self.modulus
            ),
            paging: "there are no pages".into(),
            obstruction: Some(self.modulus),
            ..Explanation::default()
        }
    }
}

impl Batch for Obstructed {
    fn fill_and_probe(&mut self, _: u64, _: u64, _: &Control) -> Result<Tally, Halt> {
        Ok(Tally::default())
    }
}
