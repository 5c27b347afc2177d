//! Turns signals into an orderly stop.

use std::io;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use libc::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ, c_int};
use signal_hook::flag;

use crate::{Error, Result};

pub struct Signals {
    received: Arc<AtomicBool>,
    exit_at_once: Arc<AtomicBool>,
}

impl Signals {
    /// Catches SIGINT and SIGTERM, and SIGHUP unless `nohup` has had it ignored.
    pub fn catch() -> Result<Signals> {
        let signals = Signals {
            received: Arc::default(),
            exit_at_once: Arc::default(),
        };
        let hangup = Some(SIGHUP).filter(|&signal| !is_ignored(signal));
        let unfinished = Error::Unfinished(String::new()).exit_code().into();
        for signal in [SIGINT, SIGTERM].into_iter().chain(hangup) {
            let exit_at_once = Arc::clone(&signals.exit_at_once);
            flag::register_conditional_shutdown(signal, unfinished, exit_at_once)
                .and_then(|_| flag::register(signal, signals.flag()))
                .map_err(cannot_catch)?;
        }
        Ok(signals)
    }

    /// Set by the first signal.
    pub fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.received)
    }

    /// From now on a signal ends the process at once, even if it is blocked on a pipe.
    pub fn nothing_left_to_save(&self) {
        self.exit_at_once.store(true, Ordering::SeqCst);
    }
}

/// Makes a write beyond `ulimit -f` an error that can be reported, in place of a silent death.
pub fn survive_file_size_limit() -> Result<()> {
    let registered = flag::register(SIGXFSZ, Arc::default());
    registered.map(drop).map_err(cannot_catch)
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

fn cannot_catch(cause: io::Error) -> Error {
    Error::Failure(format!("cannot install a signal handler: {cause}"))
}
