//! Turns signals into an orderly stop.

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use libc::{SIGHUP, SIGINT, SIGXFSZ, c_int};

use crate::{Error, Result};

/// Set by SIGINT. `ctrlc` does not tell its signals apart.
static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

pub struct Signals {
    received: Arc<AtomicBool>,
    exit_at_once: Arc<AtomicBool>,
}

impl Signals {
    /// Catches SIGTERM. SIGINT and SIGHUP are caught too, unless they are ignored, as a script has it
    /// for its background jobs, and `nohup` for its command.
    pub fn catch() -> Result<Signals> {
        let signals = Signals {
            received: Arc::default(),
            exit_at_once: Arc::default(),
        };
        let (received, exit_at_once) = (signals.flag(), Arc::clone(&signals.exit_at_once));
        // `ctrlc` takes these in any case. One that arrives before it is given back must wait,
        // and is then dropped.
        let ignored = Vec::from_iter([SIGINT, SIGHUP].into_iter().filter(|&s| is_ignored(s)));
        ignored.iter().for_each(|&signal| set_blocked(signal, true));
        let installed = ctrlc::set_handler(move || {
            received.store(true, Ordering::SeqCst);
            if exit_at_once.load(Ordering::SeqCst) {
                pass_on_interrupt();
                exit_now(&Error::Unfinished(String::new()));
            }
        });
        let noted = signal_hook::flag::register(SIGINT, Arc::clone(&INTERRUPTED));
        for signal in ignored {
            ignore(signal);
            set_blocked(signal, false);
        }
        (installed.map_err(std::io::Error::other).and(noted))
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

/// Dies of SIGINT if one was caught. A shell takes any exit code to mean that the program has dealt
/// with Ctrl-C, and would go on with its loop or script.
pub fn pass_on_interrupt() {
    if INTERRUPTED.load(Ordering::SeqCst) {
        let _ = signal_hook::low_level::emulate_default_handler(SIGINT);
    }
}

/// Whether a SIGINT may be somebody's Ctrl-C.
pub fn is_in_foreground() -> bool {
    let foreground = File::open("/dev/tty").and_then(|tty| Ok(rustix::termios::tcgetpgrp(tty)?));
    foreground.is_ok_and(|group| group == rustix::process::getpgrp())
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
