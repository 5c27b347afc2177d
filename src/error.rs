//! The one error type. Each kind has its own exit code.

/// Why a call failed. The message names the cause and, where there is one, the fix.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Input, output or another failure of the machine.
    #[error("{0}")]
    Failure(String),
    /// A bad command line, plan or equation.
    #[error("{0}")]
    Usage(String),
    /// The question has no bound and no limit, and no proof was found that its solutions are finitely many.
    #[error("{0}")]
    Unbounded(String),
    /// A checkpoint that is unusable or belongs to another search, or a failed check.
    #[error("{0}")]
    Integrity(String),
    /// Not finished, and the same call may be repeated later: a limit stopped the search, or another
    /// process is working in its directory.
    #[error("{0}")]
    Unfinished(String),
}

impl Error {
    /// The exit code of the `diosearch` program for this error.
    pub fn exit_code(&self) -> u8 {
        match self {
            Error::Failure(_) => 1,
            Error::Usage(_) | Error::Unbounded(_) => 2,
            Error::Integrity(_) => 3,
            Error::Unfinished(_) => 75,
        }
    }

    /// Whether the question has to change.
    pub(crate) fn is_refusal(&self) -> bool {
        matches!(self, Error::Usage(_) | Error::Unbounded(_))
    }

    /// Leaves an iterator, or another place that cannot return an error, for the nearest `caught` or `catch_panic`.
    pub(crate) fn unwind(self) -> ! {
        std::panic::resume_unwind(Box::new(self))
    }

    /// The same kind of error, in other words.
    pub(crate) fn with_message(mut self, reword: impl FnOnce(&str) -> String) -> Error {
        let (Error::Failure(message)
        | Error::Usage(message)
        | Error::Unbounded(message)
        | Error::Integrity(message)
        | Error::Unfinished(message)) = &mut self;
        *message = reword(message);
        self
    }

    /// Says in front of a refusal what it is about.
    pub(crate) fn about(self, subject: &str) -> Error {
        match self {
            Error::Usage(cause) => Error::Usage(format!("{subject}: {cause}")),
            Error::Unbounded(cause) => Error::Unbounded(format!("{subject}: {cause}")),
            other => other,
        }
    }
}

/// Returns an error that [unwinds](Error::unwind) out of `task`.
pub(crate) fn caught<T>(task: impl FnOnce() -> Result<T>) -> Result<T> {
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(task));
    outcome.unwrap_or_else(|payload| match payload.downcast::<Error>() {
        Ok(error) => Err(*error),
        Err(other) => std::panic::resume_unwind(other),
    })
}

/// The system has refused an allocation. It has a message without allocating.
#[derive(Debug, Clone, Copy, thiserror::Error)]
#[error(
    "out of memory: the system refused {bytes} more bytes. What was saved before is intact; \
     search with a smaller `--memory` or fewer `--threads`, \
     or raise the limit on this process (`ulimit -v`, `ulimit -d`)"
)]
pub struct OutOfMemory {
    pub bytes: usize,
}

impl OutOfMemory {
    /// Ends this thread's work without a message. `catch_panic` makes that an error.
    pub fn unwind(bytes: usize) -> ! {
        std::panic::resume_unwind(Box::new(OutOfMemory { bytes }))
    }
}

/// The result of any fallible call in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;
