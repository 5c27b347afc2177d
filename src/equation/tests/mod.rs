mod conditions;
mod evaluation;
mod fuzz;
mod pasting;
mod reading;
mod refusals;
mod terms;

use super::{Equation, WrittenSystem};
use crate::Result;

/// The first equation of a text, with the spelling of the whole.
#[derive(Debug)]
struct Read(Equation, String);

impl Read {
    fn new(text: &str) -> Result<Read> {
        let written = WrittenSystem::parse(text, &[], &[])?;
        let equation = written.substitute(&[])?.system.equations()[0].clone();
        written.require_readable_spelling()?;
        Ok(Read(equation, written.to_string()))
    }
}

impl std::ops::Deref for Read {
    type Target = Equation;
    fn deref(&self) -> &Equation {
        &self.0
    }
}

impl std::fmt::Display for Read {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.pad(&self.1)
    }
}

fn parse(text: &str) -> Read {
    Read::new(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn assert_same(first: &Read, second: &Read) {
    assert_eq!(
        first.variables(),
        second.variables(),
        "{first} and {second}"
    );
    assert_eq!(first.terms(), second.terms(), "{first} and {second}");
}
