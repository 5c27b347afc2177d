//! Exponents, factorials and the other terms, against a plain evaluation by their definitions.

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::conditions::{condition, with_bindings};
use crate::equation::{
    Formula, Function, Reading, Statements, WrittenCondition, WrittenFormula, WrittenSystem,
};
use crate::math::Span;

fn formula(text: &str) -> Formula {
    with_bindings(|bindings| WrittenFormula::parse_key(text, &[], &[])?.resolve(bindings))
        .unwrap_or_else(|error| panic!("{error}"))
}

fn random_text(random: &mut Rng, depth: u32) -> String {
    const FORMS: [&str; 18] = [
        "A + B",
        "A - B",
        "A * B",
        "A / B",
        "A^B",
        "A^B",
        "A!",
        "binomial(A, B)",
        "binomial(A, B)",
        "fibonacci(A)",
        "lucas(A)",
        "phi(A)",
        "sigma(A)",
        "tau(A)",
        "sqrt(A)",
        "A % B",
        "max(A, B)",
        "A^3",
    ];
    if depth == 0 || random.u8(..5) == 0 {
        return ["x", "y", "z", "x", "y", "2", "3", "(-1)", "0"][random.usize(..9)].into();
    }
    let form = FORMS[random.usize(..FORMS.len())];
    ["A", "B"].iter().fold(form.into(), |text, name| {
        text.replace(name, &format!("({})", random_text(random, depth - 1)))
    })
}

/// Why the plain evaluation has no value.
#[derive(Debug, PartialEq)]
enum Lack {
    Undefined,
    /// A step is irrational, or too large for it.
    Unknown,
}

fn whole(value: i64) -> BigRational {
    BigInt::from(value).into()
}

fn plain(formula: &Formula, tuple: &[i128]) -> Result<BigRational, Lack> {
    let all = formula.operands().map(|operand| plain(operand, tuple));
    let all = all.collect::<Result<Vec<_>, _>>()?;
    if all
        .iter()
        .any(|value| value.numer().bits() + value.denom().bits() > 1500)
    {
        return Err(Lack::Unknown);
    }
    let small = |place: usize| match &all[place] {
        value if !value.is_integer() => Err(Lack::Undefined),
        value => (value.to_i64().filter(|n| n.unsigned_abs() <= 220)).ok_or(Lack::Unknown),
    };
    let defined = |is_defined: bool| is_defined.then_some(()).ok_or(Lack::Undefined);
    let over = |a: BigRational, b: &BigRational| defined(!b.is_zero()).map(|()| a / b);
    let recurrence = |first: i64| {
        let (mut a, mut b, n) = (BigInt::from(first), BigInt::one(), small(0)?);
        for _ in 0..n.abs() {
            (a, b) = if n > 0 {
                (b.clone(), a + b)
            } else {
                (b - &a, a)
            };
        }
        Ok(a.into())
    };
    let sum_up_to = |summand: fn(i64, i64) -> i64| {
        let n = small(0)?;
        defined(n > 0).map(|()| whole((1..=n).map(|d| summand(d, n)).sum()))
    };
    match formula {
        Formula::Small(value) => Ok(whole(*value)),
        Formula::Large(value) => Ok(value.clone()),
        Formula::Variable(index) => Ok(BigInt::from(tuple[*index]).into()),
        Formula::Sum(items) => Ok((items.iter().zip(&all))
            .map(|(item, v)| if item.0 { -v } else { v.clone() })
            .sum()),
        Formula::Product(items) => {
            (items.iter().zip(&all)).try_fold(whole(1), |product, (item, v)| {
                if item.0 {
                    over(product, v)
                } else {
                    Ok(product * v)
                }
            })
        }
        Formula::Power(..) => {
            let count = small(1)?;
            (all[0].numer().bits() + all[0].denom().bits() < 40)
                .then_some(())
                .ok_or(Lack::Unknown)?;
            let power = all[0].pow(count.abs() as i32);
            if count < 0 {
                over(whole(1), &power)
            } else {
                Ok(power)
            }
        }
        Formula::Binomial(..) => match small(1)? {
            ..0 => defined(!all[0].is_negative()).map(|()| whole(0)),
            k if k as u64 * all[0].numer().bits() > 1500 => Err(Lack::Unknown),
            k => Ok((0..k)
                .map(|step| (&all[0] - whole(step)) / whole(step + 1))
                .product()),
        },
        Formula::Call(function, _) => match function {
            Function::Factorial => defined(small(0)? >= 0).and(Ok((1..=small(0)?)
                .map(BigInt::from)
                .product::<BigInt>()
                .into())),
            Function::Fibonacci => recurrence(0),
            Function::Lucas => recurrence(2),
            Function::Phi => sum_up_to(|d, n| (d.gcd(&n) == 1).into()),
            Function::Sigma => sum_up_to(|d, n| d * i64::from(n % d == 0)),
            Function::Tau => sum_up_to(|d, n| (n % d == 0).into()),
            Function::Sqrt => {
                defined(!all[0].is_negative())?;
                let root = BigRational::new(all[0].numer().sqrt(), all[0].denom().sqrt());
                (&root * &root == all[0])
                    .then_some(root)
                    .ok_or(Lack::Unknown)
            }
            Function::Mod => {
                Ok(&all[0] - over(all[0].clone(), &all[1].abs())?.floor() * all[1].abs())
            }
            _ => Ok(all[0].clone().max(all[1].clone())),
        },
    }
}

fn random_tuple(random: &mut Rng) -> [i128; 3] {
    [(); 3].map(|()| {
        if random.u8(..4) == 0 {
            random.i128(-200..200)
        } else {
            random.i128(-4..8)
        }
    })
}

#[test]
fn values_residues_and_spans_agree_with_the_definitions() {
    let (mut random, mut counts) = (Rng::with_seed(1), [0; 4]);
    for _ in 0..2500 {
        let text = random_text(&mut random, 3);
        let own = formula(&text);
        let divides = condition(&format!("z | ({text})")).unwrap();
        for _ in 0..6 {
            let tuple = random_tuple(&mut random);
            let expected = match plain(&own, &tuple) {
                Err(Lack::Unknown) => continue,
                value => value.ok(),
            };
            let context = format!("{text} at {tuple:?}");
            assert_eq!(own.value(&tuple), expected, "{context}");
            let is_zero = expected.as_ref().is_some_and(Zero::is_zero);
            assert_eq!(
                own.vanishes_at(&tuple.map(BigInt::from)).unwrap(),
                is_zero,
                "{context}"
            );
            let is_multiple = |value: &BigRational| {
                tuple[2] != 0 && (value / BigInt::from(tuple[2])).is_integer()
            };
            assert_eq!(
                divides.holds(&tuple),
                is_zero || expected.as_ref().is_some_and(is_multiple),
                "{context}"
            );
            let Some(value) = expected else {
                counts[0] += 1;
                continue;
            };
            counts[1] += 1;
            counts[2] += u32::from(!value.is_integer());
            counts[3] += u32::from(value.numer().bits() > 128);
            for _ in 0..4 {
                let mut reach =
                    || [0.0, 0.0, 0.0, 1.0, 5.0, 1e4, 1e15, f64::INFINITY][random.usize(..8)];
                let spans = tuple.map(|x| Span::new(x as f64 - reach(), x as f64 + reach()));
                let Span { low, high } = own.span(&spans);
                let exact = |end: f64| BigRational::from_float(end);
                let is_inside = exact(low).map_or(low < 0.0, |low| low <= value)
                    && exact(high).map_or(high > 0.0, |high| value <= high);
                assert!(
                    is_inside && own.may_be_defined(&spans),
                    "{context}: {low}..{high} in {spans:?}"
                );
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 150), "{counts:?}");
}

#[test]
fn spans_are_tight_where_a_term_is_monotone() {
    const INFINITY: f64 = f64::INFINITY;
    for (text, x, expected) in [
        ("3^x", (2.0, 5.0), (9.0, 243.0)),
        ("x^x", (2.0, 4.0), (4.0, 256.0)),
        ("2^x", (-INFINITY, 3.0), (0.0, 8.0)),
        ("2^x", (4000.0, INFINITY), (f64::MAX, INFINITY)),
        ("x!", (-3.0, 5.0), (1.0, 120.0)),
        ("fibonacci(x)", (10.0, INFINITY), (55.0, INFINITY)),
        ("lucas(x)", (0.0, 5.0), (1.0, 11.0)),
        ("binomial(x, 3)", (5.0, 10.0), (10.0, 120.0)),
        ("binomial(x, 3)", (-3.0, -2.0), (-10.0, -4.0)),
        ("binomial(10, x)", (2.0, 7.0), (45.0, 252.0)),
        ("sqrt(x)", (9.0, 17.0), (3.0, 5.0)),
        ("phi(x)", (200.0, 300.0), (10.0, 300.0)),
        ("sigma(x) + tau(x)", (-5.0, 10.0), (2.0, 110.0)),
    ] {
        let Span { low, high } = formula(text).span(&[Span::new(x.0, x.1)]);
        assert!(
            low <= expected.0 && low >= expected.0 - expected.0.abs() * 1e-12 && high == expected.1,
            "{text}: {low}..{high}"
        );
    }
}

#[test]
fn square_roots_are_exact() {
    for text in [
        "sqrt(2) + sqrt(8) = sqrt(18)",
        "sqrt(3 + 2sqrt(2)) = 1 + sqrt(2)",
        "sqrt(2) + sqrt(3) = sqrt(5 + sqrt(24))",
        "sqrt(2 + sqrt(3)) * sqrt(2 - sqrt(3)) = 1",
        "1/(sqrt(3) - sqrt(2)) = sqrt(3) + sqrt(2)",
        "(1 + sqrt(5))^90 - (1 - sqrt(5))^90 = 2^90 * sqrt(5) * fibonacci(90)",
        "sqrt(10^60 + 1) > 10^30, sqrt(10^60 + 1) + sqrt(10^60 - 1) < 2*10^30",
        "sqrt(50) % 2 = sqrt(50) - 6, -sqrt(2) % 1 = 2 - sqrt(2), sqrt(2) | sqrt(18), 8^(1/2) = 2sqrt(2)",
        "not sqrt(-1) = sqrt(-1), not sqrt(1 - sqrt(2)) >= 0, not 2^(sqrt(2)) > 0, prime(sqrt(2)*sqrt(2))",
    ] {
        assert!(condition(text).unwrap().holds(&[]), "{text}");
    }
    // √x + √y = √z says that z − x − y = 2√(xy).
    let [is_less, is_equal] =
        ["<", "="].map(|sign| condition(&format!("√x + √y {sign} √z")).unwrap());
    let nested = condition("sqrt(x + sqrt(y)) < sqrt(z) + 1/(1 + sqrt(x))").unwrap();
    let mut random = Rng::with_seed(2);
    for _ in 0..1500 {
        let tuple @ [x, y, z] = [random.i128(0..20), random.i128(0..20), random.i128(0..60)];
        let order = ((z - x - y) * (z - x - y).abs()).cmp(&(4 * x * y));
        assert_eq!(
            (is_less.holds(&tuple), is_equal.holds(&tuple)),
            (order.is_gt(), order.is_eq()),
            "{tuple:?}"
        );
        let [x, y, z] = tuple.map(|value| value as f64);
        let gap = z.sqrt() + 1.0 / (1.0 + x.sqrt()) - (x + y.sqrt()).sqrt();
        assert_eq!(nested.holds(&tuple), gap > 1e-12, "{tuple:?}");
    }
}

#[test]
fn the_predicates_and_sets_mean_what_they_say() {
    let is_power = |x: i128, k: u32| (-40i128..=40).any(|a| a.pow(k) == x);
    let is_squarefree = |x: i128| (2..40).all(|d| x % (d * d) != 0);
    let is_member = |x: i128| matches!(x, -3 | 1 | 100 | 6..=8);
    let cases: [(&[&str], &dyn Fn(i128) -> bool); 7] = [
        (
            &[
                "squarefree(x)",
                "issquarefree(x)",
                "is_squarefree(x)",
                "SquareFreeQ[x]",
                "squarefree(x*(2^89 - 1))",
            ],
            &is_squarefree,
        ),
        (&["cube(x)", "ispower(x, 3)", "cube(x * 10^60)"], &|x| {
            is_power(x, 3)
        }),
        (&["power(x)", "is_perfect_power(x)"], &|x| {
            (2..11).any(|k| is_power(x, k))
        }),
        (&["ispower(x)", "perfect_power(x)"], &|x| {
            x.abs() > 1 && (2..11).any(|k| is_power(x, k))
        }),
        (
            &[
                "x in {-3,1,100,6..8}",
                "x ∈ {-3, 1, 10^2, 6..8}",
                r"x \in \{-3, 1, 6..8, 100\}",
            ],
            &is_member,
        ),
        (
            &[
                "x not in {-3, 1, 100, 6..8}",
                r"x \notin \left\{-3, 1, 100, 6..8\right\}",
            ],
            &|x| !is_member(x),
        ),
        (&["x/2 in {1..3}"], &|x| matches!(x, 2 | 4 | 6)),
    ];
    for (texts, plain) in cases {
        for text in texts {
            let own = condition(&crate::equation::typed_condition(text, &[]).unwrap()).unwrap();
            for x in (-1100..1100).filter(|x: &i128| x.abs() < 30 || !text.contains("89")) {
                assert_eq!(own.holds(&[x]), plain(x), "{text} at {x}");
            }
        }
    }
}

#[test]
fn a_remainder_never_forms_its_number() {
    let up_to = |high: f64| [Span::new(1.0, high); 3];
    // Theorems of Fermat, Wilson and Lucas, for primes x.
    for (text, x) in [
        ("x | 3^x - 3", 1_000_000_000_000_000_003),
        ("5^(x - 1) % x = 1", (1 << 89) - 1),
        ("7^(x^4 - 1) % x = 1", 1_000_000_000_000_000_003),
        ("(x - 1)! ≡ -1 (mod x)", 100_003),
        ("lucas(x) % x = 1, x | fibonacci(x^2 - 1)", 1_000_000_007),
    ] {
        let own = condition(text).unwrap();
        assert!(
            own.holds(&[x]) && !own.holds(&[x + 2 + 4 * i128::from(x % 3 == 2)]),
            "{text}"
        );
        assert!(own.check_size(&up_to(x as f64), 128.0).is_ok(), "{text}");
    }
    for (text, low, is_in_reach) in [
        ("x | 2^x + 1", -50.0, true),
        ("x | 2^x + 1", -1e6, false),
        ("y | 2^x - 2^z", 0.0, false),
        ("y | 2^x/3", 1.0, false),
        ("y^2 | (x^2)!", 1.0, false),
        ("squarefree(x^6)", 1.0, true),
        ("squarefree(x^7 + 1)", 1.0, false),
        ("not phi(x^7) = 1", 1.0, false),
    ] {
        let spans = [Span::new(low, 1e6); 3];
        assert_eq!(
            condition(text).unwrap().check_size(&spans, 128.0).is_ok(),
            is_in_reach,
            "{text}"
        );
    }
    let deep = condition(&format!("x % y{} = 0", " % 3".repeat(45))).unwrap();
    assert!(!deep.holds(&[1, 0]));
}

#[test]
fn a_value_that_is_too_long_is_refused_before_it_is_formed() {
    for text in [
        "2^x",
        "x!",
        "fibonacci(x)",
        "binomial(2x, x)",
        "(1 + sqrt(2))^x",
        "(1/3)^x",
        "x^(x^3)",
    ] {
        let error = formula(text)
            .vanishes_at(&[1_000_000_000.into()])
            .unwrap_err();
        assert!(error.to_string().contains("narrow the range"), "{text}");
    }
    let tuple = [
        4_000_000.into(),
        BigInt::one() << 4_000_000,
        BigInt::from(10).pow(30),
    ];
    for text in [
        "2^x - y",
        "binomial(z, z - 2) - z*(z - 1)/2",
        "(-1)^y - 1",
        "phi(z) - 4z/10",
    ] {
        assert!(formula(text).vanishes_at(&tuple).unwrap(), "{text}");
    }
}

fn spelling(text: &str) -> crate::Result<String> {
    let written = WrittenSystem::parse(text, &[], &[])?;
    written.substitute(&[])?;
    Ok([&[written.to_string()], written.conditions()]
        .concat()
        .join("; "))
}

#[test]
fn each_spelling_has_one_plain_form_that_reads_back() {
    for (plain, others) in [
        (
            "n! = m",
            &[
                "factorial(n) == m",
                "math.factorial(n) == m",
                "Factorial[n] == m",
                "n! == m",
            ][..],
        ),
        ("(n + 1)!^2 = 2*m!", &["factorial(n+1)**2 = 2m!"]),
        ("(n!)! = 2^(m!)", &["Factorial[n!] = 2^{m!}"]),
        (
            "2^n = binomial(m, k)",
            &[
                "2**n == math.comb(m, k)",
                r"2^{n} = \binom{m}{k}",
                "2ⁿ == Binomial[m, k]",
            ],
        ),
        (
            "fibonacci(n) = lucas(m)",
            &["Fibonacci[n] == LucasL[m]", "fib(n) = sympy.lucas(m)"],
        ),
        (
            "phi(n) = phi(n + 1)",
            &[
                "totient(n) = euler_phi(n+1)",
                "eulerphi(n) = EulerPhi[n+1]",
                r"\varphi(n) = \phi\left(n+1\right)",
                "φ(n) = ϕ(n+1)",
            ],
        ),
        (
            "sigma(n) = n*tau(2n)",
            &[
                "divisor_sigma(n) = n*divisor_count(2*n)",
                "sigma(n, 1) = n numdiv(2n)",
                "DivisorSigma[1, n] == n DivisorSigma[0, 2 n]",
                r"\sigma(n) = n\tau(2n)",
                "sigma(n) = n*number_of_divisors(2n)",
                "divisor_sigma(n, 1) = n*sigma(2n, 0)",
            ],
        ),
        (
            "sqrt(x) + 2*sqrt(y + 1) = sqrt(18)",
            &[
                "√x + 2√(y+1) = √18",
                r"\sqrt x + 2\sqrt{y+1} = \sqrt{18}",
                "Sqrt[x] + 2 Sqrt[y + 1] == math.sqrt(18)",
            ],
        ),
        (
            "phi(n) = 4; phi(n + 1) > 2",
            &[r"\phi(n) = 4, \phi(n + 1) > 2"],
        ),
        // These were read before there were such functions.
        ("φ*(n + 1) = σ*(2n)", &[r"\phi(n+1) = \sigma(2n)"]),
        ("x^φ*(n) = 4", &[r"x^\phi(n) = 4"]),
        ("n + m = 5; n!=m", &[]),
    ] {
        for text in others.iter().chain([&plain]) {
            assert_eq!(
                spelling(text).unwrap_or_else(|error| error.to_string()),
                plain,
                "{text}"
            );
        }
    }
    for (text, advice) in [
        ("n!! = m", "double factorial"),
        ("n!=m^2 - 1", "n! = m or n != m"),
        ("a! b!=c!, a = 2b", "n! = m or n != m"),
        ("2^n! = m", "add brackets"),
        ("math.isqrt(x) = y", "rounds down"),
        ("lucas_number2(n, 1, -1) = y", "lucas(n)"),
        ("DivisorSigma[2, n] == m", "powers 0 and 1"),
        ("DivisorSigma[n] == m", "powers 0 and 1"),
        ("fibonacci(n, x) = m", "one argument"),
        (r"\sqrt[3]{x} = y", "only square roots"),
        ("√2x = y", "where this root ends"),
        ("x^(1/3) = 2^n", "whole number"),
        ("Power[x, 2] == y", "x^2"),
        ("φ(n) = φ", "function or a product"),
        ("√a + √b + √c + √d + √e + √f + √g + √h = √k", "at most 8"),
    ] {
        let error = spelling(text).expect_err(text).to_string();
        assert!(error.contains(advice), "{error}");
    }
}

#[test]
fn twins_and_signs_are_true_symmetries() {
    let (mut random, mut found) = (Rng::with_seed(3), [0; 2]);
    for _ in 0..1500 {
        let text = random_text(&mut random, 2).replace('z', "(z^2)");
        let mirrored = text.replace('x', "X").replace('y', "x").replace('X', "y");
        let form = [
            "A + B",
            "A - B",
            "A*B",
            "A/B",
            "A^B",
            "A % B",
            "binomial(A, B)",
            "A - B + 1",
        ][random.usize(..8)];
        let own = [formula(
            &form
                .replace('A', &format!("({text})"))
                .replace('B', &format!("({mirrored})")),
        )];
        let statements = Statements {
            formulas: &own,
            conditions: &[],
        };
        let [x, y, z] = [(); 3].map(|()| random.i128(-2..5));
        let size = |tuple: [i128; 3]| plain(&own[0], &tuple).ok().map(|value| value.abs());
        if statements.are_twins(0, 1) && own[0].variables() & 3 != 0 {
            found[0] += 1;
            assert_eq!(size([x, y, z]), size([y, x, z]), "{own:?}");
        }
        if statements.ignore_sign_of(2) && own[0].variables() & 4 != 0 {
            found[1] += 1;
            assert_eq!(size([x, y, z]), size([x, y, -z]), "{own:?}");
        }
        assert!(
            !statements.ignore_sign_of(0) || size([x, y, z]) == size([-x, y, z]),
            "{own:?}"
        );
    }
    assert!(found.iter().all(|&count| count > 200), "{found:?}");
}

#[test]
fn the_former_reading_keeps_what_was_undefined_and_narrows_nothing() {
    for text in ["x^(1/2) = 2", "binomial(x, y) = 0", "2^x > 3"] {
        let written = WrittenCondition::parse(text, &[]).unwrap();
        assert!(written.has_changed_terms());
        let [present, former] = [Reading::Present, Reading::Former].map(|reading| {
            with_bindings(|names| written.clone().with(reading).resolve(names)).unwrap()
        });
        assert!(
            present.holds(&[4, -1]) && former.holds(&[4, -1]) == (text == "2^x > 3"),
            "{text}"
        );
        let spans = [Span::new(0.0, 1.0), Span::ZERO];
        assert!(
            !present.may_hold(&spans) && former.may_hold(&spans),
            "{text}"
        );
    }
}
