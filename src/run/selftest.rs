//! Published results that every engine must reproduce on this machine.

use std::collections::BTreeSet;

use super::words::tuple;
use super::{Settings, solve};
use crate::plan::Plan;
use crate::problem::EngineChoice;
use crate::simd::Kernel;
use crate::{Error, Result};

/// A search, and all of its solutions up to symmetry.
pub(super) struct KnownAnswer {
    name: &'static str,
    engines: &'static [EngineChoice],
    plan: &'static str,
    solutions: &'static [&'static [i128]],
}

const GENERAL_ENGINES: &[EngineChoice] = &[
    EngineChoice::Hash,
    EngineChoice::H,
    EngineChoice::H64,
    EngineChoice::M,
    EngineChoice::H64b,
];

pub(super) fn known_answers() -> &'static [KnownAnswer] {
    &[
        KnownAnswer {
            name: "sums of two cubes in two ways",
            engines: GENERAL_ENGINES,
            plan: "equation = 'x^3+y^3 = z^3+w^3'\nbound = 40\ndomain = 'positive'",
            solutions: &[
                &[12, 1, 10, 9],
                &[16, 2, 15, 9],
                &[27, 10, 24, 19],
                &[34, 2, 33, 15],
                &[34, 9, 33, 16],
                &[39, 17, 36, 26],
                &[40, 12, 33, 31],
            ],
        },
        KnownAnswer {
            name: "sums of two fourth powers in two ways",
            engines: GENERAL_ENGINES,
            plan: "equation = 'x^4+y^4 = z^4+w^4'\nbound = 550",
            solutions: &[
                &[158, 59, 134, 133],
                &[239, 7, 227, 157],
                &[292, 193, 257, 256],
                &[502, 271, 497, 298],
                &[542, 103, 514, 359],
            ],
        },
        KnownAnswer {
            name: "Lander and Parkin's fifth powers",
            engines: GENERAL_ENGINES,
            plan: "equation = 'a^5+b^5+c^5+d^5 = e^5'\nbound = 144\ndomain = 'positive'",
            solutions: &[&[133, 110, 84, 27, 144]],
        },
        KnownAnswer {
            name: "the integral points of y^2 = x^3 + 17",
            engines: &[EngineChoice::Root],
            plan: "equation = 'y^2 = x^3 + 17'\nbound = 1e8\nranges = { y = 'any' }",
            solutions: &[
                &[3, -2],
                &[4, -1],
                &[5, 2],
                &[9, 4],
                &[23, 8],
                &[282, 43],
                &[375, 52],
                &[378661, 5234],
            ],
        },
        KnownAnswer {
            name: "39 as a sum of three cubes",
            engines: &[EngineChoice::Divisor],
            plan: "equation = 'x^3+y^3+z^3 = 39'\nbound = 159380",
            solutions: &[&[117367, 134476, -159380]],
        },
        KnownAnswer {
            name: "Frye's fourth powers",
            engines: &[EngineChoice::Sieve],
            plan: "equation = 'x^4+y^4+z^4 = t^4'\nbound = 422481",
            solutions: &[&[414560, 217519, 95800, 422481]],
        },
        KnownAnswer {
            name: "Elsenhans and Jahnel's quartic",
            engines: &[EngineChoice::Sieve, EngineChoice::Divisor],
            plan: "equation = 'x^4+2y^4 = z^4+4w^4'\nbound = 1484801",
            solutions: &[&[1484801, 1203120, 1169407, 1157520]],
        },
    ]
}

/// Tries each known answer with its engines and every kernel, tells each outcome, and returns their number.
pub fn selftest(settings: &Settings, tell: &mut dyn FnMut(&str, &Result<()>)) -> Result<usize> {
    let (mut checks, mut failures) = (0, 0);
    for answer in known_answers() {
        for &engine in answer.engines {
            let mut first_digest = None;
            for kernel in Kernel::available() {
                let settings = Settings {
                    kernel,
                    ..settings.clone()
                };
                let outcome = match answer.check(engine, &settings) {
                    Err(stop @ Error::Unfinished(_)) => return Err(stop),
                    Ok(digest) if *first_digest.get_or_insert(digest.clone()) != digest => {
                        Err(Error::Integrity("the kernels' digests differ".into()))
                    }
                    outcome => outcome.map(drop),
                };
                let what = format!("{:<7} {:<8} {}", engine.name(), kernel.name(), answer.name);
                tell(&what, &outcome);
                (checks, failures) = (checks + 1, failures + usize::from(outcome.is_err()));
            }
        }
    }
    match failures {
        0 => Ok(checks),
        _ => Err(Error::Integrity(format!(
            "{failures} of {checks} checks failed; do not trust this build on this machine"
        ))),
    }
}

impl KnownAnswer {
    /// Runs the search and compares. Returns its digest, which must not depend on the kernel.
    pub(super) fn check(&self, engine: EngineChoice, settings: &Settings) -> Result<String> {
        let plan = Plan::parse(&format!("{}\nengine = '{}'", self.plan, engine.name()))?;
        let run = solve(&plan, settings, &mut |_| {})?;
        let mut unexpected: BTreeSet<_> =
            (run.representatives.iter().map(|found| found.values)).collect();
        for known in self.solutions.iter().copied() {
            let representative = plan.question.search().answer(&known.into());
            if !representative.is_some_and(|tuple| unexpected.remove(&tuple)) {
                return Err(Error::Integrity(format!("missed {}", tuple(known))));
            }
        }
        match unexpected.first() {
            Some(extra) => Err(Error::Integrity(format!(
                "reported {}",
                tuple(extra.iter())
            ))),
            None => Ok(run.digest()),
        }
    }
}
