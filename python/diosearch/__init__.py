"""Finds every integer solution of any polynomial equation or system in a box.

>>> import diosearch
>>> list(diosearch.solve("x^4 + y^4 = z^4 + w^4", bound=200))
[(59, 158, 133, 134)]

`solve` searches in memory, and `solutions` gives the rows one by one. `run` saves every page in a
directory, which the other functions and the `diosearch` command read. `estimate` says what a search
will cost.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, SupportsIndex

from . import _keys, _native
from ._keywords import Formula, Keys, Limits, Machine, Path, Time
from ._native import BusyError, InputError, IntegrityError, __version__
from ._progress import Listener, Progress, Shown
from ._run import Run
from ._solutions import Solutions

if sys.version_info >= (3, 11):
    from typing import Unpack
elif TYPE_CHECKING:
    from typing_extensions import Unpack

__all__ = [
    "BusyError",
    "InputError",
    "IntegrityError",
    "Progress",
    "Run",
    "Solutions",
    "__version__",
    "estimate",
    "merge",
    "open",
    "report",
    "resume",
    "run",
    "selftest",
    "solutions",
    "solve",
    "status",
    "verify",
]


def solve(
    equation: Formula = None, *, plan: Path | None = None, progress: Shown = True, **keys: Unpack[Keys]
) -> Run:
    """Searches the whole box, and saves nothing.

    `equation` is a string, a SymPy or Sage formula, a curve, scheme or ideal of Sage, or a list of them.
    `plan` names a plan file in its place. The keywords are the keys of a plan:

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
    threads, memory, kernel, max_time, max_pages
        Limits, as in 4, "8GiB", "portable", "1h" or seconds, and 100. A search that they stop returns a
        run whose `complete` is false.

    `progress` is False for silence, or a function that gets each `Progress`. Bad input raises `InputError`.
    """
    limits, search = _keys.split(keys)
    with Listener(progress) as listener:
        return Run(_native.solve(_keys.source(equation, plan, search), limits, listener))


def solutions(
    equation: Formula = None, *, plan: Path | None = None, progress: Shown = True, **keys: Unpack[Keys]
) -> Solutions:
    """The rows of `solve` as a lazy iterator: each comes as soon as no smaller one can be missing.

    >>> pell = solutions("x^2 - 2y^2 = 1", domain="positive")
    >>> next(pell), next(pell), next(pell)
    ((3, 2), (17, 12), (99, 70))

    The search goes on only while a row is asked for. Without a bound it goes by rising height, and ends only
    if it can prove that there is no further row, or at `max_time`, which counts from this call. It then
    warns how far the rows go.
    """
    _keys.refuse(keys, ["max_pages"], "an iterator ends when it is no longer asked")
    limits, search = _keys.split(keys)
    return Solutions(
        _native.solutions(_keys.source(equation, plan, search), limits, Listener(False)), progress
    )


def run(
    equation: Formula = None,
    *,
    plan: Path | None = None,
    dir: Path | None = None,
    shard: tuple[SupportsIndex, SupportsIndex] | None = None,
    progress: Shown = True,
    **keys: Unpack[Keys],
) -> Run:
    """Like `solve`, with a checkpoint in `dir` after every page. A plan file has a `dir` by default.

    It is safe to repeat: it continues a run that exists, and returns a finished one at once. Ctrl-C keeps
    the finished pages. It raises `BusyError` if another process is working on the run, and `IntegrityError`
    if `dir` holds another search.

    With `shard=(i, n)` it does only the pages that are i modulo n. Each shard needs a directory of its own,
    and `merge` joins them.
    """
    (limits, search), directory = _keys.split(keys), None if dir is None else _keys.path(dir)
    with Listener(progress) as listener:
        source = _keys.source(equation, plan, search)
        return Run(_native.run(source, directory, _keys.shard(shard), limits, listener))


def resume(dir: Path, *, progress: Shown = True, **limits: Unpack[Limits]) -> Run:
    """Continues the run in `dir`. The limits are those of `solve`."""
    taken, others = _keys.split(limits)
    _keys.refuse(others, others, "a run keeps its search, so resume() takes only limits")
    with Listener(progress) as listener:
        return Run(_native.resume(_keys.path(dir), taken, listener))


def open(dir: Path) -> Run:
    """Reads the run in `dir` without changing it, even while another process works on it."""
    return Run(_native.open(_keys.path(dir), Listener(False)))


def merge(dirs: Path | Iterable[Path], dir: Path) -> Run:
    """Joins the shards in `dirs` into one run in `dir`, and leaves them as they are. It is safe to repeat.

    If pages are missing, it warns and names them. The run is then not complete, and `resume` finishes it.
    It raises `IntegrityError` if the shards are of different searches, or disagree.
    """
    return Run(_native.merge(_keys.paths(dirs), _keys.path(dir), Listener(False)))


def verify(
    dir: Path,
    *,
    sample: SupportsIndex | None = None,
    pages: Iterable[SupportsIndex] | None = None,
    all: bool = False,
    progress: Shown = True,
    **machine: Unpack[Machine],
) -> Run:
    """Checks the files and the solutions of a run, computes some pages again, and returns the run.

    They are a `sample` of 8 by default, other ones at each call; or the `pages` with these numbers; or
    `all`. It raises `IntegrityError` if anything differs, and warns if the run is not complete.
    """
    others = [name for name in machine if name not in Machine.__annotations__]
    _keys.refuse(machine, others, "verify() takes sample, pages, all, threads, memory and kernel")
    chosen = _keys.pages_to_verify(sample, pages, all)
    with Listener(progress) as listener:
        return Run(_native.verify(_keys.path(dir), chosen, _keys.split(machine)[0], listener))


def status(dirs: Path | Iterable[Path]) -> dict[str, Any]:
    """How far a run has come, or the sum of some shards: what `diosearch status --json` prints."""
    figures: dict[str, Any] = json.loads(_native.status(_keys.paths(dirs), Listener(False)))
    return figures


def report(dirs: Path | Iterable[Path], out: Path) -> None:
    """Writes a run, or the sum of some shards, as one web page to the file `out`."""
    _native.report(_keys.paths(dirs), _keys.path(out), Listener(False))


def selftest() -> int:
    """Reproduces known results with every engine and kernel on this CPU, and returns the number of checks.

    It raises `IntegrityError` if one fails.
    """
    return _native.selftest(Listener(False))


def estimate(
    equation: Formula = None,
    *,
    plan: Path | None = None,
    seconds: float | None = None,
    within: Time | None = None,
    **keys: Unpack[Keys],
) -> dict[str, Any]:
    """Times a sample of a search for `seconds`, or by default for 3 to 27.

    It takes the keywords of `solve`, and returns what `diosearch estimate --json` prints: "engine",
    "cpu_seconds", "wall_seconds", "memory_bytes" and more. With `within`, as in "2h" or seconds, they are
    for about the largest "bound" that takes at most so long on the clock.
    """
    (limits, search), time = _keys.split(keys), _keys.duration("within", within)
    if time is not None and plan is None and search.get("bound") is None:
        search["bound"] = _native.FIRST_TRIAL_BOUND
    text = _native.estimate(_keys.source(equation, plan, search), seconds, time, limits, Listener(False))
    figures: dict[str, Any] = json.loads(text)
    return figures
