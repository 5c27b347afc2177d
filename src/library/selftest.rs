//! A check of this build on this machine.

use super::Limits;
use crate::{Result, run};

/// Reproduces known results with every engine and kernel that this CPU has, and returns the number of checks.
///
/// Ends with [`Error::Integrity`](crate::Error::Integrity) if one fails; a warning names each that does.
pub fn selftest(limits: &Limits) -> Result<usize> {
    limits.call(|settings, _| {
        let settings = run::Settings {
            returns_unfinished: false,
            ..settings.clone()
        };
        run::selftest(&settings, &mut |what, outcome| {
            if let Err(error) = outcome {
                limits.warn(&format!("{what}: {error}"));
            }
        })
    })
}
