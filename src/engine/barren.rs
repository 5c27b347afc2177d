//! The engine of a search that congruences alone settle. It has no pages.

use super::{Batch, Control, Counts, Engine, Halt, Method, Tally};

#[derive(Debug, Clone, Copy)]
pub struct Barren {
    pub modulus: u64,
}

impl Engine for Barren {
    fn revision(&self) -> u32 {
        1
    }

    fn batches(&self, _page: u64) -> u64 {
        1
    }

    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(*self)
    }

    fn lanes(&self) -> usize {
        1
    }

    fn memory_bytes(&self) -> u64 {
        0
    }

    fn expected_counts(&self) -> Counts {
        Counts::default()
    }

    fn method(&self) -> Method {
        Method {
            reason: format!(
                "congruences modulo {} leave nothing to search",
                self.modulus
            ),
            paging: "there are no pages".into(),
            obstruction: Some(self.modulus),
            ..Method::default()
        }
    }
}

impl Batch for Barren {
    fn generate(&mut self, _page: u64, _index: u64, _control: &Control) -> Result<(), Halt> {
        Ok(())
    }

    fn fill_and_probe(&mut self, _control: &Control) -> Result<Tally, Halt> {
        Ok(Tally::default())
    }
}
