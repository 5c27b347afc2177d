import subprocess
import sys

import diosearch
import pytest
import sympy
from sympy import Eq, Mod, Ne

x, y, n = sympy.symbols("x y n")
POINTS = [(-2, 3), (-1, 4), (2, 5), (4, 9), (8, 23), (43, 282), (52, 375)]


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
    def solve(equation, where=None):
        return sorted(diosearch.solve(equation, bound=5, all=True, where=where))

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
        (sympy.E * x - y, None, "none of the variables"),
        (sympy.sqrt(x) - y, None, "sqrt"),
        (sympy.Poly(x - y, modulus=5), None, "finite"),
    ],
)
def test_what_would_be_misread_is_refused(equation, where, words):
    with pytest.raises(diosearch.InputError, match=words):
        diosearch.solve(equation, bound=5, where=where)


def test_sage_polynomials_and_equations():
    # Sage installs signal handlers of its own, so it gets its own process.
    code = f"""
from passagemath_symbolics import GF, QQ, ZZ, PolynomialRing, RealField, var
import diosearch, pytest
height, unused, abscissa = PolynomialRing(QQ, "height,unused,abscissa").gens()
keys = dict(bound=ZZ(100), ranges={{height: (ZZ(1), None)}})
run = diosearch.solve((height**2 - abscissa**3 - 17) / 2, **keys)
assert run.variables == ["height", "abscissa"] and [row[::-1] for row in run] == {POINTS}

x, y = var("x y")
bound = RealField(53)("1e2")
run = diosearch.solve(y**2 == x**3 + 17, bound=bound, ranges={{y: "any"}}, where=[y > 0, x != 2])
assert run.variables == ["x", "y"] and list(run) == [point for point in {POINTS} if point[0] != 2]

s = PolynomialRing(ZZ, "s").gen()
t = PolynomialRing(s.parent(), "t").gen()
assert list(diosearch.solve(s * t**2 - 12, bound=5, domain="positive")) == [(3, 2)]
for wrong in [PolynomialRing(GF(7), "a,b")("a - b"), x / 3.0 == y, height == abscissa]:
    with pytest.raises(diosearch.InputError):
        diosearch.solve(wrong, bound=5)
"""
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr
