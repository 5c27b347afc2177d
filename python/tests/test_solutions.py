import os
import signal
import time
from fractions import Fraction
from itertools import islice

import diosearch
import pytest

BIQUADRATES = "x^4 + y^4 = z^4 + w^4"


def test_without_a_bound_it_goes_on_for_as_long_as_it_is_asked():
    pell = diosearch.solutions("x^2 - 2y^2 = 1", domain="positive")
    x, y = 3, 2
    # These have over 2,000 digits, which is more than any bound.
    for row in islice(pell, 3000):
        assert row == (x, y)
        x, y = 3 * x + 4 * y, 2 * x + 3 * y
    assert pell.variables == ["x", "y"] and x > 10**2000


def test_dense_rows_are_those_of_a_limit():
    rows = diosearch.solutions("x + y = z", all=True)
    assert list(islice(rows, 5000)) == list(diosearch.solve("x + y = z", all=True, limit=5000))


def test_a_finite_question_ends_with_the_rows_of_solve():
    for equation, keys in [
        (BIQUADRATES, {"bound": 1000}),
        ("1/x + 1/y = 1/60", {}),
        ("x^2 + y^2 = n", {"params": {"n": range(30)}, "count": True}),
    ]:
        assert list(diosearch.solutions(equation, **keys)) == list(diosearch.solve(equation, **keys))


def test_rational_points_are_fractions():
    point = next(diosearch.solutions("x^3 + y^3 = 6", domain="rationals"))
    assert point == (Fraction(17, 21), Fraction(37, 21))


def test_nothing_runs_between_two_rows():
    rows = diosearch.solutions(BIQUADRATES, bound=10**7)
    assert next(rows) == (59, 158, 133, 134)
    before = time.process_time()
    time.sleep(0.5)
    assert time.process_time() - before < 0.1
    rows.close()
    assert list(rows) == []


def test_a_time_limit_ends_it_with_a_warning():
    with pytest.warns(RuntimeWarning, match="complete up to height"):
        assert list(diosearch.solutions("y^2 = x^3 - 2", domain="positive", max_time=1)) == [(5, 3)]


def test_it_goes_on_after_ctrl_c():
    signal.signal(signal.SIGINT, signal.default_int_handler)

    heard = []

    def interrupt_once(progress):
        heard.append(progress)
        if len(heard) == 8:
            os.kill(os.getpid(), signal.SIGINT)

    rows, found = diosearch.solutions(BIQUADRATES, progress=interrupt_once), []
    with pytest.raises(KeyboardInterrupt):
        for row in rows:
            found.append(row)
    found += islice(rows, 9 - len(found))
    assert found == list(diosearch.solve(BIQUADRATES, limit=9))


def test_bad_input_is_refused_at_once():
    with pytest.raises(diosearch.InputError, match="x\\^2 \\+"):
        diosearch.solutions("x^2 +")
    with pytest.raises(diosearch.InputError, match="drop max_pages"):
        diosearch.solutions("x = y", max_pages=1)
