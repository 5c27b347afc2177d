//! Turns signals into an orderly stop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use libc::{SIGHUP, SIGXFSZ, c_int};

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
        let (received, exit_at_once) = (signals.flag(), Arc::clone(&signals.exit_at_once));
        let under_nohup = is_ignored(SIGHUP);
        // `ctrlc` takes SIGHUP in any case. One that arrives before it is given back must wait,
        // and is then dropped.
        set_blocked(SIGHUP, under_nohup);
        let installed = ctrlc::set_handler(move || {
            received.store(true, Ordering::SeqCst);
            if exit_at_once.load(Ordering::SeqCst) {
                exit_now(&Error::Unfinished(String::new()));
            }
        });
        if under_nohup {
            ignore(SIGHUP);
            set_blocked(SIGHUP, false);
        }
        installed
            .map_err(|cause| Error::Failure(format!("cannot install a signal handler: {cause}")))?;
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

/// Ends the process with the code of `error`. Unlike `exit`, it waits for no blocked stdout.
pub fn exit_now(error: &Error) -> ! {
    // SAFETY: it only ends the process.
    unsafe { libc::_exit(error.exit_code().into()) }
}

/// Makes a write beyond `ulimit -f` an error that can be reported, in place of a silent death.
pub fn survive_file_size_limit() {
    ignore(SIGXFSZ);
}

fn ignore(signal: c_int) {
    // SAFETY: ignoring a signal runs no code of ours.
    unsafe { libc::signal(signal, libc::SIG_IGN) };
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

fn set_blocked(signal: c_int, blocked: bool) {
    let how = if blocked {
        libc::SIG_BLOCK
    } else {
        libc::SIG_UNBLOCK
    };
    // SAFETY: the set is initialised before use, and only this thread's mask changes.
    unsafe {
        let mut set: libc::sigset_t = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        libc::sigaddset(&mut set, signal);
        libc::pthread_sigmask(how, &set, std::ptr::null_mut());
    }
}
