mod evaluation;
mod fuzz;
mod reading;
mod refusals;

use super::Equation;

fn parse(text: &str) -> Equation {
    Equation::parse(text).unwrap_or_else(|error| panic!("{text}: {error}"))
}

fn assert_same(first: &Equation, second: &Equation) {
    assert_eq!(
        first.variables(),
        second.variables(),
        "{first} and {second}"
    );
    assert_eq!(first.terms(), second.terms(), "{first} and {second}");
}
