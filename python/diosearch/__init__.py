"""Finds every integer solution of any polynomial equation or system in a box.

>>> import diosearch
>>> list(diosearch.solve("x^4 + y^4 = z^4 + w^4", bound=200))
[(59, 158, 133, 134)]

`solve` searches in memory. `run` saves every page in a directory, which `resume`, `open` and the
`diosearch` command read. `estimate` says what a search will cost.
"""

from __future__ import annotations

import json
import os
from typing import Any, Union

from . import _keys, _native
from ._messages import rewording
from ._native import BusyError, InputError, IntegrityError, __version__
from ._progress import Listener, Progress, Shown
from ._run import Run

__all__ = [
    "BusyError",
    "InputError",
    "IntegrityError",
    "Progress",
    "Run",
    "__version__",
    "estimate",
    "open",
    "resume",
    "run",
    "solve",
]

Path = Union[str, "os.PathLike[str]"]


def solve(equation: object = None, *, plan: Path | None = None, progress: Shown = True, **keys: Any) -> Run:
    """Searches the whole box, and saves nothing.

    `equation` is a string, a SymPy or Sage object, or a list of them. `plan` names a plan file in its place.
    The keywords are the keys of a plan:

    bound, domain
        The largest absolute value, and "integers", "nonnegative" or "positive". Without a bound, and
        without a proof that the solutions are finitely many, it lists them by height for a while, warns,
        and `complete` is false.
    rational
        The variables that are fractions, as in ["x", "y"]. With domain="rationals" all are.
    ranges
        For single variables, as in {"x": (1, 100), "y": "any", "z": (1, None)}. A pair has both its ends.
    where
        A condition or a list of them, as in ["prime(p)", x < y]. Write [0 < x, x < y] or "0 < x < y":
        on Sage's symbols, Python drops a half of 0 < x < y, of `and` and of `or` before this is called.
    params
        One search for each value, as in {"n": range(1, 31)} or {"n": [2, 3, 5]}.
    limit, first, count, missing
        Only so many solutions, only the first, only their number, or only the values of `params`
        that have none.
    primitive, trivial, expand, all
        Which solutions are reported. Left unsaid, they are as for the command; all=True gives every tuple.
    show, sort
        More columns, as in {"s": "x + y"}, and a formula to order by.
    variables, engine, congruences, min_pages, and the other keys of [tuning]
        As in a plan.
    threads, memory, max_time, max_pages
        Limits, as in 4, "8GiB", "1h" or seconds, and 100. A search that they stop returns a run whose
        `complete` is false.

    `progress` is False for silence, or a function that gets each `Progress`. Bad input raises `InputError`.
    """
    limits = _keys.take_limits(keys)
    with rewording(), Listener(progress) as listener:
        return Run(_native.solve(_keys.source(equation, plan, keys), limits, listener))


def run(
    equation: object = None,
    *,
    plan: Path | None = None,
    dir: Path | None = None,
    progress: Shown = True,
    **keys: Any,
) -> Run:
    """Like `solve`, with a checkpoint in `dir` after every page. A plan file has a `dir` by default.

    It is safe to repeat: it continues a run that exists, and returns a finished one at once. Ctrl-C keeps
    the finished pages. It raises `BusyError` if another process is working on the run, and `IntegrityError`
    if `dir` holds another search.
    """
    limits, directory = _keys.take_limits(keys), None if dir is None else _keys.path(dir)
    with rewording(), Listener(progress) as listener:
        return Run(_native.run(_keys.source(equation, plan, keys), directory, limits, listener))


def resume(dir: Path, *, progress: Shown = True, **limits: Any) -> Run:
    """Continues the run in `dir`. The limits are `threads`, `memory`, `max_time` and `max_pages`."""
    taken = _keys.take_limits(limits)
    if limits:
        raise InputError(f"a run keeps its search, so resume() takes only limits; drop {', '.join(limits)}")
    with rewording(), Listener(progress) as listener:
        return Run(_native.resume(_keys.path(dir), taken, listener))


def open(dir: Path) -> Run:
    """Reads the run in `dir` without changing it, even while another process works on it."""
    with rewording():
        return Run(_native.open(_keys.path(dir)))


def estimate(
    equation: object = None,
    *,
    plan: Path | None = None,
    seconds: float | None = None,
    within: object = None,
    **keys: Any,
) -> dict[str, Any]:
    """Times a sample of a search for `seconds`, or by default for 3 to 27.

    It takes the keywords of `solve`, and returns what `diosearch estimate --json` prints: "engine",
    "cpu_seconds", "wall_seconds", "memory_bytes" and more. With `within`, as in "2h" or seconds, they are
    for about the largest "bound" that takes at most so long on the clock.
    """
    limits, time = _keys.take_limits(keys), _keys.duration("within", within)
    if time is not None and plan is None and keys.get("bound") is None:
        keys["bound"] = _native.FIRST_TRIAL_BOUND
    with rewording():
        text = _native.estimate(_keys.source(equation, plan, keys), seconds, time, limits, Listener(False))
    figures: dict[str, Any] = json.loads(text)
    return figures
