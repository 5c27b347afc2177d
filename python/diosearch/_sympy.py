"""Reads SymPy's formulas and assumptions. It is called only once the user has imported SymPy."""

from __future__ import annotations

from fractions import Fraction
from importlib import import_module
from typing import Any

from ._native import InputError
from ._tree import Tree, apply, kinds, name, number, rounded, unknown

_OPERATORS = {
    "Pow": "**",
    "Mod": "%",
    "Abs": "abs",
    "Min": "min",
    "Max": "max",
    "floor": "floor",
    "ceiling": "ceiling",
    "binomial": "binomial",
    "factorial": "factorial",
    "totient": "phi",
    "And": "and",
    "Or": "or",
    "Not": "not",
}
_SIGNS = {
    "positive": ">",
    "negative": "<",
    "nonnegative": ">=",
    "nonpositive": "<=",
    "nonzero": "!=",
    "zero": "==",
}
# What SymPy says of every integer.
_OF_INTEGERS = {
    **dict.fromkeys(["integer", "rational", "algebraic", "real", "extended_real", "complex"], True),
    **dict.fromkeys(["finite", "commutative", "hermitian"], True),
    **dict.fromkeys(["noninteger", "irrational", "transcendental", "imaginary", "infinite"], False),
}


def read(formula: Any) -> Tree:
    kind = kinds("sympy", formula)
    if kind & {"Poly", "PolyElement", "FracElement"}:
        domain = (formula if "Poly" in kind else formula.parent()).domain
        if not (domain.is_EX or domain.is_EXRAW) and domain.characteristic() != 0:
            raise InputError(f"{formula} is over a finite ring; leave out the modulus")
        return read(formula.as_expr())
    if "Symbol" in kind or ("Indexed" in kind and all(index.is_Integer for index in formula.indices)):
        return name(formula)
    if "Rational" in kind:
        return number(Fraction(int(formula.p), int(formula.q)))
    if "Float" in kind:
        raise rounded(formula)
    if "BooleanAtom" in kind:
        return apply("==", number(0), number(0 if formula else 1))
    if "Relational" in kind:
        return apply(formula.rel_op, read(formula.lhs), read(formula.rhs))
    if "Add" in kind:
        return apply("+", *map(read, formula.as_ordered_terms()))
    if "Mul" in kind:
        return apply("*", *map(read, formula.args))
    if kind & {"Xor", "Implies", "Equivalent", "ITE"}:
        return read(formula.to_nnf(simplify=False))
    if "AppliedPredicate" in kind:
        fact = _fact(str(formula.function.name), read(formula.arguments[0]))
        if fact is not None:
            return fact
    if kind & {"fibonacci", "lucas"} and len(formula.args) == 1:
        return apply(type(formula).__name__, read(formula.args[0]))
    if "divisor_sigma" in kind and formula.args[1:] in [(), (0,), (1,)]:
        return apply("tau" if formula.args[1:] == (0,) else "sigma", read(formula.args[0]))
    for known in kind & _OPERATORS.keys():
        return apply(_OPERATORS[known], *map(read, formula.args))
    raise unknown(formula, type(formula).__name__)


def ring_order(formula: Any) -> list[str]:
    is_element = kinds("sympy", formula) & {"PolyElement", "FracElement"}
    return [str(symbol) for symbol in formula.parent().symbols] if is_element else []


def _fact(fact: str, subject: Tree) -> Tree | None:
    sign = _SIGNS.get(fact.removeprefix("extended_"))
    if sign is not None:
        return apply(sign, subject, number(0))
    if fact in ("odd", "even", "prime"):
        return apply(fact, subject)
    if fact == "composite" and subject.is_whole():
        return apply("and", apply(">", subject, number(1)), apply("not", apply("prime", subject)))
    if fact == "integer":
        return apply("==", apply("%", subject, number(1)), number(0))
    return None


def assumptions(symbols: list[Any]) -> list[Tree]:
    """What the symbols are declared to be, and what `assuming` says of them."""
    conditions = []
    for symbol in symbols:
        for fact, holds in getattr(symbol, "_assumptions_orig", symbol.assumptions0).items():
            if holds is None or _OF_INTEGERS.get(fact) == holds:
                continue
            condition = None if fact in _OF_INTEGERS else _fact(fact, name(symbol))
            if condition is None:
                raise InputError(f"variables are integers, and {symbol} has {fact}={holds}; leave that out")
            conditions.append(condition if holds else apply("not", condition))
    for assumed in sorted(import_module("sympy.assumptions").global_assumptions, key=str):
        if assumed.free_symbols & set(symbols):
            conditions.append(read(assumed))
    return conditions
