//! `diosearch selftest`

use clap::Args;
use console::style;

use super::output::say;
use crate::problem::EngineChoice;
use crate::run::{BUILD, KnownAnswer, Settings, known_answers};
use crate::simd::Kernel;
use crate::{Error, Result};

/// Reproduce known results with every engine and kernel on this CPU
#[derive(Args)]
#[command(after_help = "Example:\n  diosearch selftest && diosearch run --plan search.toml")]
pub struct Selftest {}

impl Selftest {
    pub fn execute(self) -> Result<()> {
        let (mut checks, mut failures) = (0, 0);
        for answer in known_answers() {
            for &engine in answer.engines {
                let mut first_digest = None;
                for kernel in Kernel::available() {
                    let what = format!("{:<7} {:<8} {}", engine.name(), kernel.name(), answer.name);
                    checks += 1;
                    if let Err(error) = check(answer, engine, kernel, &mut first_digest) {
                        failures += 1;
                        let label = style("FAILED").for_stderr().red().bold();
                        say(format_args!("{label} {what}: {error}"));
                    } else {
                        say(format_args!(
                            "{}     {what}",
                            style("ok").for_stderr().green()
                        ));
                    }
                }
            }
        }
        if failures > 0 {
            return Err(Error::Integrity(format!(
                "{failures} of {checks} checks failed; do not trust this build on this machine"
            )));
        }
        say(format_args!("This is build {BUILD}."));
        say(format_args!("All {checks} checks passed."));
        Ok(())
    }
}

fn check(
    answer: &KnownAnswer,
    engine: EngineChoice,
    kernel: Kernel,
    first_digest: &mut Option<String>,
) -> Result<()> {
    let settings = Settings {
        kernel,
        ..Settings::default()
    };
    let digest = answer.check(engine, &settings)?;
    if *first_digest.get_or_insert_with(|| digest.clone()) != digest {
        return Err(Error::Integrity("the kernels' digests differ".into()));
    }
    Ok(())
}
