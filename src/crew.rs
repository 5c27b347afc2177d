//! The threads of one call of the library, which all end before it returns.
//!
//! The program leaves a slow thread behind, since it exits anyway. A library cannot. So each thread that is started
//! within [`with_crew`] joins its **crew**. When the call is over the crew is dismissed, and the long loops that
//! take no stop flag, such as those that make tables, unwind at their next [`leave_if_dismissed`].

use std::cell::RefCell;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};

use crate::error::{Result, caught};

#[derive(Default)]
struct Members {
    is_dismissed: AtomicBool,
    threads: Mutex<Vec<JoinHandle<()>>>,
}

/// That of a thread, if it has one.
#[derive(Clone, Default)]
pub struct Crew(Option<Arc<Members>>);

thread_local! {
    static OWN: RefCell<Crew> = RefCell::default();
}

impl Crew {
    pub fn own() -> Crew {
        OWN.with_borrow(Crew::clone)
    }

    /// Makes it that of this thread.
    pub fn join(self) {
        OWN.set(self);
    }

    pub fn is_dismissed(&self) -> bool {
        self.0
            .as_ref()
            .is_some_and(|members| members.is_dismissed.load(Ordering::Relaxed))
    }
}

/// Ends a crew however its call ends, and gives the thread its earlier one back.
struct Dismissal(Arc<Members>, Crew);

impl Drop for Dismissal {
    fn drop(&mut self) {
        self.0.is_dismissed.store(true, Ordering::Relaxed);
        let next = || {
            self.0
                .threads
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .pop()
        };
        // What a thread had to say has been heard, or is no longer wanted.
        std::iter::from_fn(next).for_each(|thread| drop(thread.join()));
        self.1.clone().join();
    }
}

/// It also returns an error that has unwound.
pub fn with_crew<T>(call: impl FnOnce() -> Result<T>) -> Result<T> {
    let members = Arc::<Members>::default();
    let _dismissal = Dismissal(Arc::clone(&members), OWN.replace(Crew(Some(members))));
    caught(call)
}

/// Starts a thread in the crew of this one.
pub fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> std::io::Result<()> {
    let (crew, copy) = (Crew::own(), Crew::own());
    let thread = Builder::new().name(name.into()).spawn(move || {
        copy.join();
        work()
    })?;
    if let Some(members) = crew.0 {
        let mut threads = members
            .threads
            .lock()
            .unwrap_or_else(PoisonError::into_inner);
        threads
            .extract_if(.., |thread| thread.is_finished())
            .for_each(|thread| drop(thread.join()));
        threads.push(thread);
    }
    Ok(())
}

/// It unwinds without a message. Only threads that write no files call it.
#[inline]
pub fn leave_if_dismissed() {
    if OWN.with_borrow(Crew::is_dismissed) {
        std::panic::resume_unwind(Box::new("dismissed"));
    }
}
