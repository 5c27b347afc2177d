//! Brocard's equation n! + 1 = m² by the plain loop of Berndt and Galway, as a baseline for `scripts/benchmark`.
//!
//! It carries n! modulo 40 primes above the bound, and prints each n at which n! + 1 is a square modulo all of them.
//! The last line has its seconds.

use std::time::Instant;

use num_modular::ModularSymbols;

const PRIMES: usize = 40;

fn main() {
    let bound = std::env::args().find_map(|argument| argument.parse::<u64>().ok());
    let bound = bound
        .filter(|&bound| bound < 1 << 31)
        .expect("give a bound below 2^31");
    let began = Instant::now();
    let mut above = (bound.max(2) + 1..).filter(|&number| machine_prime::is_prime(number));
    let primes: [u64; PRIMES] = std::array::from_fn(|_| above.next().expect("there are more"));
    let mut factorials = [1; PRIMES];
    for n in 1..=bound {
        for (factorial, prime) in factorials.iter_mut().zip(primes) {
            *factorial = *factorial * n % prime;
        }
        let is_square =
            |(factorial, prime): (&u64, u64)| (*factorial as u32 + 1).jacobi(&(prime as u32)) >= 0;
        if factorials.iter().zip(primes).all(is_square) {
            println!("{n}");
        }
    }
    println!("{}", began.elapsed().as_secs_f64());
}
