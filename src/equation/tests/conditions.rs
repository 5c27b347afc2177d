use crate::Error;
use crate::equation::{Bindings, Condition, WrittenCondition, WrittenFormula};
use crate::math::Span;

pub fn with_bindings<T>(work: impl FnOnce(Bindings) -> T) -> T {
    work(Bindings {
        variables: &["x".into(), "y".into(), "z".into()],
        defined: &[],
    })
}

pub fn condition(text: &str) -> crate::Result<Condition> {
    with_bindings(|bindings| WrittenCondition::parse(text, &[])?.resolve(bindings))
}

type Plain = fn(i128, i128, i128) -> bool;

const MEANINGS: [(&[&str], Plain); 16] = [
    (
        &[
            "0 < x < y <= z",
            "z ≥ y > x > 0",
            r"0 < x, x \lt y \le z",
            "x > 0 && y > x and y ≤ z",
        ],
        |x, y, z| 0 < x && x < y && y <= z,
    ),
    (
        &[
            "x != y",
            "x ≠ y",
            r"x \neq y",
            "not x == y",
            "!(x = y)",
            "distinct(x, y)",
        ],
        |x, y, _| x != y,
    ),
    (
        &[
            "x ≡ 1 (mod 4)",
            "x % 4 == 1",
            "x mod 4 = 1",
            "mod(x, 4) = 1",
            r"x \equiv 1 \pmod{4}",
            "x = -3 (mod 4)",
        ],
        |x, _, _| x.rem_euclid(4) == 1,
    ),
    (&["|x| < |y|", "abs(x) < abs(y)", "x^2 < y^2"], |x, y, _| {
        x.abs() < y.abs()
    }),
    (&["||x| - |y|| = 2"], |x, y, _| {
        (x.abs() - y.abs()).abs() == 2
    }),
    (
        &["x < 0 || y < 0 and z < 0", "x < 0 or (y < 0 and z < 0)"],
        |x, y, z| x < 0 || y < 0 && z < 0,
    ),
    (&["(x + 1)*y > z", "(x*y + y > z)"], |x, y, z| {
        (x + 1) * y > z
    }),
    (&["gcd(x, y, z) = 1"], |x, y, z| {
        num_integer::gcd(num_integer::gcd(x, y), z) == 1
    }),
    (&["prime(x)"], |x, _, _| [2, 3, 5].contains(&x)),
    (&["square(x + y)"], |x, y, _| {
        [0, 1, 4, 9].contains(&(x + y))
    }),
    (&["odd(x), even(y)"], |x, y, _| x % 2 != 0 && y % 2 == 0),
    (&["min(x, y) >= max(z, 1)"], |x, y, z| x.min(y) >= z.max(1)),
    (&["3 | x + y"], |x, y, _| (x + y) % 3 == 0),
    (&["x/2 < y/3", "0.5x < y/3"], |x, y, _| 3 * x < 2 * y),
    (&["x/y > 1"], |x, y, _| y != 0 && x * y > y * y),
    (&["10^40 x > 10^40 y + 1"], |x, y, _| x > y),
];

#[test]
fn every_spelling_of_a_condition_means_what_it_says_and_spans_lose_nothing() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (text, plain) in MEANINGS
        .iter()
        .flat_map(|(texts, plain)| texts.iter().map(move |text| (text, plain)))
    {
        let condition = condition(text).unwrap_or_else(|error| panic!("{error}"));
        for _ in 0..3000 {
            let tuple = [(); 3].map(|()| rng.i128(-6..=6));
            let holds = plain(tuple[0], tuple[1], tuple[2]);
            assert_eq!(condition.holds(&tuple), holds, "{text} at {tuple:?}");
            let spans =
                tuple.map(|value| Span::between(value - rng.i128(0..3), value + rng.i128(0..3)));
            assert!(
                condition.may_hold(&spans) || !holds,
                "{text} around {tuple:?}"
            );
        }
    }
}

#[test]
fn a_formula_is_exact_at_any_size() {
    let value = |text: &str, tuple: [i128; 3]| {
        let (_, written) = WrittenFormula::parse_column(text, &[]).unwrap();
        let formula = with_bindings(|bindings| written.resolve(bindings)).unwrap();
        formula.value(&tuple).map(|value| value.to_string())
    };
    assert_eq!(
        value("v = x^5 + 1", [10i128.pow(10), 0, 0]),
        Some(format!("1{}1", "0".repeat(49)))
    );
    assert_eq!(value("v = x/y", [6, -4, 0]), Some("-3/2".into()));
    assert_eq!(value("v = x % y", [-7, -4, 0]), Some("1".into()));
    assert_eq!(value("v = x/z", [1, 1, 0]), None);
}

#[test]
fn a_bad_condition_gets_a_caret_and_a_fix() {
    for (text, spot, fix) in [
        ("x + y", 5, "a comparison must follow"),
        ("x, y > 0", 1, "write x > 0, y > 0"),
        ("x > w", 4, "x, y, z"),
        ("x ≡ 1", 5, "(mod 4)"),
        ("x = y mod 4", 6, "x ≡ y (mod 4)"),
        ("distinct(x)", 0, "two or more"),
        ("x < < y", 4, ""),
    ] {
        let Err(Error::Usage(message)) = condition(text) else {
            panic!("{text} is accepted")
        };
        assert!(
            message.contains(fix)
                && message.ends_with(&format!("\n  {text}\n  {}^", " ".repeat(spot))),
            "{message}"
        );
    }
}

#[test]
fn limits_on_conditions_and_systems_are_named() {
    let system = |text: &str| super::Read::new(text).err();
    for (error, words) in [
        (
            condition(&format!("{}x > 0", "(".repeat(60))).err(),
            "50 deep",
        ),
        (
            condition(&format!("{}x > 0{}", "not (".repeat(60), ")".repeat(60))).err(),
            "50 deep",
        ),
        (condition(&"x > 0, ".repeat(4000)).err(), "20000 characters"),
        (
            condition(&format!("distinct({}x)", "x, ".repeat(100))).err(),
            "100",
        ),
        (
            system(&Vec::from_iter((0..16).map(|k| format!("x = y^2 + {k}"))).join("; ")),
            "15 equations",
        ),
        (system("(x + y + z + 1)^13 = 0; x = y"), "500 terms"),
    ] {
        assert!(
            matches!(&error, Some(Error::Usage(cause)) if cause.contains(words)),
            "{words}: {error:?}"
        );
    }
}

#[test]
fn mutated_conditions_are_refused_or_evaluated() {
    let texts = Vec::from_iter(MEANINGS.iter().flat_map(|(texts, _)| texts.iter()));
    let pieces =
        Vec::from_iter("x 0 9 - ^ / % | || ( ) , < = ! mod not gcd( ≡ { } \\frac 10^18".split(' '));
    let (mut rng, mut accepted) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..30_000 {
        let mut chars = Vec::from_iter(texts[rng.usize(..texts.len())].chars());
        for _ in 0..rng.usize(1..4) {
            let start = rng.usize(..=chars.len());
            chars.splice(
                start..chars.len().min(start + rng.usize(..3)),
                pieces[rng.usize(..pieces.len())].chars(),
            );
        }
        let text = String::from_iter(chars);
        match condition(&text) {
            Ok(condition) => {
                let tuple = [(); 3].map(|()| [0, -1, 7, 10i128.pow(36)][rng.usize(..4)]);
                assert!(
                    condition.may_hold(&tuple.map(|x| Span::between(x, x)))
                        || !condition.holds(&tuple),
                    "{text} at {tuple:?}"
                );
                accepted += 1;
            }
            Err(error) => assert!(matches!(error, Error::Usage(_)), "{text}"),
        }
    }
    assert!(accepted > 1000);
}
