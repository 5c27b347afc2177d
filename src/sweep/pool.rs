//! Shares the memory among the engines of a sweep, which are built when a page needs one.
//!
//! The memory is cut into one **portion** for each worker. A task with p pages gets p portions, at most
//! all, and its engine serves that many workers. An idle engine is dropped when another needs its portions.

use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use crate::engine::{Control, Engine, Halt, Resources};
use crate::problem::Search;
use crate::{Error, Result};

/// How soon a waiting worker sees a request to stop.
const PATIENCE: Duration = Duration::from_millis(50);

pub struct Built {
    pub search: Search,
    pub engine: Box<dyn Engine>,
}

struct Slot {
    task: usize,
    portions: usize,
    users: usize,
    /// `None` while its first user builds it.
    built: Option<Arc<Built>>,
}

pub struct Pool {
    resources: Resources,
    slots: Mutex<Vec<Slot>>,
    changed: Condvar,
}

/// The right to run one page on an engine.
pub struct Lease<'a> {
    pool: &'a Pool,
    task: usize,
    built: Option<Arc<Built>>,
}

impl Pool {
    pub fn new(resources: Resources) -> Pool {
        Pool {
            resources,
            slots: Mutex::default(),
            changed: Condvar::new(),
        }
    }

    fn slots(&self) -> MutexGuard<'_, Vec<Slot>> {
        self.slots.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Waits until the task's engine can take one more worker, or there is memory to `build` it.
    pub fn lease(
        &self,
        task: usize,
        pages: u64,
        control: &Control,
        build: &dyn Fn(Resources) -> Result<Built>,
    ) -> Result<Lease<'_>, Halt> {
        let all = self.resources.threads;
        let threads = pages.clamp(1, all as u64) as usize;
        let mut portions = threads;
        loop {
            let mut lease = self.reserve(task, portions, control)?;
            if lease.built.is_some() {
                return Ok(lease);
            }
            let memory = self.resources.memory / all as u64 * portions as u64;
            match build(Resources {
                threads,
                memory,
                ..self.resources
            }) {
                Ok(built) => lease.built = Some(Arc::new(built)),
                // Its tables may fit if it has the memory to itself.
                Err(Error::Usage(_)) if portions < all => {
                    portions = all;
                    continue;
                }
                Err(error) => return Err(Halt::Failed(error)),
            }
            if let Some(slot) = self.slots().iter_mut().find(|slot| slot.task == task) {
                slot.built = lease.built.clone();
            }
            self.changed.notify_all();
            return Ok(lease);
        }
    }

    /// A lease without an engine obliges its holder to build it.
    fn reserve(&self, task: usize, portions: usize, control: &Control) -> Result<Lease<'_>, Halt> {
        let mut slots = self.slots();
        let lease = |built| Lease {
            pool: self,
            task,
            built,
        };
        loop {
            control.check()?;
            if let Some(slot) = slots.iter_mut().find(|slot| slot.task == task) {
                if let Some(built) = &slot.built
                    && slot.users < built.engine.footprint().workers
                {
                    slot.users += 1;
                    return Ok(lease(Some(Arc::clone(built))));
                }
            } else {
                let fits = |slots: &[Slot]| {
                    slots.iter().map(|slot| slot.portions).sum::<usize>() + portions
                        <= self.resources.threads
                };
                while !fits(&slots)
                    && let Some(idle) = slots.iter().position(|slot| slot.users == 0)
                {
                    slots.remove(idle);
                }
                if fits(&slots) {
                    slots.push(Slot {
                        task,
                        portions,
                        users: 1,
                        built: None,
                    });
                    return Ok(lease(None));
                }
            }
            let woken = self.changed.wait_timeout(slots, PATIENCE);
            slots = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    /// Frees the memory of the engines that no one is using.
    pub fn drop_idle(&self) {
        self.slots().retain(|slot| slot.users > 0);
    }
}

impl Lease<'_> {
    pub fn built(&self) -> &Built {
        self.built
            .as_ref()
            .expect("`lease` hands out only built engines")
    }
}

impl Drop for Lease<'_> {
    fn drop(&mut self) {
        let mut slots = self.pool.slots();
        slots
            .iter_mut()
            .filter(|slot| slot.task == self.task)
            .for_each(|slot| slot.users -= 1);
        slots.retain(|slot| slot.users > 0 || slot.built.is_some());
        self.pool.changed.notify_all();
    }
}
