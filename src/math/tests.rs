use num_bigint::BigInt;

use super::*;

#[test]
fn preimages_equal_a_plain_scan() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..2000 {
        let coefficients: Vec<i64> = (0..rng.usize(1..7)).map(|_| rng.i64(-40..=40)).collect();
        let polynomial = Polynomial::new(coefficients.iter().map(|&c| c.into()).collect());
        let low = rng.i128(-30..10);
        let high = low + rng.i128(0..50);
        let least = polynomial.evaluate(rng.i128(low..=high)) - rng.u8(..2);
        let most = &least + rng.u8(..) * rng.u8(..2);
        let found: Vec<i128> = (polynomial.monotone_pieces((low, high)).into_iter())
            .filter_map(|piece| polynomial.preimage(piece, &least, &most))
            .flat_map(|(first, last)| first..=last)
            .collect();
        let expected: Vec<i128> = (low..=high)
            .filter(|&x| (&least..=&most).contains(&&polynomial.evaluate(x)))
            .collect();
        assert_eq!(found, expected, "{coefficients:?} in {least}..{most}");
    }
}

#[test]
fn integer_roots_equal_a_plain_scan() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..5000 {
        // Factors a·x − b with small a and b give multiple roots, and several between two integers.
        let mut coefficients = vec![rng.i128(1..4)];
        for degree in 1..=rng.usize(1..8) {
            let (a, b, mut lower) = (rng.i128(-3..=3), rng.i128(-9..=9), 0);
            coefficients.resize(degree + 1, 0);
            for c in &mut coefficients {
                (*c, lower) = (a * lower - b * *c, *c);
            }
        }
        coefficients[0] += rng.i128(-1..=1) * rng.i128(0..2);
        let (low, high, mut roots) = (rng.i128(-12..=0), rng.i128(0..12), Vec::new());
        integer_roots(&coefficients, (low, high), &mut roots);
        roots.sort_unstable();
        let found = roots.into_iter().flat_map(|(first, last)| first..=last);
        let is_root = |&x: &i128| coefficients.iter().rfold(0, |sum, c| sum * x + c) == 0;
        assert!(found.eq((low..=high).filter(is_root)), "{coefficients:?}");
    }
}

#[test]
fn roots_are_exact_beyond_128_bits() {
    let ninth = Polynomial::from_terms([(&BigInt::from(3), 9)]);
    let root = 10i128.pow(30) + 7;
    let value = 3 * BigInt::from(root).pow(9);
    let piece = (0, 10i128.pow(36));
    assert_eq!(ninth.preimage(piece, &value, &value), Some((root, root)));
    let near = value + 1;
    assert_eq!(ninth.preimage(piece, &near, &near), None);
}

#[test]
fn modular_arithmetic_survives_wide_operands() {
    let prime = u64::MAX - 58;
    assert_eq!(pow_mod(prime - 2, prime - 1, prime), 1);
    assert_eq!(mul_mod(inverse_mod(12345, prime), 12345, prime), 1);
    assert_eq!(
        big_residue(&(-BigInt::from(prime).pow(3) - 1), prime),
        prime - 1
    );
}

#[test]
fn powers_equal_those_of_unbounded_integers_at_every_width() {
    let mut rng = fastrand::Rng::with_seed(3);
    for _ in 0..20_000 {
        let [base, exponent, modulus] = [(); 3].map(|()| rng.u64(..) >> rng.u32(..64));
        let modulus = modulus.max(1);
        assert_eq!(
            BigInt::from(pow_mod(base, exponent, modulus)),
            BigInt::from(base).modpow(&exponent.into(), &modulus.into()),
            "{base}^{exponent} mod {modulus}"
        );
    }
}

#[test]
fn roots_modulo_small_primes_equal_a_plain_scan() {
    let (mut rng, primes) = (
        fastrand::Rng::with_seed(4),
        Vec::from_iter(primes_up_to(1500)),
    );
    for _ in 0..6000 {
        let (prime, is_sparse) = (
            primes[rng.usize(..primes.len()).min(rng.usize(..primes.len()))],
            rng.bool(),
        );
        let mut coefficients = Vec::from_iter(
            (0..rng.usize(1..13)).map(|_| if is_sparse { 0 } else { rng.u64(..prime) }),
        );
        for _ in 0..2 {
            let place = rng.usize(..coefficients.len());
            coefficients[place] = [1, prime - 1, rng.u64(1..prime)][rng.usize(..3)];
        }
        let mut roots = Vec::new();
        roots_mod_prime(&coefficients, prime, &mut roots);
        roots.sort_unstable();
        let value = |x: u64| {
            coefficients
                .iter()
                .rev()
                .fold(0, |sum, c| (sum * x + c) % prime)
        };
        assert_eq!(
            roots,
            Vec::from_iter((0..prime).filter(|&x| value(x) == 0)),
            "{coefficients:?} modulo {prime}"
        );
    }
}

#[test]
fn planted_roots_modulo_large_primes_are_found() {
    let mut rng = fastrand::Rng::with_seed(5);
    for _ in 0..1500 {
        let prime = next_prime(100 + (rng.u64(..1 << 62) >> rng.u32(..40)));
        let mut planted = Vec::from_iter((0..rng.usize(1..7)).map(|_| rng.u64(1..prime)));
        planted.push(planted[0]);
        let mut product = vec![1];
        for root in &planted {
            product.insert(0, 0);
            (1..product.len()).for_each(|k| {
                product[k - 1] = (product[k - 1] + mul_mod(product[k], prime - root, prime)) % prime
            });
        }
        let (mut roots, degree) = (Vec::new(), planted.len() as u64);
        roots_mod_prime(&product, prime, &mut roots);
        roots.sort_unstable();
        planted.sort_unstable();
        planted.dedup();
        assert_eq!(roots, planted, "modulo {prime}");

        let (mut binomial, power) = (
            vec![0; degree as usize + 1],
            pow_mod(planted[0], degree, prime),
        );
        (binomial[0], binomial[degree as usize], roots) = (prime - power, 1, Vec::new());
        roots_mod_prime(&binomial, prime, &mut roots);
        assert!(
            roots.contains(&planted[0])
                && roots
                    .iter()
                    .all(|&root| pow_mod(root, degree, prime) == power)
        );
        assert_eq!(roots.len() as u64, num_integer::gcd(degree, prime - 1));
    }
}

#[test]
fn planted_rational_roots_of_any_size_are_found() {
    use num_rational::BigRational;
    let (mut rng, prime) = (fastrand::Rng::with_seed(6), next_prime(1 << 60));
    for _ in 0..300 {
        let number = |rng: &mut fastrand::Rng| {
            let size = BigInt::from(rng.u64(1..10)) << rng.choice([0, 0, 40, 110, 300]).unwrap();
            (size + rng.u8(..2)) * rng.choice([1, 1, prime]).unwrap() * rng.choice([1, -1]).unwrap()
        };
        // k·(x² − 2)² has multiple roots that are not rational.
        let factor = number(&mut rng);
        let mut product = Vec::from([4, 0, -4, 0, 1].map(|c| &factor * c));
        product.truncate(rng.choice([1, 5]).unwrap());
        let mut planted = vec![];
        for _ in 0..rng.usize(..6) {
            // A root may be 0, repeat the last, or agree with it in its last two digits.
            let root = match (planted.last(), rng.u8(..6)) {
                (_, 0) => BigRational::default(),
                (Some(last), 1) => BigRational::clone(last),
                (Some(last), 2) => last + BigInt::from(prime).pow(2),
                _ => BigRational::new(number(&mut rng), number(&mut rng)),
            };
            let mut lower = BigInt::ZERO;
            product.push(BigInt::ZERO);
            for c in &mut product {
                (*c, lower) = (lower - &*c * root.numer(), &*c * root.denom());
            }
            planted.push(root);
        }
        planted.sort();
        planted.dedup();
        assert_eq!(rational_roots(&product), planted, "{product:?}");
    }
}

#[test]
fn joined_residues_are_those_of_the_number() {
    for (m, n) in [
        (1, 1),
        (1, 7),
        (8, 1),
        (16, 125),
        (35, 9),
        (3, (1 << 61) - 1),
    ] {
        for x in (0..2000).chain([m * n - 1]).map(|x| x % (m * n)) {
            assert_eq!(chinese((x % m, m), (x % n, n)), x);
            assert_eq!(CoprimeModuli::new(m, n).join(x % m, x % n), x);
            let summand = |factor| mul_mod(x % factor, idempotent(factor, m * n), m * n);
            assert_eq!((summand(m) + summand(n)) % (m * n), x);
        }
    }
}

#[test]
fn remainders_by_multiplication_are_exact_to_their_limit() {
    for modulus in (1..300).chain([4999, 65_537, u32::MAX.into()]) {
        let last = u64::MAX / modulus;
        for number in (0..300).chain(last - 300..=last) {
            let remainder = SmallModulus::new(modulus).remainder(number);
            assert_eq!(remainder as u64, number % modulus);
        }
    }
}

#[test]
fn each_shape_of_a_polynomial_has_the_values_of_its_terms() {
    let terms = [(3, [2, 1, 0]), (-5, [2, 0, 3]), (7, [0, 0, 0])].map(|(c, exponents)| Term {
        coefficient: c.into(),
        exponents: exponents.into(),
    });
    let nested = Nested::new(&terms, [0, usize::MAX], BigInt::clone);
    assert_eq!(nested.degrees(), [2, 0]);
    let tuple = [11i128, -4, 6];
    let values = nested.substituted(|product, v, exponent| product * tuple[v].pow(exponent));
    for (([of_x, _], value), term) in values.zip(&terms) {
        assert_eq!(value * tuple[0].pow(of_x as u32), term.evaluate(&tuple));
    }
    let value = |terms: &[Term], tuple| {
        terms
            .iter()
            .map(|term| term.evaluate(tuple))
            .sum::<BigInt>()
    };
    let residue = big_residue(&value(&terms, &tuple), 1009);
    assert_eq!(
        PolynomialModulo::new(&terms, 1009).evaluate(&tuple),
        residue
    );
    let replaced = Multivariate::from_terms(&terms).with_pair_replaced([2, 0], [[2, -1], [0, 3]]);
    assert_eq!(
        value(&replaced.into_terms(3), &tuple),
        value(&terms, &[33, -4, 1])
    );
}

#[test]
fn a_binary_form_has_the_same_value_in_each_ring() {
    let form = BinaryForm([2, 0, -3, 5].map(BigInt::from).into());
    assert_eq!(form.value([4, 7]), (2 * 343 - 3 * 16 * 7 + 5 * 64).into());
    assert_eq!(form.modulo(101).value([4, 7]), 670 % 101);
    assert_eq!(form.scaled([4.0, 7.0]).iter().sum::<f64>(), 670.0);
}

#[test]
fn enclosures_hold_the_exact_values() {
    // (x − 1000)⁵ multiplied out, whose terms nearly cancel. At sixteenths its value is exact.
    let coefficients = [-1e15, 5e12, -1e10, 1e7, -5e3, 1.0];
    for first in -40..40 {
        for width in [0, 1, 7, 300] {
            let at = |k: i32| 1000.0 + f64::from(k) / 16.0;
            let (low, high) = enclose_values(&coefficients, (at(first), at(first + width)));
            let value = |k: i32| i64::from(k).pow(5) as f64 / f64::from(1 << 20);
            assert!(low <= value(first) && value(first + width) <= high);
        }
    }
    for degree in 1..7 {
        for k in 0..=100u64 {
            let value = k.pow(degree) as f64 / (1u64 << (7 * degree)) as f64;
            let ((low, high), root) = (enclose_root(value, degree as usize), k as f64 / 128.0);
            assert!(k == 0 || low <= root);
            assert!(root < high && high - low < 1e-4);
        }
    }
}

#[test]
fn a_binary_form_has_its_value_on_both_sides_of_128_bits() {
    let mut rng = fastrand::Rng::with_seed(21);
    for _ in 0..2000 {
        let degree = rng.u32(..6);
        let mut number = || rng.i128(..) >> rng.u32(40..128);
        let form = BinaryForm(Vec::from_iter((0..=degree).map(|_| number().into())));
        let point = [number(), number()];
        let [p, q] = point.map(BigInt::from);
        let terms = (0..).zip(&form.0);
        let plain: BigInt = terms.map(|(i, c)| c * p.pow(i) * q.pow(degree - i)).sum();
        assert_eq!(form.value(point), plain, "{form:?} at {point:?}");
    }
}

#[test]
fn narrowed_roots_are_right_on_both_sides_of_128_bits() {
    let mut rng = fastrand::Rng::with_seed(22);
    for _ in 0..500 {
        // c·(x³ − r³), in a range that r nearly fills.
        let (c, r) = (
            BigInt::from(rng.u64(1..)),
            rng.i128(1..1 << 30) >> rng.u32(..20),
        );
        let polynomial = [-&c * r.pow(3), 0.into(), 0.into(), c];
        let mut roots = Vec::new();
        integer_roots_narrowed(&polynomial, (-2 * r, 2 * r), &mut roots);
        assert_eq!(roots, [(r, r)]);
    }
}
