"""Writes keywords as the keys of a plan. The library checks what they mean."""

from __future__ import annotations

import datetime
import numbers
import operator
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from decimal import Context, Decimal
from fractions import Fraction
from itertools import islice
from typing import Any, Callable

from . import _formulas
from ._native import InputError, decimal
from ._tree import kinds

_LIMITS = ("threads", "memory", "max_time", "max_pages")
# More than a sweep may have, so that an endless iterator is refused too.
_MOST_VALUES = 2_000_000


def scalar(value: Any) -> str:
    """A number exactly, a switch, or a text."""
    if kinds("numpy", value) and getattr(value, "ndim", None) == 0:
        value = value.item()
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, (str, Decimal)):
        return str(value)
    if isinstance(value, Fraction):
        whole = decimal(value.numerator)
        return whole if value.denominator == 1 else f"{whole}/{decimal(value.denominator)}"
    with suppress(TypeError):
        return decimal(operator.index(value))
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Rational):
        return _whole_float(value)
    if _formulas.is_algebraic(value):
        return _formulas.read(value).text()
    raise InputError(f"a {type(value).__name__} is neither a number nor a string")


def _whole_float(value: Any) -> str:
    """Its exact value, which may have more digits than it prints."""
    try:
        whole = int(value)
    except (TypeError, ValueError, OverflowError):
        whole = None
    if whole is None or value - whole:
        raise InputError(f"the floating-point number {value} is not whole; give an integer")
    # 1e23 was typed for 10**23, but is 99999999999999991611392. Any 15 digits survive in a float.
    typed = Context(prec=15).create_decimal(whole)
    if typed != whole and float(typed) == float(value):
        raise InputError(f"the floating-point number {value} is {decimal(whole)}; give an integer")
    return decimal(whole)


def _key(name: str, write: Callable[[Any], str], value: Any) -> str:
    try:
        return write(value)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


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
        values = list(islice(value, _MOST_VALUES))
        if len(values) == _MOST_VALUES:
            raise InputError("there are more values than a sweep may have")
        return ", ".join(map(scalar, values))
    return scalar(value)


def take_limits(keys: dict[str, Any]) -> list[tuple[str, str]]:
    """Removes them from `keys`."""
    limits = {name: keys.pop(name, None) for name in _LIMITS}
    limits["max_time"] = duration("max_time", limits["max_time"])
    return [(name, _key(name, scalar, value)) for name, value in limits.items() if value is not None]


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
    if equation is None and "where" not in keys:
        raise InputError('give an equation, as in "x^3 + y^3 = z^3 + w^3", or plan=')
    if "dir" in keys:
        raise InputError("only run() keeps a directory; use it, or drop dir=")
    tables = {name: keys.pop(name, {}) for name in ("ranges", "params", "show")}
    for name, table in tables.items():
        if not isinstance(table, Mapping):
            raise InputError(f'{name} is a dictionary by name, as in {name}={{"x": ...}}')
    return _texts([] if equation is None else _several(equation), keys, tables)


def _texts(system: list[Any], keys: dict[str, Any], tables: dict[str, Any]) -> list[tuple[str, list[str]]]:
    formulas = _formulas.Formulas()
    equations, where = formulas.system(system)
    # An equation that is a string has its own variables, in their order of appearance.
    declared = formulas.names(system)
    ranges, params = (
        {formulas.name(name): value for name, value in tables[table].items()}
        for table in ("ranges", "params")
    )
    declared += [name for name in params if declared and name not in declared]
    variables = [formulas.name(name) for name in _several(keys.pop("variables", declared))]
    rational = [formulas.name(name) for name in _several(keys.pop("rational", []))]
    where += map(formulas.condition, _several(keys.pop("where", [])))
    columns = {str(name): formulas.text(value) for name, value in tables["show"].items()}
    if "sort" in keys:
        keys["sort"] = formulas.text(keys["sort"])
    where += formulas.assumptions([*variables, *ranges, *params])
    formulas.check_names([*variables, *columns])

    texts = [("equation", equations)]
    lists = {"variables": variables, "rational": rational, "where": where}
    texts += [(key, values) for key, values in lists.items() if values]
    texts += [(name, [_key(name, scalar, value)]) for name, value in keys.items()]
    texts += [(f"ranges.{name}", [_key(f"ranges.{name}", _range, value)]) for name, value in ranges.items()]
    texts += [(f"for.{name}", [_key(f"params.{name}", _values, value)]) for name, value in params.items()]
    return texts + [(f"show.{name}", [text]) for name, text in columns.items()]
