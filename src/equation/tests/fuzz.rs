//! Mutated equations. `DIOSEARCH_FUZZ_ROUNDS` lengthens the run.

use num_rational::BigRational;

use super::{Read, assert_same};
use crate::Error;
use crate::equation::{WrittenSystem, read_integer};

const SEEDS: [&str; 10] = [
    "2^n n! + phi(x+1)^2 = √y + x^(1/2)",
    r"\sigma(n)\sqrt{x_1} = \binom{n}{k}! - 2^{lucas(k)}",
    "x^4+2y^4=z^4+4w^4",
    "n(n+1)(2n+1)/6 = binomial(m,2)",
    r"$\frac{x_{1}^{2}}{3}+{y \choose 2}=\left(z-1\right)^3\tag{1}$",
    "x₁² − 0.25·y³ == -[z*-2]**2",
    r"{\displaystyle {a+1 \over 2}\binom b2=\frac12c^2_1.}",
    "Eq(pow(x, 3), 1_000y2 + 1,000e)",
    "x_2 + 3y_3 = 1",
    "2.5e6*(2^32-1)",
];

const PIECES: &str = r"x y e E 0 1 2 9 000 99 + - * / ^ ** = == ( ) [ ] { } _ . , ; $ & ' \ \, \\ ² ₁ 𝑥 α é \frac \binom \over \choose \tag \left binomial( pow( Eq( ^{ ^(0) 1.500 e- {} ! √ φ( tau(";

/// Their values at one tuple.
fn formulas(text: &str) -> Vec<Option<BigRational>> {
    let substituted = WrittenSystem::parse(text, &[], &[]).and_then(|own| own.substitute(&[]));
    Vec::from_iter(
        substituted
            .unwrap()
            .formulas
            .iter()
            .map(|own| own.value(&[4; 12])),
    )
}

/// Whatever the text, it is refused as bad input, or prints in a form that means the same.
fn check(text: &str) -> bool {
    assert!(
        matches!(read_integer(text), Ok(_) | Err(Error::Usage(_))),
        "{text}"
    );
    match Read::new(text) {
        // It has only conditions, which are stored as they were typed.
        Ok(equation) if equation.to_string().is_empty() => false,
        Ok(equation) => {
            let again = super::parse(&equation.to_string());
            assert_same(&equation, &again);
            assert_eq!(formulas(text), formulas(&equation.to_string()), "{text}");
            assert_eq!(equation.to_string(), again.to_string(), "{text}");
            true
        }
        Err(error) => {
            assert!(
                matches!(&error, Error::Usage(cause) if !cause.contains("spelt out")),
                "{text}: {error}"
            );
            false
        }
    }
}

#[test]
fn past_finds_stay_fixed() {
    // The underscore hid the doubtful point, which the plain spelling then showed.
    assert!(!check("x_2 + 3y_3 = 1_1.500"));
}

#[test]
fn mutated_equations_are_refused_or_read_back() {
    let rounds =
        std::env::var("DIOSEARCH_FUZZ_ROUNDS").map_or(30_000, |rounds| rounds.parse().unwrap());
    let pieces: Vec<&str> = PIECES.split(' ').chain([" ", "\u{2009}", "\0"]).collect();
    let mut rng = fastrand::Rng::with_seed(rounds);
    let mut accepted = 0;
    for _ in 0..rounds {
        let mut chars: Vec<char> = SEEDS[rng.usize(..SEEDS.len())].chars().collect();
        for _ in 0..rng.usize(1..5) {
            let start = rng.usize(..=chars.len());
            let end = chars.len().min(start + [0, 0, 1, 2, 40][rng.usize(..5)]);
            let piece = if rng.u8(..4) == 0 {
                ""
            } else {
                pieces[rng.usize(..pieces.len())]
            };
            chars.splice(start..end, piece.chars());
        }
        let text: String = chars.into_iter().collect();
        let outcome = std::panic::catch_unwind(|| check(&text));
        accepted += u64::from(outcome.unwrap_or_else(|_| panic!("on {text:?}")));
    }
    assert!(accepted > rounds / 50, "only {accepted} were equations");
}
