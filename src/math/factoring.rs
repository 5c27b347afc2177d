//! Prime factors and divisors of integers of any size.

use num_bigint::BigUint;

/// Each prime, rising, with its exponent.
pub type Factors = Vec<(BigUint, u32)>;

/// Why there is no answer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Unsolved {
    Stopped,
    /// This composite number is beyond the limit.
    BeyondFactoring(BigUint),
    /// The ranges are open, and the points in them are not known to be finitely many.
    Unbounded,
}

/// One for each thread.
pub struct Factorer<'a> {
    must_stop: &'a dyn Fn() -> bool,
    expected: Vec<BigUint>,
}

impl<'a> Factorer<'a> {
    pub fn new(must_stop: &'a dyn Fn() -> bool) -> Factorer<'a> {
        Factorer {
            must_stop,
            expected: Vec::new(),
        }
    }

    /// For any long loop.
    pub fn check_stop(&self) -> Result<(), Unsolved> {
        crate::crew::leave_if_dismissed();
        if (self.must_stop)() {
            Err(Unsolved::Stopped)
        } else {
            Ok(())
        }
    }

    /// Primes that are tried first. They change the time, and never a result.
    pub fn expected_primes(&mut self) -> &mut Vec<BigUint> {
        &mut self.expected
    }

    /// For a positive number.
    pub fn factors(&mut self, number: &BigUint) -> Result<Factors, Unsolved> {
        Ok(num_prime::nt_funcs::factorize(number.clone())
            .into_iter()
            .map(|(p, e)| (p, e as u32))
            .collect())
    }
}

/// About what factoring a random number of so many bits takes.
pub fn factoring_nanos(bits: u64) -> f64 {
    100.0 + (bits as f64 / 5.0).exp2()
}

/// The positive divisors, up to `most` if that is given, in any order.
pub fn for_each_divisor<E>(
    factors: &[(BigUint, u32)],
    most: Option<&BigUint>,
    visit: &mut dyn FnMut(&BigUint) -> Result<(), E>,
) -> Result<(), E> {
    let Some(((prime, exponent), rest)) = factors.split_first() else {
        return visit(&BigUint::ONE);
    };
    for_each_divisor(rest, most, &mut |divisor| {
        let multiples = (0..=*exponent).map(|power| divisor * prime.pow(power));
        multiples
            .filter(|d| most.is_none_or(|most| d <= most))
            .try_for_each(|d| visit(&d))
    })
}
