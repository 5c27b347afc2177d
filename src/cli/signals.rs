//! Turns signals into an orderly stop.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use libc::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ, c_int};
use signal_hook::flag;

use crate::{Error, Result};

/// Set by SIGINT.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

#[derive(Default)]
pub struct Signals {
    received: Arc<AtomicBool>,
    exit_at_once: Arc<AtomicBool>,
}

impl Signals {
    /// Catches SIGTERM. SIGINT and SIGHUP are caught too, unless they are ignored, as a script has it
    /// for its background jobs, and `nohup` for its command.
    pub fn catch() -> Result<Signals> {
        let signals = Signals::default();
        (signals.register())
            .map_err(|cause| Error::Failure(format!("cannot install a signal handler: {cause}")))?;
        Ok(signals)
    }

    fn register(&self) -> io::Result<()> {
        if !is_ignored(SIGINT) {
            flag::register(SIGINT, Arc::clone(&INTERRUPTED))?;
            flag::register(SIGINT, self.flag())?;
        }
        let unfinished = Error::Unfinished(String::new()).exit_code().into();
        for signal in (!is_ignored(SIGHUP))
            .then_some(SIGHUP)
            .into_iter()
            .chain([SIGTERM])
        {
            flag::register_conditional_shutdown(signal, unfinished, self.exit_at_once.clone())?;
            flag::register(signal, self.flag())?;
        }
        Ok(())
    }

    /// Set by the first signal.
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.received)
    }

    /// From now on a signal ends the process at once, even if it is blocked on a pipe.
    pub fn nothing_left_to_save(&self) {
        self.exit_at_once.store(true, Ordering::SeqCst);
        release_sigint();
    }
}

/// Dies of SIGINT if one was caught. A shell takes any exit code to mean that the program has dealt
/// with Ctrl-C, and would go on with its loop or script.
pub fn pass_on_interrupt() {
    release_sigint();
    if INTERRUPTED.load(Ordering::SeqCst) {
        // The first process of a container survives this, and exits with its code.
        let _ = signal_hook::low_level::raise(SIGINT);
    }
}

fn release_sigint() {
    if !is_ignored(SIGINT) {
        // SAFETY: the default action runs no code of ours.
        unsafe { libc::signal(SIGINT, libc::SIG_DFL) };
    }
}

/// Ends the process with the code of `error`. Unlike `exit`, it waits for no blocked stdout.
pub fn exit_now(error: &Error) -> ! {
    // SAFETY: it only ends the process.
    unsafe { libc::_exit(error.exit_code().into()) }
}

/// Makes a write beyond `ulimit -f` an error that can be reported, in place of a silent death.
pub fn survive_file_size_limit() {
    // SAFETY: ignoring a signal runs no code of ours.
    unsafe { libc::signal(SIGXFSZ, libc::SIG_IGN) };
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}
