"""Writes keywords as the keys of a plan. The library checks what they mean."""

from __future__ import annotations

import datetime
import operator
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice
from typing import Any

from . import _algebra
from ._native import InputError, decimal

_LIMITS = ("threads", "memory", "max_time", "max_pages")
# More than a sweep may have, so that an endless iterator is refused too.
_MOST_VALUES = 2_000_000


def scalar(value: Any) -> str:
    """A number exactly, a switch, or a text."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Fraction):
        whole = decimal(value.numerator)
        return whole if value.denominator == 1 else f"{whole}/{decimal(value.denominator)}"
    if hasattr(value, "__index__"):
        try:
            return decimal(operator.index(value))
        except TypeError:
            pass
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    return str(value)


def path(value: Any) -> str:
    if not isinstance(value, (str, os.PathLike)):
        raise InputError(f"{value!r} is no path")
    return os.path.expanduser(os.fsdecode(value))


def _several(value: Any) -> list[Any]:
    return list(value) if isinstance(value, (list, tuple)) else [value]


def _range(value: Any) -> str:
    if isinstance(value, range):
        if value.step != 1:
            raise InputError(f"{value} has a step; give the whole range, and a condition such as x % 2 = 0")
        value = (value.start, value.stop - 1)
    if not isinstance(value, (list, tuple)):
        return scalar(value)
    if len(value) != 2:
        raise InputError(f"a range has two ends, as in (1, 100), and {value} has {len(value)}")
    return (
        "any"
        if all(end is None for end in value)
        else "..".join("" if end is None else scalar(end) for end in value)
    )


def _values(value: Any) -> str:
    if isinstance(value, range) and value.step == 1:
        return _range(value)
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ", ".join(map(scalar, islice(value, _MOST_VALUES)))
    return scalar(value)


def take_limits(keys: dict[str, Any]) -> list[tuple[str, str]]:
    """Removes them from `keys`."""
    limits = {name: keys.pop(name, None) for name in _LIMITS}
    limits["max_time"] = duration("max_time", limits["max_time"])
    return [(name, scalar(value)) for name, value in limits.items() if value is not None]


def duration(keyword: str, time: Any) -> str | None:
    """Seconds or a `timedelta` as a text with a unit."""
    if time is None or isinstance(time, str):
        return time
    try:
        seconds = time.total_seconds() if isinstance(time, datetime.timedelta) else float(time)
        return f"{round(1000 * seconds)}ms"
    except (TypeError, ValueError, OverflowError):
        raise InputError(f'{keyword}: give seconds, or a text such as "1h", not {time!r}') from None


def source(equation: object, plan: object, keys: dict[str, Any]) -> str | list[tuple[str, list[str]]]:
    """The path of a plan file, or keys with their texts."""
    keys = {name: value for name, value in keys.items() if value is not None}
    if plan is not None:
        if equation is not None or keys:
            raise InputError("a plan file has the whole search; beside it give only dir and limits")
        return path(plan)
    if equation is None:
        raise InputError('give an equation, as in "x^3 + y^3 = z^3 + w^3", or plan=')
    if "dir" in keys:
        raise InputError("only run() keeps a directory; use it, or drop dir=")
    tables = {name: keys.pop(name, {}) for name in ("ranges", "params", "show")}
    for name, table in tables.items():
        if not isinstance(table, Mapping):
            raise InputError(f'{name} is a dictionary by name, as in {name}={{"x": ...}}')

    equations, conditions = _several(equation), _several(keys.pop("where", []))
    texts = [("equation", [_algebra.text(each) for each in equations])]
    # An equation that is a string has its own variables, in their order of appearance.
    declared = _algebra.names(equations)
    declared += [str(name) for name in tables["params"] if declared and str(name) not in declared]
    variables = [str(name) for name in _several(keys.pop("variables", declared))]
    where = [
        *map(_algebra.text, conditions),
        *_algebra.assumptions([*equations, *conditions, *tables["ranges"]]),
    ]
    texts += [(key, values) for key, values in [("variables", variables), ("where", where)] if values]
    if "sort" in keys:
        keys["sort"] = _algebra.text(keys["sort"])
    texts += [(name, [scalar(value)]) for name, value in keys.items()]
    texts += [(f"ranges.{name}", [_range(value)]) for name, value in tables["ranges"].items()]
    texts += [(f"for.{name}", [_values(value)]) for name, value in tables["params"].items()]
    return texts + [(f"show.{name}", [_algebra.text(value)]) for name, value in tables["show"].items()]
