//! The flags that several commands share.

use std::time::Duration;

use clap::Args;

use super::choices::{Choices, choices};
use super::signals::Signals;
use super::stderr;
use crate::pipeline::Stop;
use crate::plan::{Draft, Plan};
use crate::problem::{Congruences, Domain, EngineChoice, parse_integer, parse_memory, parse_time};
use crate::run::{Format, Settings};
use crate::simd::Kernel;
use crate::{Error, Result};

// The keys of a plan. Their values stay text, so that the plan module checks them as in a file.
#[derive(Args)]
pub struct SearchFlags {
    /// The largest absolute value of each variable, or height of a rational point, such as 1000, 2.5e6 or 10^100 [default: none]
    #[arg(
        long,
        value_name = "B",
        allow_negative_numbers = true,
        help_heading = "Search"
    )]
    bound: Option<String>,
    /// The values of every variable [default: integers]
    #[arg(long, value_parser = choices(Domain::NAMES), help_heading = "Search")]
    domain: Option<String>,
    /// The variables that are fractions, if not all are, as in x,y
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        help_heading = "Search"
    )]
    rational: Vec<String>,
    /// One variable's own range, such as x=1..1000 (inclusive), z=any, y=1.. or x=2,5,6..8; may be repeated
    #[arg(long = "range", value_name = "VAR=RANGE", help_heading = "Search")]
    ranges: Vec<String>,
    /// The variables in the order of their columns; these names may be long, as in width,height
    #[arg(
        long,
        value_name = "NAMES",
        value_delimiter = ',',
        help_heading = "Search"
    )]
    variables: Vec<String>,
    /// Only tuples with gcd 1, if the equation is homogeneous [default: if all others are their multiples]
    #[arg(long, conflicts_with_all = ["imprimitive", "all"], help_heading = "Search")]
    primitive: bool,
    /// Also report multiples of solutions of a homogeneous equation
    #[arg(long, help_heading = "Search")]
    imprimitive: bool,
    /// Leave out all solutions in which some parts cancel [default: only like powers that all cancel in pairs]
    #[arg(long, conflicts_with_all = ["trivial", "all"], help_heading = "Search")]
    nontrivial: bool,
    /// Also report trivial solutions, in which some of the parts cancel
    #[arg(long, help_heading = "Search")]
    trivial: bool,
    /// List every tuple, not one for each orbit of the symmetries
    #[arg(long, help_heading = "Search")]
    expand: bool,
    /// Every tuple: short for --imprimitive --trivial --expand
    #[arg(long, help_heading = "Search")]
    all: bool,

    /// Only tuples that meet this, such as "0 < x < y" or "prime(p)"; may be repeated
    #[arg(
        long = "where",
        value_name = "CONDITION",
        allow_hyphen_values = true,
        help_heading = "Question"
    )]
    conditions: Vec<String>,

    /// One search for each value of a parameter, such as n=1..30 or n=2,3,5..9; may be repeated
    #[arg(long = "for", value_name = "NAME=VALUES", help_heading = "Question")]
    parameters: Vec<String>,

    /// Only the first N solutions by height, for each value of the parameters
    #[arg(
        long,
        value_name = "N",
        allow_negative_numbers = true,
        help_heading = "Question"
    )]
    limit: Option<String>,

    /// Short for --limit 1
    #[arg(long, help_heading = "Question")]
    first: bool,

    /// Only the number of solutions, for each value of the parameters
    #[arg(long, help_heading = "Question")]
    count: bool,

    /// Only the values of the parameters for which there is no solution
    #[arg(long, help_heading = "Question")]
    missing: bool,

    /// One more column, such as "v = t(t+1)/2"; may be repeated
    #[arg(long = "show", value_name = "NAME=FORMULA", help_heading = "Question")]
    shown: Vec<String>,

    /// Order the solutions by a formula or a shown column, and then by height
    #[arg(
        long,
        value_name = "FORMULA",
        allow_hyphen_values = true,
        help_heading = "Question"
    )]
    sort: Option<String>,

    /// The method; h, h64, m and h64b are the paper's [default: auto]
    #[arg(long, value_parser = choices(EngineChoice::NAMES), help_heading = "Method")]
    engine: Option<String>,
    /// Which congruences to use; local means no lemmas [default: all]
    #[arg(long, value_name = "LEVEL", value_parser = choices(Congruences::NAMES), help_heading = "Method")]
    congruences: Option<String>,
    /// Cut the search into at least this many pages
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = "Method")]
    min_pages: Option<u64>,
    /// Cut the search into pages by value modulo this prime
    #[arg(long, value_name = "P", value_parser = parse_count, help_heading = "Method")]
    page_prime: Option<u64>,
}

impl SearchFlags {
    /// Sets the bound, unless one was given.
    pub fn default_bound(&mut self, bound: u64) {
        self.bound.get_or_insert_with(|| bound.to_string());
    }

    pub fn into_plan(self, equation: String) -> Result<Plan> {
        let switch = |on: bool, off: bool| (on || off).then(|| on.to_string());
        let mut draft = Draft::default();
        draft.set("variables", &self.variables)?;
        draft.set("rational", &self.rational)?;
        draft.set("where", &self.conditions)?;
        for (key, text) in [
            ("equation", Some(equation)),
            ("bound", self.bound),
            ("domain", self.domain),
            ("primitive", switch(self.primitive, self.imprimitive)),
            ("trivial", switch(self.trivial, self.nontrivial)),
            ("expand", switch(self.expand, false)),
            ("all", switch(self.all, false)),
            ("first", switch(self.first, false)),
            ("limit", self.limit),
            ("count", switch(self.count, false)),
            ("missing", switch(self.missing, false)),
            ("sort", self.sort),
            ("engine", self.engine),
            ("congruences", self.congruences),
            ("min_pages", self.min_pages.map(|pages| pages.to_string())),
            ("page_prime", self.page_prime.map(|prime| prime.to_string())),
        ] {
            text.map_or(Ok(()), |text| draft.set(key, &[text]))?;
        }
        for (table, flags, advice) in [
            ("ranges", self.ranges, NO_RANGE),
            ("for", self.parameters, NO_VALUES),
            ("show", self.shown, NO_COLUMN),
        ] {
            for flag in flags {
                let (name, value) = (flag.split_once('='))
                    .filter(|(name, value)| {
                        !name.contains(['<', '>', '.']) && !value.trim().is_empty()
                    })
                    .ok_or_else(|| refusal(&format!("`{flag}` {advice}")))?;
                draft.set(&format!("{table}.{}", name.trim()), &[value.trim().into()])?;
            }
        }
        draft.finish()
    }
}

const NO_RANGE: &str = "is not a range; write it like x=1..1000 or z=any";
const NO_VALUES: &str = "does not give a parameter its values; write it like n=1..30 or n=2,3,5..9";
const NO_COLUMN: &str = "is not a column; write it like v = x^2 + 1";

#[derive(Args)]
pub struct MachineFlags {
    /// How many cores to keep busy [default: all that this process may use]
    #[arg(long, value_name = "N", value_parser = parse_threads, help_heading = "Machine")]
    threads: Option<usize>,
    /// The most memory to use, such as 512MiB or 2GiB [default: 1GiB, or less in a small container or job]
    #[arg(long, value_name = "SIZE", value_parser = parse_memory, help_heading = "Machine")]
    memory: Option<u64>,
    /// The inner loops; auto is the fastest on this CPU, and all give the same results
    #[arg(long, default_value = "auto", value_parser = kernels(), help_heading = "Machine")]
    kernel: Kernel,
}

impl MachineFlags {
    /// The clock of `--max-time` starts here.
    pub fn settings(&self, limits: &LimitFlags, signals: &Signals) -> Settings {
        let stop = Stop::new(signals.flag(), limits.max_time);
        stderr::give_up_on(stop.clone());
        Settings {
            threads: self.threads,
            memory: self.memory,
            kernel: self.kernel,
            max_pages: limits.max_pages,
            stop,
            ..Settings::default()
        }
    }
}

#[derive(Args, Default)]
pub struct LimitFlags {
    /// Save and exit with 75 after this long, such as 90s, 30m or 8h
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = "Limits")]
    pub max_time: Option<Duration>,
    /// Save and exit with 75 after this many more pages
    #[arg(long, value_name = "N", value_parser = parse_count, help_heading = "Limits")]
    pub max_pages: Option<u64>,
}

#[derive(Args)]
pub struct DisplayFlags {
    /// How solutions are printed
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    pub format: Format,
    /// Keep stderr silent but for news: a solution, a fault, or the end of the search
    #[arg(long, short, help_heading = "Output")]
    pub quiet: bool,
}

fn refusal(text: &str) -> Error {
    Error::Usage(text.into())
}

pub fn parse_count(text: &str) -> Result<u64> {
    let count = parse_integer(text)?.try_into();
    count.map_err(|_| refusal("expected a whole number from 0 to 2^64-1"))
}

fn parse_threads(text: &str) -> Result<usize> {
    match text.parse() {
        Ok(threads @ 1..) => Ok(threads),
        _ => Err(refusal("expected a number of threads, at least 1")),
    }
}

/// All of them, since a completion script may serve other machines.
fn kernels() -> Choices<fn(&str) -> Result<Kernel>> {
    Choices {
        names: vec!["auto", "avx512", "avx2", "portable"],
        parser: Kernel::named,
    }
}
