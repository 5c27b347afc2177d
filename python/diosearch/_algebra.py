"""Writes SymPy and Sage objects as the text that a plan holds. It imports neither."""

from __future__ import annotations

import re
from typing import Any

from ._native import InputError

# Each assumption of a SymPy symbol that says something of an integer, with its condition.
_ASSUMPTIONS = {
    "positive": "{} > 0",
    "negative": "{} < 0",
    "nonnegative": "{} >= 0",
    "nonpositive": "{} <= 0",
    "nonzero": "{} != 0",
    "odd": "odd({})",
    "even": "even({})",
    "prime": "prime({})",
    "composite": "{0} > 1 and not prime({0})",
}


def _is_from(package: str, value: object) -> bool:
    return any(kind.__module__.partition(".")[0] == package for kind in type(value).__mro__)


def text(formula: Any) -> str:
    """Of an expression, an equation or a condition."""
    if isinstance(formula, str):
        return formula
    if isinstance(formula, bool):
        raise InputError(
            f"Python has made {formula} of a comparison. With SymPy write Eq(a, b) or Ne(a, b); "
            "with Sage polynomials write a - b, or use a string"
        )
    if _is_from("sympy", formula):
        written = _sympy_text(formula)
    elif _is_from("sage", formula) and hasattr(formula, "parent"):
        if hasattr(formula.parent(), "characteristic") and formula.parent().characteristic() != 0:
            raise InputError(f"{formula} is over a finite ring; use change_ring(ZZ)")
        written = str(formula)
    else:
        raise InputError(
            f"a {type(formula).__name__} is no formula; give a string, or a SymPy or Sage object"
        )
    if re.search(r"(?<![\w.])\d+\.\d", written):
        raise InputError(f"{written} has a floating-point number, which may be rounded; use a rational one")
    return written


def _sympy_text(formula: Any) -> str:
    kind = type(formula).__name__
    if kind in ("And", "Or"):
        return f" {kind.lower()} ".join(f"({_sympy_text(part)})" for part in formula.args)
    if kind == "Not":
        return f"not ({_sympy_text(formula.args[0])})"
    if kind in ("BooleanTrue", "BooleanFalse"):
        return "0 = 0" if formula else "0 = 1"
    if getattr(formula, "is_Relational", False):
        return f"{formula.lhs} {formula.rel_op} {formula.rhs}"
    if getattr(formula, "is_Poly", False):
        if formula.domain.characteristic() != 0:
            raise InputError(f"{formula} is over a finite ring; leave out the modulus")
        return str(formula.as_expr())
    return str(formula)


def _symbols(formulas: list[Any]) -> list[Any]:
    found = {symbol for formula in formulas if _is_from("sympy", formula) for symbol in formula.free_symbols}
    return sorted(found, key=str)


def names(formulas: list[Any]) -> list[str]:
    """The variables that occur: those of a Sage ring in its order, and then the others by name."""
    ordered: list[str] = []
    others = {str(symbol) for symbol in _symbols(formulas)}
    for formula in (formula for formula in formulas if _is_from("sage", formula)):
        ring = formula.parent()
        if hasattr(formula, "is_relational"):
            others.update(map(str, formula.variables()))
        elif hasattr(formula, "numerator") and hasattr(formula.numerator(), "variables"):
            ordered += getattr(ring, "variable_names_recursive", ring.variable_names)()
    words = {word for formula in formulas for word in re.findall(r"\w+", text(formula))}
    return list(dict.fromkeys([name for name in ordered if name in words] + sorted(others)))


def assumptions(formulas: list[Any]) -> list[str]:
    """What their SymPy symbols are declared to be. SymPy drops `x > 0` if x is declared positive."""
    return [
        condition.format(symbol)
        for symbol in _symbols(formulas)
        for assumption, condition in _ASSUMPTIONS.items()
        if getattr(symbol, "_assumptions_orig", symbol.assumptions0).get(assumption)
    ]
