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

from . import _formulas, _varieties
from ._native import InputError, decimal
from ._tree import kinds

_LIMITS = ("threads", "memory", "kernel", "max_time", "max_pages")
# More than a sweep may have, so that an endless iterator is refused too.
_MOST_VALUES = 2_000_000
# The pages that `verify` computes again by default, as the command does.
_SAMPLE = 8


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


def paths(value: Any) -> list[str]:
    is_several = isinstance(value, Iterable) and not isinstance(value, (str, os.PathLike))
    return [path(each) for each in (value if is_several else [value])]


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


def split(keys: Mapping[str, object]) -> tuple[list[tuple[str, str]], dict[str, Any]]:
    """The limits as texts, and the other keywords."""
    limits = {name: keys.get(name) for name in _LIMITS}
    limits["max_time"] = duration("max_time", limits["max_time"])
    texts = [(name, _key(name, scalar, value)) for name, value in limits.items() if value is not None]
    return texts, {name: value for name, value in keys.items() if name not in _LIMITS}


def refuse(keys: Mapping[str, object], names: Iterable[str], reason: str) -> None:
    given = [name for name in names if keys.get(name) is not None]
    if given:
        raise InputError(f"{reason}; drop {', '.join(given)}")


def _count(keyword: str, value: Any) -> int:
    with suppress(TypeError):
        if 0 <= operator.index(value) < 2**64:
            return operator.index(value)
    raise InputError(f"{keyword}: {value!r} is not a whole number from 0 to 2^64 - 1")


def shard(value: Any) -> tuple[int, int] | None:
    if value is None:
        return None
    if not isinstance(value, (list, tuple)) or len(value) != 2:
        raise InputError(f"shard: give (i, n) with i from 0 to n - 1, as in (0, 8), not {value!r}")
    return _count("shard", value[0]), _count("shard", value[1])


def pages_to_verify(sample: Any, pages: Any, is_all: bool) -> int | list[int] | None:
    """Their number, or the pages themselves, or None for all."""
    if (sample is not None) + (pages is not None) + bool(is_all) > 1:
        raise InputError("sample, pages and all each choose the pages; give one of them")
    if pages is not None:
        return [_count("pages", page) for page in (pages if isinstance(pages, Iterable) else [pages])]
    return None if is_all else _SAMPLE if sample is None else _count("sample", sample)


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
    refuse(keys, ["dir", "shard"], "only run() keeps a directory")
    tables = {name: keys.pop(name, {}) for name in ("ranges", "params", "show")}
    for name, table in tables.items():
        if not isinstance(table, Mapping):
            raise InputError(f'{name} is a dictionary by name, as in {name}={{"x": ...}}')
    return _texts([] if equation is None else _several(equation), keys, tables)


def _natural_test(domain: object, ranges: dict[str, str], params: dict[str, str]) -> Callable[[str], bool]:
    """Whether these keys show that a name is never negative."""

    def is_natural(name: str) -> bool:
        text = {**ranges, **params}.get(name, "any").strip()
        if text == "any" or text.startswith(".."):
            return domain in ("positive", "nonnegative")
        return text[:1].isdigit() and not set(text) - set("0123456789.,_^e*+ ")

    return is_natural


def _texts(system: list[Any], keys: dict[str, Any], tables: dict[str, Any]) -> list[tuple[str, list[str]]]:
    ranges, params = (
        {str(name): _key(f"{table}.{name}", write, value) for name, value in tables[table].items()}
        for table, write in [("ranges", _range), ("params", _values)]
    )
    formulas = _formulas.Formulas(_natural_test(keys.get("domain"), ranges, params), params)
    equations, where = formulas.system(system)
    # An equation that is a string has its own variables, in their order of appearance.
    declared = formulas.names(system)
    for name in [*tables["ranges"], *tables["params"]]:
        formulas.name(name)
    keys = {**_varieties.default_keys(system), **keys}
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
    texts += [(f"ranges.{name}", [text]) for name, text in ranges.items()]
    texts += [(f"for.{name}", [text]) for name, text in params.items()]
    return texts + [(f"show.{name}", [text]) for name, text in columns.items()]
