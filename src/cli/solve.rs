//! `diosearch solve`

use std::time::Duration;

use clap::Args;

use super::announcer::present;
use super::flags::{DisplayFlags, LimitFlags, MachineFlags, SearchFlags};
use crate::problem::parse_time;
use crate::{Result, run};

const EXAMPLES: &str = "\
Examples:
  diosearch solve \"x^2 - 61y^2 = 1\" --domain positive --limit 3
  diosearch solve \"x^4 + y^4 = z^4 + w^4\" --bound 1e4
  diosearch solve \"a^5 + b^5 + c^5 + d^5 = e^5\" --bound 150 --domain positive
  diosearch solve \"y^2 = x^3 + 17\" --bound 1e6 --range y=any --format csv
  diosearch solve \"x^3 + y^3 = n z^3\" --bound 500 --for n=1..20 --where \"0 < x <= y\" --first";

/// Search in one line, saving nothing
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Solve {
    /// The equation, as in "x^3 + y^3 = z^3 + w^3"
    #[arg(allow_hyphen_values = true, required_unless_present = "conditions")]
    equation: Option<String>,
    #[command(flatten)]
    search: SearchFlags,
    /// Stop after this long, such as 90s or 30m [default: 10s for a list without a bound]
    #[arg(long, value_name = "TIME", value_parser = parse_time, help_heading = "Limits")]
    max_time: Option<Duration>,
    #[command(flatten)]
    machine: MachineFlags,
    #[command(flatten)]
    pub display: DisplayFlags,
}

impl Solve {
    pub fn execute(self) -> Result<()> {
        let plan = self.search.into_plan(self.equation.unwrap_or_default())?;
        self.display.format.require_fit(&plan.question)?;
        let limits = LimitFlags {
            max_time: self.max_time,
            max_pages: None,
        };
        present(
            &self.machine,
            &limits,
            &self.display,
            |settings, observer| run::solve(&plan, settings, observer),
        )
    }
}
