"""Tests that test_algebra.py runs in a process of their own, since Sage installs signal handlers."""

import operator
from fractions import Fraction
from random import Random

import diosearch
import passagemath_symbolics as sage
import pytest
import random_formulas
from passagemath_symbolics import GF, QQ, RDF, SR, ZZ, PolynomialRing, RealField, assume, forget, var
from test_algebra import CIRCLE, POINTS

x, y = var("x y")
X, Y, Z = PolynomialRing(ZZ, "X,Y,Z").gens()


@pytest.fixture(autouse=True)
def no_assumptions():
    yield
    forget()


def solve(equation, **keys):
    return sorted(diosearch.solve(equation, bound=5, all=True, **keys))


def test_polynomials_and_equations():
    height, unused, abscissa = PolynomialRing(QQ, "height,unused,abscissa").gens()
    run = diosearch.solve((height**2 - abscissa**3 - 17) / 2, bound=ZZ(100), ranges={height: (ZZ(1), None)})
    assert run.variables == ["height", "abscissa"] and [row[::-1] for row in run] == POINTS

    bound = RealField(53)("1e2")
    run = diosearch.solve(y**2 == x**3 + 17, bound=bound, ranges={y: "any"}, where=[y > 0, x != 2])
    assert run.variables == ["x", "y"] and list(run) == [point for point in POINTS if point[0] != 2]

    t = PolynomialRing(ZZ, "t").gen()
    s = PolynomialRing(t.parent(), "s").gen()
    assert solve(t * s**2 - 12, domain="positive") == [(3, 2)]
    assert solve(X / (Y - 1) - 5) == [(-5, 0), (5, 2)]
    a, b = sage.LaurentPolynomialRing(QQ, "a,b").gens()
    assert solve(a * b**-1 - 5) == [(-5, -1), (5, 1)]


def test_assumptions_are_conditions():
    assume(x > 0)
    assume(y, "odd")
    assume(var("elsewhere") < 0)
    assert solve(x**2 + y**2 == 25) == [(4, -3), (4, 3)]
    forget()
    assert solve(x**2 + y**2 == 25) == CIRCLE
    assume(x < y)
    assert solve(x**2 + y**2 == 25) == [(a, b) for a, b in CIRCLE if a < b]


def test_a_domain_is_a_condition():
    p, expected = var("p", domain="positive"), [(a, 2 - a) for a in range(1, 6)]
    assert solve(sage.sqrt(p**2) + y == 2) == expected
    var("p", domain="positive")
    forget()
    assert solve(sage.sqrt(p**2) + y == 2) == expected


def test_an_assumption_on_a_parameter_skips_values():
    n = var("n")
    assume(n, "even")
    assert {row[0] for row in solve("x + y = n", params={n: range(5)})} == {0, 2, 4}


@pytest.mark.parametrize("assumption", [(x < var("t"),), (x, "noninteger"), (x > 0.5,)])
def test_other_assumptions_are_refused(assumption):
    assume(*assumption)
    with pytest.raises(diosearch.InputError, match="assum|floating"):
        solve(x**2 + y**2 == 25)


@pytest.mark.parametrize(
    ("equation", "words"),
    [
        (sage.matrix([[X + Y, Z]]), "Matrix"),
        (sage.vector([X, Y]), "FreeModuleElement"),
        (ZZ.ideal(6), "not an ideal of a polynomial ring"),
        (sage.PowerSeriesRing(QQ, "t").gen(), "Power Series"),
        (PolynomialRing(GF(7), "a,b")("a - b"), "finite"),
        (PolynomialRing(RDF, "a,b")("a - 2*b"), "floating"),
        (x * y == 123456789012345.6, "floating"),
        (x * y == RealField(53)(2) ** 59, "floating"),
        (X == Y, "Python has made False"),
        (sage.pi * x == y, "pi"),
        (sage.I * x == y, "Number Field"),
        (sage.sqrt(x) == y, "exponent"),
        (sage.function("f")(x + 1) == y, "`f`"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_would_be_misread_is_refused(equation, words):
    with pytest.raises(diosearch.InputError, match=words):
        solve(equation)


@pytest.mark.parametrize("kind", [RDF, RealField(53), lambda value: SR(ZZ(value)), QQ])
def test_numbers_are_exact(kind):
    assert diosearch.solve("x = y + n", bound=1, params={"n": [kind(2**59)]}, count=True)[0][0] == 2**59
    half = kind(2**52 + 1) / 2
    if half.parent() in (QQ, SR):
        row = diosearch.solve("x = y + n", bound=1, params={"n": [half]}, count=True)[0]
        assert (row[0].numerator, row[0].denominator) == (2**52 + 1, 2)
    else:
        with pytest.raises(diosearch.InputError):
            diosearch.solve("x = y + n", bound=1, params={"n": [half]})


def test_factorials_powers_and_binomials():
    keys = {"ranges": {x: (0, 100), y: (0, None)}}
    assert list(diosearch.solve(sage.factorial(x) + 1 == y**2, **keys)) == [(4, 5), (5, 11), (7, 71)]
    assert [row[0] for row in diosearch.solve(2**x == y**2 + 7, **keys)] == [3, 4, 5, 7, 15]
    box = range(-5, 6)
    assert solve(sage.binomial(x, y) == x + y) == [
        (a, b) for a in box for b in box if sage.binomial(a, b) == a + b
    ]


def evaluate(formula, a, b):
    formula = SR(formula)
    if formula.is_relational():
        sides = [evaluate(side, a, b) for side in formula.operands()]
        return None if None in sides else formula.operator()(*sides)
    try:
        return Fraction(str(QQ(formula.subs({x: a, y: b}))))
    except (ValueError, ZeroDivisionError):
        return None


SAGE = random_formulas.System(
    x,
    y,
    SR,
    [abs, sage.floor, sage.ceil, lambda top: sage.binomial(sage.floor(top), y)],
    [sage.min_symbolic, sage.max_symbolic, lambda base, _: base**x],
    [operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge],
    evaluate,
)


def test_random_formulas_mean_what_sage_says():
    random_formulas.compare_columns(SAGE, Random(1), 100)
    random_formulas.compare_conditions(SAGE, Random(2), 50, lambda comparison: comparison())
    random_formulas.compare_equations(SAGE, Random(3), 50)
