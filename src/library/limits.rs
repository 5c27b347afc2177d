//! What a call may use, when it gives up, and whom it tells of its progress.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use super::wording::Language;
use crate::crew::with_crew;
use crate::pipeline::Stop;
use crate::run::{Event, Observer, Settings};
use crate::{Result, simd};

/// How far a search has come.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The finished pages, with those of earlier calls.
    pub pages_done: u64,
    /// The pages of the whole search.
    pub pages_total: u64,
    /// The solutions so far, one for each orbit. One that recurs after it has left memory counts again.
    pub solutions: u64,
    /// The time left; `None` before the first page.
    pub time_left: Option<Duration>,
}

/// The instructions of the inner loops. All give the same results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kernel {
    /// For any CPU.
    Portable,
    /// With FMA.
    Avx2,
    /// F, BW, DQ and VL.
    Avx512,
}

/// The wrapper keeps `Limits` unwind safe, as it is without a callback.
struct Callback<T: ?Sized>(Arc<AssertUnwindSafe<Box<Listener<T>>>>);

type Listener<T> = dyn Fn(&T) + Send + Sync;

impl<T: ?Sized> Clone for Callback<T> {
    fn clone(&self) -> Callback<T> {
        Callback(Arc::clone(&self.0))
    }
}

impl<T: ?Sized> fmt::Debug for Callback<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Callback")
    }
}

/// What one call may use, and when it gives up. No limit changes the result of a search.
#[derive(Debug, Clone, Default)]
pub struct Limits {
    threads: Option<usize>,
    memory: Option<u64>,
    address_space: Option<u64>,
    pub(crate) kernel: Option<simd::Kernel>,
    pub(crate) language: Language,
    max_time: Option<Duration>,
    max_pages: Option<u64>,
    stop: Arc<AtomicBool>,
    returns_unfinished: bool,
    on_warning: Option<Callback<str>>,
    on_progress: Option<Callback<Progress>>,
}

impl Limits {
    /// Keeps at most this many cores busy, in place of the plan's number or all.
    pub fn threads(mut self, threads: usize) -> Limits {
        self.threads = Some(threads);
        self
    }

    /// Stays within this many bytes, in place of the plan's number or the default of at most 1 GiB.
    pub fn memory(mut self, bytes: u64) -> Limits {
        self.memory = Some(bytes);
        self
    }

    /// Uses this kernel in place of the fastest. It is refused if the CPU lacks it.
    pub fn kernel(mut self, kernel: Kernel) -> Result<Limits> {
        self.kernel = Some(simd::Kernel::named(match kernel {
            Kernel::Portable => "portable",
            Kernel::Avx2 => "avx2",
            Kernel::Avx512 => "avx512",
        })?);
        Ok(self)
    }

    /// Stops this long after the call began.
    pub fn max_time(mut self, time: Duration) -> Limits {
        self.max_time = Some(time);
        self
    }

    /// Stops after this many further pages.
    pub fn max_pages(mut self, pages: u64) -> Limits {
        self.max_pages = Some(pages);
        self
    }

    /// Stops soon after another thread, or a signal handler, sets `flag`.
    pub fn stop_on(mut self, flag: Arc<AtomicBool>) -> Limits {
        self.stop = flag;
        self
    }

    /// Calls `callback` on the caller's thread: when the search starts, after every checkpoint, and
    /// several times a second between them.
    pub fn on_progress(mut self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Limits {
        self.on_progress = Some(Callback(Arc::new(AssertUnwindSafe(Box::new(
            move |progress| callback(*progress),
        )))));
        self
    }

    /// Calls `callback` on the caller's thread when something is wrong and the search goes on, as with a damaged file.
    pub fn on_warning(mut self, callback: impl Fn(&str) + Send + Sync + 'static) -> Limits {
        self.on_warning = Some(Callback(Arc::new(AssertUnwindSafe(Box::new(callback)))));
        self
    }

    /// Lets a search that is stopped return its incomplete [`Run`](crate::Run), and no error. A single search
    /// is then planned even after `max_time`.
    pub fn return_unfinished(mut self) -> Limits {
        self.returns_unfinished = true;
        self
    }

    #[cfg(feature = "python")]
    pub(crate) fn within_address_space(mut self, bytes: Option<u64>) -> Limits {
        self.address_space = bytes;
        self
    }

    /// For a call that goes on with the work of earlier ones.
    pub(crate) fn counting_from(mut self, began: Instant) -> Limits {
        self.max_time = (self.max_time).map(|time| time.saturating_sub(began.elapsed()));
        self
    }

    /// Does some work within these limits, ends its threads, and puts its messages in the caller's words.
    pub(crate) fn call<T>(
        &self,
        work: impl FnOnce(&Settings, Observer<'_>) -> Result<T>,
    ) -> Result<T> {
        let mut observer = |event: Event<'_>| match event {
            Event::Warning(warning) => self.warn(&warning),
            Event::Started(run) | Event::Progress(run) => self.tell(Progress {
                pages_done: run.done.len(),
                pages_total: run.header.pages,
                solutions: run.representatives.taken() as u64,
                time_left: run.eta_seconds().map(duration_of),
            }),
            _ => {}
        };
        self.language
            .of(with_crew(|| work(&self.settings(), &mut observer)))
    }

    pub(super) fn warn(&self, warning: &str) {
        if let Some(callback) = &self.on_warning {
            (callback.0.0)(&self.language.reworded(warning));
        }
    }

    pub(super) fn tell(&self, progress: Progress) {
        if let Some(callback) = &self.on_progress {
            (callback.0.0)(&progress);
        }
    }

    fn settings(&self) -> Settings {
        Settings {
            threads: self.threads,
            memory: self.memory,
            address_space: self.address_space,
            kernel: self.kernel.unwrap_or_else(simd::Kernel::detect),
            max_pages: self.max_pages,
            returns_unfinished: self.returns_unfinished,
            stop: Stop::new(Arc::clone(&self.stop), self.max_time),
            ..Settings::default()
        }
    }
}

/// One beyond 10¹⁹ seconds is the longest that there is.
pub(super) fn duration_of(seconds: f64) -> Duration {
    Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX)
}
