//! Solutions that are planted in equations with coefficients of 20 to 60 digits.

use std::collections::BTreeMap;
use std::ops::{Add, Mul, Sub};

use fastrand::Rng;
use num_bigint::BigInt;

use crate::congruence::Trimmed;
use crate::engine::Method;
use crate::engine::testing::*;
use crate::plan::Plan;
use crate::problem::EngineChoice;
use crate::simd::{FINGERPRINT_PRIME, Kernel};

/// Further rounds also have boxes that take longer.
const QUICK_ROUNDS: u64 = 56;
const NAMES: [char; 6] = ['a', 'b', 'c', 'd', 'f', 'g'];

/// A polynomial as it is written, with its value at the planted tuple.
#[derive(Clone)]
struct Expression(String, BigInt);

macro_rules! operator {
    ($trait:ident, $method:ident, $sign:tt) => {
        impl $trait for Expression {
            type Output = Expression;
            fn $method(self, other: Expression) -> Expression {
                let text = format!("({} {} {})", self.0, stringify!($sign), other.0);
                Expression(text, self.1 $sign other.1)
            }
        }
    };
}
operator!(Add, add, +);
operator!(Sub, sub, -);
operator!(Mul, mul, *);

fn number(value: impl Into<BigInt>) -> Expression {
    let value = value.into();
    Expression(format!("({value})"), value)
}

fn sum(terms: impl Iterator<Item = Expression>) -> Expression {
    terms.reduce(Add::add).unwrap()
}

impl Expression {
    /// The same, less the constant that makes it 0.
    fn planted(self) -> Expression {
        let value = number(self.1.clone());
        self - value
    }

    /// A combination of the two that is 0, and has no constant.
    fn balanced_with(self, other: Expression) -> Expression {
        if self.1 == BigInt::ZERO && other.1 == BigInt::ZERO {
            return self - other;
        }
        let (own, others) = (number(self.1.clone()), number(other.1.clone()));
        self * others - other * own
    }
}

struct Planter {
    rng: Rng,
    is_quick: bool,
    tuple: Vec<i128>,
    /// Of each variable, as a plan has it.
    ranges: Vec<String>,
}

impl Planter {
    /// A box of about so many tuples, which may lie up to 10^`most_digits` from the origin.
    fn anywhere(&mut self, variables: usize, volume: f64, most_digits: u32) {
        let side = volume.powf(1.0 / variables as f64) as i128;
        for _ in 0..variables {
            let far = 10i128.pow(
                self.rng
                    .choice([0, 0, 0, 5, 10, 16, 18])
                    .unwrap()
                    .min(most_digits),
            ) - 1;
            let low = self.rng.i128(-far..=far) * 9 / 10 - self.rng.i128(0..=side);
            self.tuple.push(low + self.rng.i128(0..=side));
            self.ranges.push(format!("[{low}, {}]", low + side));
        }
    }

    fn in_cube(&mut self, variables: usize, bound: i128) {
        for _ in 0..variables {
            let size = self.rng.i128(1..=bound);
            self.tuple.push(size * self.rng.choice([1, -1]).unwrap());
            self.ranges.push(format!("[-{bound}, {bound}]"));
        }
    }

    /// It has at most so many digits, and often factors that blind a congruence or a fingerprint.
    fn large(&mut self, most_digits: u32) -> Expression {
        let digits = self.rng.u32(20..=most_digits);
        let factor = match self.rng.u8(..8) {
            0 => 1 << 62,
            1 => 10u64.pow(18),
            2 => FINGERPRINT_PRIME.into(),
            3 => 720_720,
            _ => 1,
        };
        let first = BigInt::from(self.rng.u8(2..10));
        let value = (1..digits).fold(first, |value, _| value * 10 + self.rng.u8(..10));
        number(value / factor * factor * self.rng.choice([1, -1]).unwrap())
    }

    /// Most are large.
    fn coefficient(&mut self, most_digits: u32) -> Expression {
        match self.rng.u8(..4) {
            0 => number(self.rng.choice([1, -1, 2, -3]).unwrap()),
            _ => self.large(most_digits),
        }
    }

    fn power(&self, variable: usize, exponent: u32) -> Expression {
        let value = BigInt::from(self.tuple[variable]).pow(exponent);
        Expression(format!("{}^{exponent}", NAMES[variable]), value)
    }

    fn polynomial(&mut self, variable: usize) -> Expression {
        let degree = self.rng.u32(1..=5);
        let leading = self.large(60) * self.power(variable, degree);
        match self.rng.u32(..degree) {
            0 => leading,
            lower => leading + self.coefficient(60) * self.power(variable, lower),
        }
    }

    fn form(&mut self, [p, q]: [usize; 2], degree: u32, most_digits: u32) -> Expression {
        let is_diagonal = self.rng.bool();
        let exponents = (0..=degree).filter(|&i| !is_diagonal || i == 0 || i == degree);
        sum(exponents
            .map(|i| self.coefficient(most_digits) * self.power(p, i) * self.power(q, degree - i)))
    }

    fn linear(&mut self, [p, q]: [usize; 2]) -> Expression {
        let [a, b] = self.rng.choice([[1, -1], [1, 1], [1, 0], [2, -3]]).unwrap();
        number(a) * self.power(p, 1) + number(b) * self.power(q, 1)
    }

    /// The linear form that is 0 at the planted tuple.
    fn vanishing(&self, [p, q]: [usize; 2]) -> Expression {
        self.power(p, 1).balanced_with(self.power(q, 1))
    }

    fn separable(&mut self, variables: usize) -> Expression {
        sum((0..variables).map(|variable| self.polynomial(variable)))
    }

    /// The equations of a search, in a shape that suits some engine.
    fn equations(&mut self, shape: usize) -> Vec<Expression> {
        match shape {
            // Any equation, perhaps with a second, perhaps with a variable whose range has to be proved.
            0 => {
                let variables = self.rng.usize(2..=3);
                self.anywhere(variables, 2000.0, 18);
                let mut first = self.separable(variables);
                if self.rng.bool() {
                    first = first + self.polynomial(0) * self.polynomial(1);
                }
                if variables == 3 && self.rng.bool() {
                    self.ranges[2] = "\"any\"".into();
                }
                let second = (self.rng.u8(..3) == 0).then(|| self.separable(variables));
                Vec::from_iter([first].into_iter().chain(second).map(Expression::planted))
            }
            1 => {
                let variables = self.rng.usize(4..=6);
                self.anywhere(variables, 5000.0, 18);
                vec![self.separable(variables).planted()]
            }
            // A sum of like powers.
            2 => {
                self.in_cube(5, 4);
                let degree = self.rng.u32(2..=7);
                let left = sum((0..4).map(|v| self.coefficient(55) * self.power(v, degree)));
                vec![left.balanced_with(self.power(4, degree))]
            }
            // A linear factor of one side, which may be 0, against a polynomial.
            3 => {
                self.anywhere(3, 2e4, if self.is_quick { 7 } else { 18 });
                let divisor = match self.rng.u8(..3) {
                    0 => self.linear([0, 1]).planted(),
                    _ => self.linear([0, 1]) + number(self.rng.i8(-3..=3)),
                };
                let degree = self.rng.u32(1..=3);
                let cofactor = self.form([0, 1], degree, 60) + self.coefficient(60);
                vec![(divisor * cofactor - self.polynomial(2)).planted()]
            }
            // Two binary forms; in every other pair both are 0.
            4 | 5 => {
                let bound = self
                    .rng
                    .choice([8, if self.is_quick { 20 } else { 200 }])
                    .unwrap();
                self.in_cube(4, bound);
                let degree = self.rng.u32(2..=5);
                let other_degree = self.rng.choice([degree, degree, degree + 1]).unwrap();
                let ([left, right], most_digits) = match shape {
                    4 => ([self.linear([0, 1]), self.linear([2, 3])], 24),
                    _ => ([self.vanishing([0, 1]), self.vanishing([2, 3])], 55),
                };
                let left = left * self.form([0, 1], degree, most_digits);
                let right = match shape == 4 && self.rng.bool() {
                    true => self.form([2, 3], other_degree + 1, most_digits),
                    false => right * self.form([2, 3], other_degree, most_digits),
                };
                vec![left.balanced_with(right)]
            }
            // The sieve needs a large factor to be common to all terms. The rest have up to 31 bits.
            _ => {
                self.in_cube(4, 30);
                let [a, b] = [(); 2].map(|()| number(self.rng.i32(1..1000)));
                let left = a * (self.power(0, 4) - self.power(1, 4)) + b * self.power(2, 4);
                vec![self.large(50) * left.balanced_with(self.power(3, 4))]
            }
        }
    }
}

const METHODS: [(&str, EngineChoice, Method); 10] = [
    ("root", EngineChoice::Root, Method::Root),
    ("hash", EngineChoice::Hash, Method::Hash),
    ("sliced", EngineChoice::Hash, Method::Sliced),
    ("divisor", EngineChoice::Divisor, Method::Divisor),
    ("forms", EngineChoice::Divisor, Method::Forms),
    ("sieve", EngineChoice::Sieve, Method::Sieve),
    ("h", EngineChoice::H, Method::Paper),
    ("h64", EngineChoice::H64, Method::Paper),
    ("m", EngineChoice::M, Method::Paper),
    ("h64b", EngineChoice::H64b, Method::Paper),
];

/// Runs each engine that accepts the plan and is quick at it, and returns their names. All must find the tuple, and
/// the same other solutions.
fn engines_that_find(plan: &Plan, tuple: &[i128], text: &str) -> Vec<&'static str> {
    let search = plan.question.search();
    let (trimmed, mut first, mut names) = (Trimmed::new(search), None, Vec::new());
    for (name, engine, method) in METHODS {
        let planner = method.planner();
        let proposal = (planner.refusal(search).is_none())
            .then(|| planner.propose(&trimmed, &plan.tuning).ok())
            .flatten();
        let most_cost = planner.least_cost(search) + if name == "root" { 5e6 } else { 1e8 };
        let Some(proposal) = proposal.filter(|proposal| proposal.cost < most_cost) else {
            continue;
        };
        let tally = run_layout(search, &proposal.named(engine), Kernel::detect());
        let found = expanded(search, &tally.solutions);
        assert!(found.contains(tuple), "{name} lost {tuple:?} in\n{text}");
        assert!(
            found == *first.get_or_insert_with(|| found.clone()),
            "{name} and {names:?} differ in\n{text}"
        );
        names.push(name);
    }
    names
}

#[test]
fn each_engine_finds_a_solution_planted_among_large_coefficients() {
    let rounds =
        std::env::var("DIOSEARCH_FUZZ_ROUNDS").map_or(QUICK_ROUNDS, |text| text.parse().unwrap());
    let mut accepted = BTreeMap::<&str, u64>::new();
    for round in 0..rounds {
        let mut planter = Planter {
            rng: Rng::with_seed(round),
            is_quick: round < QUICK_ROUNDS,
            tuple: Vec::new(),
            ranges: Vec::new(),
        };
        let equations = planter.equations(round as usize % 7);
        assert!(equations.iter().all(|equation| equation.1 == BigInt::ZERO));
        let equations = Vec::from_iter(equations.iter().map(|own| format!("{} = 0", own.0)));
        let names = &NAMES[..planter.tuple.len()];
        let ranges = names.iter().zip(&planter.ranges);
        let text = format!(
            "equation = \"{}\"\nvariables = {names:?}\nprimitive = false\ntrivial = true\n\
             [tuning]\nmin_pages = {}\n[ranges]\n{}",
            equations.join("; "),
            planter.rng.u8(1..4),
            String::from_iter(ranges.map(|(name, range)| format!("{name} = {range}\n"))),
        );
        let plan = match Plan::parse(&text) {
            Err(refusal) if refusal.to_string().contains("cannot be `any`") => continue,
            // One side was 0 at the tuple, and the other was multiplied by that.
            Err(refusal) if refusal.to_string().contains("cancels out") => continue,
            parsed => parsed.unwrap(),
        };
        for name in engines_that_find(&plan, &planter.tuple, &text) {
            *accepted.entry(name).or_default() += 1;
        }
    }
    for (name, ..) in METHODS {
        assert!(accepted.get(name) >= Some(&(rounds / 14)), "{accepted:?}");
    }
}

#[test]
fn a_line_of_solutions_is_found_under_a_coefficient_of_over_100_bits() {
    let text = "equation = \"(x-z)(x^4+2z^4) = (y-w)(10^31 y^4+w^4)\"\nbound = 20\ntrivial = true";
    assert!(engines_that_find(&plan(text), &[1; 4], text).contains(&"forms"));
}
