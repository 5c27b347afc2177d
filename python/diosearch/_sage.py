"""Reads Sage's formulas and assumptions. It is called only once the user has imported Sage."""

from __future__ import annotations

import operator
from fractions import Fraction
from importlib import import_module
from typing import Any

from ._native import InputError
from ._tree import Tree, apply, kinds, name, number, rounded, unknown

_OPERATORS = {
    operator.pow: "**",
    operator.eq: "==",
    operator.ne: "!=",
    operator.lt: "<",
    operator.le: "<=",
    operator.gt: ">",
    operator.ge: ">=",
}
_VARIADIC = {"add_vararg": "+", "mul_vararg": "*"}
# By their classes, since a user's own function may have any name.
_FUNCTIONS = {
    "Function_abs": "abs",
    "MinSymbolic": "min",
    "MaxSymbolic": "max",
    "Function_floor": "floor",
    "Function_ceil": "ceiling",
    "Function_binomial": "binomial",
    "Function_factorial": "factorial",
}
_POLYNOMIALS = {"Polynomial", "MPolynomial", "LaurentPolynomial"}
_OF_INTEGERS = ("integer", "rational", "real", "complex")


def read(formula: Any) -> Tree:
    kind = kinds("sage", formula)
    if "Expression" in kind:
        return _read_symbolic(formula)
    if isinstance(formula, (int, Fraction)):
        return number(formula)
    if isinstance(formula, (float, complex)):
        raise rounded(formula)
    if "RingElement" not in kind:
        raise unknown(formula, type(formula).__name__)
    ring = formula.parent()
    if ring.characteristic() != 0:
        raise InputError(f"{formula} is over a finite ring; use change_ring(ZZ)")
    if "InfinitePolynomial" in kind:
        return read(formula.polynomial())
    if kind & _POLYNOMIALS:
        terms = formula.dict()
        order = sorted(terms, key=_exponents, reverse=True)
        return apply("+", *(_term(terms[key], ring.variable_names(), _exponents(key)) for key in order))
    if "FractionFieldElement" in kind:
        return apply("*", read(formula.numerator()), apply("**", read(formula.denominator()), number(-1)))
    if hasattr(formula, "as_integer_ratio") and not ring.is_exact():
        raise rounded(formula)
    rationals = import_module("sage.rings.rational_field").QQ
    if not (ring.is_exact() and formula in rationals):
        raise unknown(formula, str(ring))
    return number(Fraction(*map(int, rationals(formula).as_integer_ratio())))


def _exponents(key: Any) -> list[int]:
    return [int(key)] if hasattr(key, "__index__") else [int(exponent) for exponent in key]


def _term(coefficient: Any, names: tuple[str, ...], exponents: list[int]) -> Tree:
    powers = (apply("**", name(base), number(power)) for base, power in zip(names, exponents) if power)
    return apply("*", read(coefficient), *powers)


def _read_symbolic(formula: Any) -> Tree:
    if formula.is_symbol():
        return name(formula)
    if formula.is_numeric():
        return read(formula.pyobject())
    function = formula.operator()
    known = (
        _OPERATORS.get(function)
        or _FUNCTIONS.get(type(function).__name__)
        or _VARIADIC.get(getattr(function, "__name__", ""))
    )
    if known is None:
        raise unknown(formula, str(formula if function is None else function))
    return apply(known, *map(read, formula.operands()))


def ring_order(formula: Any) -> list[str]:
    kind = kinds("sage", formula)
    if "FractionFieldElement" in kind:
        return ring_order(formula.numerator())
    if "InfinitePolynomial" in kind:
        return ring_order(formula.polynomial())
    if not kind & _POLYNOMIALS:
        return []
    ring = formula.parent()
    return [*ring_order(ring.base_ring().one()), *ring.variable_names()]


def assumptions(symbols: list[Any]) -> list[Tree]:
    """What `assume` and `var(domain=...)` say of the symbols."""
    conditions = []
    for assumed in import_module("sage.symbolic.assumptions").assumptions():
        if not any(assumed.has(symbol) for symbol in symbols):
            continue
        if "Expression" in kinds("sage", assumed):
            conditions.append(read(assumed))
            continue
        subject, _, feature = str(assumed).rpartition(" is ")
        if feature in ("odd", "even"):
            conditions.append(apply(feature, name(subject)))
        elif feature not in _OF_INTEGERS:
            raise InputError(f"variables are integers, and Sage assumes that {assumed}; forget() that")
    # A domain that was declared twice outlasts forget(), and Sage goes on simplifying by it.
    return conditions + [apply(">", name(symbol), number(0)) for symbol in symbols if symbol.is_positive()]
