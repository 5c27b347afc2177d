//! The values of one part of a half, sorted for the look-ups that make its list.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::Range;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::half::SlicedHalf;
use super::link::Link;
use crate::congruence::SideId::Probed;
use crate::congruence::{LocalTable, PolynomialModulo, PrimePower};
use crate::engine::Stage;
use crate::engine::hash::list::{PRIME, fingerprint_of_residue};
use crate::engine::hash::moduli::MOST_MODULI;
use crate::equation::Term;
use crate::math::residue;

pub const BYTES_FOR_A_VALUE: u64 = (size_of::<(i32, Sum)>() + size_of::<SortedValue>()) as u64;

/// What is needed of a value of a part, or of a sum of such. All fields add.
#[derive(Clone, Copy)]
pub struct Sum {
    /// For each modulus of the cells. These and the fingerprint are of the value as it stands on its side.
    pub codes: [u16; MOST_MODULI],
    pub fingerprint: u32,
    /// Modulo the chain.
    pub residue: u64,
    /// Modulo the link, if there is one.
    pub key: u32,
    pub size: f64,
}

/// A value of a part, as it is looked up. Its `residue` is modulo the part's chain. Only the last part
/// has a `key`, and `coarse`: its residues modulo the coarse primes, in mixed radix.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct SortedValue {
    pub residue: u64,
    pub coarse: u64,
    pub key: u32,
    pub index: u32,
}

pub struct ValuesOfPart {
    /// Each value, less the low end of the range, rising.
    pub values: Vec<(i32, Sum)>,
    /// That of this part and all before it. It divides the chain of the half.
    pub chain: u64,
    pub sorted: Vec<SortedValue>,
    /// Each `coarse` that occurs, with the index of a value that has it.
    pub coarse_samples: Vec<(u64, u32)>,
    /// For each earlier part, whether it is a twin that must be no less or no greater.
    pub orders: Vec<Ordering>,
}

/// The residues at the coarse primes as one number.
pub fn coarse_number(
    coarse: &Range<usize>,
    periods: &[u16; MOST_MODULI],
    code: impl Fn(usize) -> u16,
) -> u64 {
    coarse.clone().fold(0, |number, k| {
        number * u64::from(periods[k] / 2) + u64::from(code(k) / 2)
    })
}

/// For each modulus, the number of its codes.
pub fn periods_of(locals: &[LocalTable]) -> [u16; MOST_MODULI] {
    std::array::from_fn(|k| locals.get(k).map_or(2, |own| own.modulus.codes() as u16))
}

/// A residue of a part, as it stands on the side of its half.
fn signed(own: SlicedHalf, value: u64, modulus: u64) -> u64 {
    match own.side == Probed {
        true => (modulus - value) % modulus,
        false => value,
    }
}

/// The code of a part of a half, for each residue of its variable.
pub fn codes_of(own: SlicedHalf, part: usize, q: PrimePower) -> Vec<u16> {
    let form = PolynomialModulo::new(&own.diagonal.summands[part].form.terms, q.value);
    let value = |x: u64| signed(own, form.evaluate(&[x.into()]), q.value);
    Vec::from_iter((0..q.value).map(|x| q.code(value(x), x.is_multiple_of(q.prime)) as u16))
}

/// What makes the `Sum` of one value of a part.
fn sums_of(own: SlicedHalf, part: usize, locals: &[LocalTable]) -> impl Fn(i128) -> Sum {
    let terms = &own.diagonal.summands[part].form.terms;
    let codes = Vec::from_iter(
        locals
            .iter()
            .map(|local| codes_of(own, part, local.modulus)),
    );
    let moduli = [PRIME, own.chain(), own.link.map_or(1, |link| link.modulus)];
    let [for_print, for_chain, for_link] =
        moduli.map(|modulus| PolynomialModulo::new(terms, modulus));
    let float = |term: &Term| {
        (
            term.coefficient.to_f64().unwrap_or(f64::NAN),
            term.exponents[0],
        )
    };
    let floats = Vec::from_iter(terms.iter().map(float));
    move |value| {
        let code = |codes: &Vec<u16>| codes[residue(value, codes.len() as u64) as usize];
        let print = for_print.evaluate(&[value + i128::from(Stage::Values.is_broken())]);
        let key = |link: Link| link.key(own.half, for_link.evaluate(&[value]), &BigInt::ZERO);
        let size = |&(coefficient, exponent): &(f64, u32)| {
            (0..exponent).fold(coefficient, |power, _| power * value as i64 as f64)
        };
        Sum {
            codes: std::array::from_fn(|k| codes.get(k).map_or(0, code)),
            fingerprint: fingerprint_of_residue(signed(own, print, PRIME)),
            residue: for_chain.evaluate(&[value]),
            key: own.link.map_or(0, key) as u32,
            size: floats.iter().map(size).sum(),
        }
    }
}

impl ValuesOfPart {
    /// Those of the `place`-th part of a half.
    pub fn new(own: SlicedHalf, locals: &[LocalTable], place: usize) -> ValuesOfPart {
        let (diagonal, signatures, part) = (own.diagonal, &own.case.signatures, own.parts[place]);
        let sum = sums_of(own, part, locals);
        let (low, high) = diagonal.range(part);
        let taken = (low..=high).filter(|&value| diagonal.takes(part, signatures[part], value));
        let values = Vec::from_iter(taken.map(|value| ((value - low) as i32, sum(value))));

        let chain = num_integer::gcd(
            own.chain(),
            diagonal.chain(signatures, &own.parts[..=place]),
        );
        let (coarse, periods) = (own.case.moduli.len()..locals.len(), periods_of(locals));
        let is_last = u32::from(place + 1 == own.parts.len());
        let entry = |(index, (_, sum)): (u32, &(i32, Sum))| SortedValue {
            residue: sum.residue % chain,
            coarse: coarse_number(&coarse, &periods, |k| sum.codes[k]) * u64::from(is_last),
            key: sum.key * is_last,
            index,
        };
        let mut sorted = Vec::from_iter((0..).zip(&values).map(entry));
        sorted.sort_unstable();
        let samples = BTreeMap::from_iter(sorted.iter().map(|value| (value.coarse, value.index)));
        let order = |&earlier: &usize| diagonal.order(signatures, earlier, part);
        ValuesOfPart {
            orders: own.parts[..place].iter().map(order).collect(),
            coarse_samples: samples.into_iter().collect(),
            chain,
            sorted,
            values,
        }
    }
}
