//! Bounds on the values of a formula in a box. Where it is undefined, any bounds are right.

use std::sync::LazyLock;

use super::formula::Formula;
use super::limits::MAX_DEGREE;
use super::text::syntax::Function;
use crate::math::Span;
use crate::math::sequences::small_binomial;

/// From this place on, each sequence is beyond 10³⁰⁸, and so is 2ⁿ.
const LAST_PLACE: usize = 1500;

static FACTORIALS: LazyLock<Vec<Span>> =
    LazyLock::new(|| table([1.0, 1.0], |n, _, last| last.times(Span::new(n, n))));
static FIBONACCI: LazyLock<Vec<Span>> = LazyLock::new(|| table([0.0, 1.0], |_, a, b| a.plus(b)));
static LUCAS: LazyLock<Vec<Span>> = LazyLock::new(|| table([2.0, 1.0], |_, a, b| a.plus(b)));

fn table(start: [f64; 2], next: fn(f64, Span, Span) -> Span) -> Vec<Span> {
    let mut table = Vec::from(start.map(|value| Span::new(value, value)));
    for n in 2..=LAST_PLACE {
        table.push(next(n as f64, table[n - 2], table[n - 1]));
    }
    table
}

/// For a sequence that rises. Negative places count as 0.
fn rising(table: &[Span], places: Span) -> Span {
    let at = |place: f64| table[(place as usize).min(LAST_PLACE)];
    Span::new(at(places.low).low, at(places.high).high)
}

fn hull(a: Span, b: Span) -> Span {
    Span::new(a.low.min(b.low), a.high.max(b.high))
}

fn at_least(span: Span, least: f64) -> Span {
    Span::new(span.low.max(least), span.high.max(least))
}

/// (−1)ᵏ·size.
fn alternating(size: Span, k: Span) -> Span {
    match k.point() {
        Some(k) if k % 2 == 0 => size,
        Some(_) => size.negated(),
        None => hull(size, size.negated()),
    }
}

impl Formula {
    /// Holds every value that it has in a box.
    pub fn span(&self, spans: &[Span]) -> Span {
        match self {
            Formula::Small(value) => Span::between((*value).into(), (*value).into()),
            Formula::Large(value) => Span::new(
                Span::around(value.floor().numer()).low,
                Span::around(value.ceil().numer()).high,
            ),
            Formula::Variable(index) => spans[*index],
            Formula::Sum(items) => items.iter().fold(Span::ZERO, |sum, (subtracted, item)| {
                let item = item.span(spans);
                sum.plus(if *subtracted { item.negated() } else { item })
            }),
            Formula::Product(items) => items.iter().fold(Span::ONE, |product, (divides, item)| {
                let item = item.span(spans);
                if *divides {
                    product.over(item)
                } else {
                    product.times(item)
                }
            }),
            Formula::Power(base, exponent) => match **exponent {
                Formula::Small(exponent) if (0..=MAX_DEGREE.into()).contains(&exponent) => {
                    base.span(spans).pow(exponent as u32)
                }
                _ => power(base.span(spans), exponent.span(spans), || {
                    base.is_integral()
                }),
            },
            Formula::Binomial(top, bottom) => {
                binomial(top.span(spans), bottom.span(spans), top.is_integral())
            }
            Formula::Call(function, arguments) => {
                let mut all = arguments.iter().map(|argument| argument.span(spans));
                let first = of_one(*function, all.next().unwrap_or(Span::ANY));
                all.fold(first, |a, b| match function {
                    Function::Mod => Span::new(0.0, b.abs().high),
                    Function::Gcd => Span::new(0.0, a.high.max(b.abs().high)),
                    Function::Min => Span::new(a.low.min(b.low), a.high.min(b.high)),
                    _ => Span::new(a.low.max(b.low), a.high.max(b.high)),
                })
            }
        }
    }

    /// False only if the argument of some function lies outside its domain in the whole box.
    pub fn may_be_defined(&self, spans: &[Span]) -> bool {
        match self {
            Formula::Small(_) | Formula::Large(_) | Formula::Variable(_) => true,
            Formula::Sum(items) | Formula::Product(items) => {
                items.iter().all(|(_, item)| item.may_be_defined(spans))
            }
            Formula::Power(a, b) | Formula::Binomial(a, b) => {
                a.may_be_defined(spans) && b.may_be_defined(spans)
            }
            Formula::Call(function, arguments) => {
                (function.least_argument())
                    .is_none_or(|least| arguments[0].span(spans).high >= least.into())
                    && arguments.iter().all(|each| each.may_be_defined(spans))
            }
        }
    }
}

fn of_one(function: Function, n: Span) -> Span {
    let n = (function.least_argument()).map_or(n, |least| at_least(n, least.into()));
    match function {
        Function::Min | Function::Max | Function::Mod => n,
        Function::Former => Span::ANY,
        Function::Abs | Function::Gcd => n.abs(),
        Function::Factorial => rising(&FACTORIALS, n),
        Function::Fibonacci | Function::Lucas => {
            let size = |n: Span| match function {
                Function::Fibonacci => rising(&FIBONACCI, n),
                _ if n.low <= 0.0 && n.high > 0.0 => {
                    Span::new(1.0, rising(&LUCAS, n).high.max(2.0))
                }
                _ => rising(&LUCAS, n),
            };
            if n.low >= 0.0 {
                return size(n);
            }
            // L(−n) = (−1)ⁿ·L(n), and F has the other sign.
            let mirrored = alternating(size(n.abs()), n);
            match function {
                Function::Fibonacci => mirrored.negated(),
                _ => mirrored,
            }
        }
        Function::Phi => Span::new(
            sqrt(Span::new((n.low / 2.0).floor(), n.high)).low.max(1.0),
            n.high,
        ),
        Function::Sigma => Span::new(n.low, n.times(n).high),
        Function::Tau => Span::new(1.0, n.high),
        Function::Sqrt => sqrt(n),
    }
}

fn sqrt(n: Span) -> Span {
    let root = |end: f64| match Span::new(end, end).point() {
        Some(exact) => {
            let floor = (exact as u64).isqrt();
            let is_square = floor * floor == exact as u64;
            Span::new(floor as f64, (floor + u64::from(!is_square)) as f64)
        }
        None => Span::new(end.sqrt().next_down().floor(), end.sqrt().next_up().ceil()),
    };
    Span::new(root(n.low).low, root(n.high).high)
}

/// For a base and an exponent that are not negative.
fn raised(base: f64, exponent: f64) -> Span {
    let (mut square, mut power) = (Span::new(base.min(f64::MAX), base), Span::ONE);
    let mut count = (exponent as usize).min(LAST_PLACE);
    while count > 0 {
        if count % 2 == 1 {
            power = power.times(square);
        }
        (square, count) = (square.times(square), count / 2);
    }
    power
}

fn power(base: Span, exponent: Span, is_integral: impl Fn() -> bool) -> Span {
    let size = base.abs();
    let low = match exponent.low >= 0.0 && (size.low >= 1.0 || exponent.high == 0.0) {
        true => raised(size.low, exponent.low).low,
        false => 0.0,
    };
    // A fraction near 0 has large negative powers.
    let high = match exponent.low < 0.0 && size.low < 1.0 && !is_integral() {
        true => f64::INFINITY,
        false => raised(size.high, exponent.high)
            .high
            .max(f64::from(exponent.low <= 0.0)),
    };
    let size = Span::new(low, high);
    match (base.low >= 0.0, base.high <= 0.0) {
        (true, _) => size,
        (_, true) => alternating(size, exponent),
        _ => hull(size, alternating(size, exponent)),
    }
}

/// Around C(n, k), for 0 ≤ k ≤ n.
fn choose(n: f64, k: f64) -> Span {
    if n == f64::INFINITY {
        return Span::new(1.0, if k == 0.0 { 1.0 } else { n });
    } else if let Some(exact) = (n < 1e38)
        .then(|| small_binomial(n as i128, k as i128))
        .flatten()
    {
        return Span::between(exact, exact);
    }
    // Each factor is at least 1, and is rounded three times.
    let k = k.min(n - k);
    if k >= LAST_PLACE as f64 {
        return Span::new(f64::MAX, f64::INFINITY);
    }
    let near = (0..k as usize).fold(1.0, |c, step| c * ((n - step as f64) / (step + 1) as f64));
    Span::new(
        (near.min(f64::MAX) * (1.0 - 1e-11)).floor(),
        (near * (1.0 + 1e-11)).ceil(),
    )
}

/// For integers n ≥ 0. C(n, k) rises with n, and with k up to n/2.
fn natural_binomial(n: Span, k: Span) -> Span {
    if k.high < 0.0 || k.low > n.high {
        return Span::ZERO;
    }
    let low = match k.low < 0.0 || k.high > n.low {
        true => 0.0,
        false => choose(n.low, k.low).low.min(choose(n.low, k.high).low),
    };
    let best = (n.high / 2.0).floor().max(k.low).min(k.high);
    Span::new(low, choose(n.high, best).high)
}

fn binomial(n: Span, k: Span, is_integral: bool) -> Span {
    if is_integral && n.low >= 0.0 {
        return natural_binomial(n, k);
    }
    let count = at_least(k, 0.0);
    if !is_integral {
        let most = natural_binomial(n.abs().plus(count), count).high;
        return Span::new(-most, most);
    }
    // C(−n, k) = (−1)ᵏ·C(n + k − 1, k).
    let top = at_least(n.negated(), 1.0)
        .plus(count)
        .plus(Span::ONE.negated());
    let negative = alternating(natural_binomial(at_least(top, 0.0), count), count);
    match n.high < 0.0 {
        true => negative,
        false => hull(negative, natural_binomial(at_least(n, 0.0), k)),
    }
}
