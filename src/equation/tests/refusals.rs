use super::Read;
use crate::Error;

fn refusal(text: &str) -> String {
    match Read::new(text) {
        Err(Error::Usage(message)) => message,
        other => panic!("{text}: {other:?}"),
    }
}

fn assert_refused(cases: &[(&str, &str)]) {
    for (text, cause) in cases {
        let message = refusal(text);
        assert!(message.contains(cause), "{text}: {message}");
    }
}

#[test]
fn an_error_points_at_the_spot() {
    assert!(refusal("x² + * y = z").ends_with("\n  x² + * y = z\n       ^"));
    let long = refusal(&format!("{}? + y", "x + ".repeat(100)));
    let lines: Vec<_> = long.lines().collect();
    assert!(lines[0].contains("character 401"));
    assert_eq!(lines[1].find('?'), lines[2].find('^'));
}

#[test]
fn what_has_two_readings_is_refused() {
    assert_refused(&[
        ("1/2x = y", "add brackets"),
        ("x/2(x+1) = y", "add brackets"),
        ("x^2^3 = y", "add brackets"),
        ("x4 + 2y4 = z4 + 4w4", "write x^4"),
        ("y2 = x3 + 17", "write y^2"),
        ("x 4 + y 4 = z 4", "operator is missing"),
        ("(x+1)2 = y", "operator is missing"),
        ("x^2 + y^2 = 1e6", "power of ten"),
        ("x^2 + y^2 = 1.000", "thousands"),
        ("x^2 + y^2 = z^2 (2)", "label"),
        ("x[1]^2 + y^2 = z^2", "index"),
        ("f(x) = g(y)", "function"),
        ("x^2 +- y = z", "±"),
        ("$x^10 + y = z$", "^{10}"),
        (r"2\frac{1}{2}x = y", "mixed number"),
        (r"2{1 \over 2}x = y", "mixed number"),
        ("2{x+1} = y", "braces"),
        ("{2x}^2 = y", "braces"),
        (r"\frac{x}{2}^2 = y", "brackets"),
        (r"\\frac{x}{2} = y", "one backslash"),
        ("x^2 + y^2 = z^2 in Z", "`in`"),
        ("x^2 + y^2 = z^2 integers", "`integers`"),
    ]);
}

#[test]
fn what_may_or_may_not_part_statements_is_refused() {
    assert_refused(&[
        ("x\ty = 14", "does not multiply"),
        ("x + y - 3\nx - y - 1", "does not multiply"),
        (r"x = (y \tag{1} z)", "does not multiply"),
        (r"x + y = 14\; x - y = 4", "new statement"),
        ("[x+y==14,100*x-y==7]", "new statement"),
        ("x + y = z, x, y > 0", "whole statements"),
        ("x + y = z with w", "whole statements"),
        ("x + y == z && x < 0 || y < 0", "alternatives"),
        ("x + y = z, x != y != z", "distinct(a, b, c)"),
        ("Eq(x, y) & ~(x > 0)", "`not`"),
        ("x + y = z, x ~= y", "`not`"),
        (
            r"\begin{vmatrix} a & -b \\ -c & -d \end{vmatrix} = 1",
            "matrix",
        ),
    ]);
}

#[test]
fn words_never_become_variables() {
    assert_refused(&[
        ("2 ne - 1 = x", "`ne`"),
        ("x + y = z then w", "`then`"),
        ("so x + y = z", "`so`"),
        ("x div y = z", "`div`"),
        ("isolve(x^2 + y^2 - 25)", "leave out `isolve`"),
        ("x == y && Element[x, Integers]", "--domain"),
        ("x + y = n for n > 0", "--for"),
        (r"x + y = z \text{ for all } x", "of text"),
        ("x^2 - 2y^2 = ±1", "--for"),
    ]);
}

#[test]
fn what_is_no_equation_is_refused() {
    assert_refused(&[
        (" ", "empty"),
        ("x^2 = ", "ends"),
        ("(x + y = z", "never closed"),
        ("x + y) = z", "matches no"),
        ("x^-1 = y", "whole number"),
        ("x^(1/3) = y", "whole number"),
        ("x^2.5 = y", "whole number"),
        ("x/(1-1) = y", "by zero"),
        ("x//2 = y", "rounds"),
        ("x_n = y", "index"),
        (r"x_1 + \cdots + x_5 = y", "every term"),
        ("х^2 = y", "U+0445"),
        ("x\u{e000} = y", "U+E000"),
    ]);
}

#[test]
fn an_equation_needs_a_variable() {
    assert_refused(&[("1 + 1 = 2", "no variable")]);
}

#[test]
fn each_limit_is_named() {
    let slow = vec!["(a+b+c+d)^20"; 1000].join("+");
    assert_refused(&[
        ("(a+b+c+d)^9999 = z", "degree"),
        ("x^99999999999999999999 = y", "degree"),
        ("x^60*x^60 = y", "degree"),
        ("(a+b+c+d+f+g+h+k)^40 = z", "5000 terms"),
        ("9^(9^9)x = y", "at most"),
        ("(10^900)^2x = y", "1000 digits"),
        ("binomial(x, 10^9) = y", "at most 100"),
        ("a+b+c+d+e+f+g+h+i+j+k+l = m", "12 variables"),
        (&format!("{}x = y", "7".repeat(1001)), "1000 digits"),
        (&format!("{}x = y", "(".repeat(9000)), "50 deep"),
        (&"x+".repeat(20_000), "20000 characters"),
        (&slow, "steps"),
    ]);
}
