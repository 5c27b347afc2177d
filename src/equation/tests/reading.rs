use super::{assert_same, parse};

fn assert_all_mean(plain: &str, spellings: &[&str]) {
    for text in spellings {
        let equation = parse(text);
        assert_same(&equation, &parse(plain));
        assert_same(&equation, &parse(&equation.to_string()));
    }
}

#[test]
fn terms_are_merged_and_denominators_cleared() {
    let equation = parse("n(n+1)(2n+1)/6 = m^2 + 1/4");
    let terms: Vec<_> = equation
        .terms()
        .iter()
        .map(|t| (t.coefficient.to_string(), t.exponents.clone()))
        .collect();
    let expected = [
        ("4", [3, 0]),
        ("6", [2, 0]),
        ("2", [1, 0]),
        ("-12", [0, 2]),
        ("-3", [0, 0]),
    ];
    assert_eq!(
        terms,
        expected.map(|(coefficient, exponents)| (coefficient.to_string(), exponents.to_vec()))
    );
    assert_eq!(equation.variables(), ["n", "m"]);
    assert_eq!(*equation.constant(), (-3).into());
    assert_eq!(equation.homogeneous_degree(), None);
}

#[test]
fn parts_are_the_connected_groups() {
    let equation = parse("a*b + z^2 + c*d + b*c = w^2");
    let groups: Vec<_> = equation
        .parts()
        .iter()
        .map(|p| (p.variables.clone(), p.terms.len()))
        .collect();
    assert_eq!(groups, [(vec![0, 1, 3, 4], 3), (vec![2], 1), (vec![5], 1)]);
    assert_eq!(equation.homogeneous_degree(), Some(2));
    assert_eq!(parse("(x+y)^2 + (x-y)^2 = 50").parts().len(), 2);
}

#[test]
fn pasted_spellings_agree() {
    assert_all_mean(
        "x^4 + 2*y^4 - z^4 - 4*w^4",
        &[
            "x^4+2y^4=z^4+4w^4",
            "x**4 + 2*y**4 == z**4 + 4*w**4",
            "Eq(x**4 + 2*y**4, z**4 + 4*pow(w, 4))",
            "x⁴ + 2·y⁴ − z⁴ = 4×w⁴.",
            "\u{feff}x^4\u{a0}+\u{a0}2y^4\r\n\t= z^4 + 4\u{2062}w^4\u{200b};",
            "𝑥⁴+2𝑦⁴＝𝑧⁴+4𝑤⁴",
            "'x^4+2y^4=z^4+4w^4'",
            r"$$x^{4}+2\,y^{4}=z^4+4\cdot w^4,\tag{1}$$",
            r"\[ \left(x^2\right)^2 + 2{y}^4 = z^4 + \bigl(2w^2\bigr)^2 \]",
            r"{\displaystyle x^{4}+2y^{4}=z^{4}+4w^{4}.}",
            r"\begin{align*} x^4+2y^4 &= z^4 \\ &\quad + 4w^4 \label{eq:1} \end{align*}",
            "x^4 - -2y^4 + -z^4 + w^4*-4",
        ],
    );
}

#[test]
fn fractions_and_binomials_agree() {
    assert_all_mean(
        "n^2 - n = 2m^3",
        &[
            "binomial(n,2) = m^3",
            "Binomial[n, 2] == m^3",
            "n(n-1)/2 = m^3",
            "0.5n^2 - 1/2*n = m^3",
            r"\binom{n}{2} = m^3",
            r"\binom n2 = m^3",
            r"{n \choose 2} = m^3",
            r"\frac12 n(n-1) = m^3",
            r"\dfrac{n^2-n}{2} = m^3",
            r"{n^2-n \over 2} = m^3",
            r"n\{n-1\} = 2[m^3]",
        ],
    );
    assert_all_mean(
        "x = 100y",
        &["x = binomial(100,1)y", "x = binomial(1,100) + 10^2y"],
    );
}

#[test]
fn indices_and_long_numbers_agree() {
    assert_all_mean(
        "x1^2 + x12^2 = α + 1000000",
        &[
            "x_1^2 + x_12^2 = α + 1_000_000",
            "x₁² + x₁₂² = α + 1,000,000",
            r"x^2_1 + {x_{12}}^{2} = \alpha + 1\,000{,}000",
        ],
    );
}

#[test]
fn the_printed_form_keeps_the_sides_and_the_order() {
    for (text, printed) in [
        ("x**4+2*y**4==z**4+4*w**4", "x^4 + 2y^4 = z^4 + 4w^4"),
        ("y²=x³+17", "y^2 = x^3 + 17"),
        ("(x+y)z-w^2", "(x + y)*z - w^2 = 0"),
        (r"\frac{n+1}{2}={m \choose 3}", "(n + 1)/2 = binomial(m, 3)"),
        ("x_2 = 2 e_3", "x_2 = 2*e_3"),
    ] {
        assert_eq!(parse(text).to_string(), printed);
        assert_same(&parse(text), &parse(printed));
    }
}

#[test]
fn equivalence_overlooks_only_order_and_scale() {
    let mordell = parse("y^2 = x^3 + 17");
    assert!(mordell.is_equivalent_to(&parse("2x^3 - 2y^2 + 34")));
    for other in [
        "y^2 = x^3 - 17",
        "x^2 = y^3 + 17",
        "y^2 = z^3 + 17",
        "y^2 = x^3",
        "y^2 = x^3 + z",
    ] {
        assert!(!mordell.is_equivalent_to(&parse(other)), "{other}");
    }
}
