import doctest
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import product
from pathlib import Path

import diosearch
import numpy
import pytest
import sympy

ROOT = Path(__file__).parents[2]


def test_solutions_are_plain_ints_with_a_claim():
    run = diosearch.solve("x^4 + y^4 = z^4 + w^4", bound=3e2)
    assert list(run) == [(59, 158, 133, 134), (7, 239, 157, 227), (193, 292, 256, 257)]
    assert {type(value) for row in run for value in row} == {int}
    assert run.variables == ["x", "y", "z", "w"] and run.complete
    assert "exactly 3 non-trivial primitive solutions" in run.claim


def test_ranges_conditions_and_parameters_equal_a_brute_force():
    run = diosearch.solve(
        "x^2 + n y = z^2",
        ranges={"x": (1, 9), "y": range(-5, 6), "z": (0, None)},
        where=["odd(x)", "y != 0"],
        params={"n": [7, 2]},
        all=True,
    )
    box = product([2, 7], range(1, 10, 2), range(-5, 6), range(20))
    assert sorted(run) == [(n, x, y, z) for n, x, y, z in box if x * x + n * y == z * z and y]


def test_a_rule_is_passed_on_only_if_it_is_given():
    def solve(**keys):
        return list(
            diosearch.solve("a^2 + b^2 = c^2", bound=30, domain="positive", where="a + b + c = 24", **keys)
        )

    assert solve() == solve(primitive=None) == solve(primitive=False) == [(6, 8, 10)]
    assert solve(primitive=True) == []


def test_first_and_count():
    keys = dict(bound=400, domain="positive", params={"n": range(6, 10)})
    assert list(diosearch.solve("x^3 + y^3 = n z^3", first=True, **keys))[0] == (6, 17, 37, 21)
    counts = diosearch.solve("x^3 + y^3 = n z^3", count=True, **keys)
    assert counts.variables == ["n", "count"] and counts[2] == (8, 0)


def test_integers_of_any_size_are_exact():
    show = {"big": "((x^100)^100)^3", "half": "x/2", "none": "1/(x - 3)"}
    run = diosearch.solve(f"y = x + {10**30}", ranges={"x": (3, 3), "y": "any"}, show=show)
    assert list(run) == [(10**30 + 3, 3, 3**30000, Fraction(3, 2), None)]
    assert run.to_pandas().iloc[0].tolist() == list(run[0]) and len(run._repr_html_()) > 14000
    edge = 10**18 - 1
    assert list(diosearch.solve("x = y + 1", ranges={"x": (edge, edge), "y": "any"})) == [(edge, edge - 1)]


@pytest.mark.parametrize(
    ("equation", "keys", "words"),
    [
        ("x^2 +", {"bound": 5}, "the text ends"),
        ("x = y", {"count": True}, "bound"),
        ("x = y", {"bound": 2.5}, "bound: "),
        ("x = y", {"bound": float("nan")}, "bound: "),
        ("x = y", {"bound": 10**5000}, "bound: "),
        ("x = y", {"bond": 5}, "`bound`"),
        ("x = y", {"bound": 5, "ranges": [1, 2]}, "dictionary"),
        ("x = y", {"bound": 5, "ranges": {"x": range(0, 9, 2)}}, "step"),
        ("x = n y", {"bound": 5, "params": {"n": []}}, "params.n"),
        ("x = n y", {"bound": 5, "params": {"n": [1e23]}}, "is 99999999999999991611392"),
        ("x = n y", {"bound": 5, "params": {"n": [sympy.Float(123456789012345.6)]}}, "not whole"),
        ("x = n y", {"bound": 5, "params": {"n": [1j]}}, "a complex"),
        ("x = y", {"bound": 5, "threads": 0}, "threads"),
        ("x = y", {"bound": 5, "max_time": "soon"}, "max_time"),
        ("x = y", {"bound": 5, "max_time": [1]}, "max_time"),
        ("x = y", {"bound": 5, "dir": "here"}, "run()"),
        ("x = y\0", {"bound": 5}, "U+0000"),
        (42, {"bound": 5}, "no formula"),
        (None, {"bound": 5}, "give an equation"),
        (None, {"plan": "missing.toml"}, "missing.toml"),
    ],
)
def test_bad_input_is_a_value_error_that_names_the_cause(equation, keys, words):
    with pytest.raises(ValueError, match=re.escape(words)) as caught:
        diosearch.solve(equation, **keys)
    assert caught.type is diosearch.InputError


@pytest.mark.parametrize(
    "kind", [float, numpy.float32, numpy.int64, numpy.array, sympy.Float, Decimal, Fraction]
)
def test_a_whole_number_of_any_type_is_exact(kind):
    run = diosearch.solve("x = y + n", ranges={"x": "any", "y": (1, 1)}, params={"n": [kind(2.0**59)]})
    assert list(run) == [(2**59, 2**59 + 1, 1)]


@pytest.mark.parametrize(
    ("equation", "keys", "words"),
    [
        ("x = y", {}, "give a bound"),
        ("x^2 = ±y", {"bound": 5}, '`params={"s": "-1,1"}`'),
        ("x = y", {"bound": 5, "where": "k > 0"}, "with `params`"),
        ("x = y", {"bound": 6}, "its own `dir`"),
    ],
)
def test_messages_name_keywords_and_no_flags(equation, keys, words):
    diosearch.run("x = y", bound=5, dir="taken")
    with pytest.raises((diosearch.InputError, diosearch.IntegrityError)) as caught:
        diosearch.run(equation, dir="taken" if "dir" in words else "new", **keys)
    assert words in str(caught.value) and "--" not in str(caught.value)


def test_a_message_quotes_the_users_text_as_it_is():
    with pytest.raises(diosearch.InputError, match="\n  x --all = y \\+\n"):
        diosearch.solve("x --all = y +", bound=5)


def test_a_table_escapes_names_and_a_frame_has_the_columns():
    run = diosearch.solve("<b>x + y = 3", variables=["y", "<b>x"], bound=200, where="0 < y", all=True)
    html = run._repr_html_()
    assert "<b>" not in html and "<th>&lt;b&gt;x</th>" in html and "150 more" in html
    frame = run.to_pandas()
    assert (
        list(frame.columns) == ["y", "<b>x"] and len(frame) == 200 and set(frame.dtypes.map(str)) == {"int64"}
    )
    assert diosearch.solve("x^2 + y^2 = 3", bound=9).to_pandas().shape == (0, 2)


def test_an_estimate_has_the_figures_of_the_command():
    estimate = diosearch.estimate("x^4 + y^4 = z^4 + w^4", bound=1e5, seconds=0.2)
    assert estimate["engine"] == "hash" and estimate["cpu_seconds"] > 1


def test_an_estimate_finds_the_bound_for_a_time():
    estimate = diosearch.estimate("x^4 + y^4 = z^4 + w^4", within=5, seconds=0.05)
    assert estimate["bound"] > 1000 and estimate["wall_seconds"] <= 5
    with pytest.raises(diosearch.InputError, match="within: expected a time"):
        diosearch.estimate("x^4 + y^4 = z^4 + w^4", within="soon")


def test_the_examples_of_the_docs_hold():
    assert doctest.testmod(diosearch) == (0, 4)
    pages = [(ROOT / page).read_text() for page in ["README.md", "docs/python.md"]]
    blocks = re.findall(r"```pycon\n(.*?)```", "".join(pages), re.S)
    assert len(blocks) >= 4
    Path("examples.txt").write_text("\n".join(blocks))
    # Sage installs signal handlers, so they get a process of their own.
    ended = subprocess.run([sys.executable, "-m", "doctest", "examples.txt"], capture_output=True, text=True)
    assert ended.returncode == 0, ended.stdout


def test_rational_points_are_fractions():
    run = diosearch.solve("x^3 + y^3 = u", domain="rationals", bound=50, params={"u": [6, Fraction(9, 8)]})
    assert run[0] == (Fraction(9, 8), Fraction(1, 2), 1)
    assert run[-1] == (6, Fraction(17, 21), Fraction(37, 21))
    assert [type(value) for value in (*run[0], run[-1][0])] == [Fraction, Fraction, Fraction, int]
    x, n = sympy.symbols("x n")
    assert list(diosearch.solve(2 * x - n, rational=[x], ranges={n: (1, 1)}, bound=5)) == [
        (1, Fraction(1, 2))
    ]
