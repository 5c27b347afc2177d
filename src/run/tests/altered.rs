//! Real engines that do all their work, on whichever thread, with a stage broken or with other costs.

use std::sync::{Mutex, PoisonError};

use super::*;
use crate::engine::cost::retuned_in;
use crate::engine::{Batch, Control, Counts, Engine, Explanation, Footprint, Halt, Stage, Tally};

#[derive(Clone, Copy)]
pub enum Alteration {
    Broken(Stage),
    /// With this seed.
    Retuned(u64),
}

/// A function pointer can hold no alteration, so the tests take turns with this one.
static CURRENT: Mutex<Alteration> = Mutex::new(Alteration::Retuned(0));

fn altered<T>(work: impl FnOnce() -> T) -> T {
    let alteration = *CURRENT.lock().unwrap();
    match alteration {
        Alteration::Broken(stage) => stage.broken_in(work),
        Alteration::Retuned(seed) => retuned_in(seed, work),
    }
}

struct Altered<T>(T);

impl Engine for Altered<Box<dyn Engine>> {
    fn revision(&self, page: u64) -> u32 {
        self.0.revision(page)
    }
    fn batches(&self, page: u64) -> u64 {
        altered(|| self.0.batches(page))
    }
    fn new_batch(&self) -> Box<dyn Batch + '_> {
        Box::new(Altered(altered(|| self.0.new_batch())))
    }
    fn footprint(&self) -> Footprint {
        self.0.footprint()
    }
    fn expected_counts(&self) -> Result<Counts> {
        altered(|| self.0.expected_counts())
    }
    fn explanation(&self) -> Explanation {
        self.0.explanation()
    }
}

type Halting<T> = Result<T, Halt>;

impl Batch for Altered<Box<dyn Batch + '_>> {
    fn generate(&mut self, page: u64, index: u64, control: &Control) -> Halting<()> {
        altered(|| self.0.generate(page, index, control))
    }
    fn fill_and_probe(&mut self, page: u64, index: u64, control: &Control) -> Halting<Tally> {
        altered(|| self.0.fill_and_probe(page, index, control))
    }
}

/// Calls `work` with settings whose engines are altered.
pub fn with_altered<T>(alteration: Alteration, work: impl FnOnce(Settings) -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    *CURRENT.lock().unwrap() = alteration;
    let mut settings = Settings {
        threads: Some(1),
        ..Settings::default()
    };
    settings.engines.build = |question, layout, resources| {
        let engine = altered(|| crate::sweep::build(question, layout, resources))?;
        Ok(Box::new(Altered(engine)))
    };
    if let Alteration::Retuned(_) = alteration {
        settings.engines.borders =
            |question, layout| altered(|| crate::sweep::borders(question, layout));
    }
    work(settings)
}
