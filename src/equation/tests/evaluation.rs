use num_bigint::BigInt;

use super::parse;

#[test]
fn solutions_are_exact_beyond_128_bits() {
    let equation = parse("x^4 + y^4 + z^4 = t^4");
    for scale in [1, 10i128.pow(4), 10i128.pow(30)] {
        let mut tuple = [95800, -217519, 414560, 422481].map(|value| value * scale);
        assert!(equation.is_solution(&tuple));
        tuple[0] += 1;
        assert!(!equation.is_solution(&tuple));
    }
    // Both sides vanish modulo 2^128.
    assert!(!equation.is_solution(&[1 << 32, 0, 0, 0]));
    assert!(!equation.is_solution(&[i128::MIN, 0, 0, 0]));
    assert!(!parse("2^128*x = y").is_solution(&[1, 0]));
    assert!(!equation.is_solution(&[0, 0]));
}

#[test]
fn trivial_means_a_vanishing_subsum_or_two_variables() {
    let big = 10i128.pow(30);
    for (text, tuple, trivial) in [
        ("x^3+y^3=z^3+w^3", &[1, 12, 9, 10][..], false),
        ("x^3+y^3=z^3+w^3", &[5, 7, 7, 5], true),
        (
            "x^3+y^3=z^3+w^3",
            &[big, 12 * big, 9 * big, 10 * big],
            false,
        ),
        ("x^3+y^3=z^3+w^3", &[big, -big, 7, -7], true),
        ("x^3+y^3+z^3=1", &[4, -4, 1], true),
        ("x^3+y^3+z^3=1", &[9, 10, -12], false),
        ("x^2+y^2=z^2", &[0, 1, 1], true),
        ("x^2+y^2+z^2=w^2", &[3, 0, 4, 5], false),
        ("x^2=4y^2", &[2, 1], false),
        ("y^2=x^3+1", &[1, 0], false),
    ] {
        let equation = parse(text);
        assert!(equation.is_solution(tuple));
        let values = equation.variables().iter().zip(tuple);
        let ranges = String::from_iter(values.map(|(name, x)| format!("{name} = [{x}, {x}]\n")));
        let plan = crate::plan::Plan::parse(&format!(
            "equation = '{text}'\nprimitive = false\n[ranges]\n{ranges}"
        ));
        let is_left_out = match plan {
            Ok(plan) => !plan.question.search().admits(tuple),
            Err(_) => equation.has_cancelling_parts(tuple),
        };
        assert_eq!(is_left_out, trivial, "{text} {tuple:?}");
    }
}

#[test]
fn value_ranges_enclose_parts_and_are_tight_for_monomials() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let count = rng.usize(1..4);
        let terms = (0..count).map(|k| {
            format!(
                "{}*x^{}*y^{}",
                [-3, -1, 2][rng.usize(..3)],
                1 + 2 * k + rng.usize(..2),
                rng.u32(1..4)
            )
        });
        let equation = parse(&format!("{} = z", terms.collect::<Vec<_>>().join(" + ")));
        let ranges = [(); 3]
            .map(|()| rng.i128(-5..4))
            .map(|low| (low, low + rng.i128(0..7)));
        let part = &equation.parts()[0];
        let column = |x| (ranges[1].0..=ranges[1].1).map(move |y| part.evaluate(&[x, y, 0]));
        let mut values: Vec<BigInt> = (ranges[0].0..=ranges[0].1).flat_map(column).collect();
        values.sort();
        let (least, greatest) = (&values[0], &values[values.len() - 1]);
        let (low, high) = part.value_range(&ranges);
        assert!(low <= *least && *greatest <= high, "{equation} {ranges:?}");
        assert!(
            count > 1 || (low == *least && high == *greatest),
            "{equation} {ranges:?}"
        );
    }
}
