import subprocess
import sys
from fractions import Fraction
from pathlib import Path
from random import Random

import diosearch
import pytest
import random_formulas
import sympy
from sympy import Eq, Mod, Ne

x, y, n = sympy.symbols("x y n")
POINTS = [(-2, 3), (-1, 4), (2, 5), (4, 9), (8, 23), (43, 282), (52, 375)]
CIRCLE = [(a, b) for a in range(-5, 6) for b in range(-5, 6) if a * a + b * b == 25]


def solve(equation, where=None, **keys):
    return sorted(diosearch.solve(equation, bound=5, all=True, where=where, **keys))


def test_neither_system_is_imported():
    code = "import sys, diosearch; sys.exit(any(m in sys.modules for m in ['sympy', 'sage', 'pandas']))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


@pytest.mark.parametrize(
    "equation", [Eq(y**2, x**3 + 17), y**2 / 3 - (x**3 + 17) / 3, sympy.Poly(y**2 - x**3 - 17, y, x)]
)
def test_sympy_variables_go_by_name(equation):
    run = diosearch.solve(equation, bound=sympy.Integer(100), ranges={y: "any"}, where=[y > 0])
    assert run.variables == ["x", "y"] and list(run) == POINTS


def test_sympy_logic_and_assumptions():
    circle, points = Eq(x**2 + y**2, 25), solve("x^2 + y^2 = 25")
    condition = ((x > 3) | Eq(Mod(y, 2), 1)) & ~((x < 0) & Ne(y, 3)) & (abs(y) <= 4)
    assert solve(circle, condition) == [(a, b) for a, b in points if condition.subs({x: a, y: b})] != []
    p = sympy.Symbol("p", positive=True, even=True)
    assert solve(circle.subs(x, p), p > 0) == [(4, -3), (4, 3)]


def test_long_names_are_kept_everywhere(command):
    width, height, size, side = sympy.symbols(r"width height_or_x_1 \alpha size2")
    keys = dict(
        bound=20, where=[width < height, "0 < width"], params={size: [1, 2]}, show={"area": width * height}
    )
    run = diosearch.run(Eq(width**2 + height**2, size * side**2), ranges={side: (1, 5)}, dir="run", **keys)
    assert run.variables == [r"\alpha", "height_or_x_1", "size2", "width", "area"]
    assert list(run) == [(1, 4, 5, 3, 12), (2, 7, 5, 1, 7)]
    assert command("solutions", "run", "--format", "csv").stdout.splitlines()[0] == ",".join(run.variables)
    assert command("verify", "run", "--all").returncode == 0


def test_a_sympy_system_with_a_huge_coefficient():
    run = diosearch.solve(
        [Eq(10**200 * x, 10**200 * y + 10**200), Eq(x * y, n)], bound=9, params={n: range(6, 7)}
    )
    assert sorted(run) == [(6, 3, 2)]


@pytest.mark.parametrize(
    ("equation", "where", "words"),
    [
        (x**2 == y, None, "Eq"),
        (x - y, x != y, "Ne"),
        (x / 3.0 - y, None, "floating"),
        (sympy.E * x - y, None, "Exp1"),
        (sympy.sqrt(x) - y, None, "square root"),
        (sympy.Poly(x - y, modulus=5), None, "finite"),
        (sympy.ring("a,b", sympy.GF(5))[1], None, "finite"),
        (Eq(x * y, 123456789012345.6), None, "floating"),
        (Eq(x * y, 1e20), None, "floating"),
        (sympy.Matrix([[x + y, n]]), None, "Matrix"),
        (sympy.Function("f")(x + 1) - y, None, "`f`"),
        (x - y, sympy.Function("Abs")(x) > 1, "`Abs`"),
        (x - y, sympy.sqrt(x) > 1, "exponent"),
        (x - y, 2 ** (x / 2) > 1, "exponent"),
        (x - sympy.Symbol("abs"), abs(x + 1) > 2, "both a variable and a function"),
        (x - y, sympy.Symbol("xy") > 1, "`xy` is none"),
        (x - y + sympy.Dummy("d") - 2 * sympy.Dummy("d"), None, "two different symbols"),
        (x - sympy.Symbol("t", integer=False), None, "integer=False"),
        ("p = y", sympy.Symbol("p", positive=True) > 0, "SymPy has made True"),
        (sympy.fibonacci(n, x + 1) - y, None, "fibonacci"),
        (sympy.divisor_sigma(x, 2) - y, None, "divisor_sigma"),
        (4 ** (x / 2) - y, None, "exponent"),
        (sympy.sqrt(sympy.binomial(x**2 / 2, 2)) - y, None, "square root"),
    ],
)
def test_what_would_be_misread_is_refused(equation, where, words):
    with pytest.raises(diosearch.InputError, match=words):
        diosearch.solve(equation, bound=5, where=where)


def test_a_remainder_has_the_sign_of_the_divisor():
    assert solve(Eq(x**2 + y**2, 25), Eq(x % y, -1)) == [(-4, -3), (3, -4)]


def test_rings_and_conjunctions_are_equations():
    _, b, a = sympy.ring("b,a", sympy.QQ)
    run = diosearch.solve(b**2 - a**3 - 17, bound=100, ranges={b: (1, None)})
    assert run.variables == ["b", "a"] and [row[::-1] for row in run] == POINTS
    _, a, b = sympy.field("a,b", sympy.ZZ)
    assert solve(a / (b - 1) - 5) == [(-5, 0), (5, 2)]
    assert solve(Eq(x + y, 7) & Eq(x * y, 12)) == [(3, 4), (4, 3)]
    assert solve(Eq(x**2 + y**2, 25) & (x > y) & Eq(x % 2, 1)) == [(-3, -4), (3, -4), (5, 0)]


@pytest.mark.parametrize("holds", [True, False])
@pytest.mark.parametrize(
    "fact",
    [
        "positive",
        "negative",
        "nonnegative",
        "extended_nonpositive",
        "zero",
        "nonzero",
        "odd",
        "even",
        "prime",
        "composite",
    ],
)
def test_an_assumption_means_what_sympy_says_of_each_integer(fact, holds):
    t = sympy.Symbol("t", **{fact: holds})
    expected = [a for a in range(-5, 6) if getattr(sympy.Integer(a), f"is_{fact}") == holds]
    assert [row[0] for row in solve(t - y)] == expected
    assert [row[0] for row in solve("x = t y", params={t: range(-5, 6)}, count=True)] == expected
    assert [row[0] for row in solve("t = y", variables=[t, "y"])] == expected


def test_assuming_holds_within_its_block():
    with sympy.assuming(sympy.Q.positive(x - y), sympy.Q.odd(y), sympy.Q.even(n)):
        assert solve(x**2 + y**2 - 25) == [(0, -5), (4, -3), (4, 3)]
    assert solve(x**2 + y**2 - 25) == CIRCLE


def evaluate(formula, a, b):
    point = {x: sympy.Integer(a), y: sympy.Integer(b)}
    parts = [part for part in sympy.postorder_traversal(formula) if isinstance(part, (sympy.Pow, Mod))]
    try:
        if formula.has(sympy.zoo) or not all(part.xreplace(point).is_Rational for part in parts):
            return None
    except ZeroDivisionError:
        return None
    value = formula.xreplace(point)
    if isinstance(value, sympy.logic.boolalg.BooleanAtom):
        return bool(value)
    return Fraction(value.p, value.q) if value.is_Rational else None


SYMPY = random_formulas.System(
    x,
    y,
    sympy.Integer,
    [abs, sympy.floor, sympy.ceiling, lambda top: sympy.binomial(top, y)],
    [Mod, Mod, lambda a, b: a // b, sympy.Min, sympy.Max, lambda base, _: base**x],
    [Eq, Ne, sympy.Lt, sympy.Le, sympy.Gt, sympy.Ge],
    evaluate,
)


def test_conditions_need_no_equation():
    assert solve(Eq(x, y) | Eq(x, -y)) == sorted({(a, s * a) for a in range(-5, 6) for s in (1, -1)})


TERMS = [
    sympy.factorial(x) + 1,
    2**x - 3,
    x**x,
    (x + 1) ** (-x) * 9,
    sympy.binomial(x, x + 1 - y),
    sympy.binomial(x, y) * x,
    sympy.binomial(x + 1, 2),
    sympy.fibonacci(x),
    sympy.lucas(x),
    sympy.totient(x),
    sympy.divisor_sigma(x),
    sympy.divisor_sigma(x, 0),
    sympy.sqrt(x**2 + 9),
]


@pytest.mark.parametrize("domain", ["integers", "positive"])
@pytest.mark.parametrize("term", TERMS, ids=str)
def test_factorials_powers_and_binomials_mean_what_sympy_says(term, domain):
    def holds(a, b):
        try:
            return term.subs({x: a, y: b}, simultaneous=True) == b
        except ValueError:
            return False

    values = range(1 if domain == "positive" else -5, 6)
    expected = [(a, b) for a in values for b in values if holds(a, b)]
    assert solve(Eq(term, y), domain=domain) == expected
    assert expected or domain == "positive"


def test_such_equations_are_sieved_and_not_tried_tuple_by_tuple():
    brocard = diosearch.solve(Eq(sympy.factorial(n) + 1, x**2), ranges={n: (1, 10**4), x: (0, None)})
    assert list(brocard) == [(4, 5), (5, 11), (7, 71)] and "terms engine" in brocard.claim
    ramanujan = diosearch.solve(x**2 + 7 - 2**n, ranges={n: (0, 1000), x: (0, None)})
    assert [row[0] for row in ramanujan] == [3, 4, 5, 7, 15]
    singmaster = diosearch.solve(Eq(sympy.binomial(n, x), 3003), where=[x >= 2, 2 * x <= n], bound=100)
    assert list(singmaster) == [(14, 6), (15, 5), (78, 2)] and "max(" not in singmaster.claim
    assert (4, 2) in diosearch.solve(sympy.sqrt(x) - y, domain="positive", bound=5)
    assert (2, 2, 8) in diosearch.solve(x ** (n * (n + 1) / 2) - y, params={n: [2]}, bound=9)


def test_random_formulas_mean_what_sympy_says():
    random = Random(2)

    def join(comparison):
        logic = random.choice([sympy.And, sympy.Or, sympy.Xor, sympy.Implies, sympy.Nand, sympy.Nor])
        return logic(comparison(), comparison())

    random_formulas.compare_columns(SYMPY, Random(1), 100)
    random_formulas.compare_conditions(SYMPY, random, 50, join)
    random_formulas.compare_equations(SYMPY, Random(3), 50)


@pytest.mark.parametrize("name", ["in_sage.py", "in_sage_schemes.py"])
def test_sage(name):
    tests = Path(__file__).with_name(name)
    command = [sys.executable, "-m", "pytest", "--quiet", "-p", "no:cacheprovider", tests]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout + ended.stderr
