//! Statements that are joined in one text mean what they mean one by one.

use fastrand::Rng;

use crate::equation::{Bindings, Condition, WrittenCondition, WrittenSystem, typed_condition};
use crate::{Error, Result};

/// Each must part any two statements.
const SEPARATORS: &[&str] = &[
    ";",
    ", ",
    " && ",
    "&&",
    " and ",
    ", and ",
    "∧",
    r" /\ ",
    r" \land ",
    r" \wedge ",
    r"\text{and}",
    r" \text{ and } ",
    r"\quad\text{and}\quad ",
    r"\text{, where }",
    " where ",
    " with ",
    " such that ",
    " s.t. ",
    "\n",
    "\r\n",
    r" \\ ",
    r",\\[2pt] ",
    r", \quad ",
];

/// Each parts two statements, unless a sign follows.
const WIDE_GAPS: &[&str] = &[
    r"\quad ",
    r" \qquad ",
    r"\enspace ",
    r"\hspace{1cm}",
    r"\tag{1}",
    r"\label{eq:a}",
    r"\nonumber ",
    r"\notag ",
    "&",
    " & ",
    "$",
    "$ $",
    "$$",
    r"\)\(",
    r"\]\[",
    "`",
    "\t",
    "  ",
    "\u{2002}",
    "\u{2003}",
    "\u{3000}",
    "\u{b}",
    "\u{c}",
    "\u{85}",
    "\u{2028}",
    r"\;\;",
    "\u{a0}\u{a0}",
    r"\right.",
    r"\begin{cases}",
    r"\end{cases}",
    r"\begin{array}{ll}",
];

/// All else that is skipped, and a comma that may group digits.
const NARROW_GAPS: &[&str] = &[
    ",",
    r"\,",
    r"\;",
    r"\:",
    r"\!",
    r"\>",
    r"\ ",
    "~",
    "~~",
    "{}",
    "{,}",
    "\u{a0}",
    "\u{2009}",
    "\u{200a}",
    "\u{202f}",
    "\u{205f}",
    "\u{ad}",
    "\u{200b}",
    "\u{200e}",
    "\u{2060}",
    "\u{2061}",
    "\u{2062}",
    "\u{feff}",
    r"\space ",
    r"\left ",
    r"\right ",
    r"\big ",
    r"\Biggr ",
    r"\displaystyle ",
    r"\boxed ",
    r"\small ",
    r"\mathrm ",
    r"\operatorname ",
    r"\bf ",
    r"\color{red}",
    r"\textcolor{red}",
];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

/// It begins and ends with every kind of operand.
fn side(rng: &mut Rng) -> String {
    let terms = [
        "x",
        "y",
        "2",
        "100",
        "314z",
        "x y",
        "z^2",
        "x1",
        "(x + 1)",
        "y²",
        r"\frac{x}{3}",
        "[z - y]",
    ];
    let mut text = format!(
        "{}{}",
        pick(rng, &["", "", "", "-", "- ", "+"]),
        pick(rng, &terms)
    );
    for _ in 0..rng.usize(..3) {
        text += pick(rng, &["+", " + ", "-", " - "]);
        text += pick(rng, &terms);
    }
    text
}

/// Its text, and whether it is an equation.
fn statement(rng: &mut Rng) -> (String, bool) {
    let (left, right) = (side(rng), side(rng));
    match rng.u8(..10) {
        0..4 => (
            format!("{left}{}{right}", pick(rng, &["=", " = ", " == "])),
            true,
        ),
        4 => (format!("Eq({left}, {right})"), true),
        5 => (format!("odd({left})"), false),
        6 => (format!("gcd({left}, {right}) = 1"), false),
        7 => (format!("({left} < 0 or {right} ≡ 1 (mod 4))"), false),
        _ => (
            format!(
                "{left} {} {right}",
                pick(rng, &["<", ">=", "≠", r"\le", "< y <"])
            ),
            false,
        ),
    }
}

fn resolved(texts: &[impl AsRef<str>]) -> Vec<Condition> {
    let variables = ["x", "y", "z", "x1"].map(String::from);
    let bindings = Bindings {
        variables: &variables,
        defined: &[],
    };
    let written = texts.iter().flat_map(|text| {
        WrittenCondition::parse(text.as_ref(), &[])
            .unwrap()
            .conjuncts()
    });
    written
        .map(|condition| condition.resolve(bindings).unwrap())
        .collect()
}

/// The equations in plain text, and the conditions.
fn meaning(text: &str) -> Result<(String, Vec<Condition>)> {
    let system = WrittenSystem::parse(text, &[], &[])?;
    Ok((system.to_string(), resolved(system.conditions())))
}

fn assert_read_or_refused<T: PartialEq + std::fmt::Debug>(
    text: &str,
    read: Result<T>,
    expected: T,
    must_read: bool,
) {
    match read {
        Ok(read) => assert_eq!(read, expected, "{text:?}"),
        Err(error) => assert!(
            !must_read && matches!(error, Error::Usage(_)),
            "{text:?}: {error}"
        ),
    }
}

#[test]
fn joined_statements_mean_their_conjunction_or_are_refused() {
    let mut rng = Rng::with_seed(1);
    let all = [SEPARATORS, WIDE_GAPS, NARROW_GAPS].concat();
    for joint in all.iter().flat_map(|joint| [joint; 60]) {
        let mut statements = Vec::from_iter((0..rng.usize(1..3)).map(|_| statement(&mut rng)));
        statements.insert(rng.usize(..=statements.len()), ("x + y = z".into(), true));
        let texts = Vec::from_iter(statements.iter().map(|statement| statement.0.as_str()));
        let signs: &[char] = match joint.contains(['\n', '\\']) || WIDE_GAPS.contains(joint) {
            true => &['+', '-'],
            false => &[],
        };
        let must_read =
            !NARROW_GAPS.contains(joint) && !texts[1..].iter().any(|text| text.starts_with(signs));
        let of_kind = |is_equation| {
            statements
                .iter()
                .filter(move |s| s.1 == is_equation)
                .map(|s| s.0.as_str())
        };
        let equations = Vec::from_iter(of_kind(true).map(|text| meaning(text).unwrap().0));
        let conditions = Vec::from_iter(of_kind(false));

        let (open, close) = [("", ""), ("[", "]"), ("$", ".$")][rng.usize(..3)];
        let text = format!("{open}{}{close}", texts.join(joint));
        let expected = (equations.join("; "), resolved(&conditions));
        assert_read_or_refused(&text, meaning(&text), expected, must_read);

        if conditions.len() > 1 {
            let text = conditions.join(joint);
            let read = typed_condition(&text, &[]).map(|stored| resolved(&[stored]));
            assert_read_or_refused(&text, read, resolved(&conditions), false);
        }
    }
}

#[test]
fn a_wide_gap_never_multiplies() {
    for gap in SEPARATORS
        .iter()
        .chain(WIDE_GAPS)
        .filter(|&&gap| gap != ";")
    {
        for formula in [
            format!("x{gap}y"),
            format!("2{gap}(x + 1)"),
            format!("(x^2{gap}y)"),
        ] {
            for text in [
                format!("{formula} = z"),
                format!("z = {formula}"),
                format!("z = 1, z < {formula}"),
            ] {
                assert!(meaning(&text).is_err(), "{text:?}");
                assert!(typed_condition(&text, &[]).is_err(), "{text:?}");
            }
        }
    }
}

#[test]
fn pasted_systems_are_read() {
    for text in [
        "[x + y == 14, -x + y == 4, 0 < x]",
        "{x + y = 14, -x + y = 4, 0 < x}",
        "x + y eq 14 and -x + y eq 4 and 0 lt x",
        "Eq(x + y, 14) & Eq(-x + y, 4) & (0 < x)",
        "x\t+ y\t= 14\n-x\t+ y\t= 4\n0 < x",
        r"$x+y=14$ and $-x+y=4$, where $0<x$.",
        r"x + y = 14 \qquad -x + y = 4 \quad (0 < x) \tag{2}",
        r"\begin{cases}x+y=14,\\-x+y=4.\\0<x\end{cases}",
        r"\begin{align} x+y &= 14 & -x+y &= 4 \\ 0 &< x \end{align}",
        r"\begin{alignat}{2} x &+ y &&= 14 \\ -x &+ y &&= 4 \\ 0 &< x \end{alignat}",
        r"\left\{\begin{array}{rcl} x+y &=& 14 \\ -x+y &=& 4 \\ 0 &<& x \end{array}\right.",
        r"\left.\begin{aligned}[t] x \\ + y &= 14 \\ -x+y &= 4 \\ 0 &< x \end{aligned}\right\}",
    ] {
        let expected = ("x + y = 14; -x + y = 4".into(), resolved(&["0 < x"]));
        assert_read_or_refused(text, meaning(text), expected, true);
    }
    for (text, equations, conditions) in [
        (
            "0 < x + y = z != 3",
            "x + y = z",
            &["0 < x + y", "z != 3"][..],
        ),
        ("x == y && (x < 0 || z < 0)", "x = y", &["x < 0 or z < 0"]),
        ("x == y && Mod[x, 2] == 1", "x = y", &["x % 2 = 1"]),
        ("[x + y - 14, x - y]", "x + y - 14 = 0; x - y = 0", &[]),
        (r"x = 2\left(y\,z\right) = 1,000", "x = 2*(y*z) = 1000", &[]),
        ("x  +  y  =  z  -  1  =  2", "x + y = z - 1 = 2", &[]),
        ("ax + by = xyzw + nab", "a*x + b*y = x*y*z*w + n*a*b", &[]),
    ] {
        let expected = (equations.into(), resolved(conditions));
        assert_read_or_refused(text, meaning(text), expected, true);
    }
}

#[test]
fn a_stored_condition_keeps_the_meaning_that_it_had() {
    for (stored, plain) in [
        ("x != y != z", "x != y, y != z"),
        (r"x > 2 \quad y > 0", "x > 2*y > 0"),
        ("x\ty > 0 \\tag{\u{1b}}", "x*y > 0"),
    ] {
        assert_eq!(resolved(&[stored]), resolved(&[plain]));
        assert_ne!(typed_condition(stored, &[]), Ok(stored.into()));
    }
    // A plan continues its run only if the text is the same.
    let unchanged = r"$x \le 2\,y$ & (y > 0)";
    assert_eq!(typed_condition(unchanged, &[]).unwrap(), unchanged);
}
