"""Turns the formulas of a search into the texts of a plan, be they strings or SymPy or Sage objects."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable
from typing import Any, Callable

from . import _sage, _sympy, _varieties
from ._binomials import with_defined_binomials
from ._native import InputError
from ._tree import Tree, apply, kinds, number

# A plan reads such a name as one variable, declared or not. It would read an undeclared xy as a product.
_LETTER_WITH_INDEX = re.compile(r"[^\W\d_](_?\d+|_\{\d+\})?")


def is_algebraic(value: object) -> bool:
    return bool(kinds("sympy", value) or kinds("sage", value))


def read(formula: object) -> Tree:
    if isinstance(formula, bool):
        raise InputError(
            f"Python has made {formula} of a comparison. With SymPy write Eq(a, b) or Ne(a, b); "
            "with polynomials of a ring write a - b, or use a string"
        )
    if not is_algebraic(formula):
        raise InputError(
            f"a {type(formula).__name__} is no formula; give a string, or a SymPy or Sage object"
        )
    if kinds("sage", formula):
        return _sage.read(formula)
    tree = _sympy.read(formula)
    names = [str(symbol) for symbol in set(tree.symbols())]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"{formula} has two different symbols called {name}; use one, or rename one")
    return tree


def _ring_order(formula: object) -> list[str]:
    if _varieties.is_variety(formula):
        return _varieties.read(formula).variables
    return _sage.ring_order(formula) + _sympy.ring_order(formula)


class Formulas:
    """Remembers the symbols that it meets, since their assumptions are conditions too."""

    def __init__(self, is_natural: Callable[[str], bool], parameters: Container[str]) -> None:
        self._parameters = parameters
        self._is_natural = is_natural
        self._symbols: list[Any] = []
        self._functions: set[str] = set()

    def _is_natural_symbol(self, symbol: Any) -> bool:
        # SymPy has an attribute, and Sage a method.
        is_declared = getattr(symbol, "is_nonnegative", None) is True or (
            bool(kinds("sage", symbol)) and symbol.is_positive()
        )
        return is_declared or self._is_natural(str(symbol))

    def _write(self, tree: Tree) -> str:
        return self._text(with_defined_binomials(tree, self._is_natural_symbol))

    def _text(self, tree: Tree, parameters: Container[str] = ()) -> str:
        text = tree.text(self._is_natural_symbol, parameters)
        self._functions.update(re.findall(r"(\w+)\(", text))
        return text

    def _read(self, formula: object) -> Tree:
        tree = read(formula)
        self._symbols += tree.symbols()
        return tree

    def text(self, formula: object) -> str:
        """Of a column or a sort key."""
        return formula if isinstance(formula, str) else self._write(self._read(formula))

    def name(self, symbol: object) -> str:
        if is_algebraic(symbol):
            self._read(symbol)
        return str(symbol)

    def _statements(self, formula: object) -> list[Tree]:
        if not _varieties.is_variety(formula):
            return self._read(formula).conjuncts()
        variety = _varieties.read(formula)
        self._symbols += variety.variables
        return variety.equations

    def system(self, formulas: list[Any]) -> tuple[list[str], list[str]]:
        """The equations among them, and the conditions. An expression alone means `= 0`."""
        equations, conditions = [], []
        for formula in formulas:
            if isinstance(formula, str):
                equations.append(formula)
                continue
            for tree in self._statements(formula):
                statement = tree if tree.is_condition() else apply("==", tree, number(0))
                statement = with_defined_binomials(statement, self._is_natural_symbol)
                if statement.is_equation():
                    typed = statement if tree.is_condition() else statement.operands[0]
                    equations.append(self._text(typed, self._parameters))
                else:
                    conditions.append(self._text(statement))
        return equations, conditions

    def names(self, formulas: list[Any]) -> list[str]:
        """Of the symbols met so far: those of the formulas' rings in their order, then the others sorted."""
        met = sorted({str(symbol) for symbol in self._symbols})
        ordered = [name for each in formulas for name in _ring_order(each)]
        return list(dict.fromkeys(name for name in ordered + met if name in met))

    def condition(self, formula: object) -> str:
        if "BooleanTrue" in kinds("sympy", formula) and not self._symbols:
            raise InputError(
                "SymPy has made True of a condition, as it does of p > 0 for a positive p; "
                "write it as a string, or the equation with the same symbols"
            )
        return self.text(formula)

    def check_names(self, declared: list[str]) -> None:
        for name in self._functions.intersection(declared):
            raise InputError(f"`{name}` is both a variable and a function here; rename the variable")
        for name in map(str, self._symbols):
            if name not in declared and not _LETTER_WITH_INDEX.fullmatch(name):
                raise InputError(f"`{name}` is none of the variables; add it to `variables`, if it is one")

    def assumptions(self, other_names: Iterable[str]) -> list[str]:
        """As conditions. Both systems simplify by them, and SymPy drops `p > 0` for a positive p."""
        known = {*map(str, self._symbols), *other_names}
        conditions: list[Tree] = []
        for package, assumptions in [("sympy", _sympy.assumptions), ("sage", _sage.assumptions)]:
            symbols = sorted({symbol for symbol in self._symbols if kinds(package, symbol)}, key=str)
            conditions += assumptions(symbols) if symbols else []
        for condition in conditions:
            for name in map(str, condition.symbols()):
                if name not in known:
                    raise InputError(
                        f"the assumption {condition.text()} speaks of {name}, which is not in the search; "
                        "withdraw it"
                    )
        return list(dict.fromkeys(map(self._write, conditions)))
