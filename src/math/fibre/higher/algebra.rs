//! Polynomials over the integers, and binary forms.
//!
//! Coefficients go by rising degree. A polynomial has no leading zero. In a form of degree n, the i-th is that of
//! xⁱ·yⁿ⁻ⁱ.

use num_bigint::BigInt;

use crate::math::fibre::int::{Int, ONE, ZERO};
use crate::math::fibre::window::Window;
use crate::math::{End, Interval, integer_roots_in, roots};

pub fn trimmed(mut f: Vec<Int>) -> Vec<Int> {
    f.truncate(
        f.iter()
            .rposition(|c| !c.is_zero())
            .map_or(0, |top| top + 1),
    );
    f
}

pub fn reversed(f: &[Int]) -> Vec<Int> {
    f.iter().rev().cloned().collect()
}

pub fn big(f: &[Int]) -> Vec<BigInt> {
    f.iter().map(Int::big).collect()
}

pub fn leading(f: &[Int]) -> &Int {
    &f[f.len() - 1]
}

pub fn value(f: &[Int], x: &Int) -> Int {
    f.iter().rev().fold(ZERO, |sum, c| sum * x + c)
}

/// The sum of the absolute values of the coefficients.
pub fn norm(f: &[Int]) -> Int {
    f.iter().fold(ZERO, |sum, c| sum + c.abs())
}

pub fn content<'a>(f: impl IntoIterator<Item = &'a Int>) -> Int {
    f.into_iter().fold(ZERO, |common, c| common.gcd(c))
}

pub fn divided(f: &[Int], divisor: &Int) -> Vec<Int> {
    f.iter().map(|c| c / divisor).collect()
}

/// With a positive leading coefficient.
pub fn primitive(f: &[Int]) -> Vec<Int> {
    divided(f, &(content(f) * leading(f).sign()))
}

pub fn derivative(f: &[Int]) -> Vec<Int> {
    (0i128..)
        .zip(f)
        .skip(1)
        .map(|(power, c)| c * power)
        .collect()
}

/// a·f + b·g.
pub fn combined(a: &Int, f: &[Int], b: &Int, g: &[Int]) -> Vec<Int> {
    let term = |k: &Int, f: &[Int], i: usize| f.get(i).map_or(ZERO, |c| k * c);
    trimmed(Vec::from_iter(
        (0..f.len().max(g.len())).map(|i| term(a, f, i) + term(b, g, i)),
    ))
}

pub fn product(f: &[Int], g: &[Int]) -> Vec<Int> {
    let mut all = vec![ZERO; (f.len() + g.len()).saturating_sub(1)];
    for (place, c) in f.iter().enumerate().filter(|(_, c)| !c.is_zero()) {
        (all[place..].iter_mut().zip(g)).for_each(|(sum, d)| *sum = &*sum + c * d);
    }
    all
}

/// The quotient and the remainder. `digit` divides by the leading coefficient of g.
pub fn long_division(f: &[Int], g: &[Int], digit: impl Fn(&Int) -> Int) -> [Vec<Int>; 2] {
    let (mut rest, mut quotient) = (
        f.to_vec(),
        vec![ZERO; (f.len() + 1).saturating_sub(g.len())],
    );
    for place in (0..quotient.len()).rev() {
        quotient[place] = digit(&rest[place + g.len() - 1]);
        (rest[place..].iter_mut().zip(g)).for_each(|(c, d)| *c = &*c - &quotient[place] * d);
    }
    [quotient, trimmed(rest)]
}

pub fn exact_quotient(f: &[Int], g: &[Int]) -> Option<Vec<Int>> {
    let [quotient, rest] = long_division(f, g, |c| c / leading(g));
    rest.is_empty().then_some(quotient)
}

/// k, q and r with k·f = q·g + r, where k is a power of the leading coefficient of g.
pub fn pseudo_division(f: &[Int], g: &[Int]) -> (Int, [Vec<Int>; 2]) {
    let scale = leading(g).pow((f.len() + 1).saturating_sub(g.len()) as u32);
    let scaled = Vec::from_iter(f.iter().map(|c| c * &scale));
    (scale, long_division(&scaled, g, |c| c / leading(g)))
}

/// d, s and t with d = s·f + t·g, where d is a constant times the gcd. Collins's subresultants keep the numbers short.
pub fn bezout(f: &[Int], g: &[Int]) -> [Vec<Int>; 3] {
    let (mut a, mut b) = (
        [f.to_vec(), vec![ONE], vec![]],
        [g.to_vec(), vec![], vec![ONE]],
    );
    if f.len() < g.len() {
        (a, b) = (b, a);
    }
    let (mut lead, mut minor) = (ONE, ONE);
    while b[0].len() > 1 {
        crate::crew::leave_if_dismissed();
        let gap = (a[0].len() - b[0].len()) as u32;
        let (scale, [quotient, _]) = pseudo_division(&a[0], &b[0]);
        let known = &lead * minor.pow(gap);
        let next = |i: usize| combined(&scale, &a[i], &-ONE, &product(&quotient, &b[i]));
        let next = [0, 1, 2].map(|i| divided(&next(i), &known));
        lead = leading(&b[0]).clone();
        minor = lead.pow(gap) * &minor / minor.pow(gap);
        (a, b) = (b, next);
    }
    if b[0].is_empty() { a } else { b }
}

/// The form in s and t that `form` is at s·u + t·v.
pub fn on_basis(form: &[Int], u: &[Int; 2], v: &[Int; 2]) -> Vec<Int> {
    let [x, y] = [0, 1].map(|axis| [v[axis].clone(), u[axis].clone()]);
    let (mut sum, mut power) = (vec![leading(form).clone()], vec![ONE]);
    for c in form.iter().rev().skip(1) {
        (sum, power) = (product(&sum, &x), product(&power, &y));
        sum.iter_mut()
            .zip(&power)
            .for_each(|(sum, k)| *sum = &*sum + c * k);
    }
    sum
}

pub fn root_bound(f: &[Int]) -> Int {
    roots::root_bound(&big(f)).into()
}

/// Of a polynomial that is not zero.
pub fn roots_in(f: &[Int], window: &Window) -> Vec<Int> {
    if window.is_empty() {
        return Vec::new();
    }
    let end = |end: &Option<Int>, open| end.as_ref().map_or(open, |end| End::At(end.big()));
    let range = Interval::new(
        end(&window.low, End::MinusInfinity),
        end(&window.high, End::Infinity),
    );
    integer_roots_in(&big(f), &range)
        .into_iter()
        .map(Int::from)
        .collect()
}

/// The largest absolute value in it, if there is one.
pub fn height(window: &Window) -> Option<Int> {
    window.ends().map(|(low, high)| low.abs().max(high.abs()))
}

pub fn within(window: &Window, height: &Int) -> Window {
    window.clone().and(Window::between(-height, height.clone()))
}
