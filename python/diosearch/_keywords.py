"""The types of the keywords that the functions share."""

from __future__ import annotations

import datetime
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Literal, SupportsFloat, SupportsIndex, TypedDict, Union

Path = Union[str, os.PathLike[str]]
# A string, or an object of SymPy or Sage, which have no common type.
Formula = Any
# An integer, a whole float, or a text such as "10^30".
Number = Union[SupportsIndex, float, str]
# Seconds, or a text such as "1h".
Time = Union[SupportsFloat, str, datetime.timedelta]
Range = Union[tuple[Union[Number, None], Union[Number, None]], list[Union[Number, None]], range, str]


class Machine(TypedDict, total=False):
    threads: SupportsIndex | None
    memory: SupportsIndex | str | None
    kernel: Literal["auto", "avx512", "avx2", "portable"] | None


class Limits(Machine, total=False):
    max_time: Time | None
    max_pages: SupportsIndex | None


class Keys(Limits, total=False):
    bound: Number | None
    domain: Literal["integers", "nonnegative", "positive", "rationals"] | None
    rational: Formula | Sequence[Formula]
    ranges: Mapping[Formula, Range] | None
    variables: Formula | Sequence[Formula]
    where: Formula | Sequence[Formula]
    params: Mapping[Formula, Iterable[object] | Number] | None
    limit: Number | None
    first: bool | None
    count: bool | None
    missing: bool | None
    primitive: bool | None
    trivial: bool | None
    expand: bool | None
    all: bool | None
    show: Mapping[str, Formula] | None
    sort: Formula
    engine: str | None
    congruences: Literal["all", "local", "paper", "none"] | None
    min_pages: Number | None
    page_prime: Number | None
    table_bits: SupportsIndex | None
    buffers: SupportsIndex | None
    buffer_bits: SupportsIndex | None
