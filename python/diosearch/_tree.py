"""A formula as a tree, and the text that means the same in a plan."""

from __future__ import annotations

from collections.abc import Container, Iterator
from fractions import Fraction
from typing import Any, Callable, NamedTuple

from ._native import InputError, decimal

RELATIONS = ("==", "!=", "<", "<=", ">", ">=")
_PREDICATES = ("odd", "even", "prime")
# Functions whose values are never negative.
_COUNTING = ("factorial", "phi", "sigma", "tau")
_IN_EQUATIONS = ("number", "name", "+", "*", "**", "binomial", "fibonacci", "lucas", *_COUNTING)
# How tightly a text holds together. One that is too loose for its place gets brackets.
_LOGIC, _SUM, _PRODUCT, _POWER, _ATOM = range(5)


class Tree(NamedTuple):
    """Its operator has the meaning that SymPy and Sage give it.

    The `value` of a "number" is a Fraction, and that of a "name" is the symbol itself.
    """

    operator: str
    operands: tuple[Tree, ...] = ()
    value: Any = None

    def walk(self) -> Iterator[Tree]:
        yield self
        for operand in self.operands:
            yield from operand.walk()

    def symbols(self) -> list[Any]:
        return [node.value for node in self.walk() if node.operator == "name"]

    def conjuncts(self) -> list[Tree]:
        if self.operator != "and":
            return [self]
        return [conjunct for operand in self.operands for conjunct in operand.conjuncts()]

    def is_condition(self) -> bool:
        return self.operator in (*RELATIONS, *_PREDICATES, "and", "or", "not")

    def is_equation(self) -> bool:
        """Whether a plan takes it as an equation, and not only as a condition."""
        nodes = (node for side in self.operands for node in side.walk())
        return self.operator == "==" and all(node.operator in _IN_EQUATIONS for node in nodes)

    def is_whole(self, natural: Callable[[Any], bool] = lambda _: False) -> bool:
        """Whether its form shows that its values are integers."""
        if self.operator == "number":
            return bool(self.value.denominator == 1)
        if self.operator == "**" and not self.operands[1].is_natural(natural):
            return False
        return self.operator in ("floor", "ceiling") or all(each.is_whole(natural) for each in self.operands)

    def is_natural(self, symbols: Callable[[Any], bool]) -> bool:
        """Whether its form shows that it is never negative, if those `symbols` are not."""
        if self.operator == "number":
            return bool(self.value >= 0)
        if self.operator == "name":
            return symbols(self.value)
        if self.operator == "**":
            base, exponent = self.operands
            return (_is_count(exponent) and exponent.value % 2 == 0) or base.is_natural(symbols)
        # binomial(1/2, 2) is -1/8.
        if self.operator == "binomial" and not self.operands[0].is_whole(symbols):
            return False
        if self.operator in ("+", "*", "binomial", "fibonacci", "lucas"):
            return all(each.is_natural(symbols) for each in self.operands)
        return self.operator in ("abs", *_COUNTING)

    def text(self, natural: Callable[[Any], bool] = lambda _: False, parameters: Container[str] = ()) -> str:
        """`natural` tells the symbols that are never negative."""
        return _Writer(natural, parameters).at(_LOGIC, self)


def apply(operator: str, *operands: Tree) -> Tree:
    return Tree(operator, operands)


def number(value: int | Fraction) -> Tree:
    return Tree("number", value=Fraction(value))


def name(symbol: Any) -> Tree:
    return Tree("name", value=symbol)


def kinds(package: str, value: object) -> set[str]:
    """The names of the classes of `package` that `value` is an instance of."""
    return {kind.__name__ for kind in type(value).__mro__ if str(kind.__module__).split(".")[0] == package}


def rounded(value: object) -> InputError:
    return InputError(f"{value} is a floating-point number, which may be rounded; use a rational one")


def unknown(value: object, kind: str) -> InputError:
    return InputError(
        f"`{kind}`, as in {value}, is not supported; give equations and comparisons of polynomials, powers "
        "and factorials, with several in a list, or write a string"
    )


def _is_count(tree: Tree) -> bool:
    return tree.operator == "number" and tree.value.denominator == 1 and tree.value >= 0


def _factors(tree: Tree) -> tuple[Fraction, list[Tree]]:
    """The coefficient, and the other factors."""
    if tree.operator == "number":
        return tree.value, []
    if tree.operator != "*":
        return Fraction(1), [tree]
    coefficient, others = Fraction(1), []
    for factor, more in map(_factors, tree.operands):
        coefficient *= factor
        others += more
    return coefficient, others


def _negated(tree: Tree) -> Tree:
    coefficient, others = _factors(tree)
    return apply("*", number(-coefficient), *others) if others else number(-coefficient)


class _Writer(NamedTuple):
    natural: Callable[[Any], bool]
    parameters: Container[str]

    def at(self, place: int, tree: Tree) -> str:
        text, tightness = self._write(tree)
        return text if tightness >= place else f"({text})"

    def _write(self, tree: Tree) -> tuple[str, int]:
        operator, operands = tree.operator, tree.operands
        if operator == "name":
            return str(tree.value), _ATOM
        if _is_count(tree):
            return decimal(tree.value.numerator), _ATOM
        if operator in RELATIONS:
            return f" {operator} ".join(self.at(_SUM, side) for side in operands), _LOGIC
        if operator in ("and", "or"):
            return f" {operator} ".join(f"({self.at(_LOGIC, each)})" for each in operands), _LOGIC
        if operator == "not":
            return f"not ({self.at(_LOGIC, operands[0])})", _LOGIC
        if operator == "+":
            return self._sum(operands), _SUM
        if operator in ("number", "*") or self._is_divisor(tree):
            return self._product(tree)
        if operator == "**":
            return self._power(*operands)
        if operator in ("floor", "ceiling", "%"):
            return self._write(_by_remainders(tree))
        if operator == "binomial":
            self._require_whole(operands[1], "the lower entry of a binomial coefficient")
        return f"{operator}({', '.join(self.at(_SUM, each) for each in operands)})", _ATOM

    def _sum(self, terms: tuple[Tree, ...]) -> str:
        text = self.at(_SUM, terms[0]) if terms else "0"
        for term in terms[1:]:
            is_subtracted = _factors(term)[0] < 0
            text += " - " if is_subtracted else " + "
            text += self.at(_PRODUCT, _negated(term) if is_subtracted else term)
        return text

    def _is_divisor(self, tree: Tree) -> bool:
        if tree.operator != "**":
            return False
        coefficient, others = _factors(tree.operands[1])
        return coefficient < 0 and not others

    def _product(self, tree: Tree) -> tuple[str, int]:
        coefficient, factors = _factors(tree)
        above = [factor for factor in factors if not self._is_divisor(factor)]
        below = [
            apply("**", factor.operands[0], _negated(factor.operands[1]))
            for factor in filter(self._is_divisor, factors)
        ]
        if abs(coefficient.numerator) != 1 or not above:
            above.insert(0, number(abs(coefficient.numerator)))
        if coefficient.denominator != 1:
            below.insert(0, number(coefficient.denominator))
        text = "*".join(self.at(_POWER, factor) for factor in above)
        text += "".join(f"/{self.at(_POWER, divisor)}" for divisor in below)
        return (f"-{text}", _SUM) if coefficient < 0 else (text, _PRODUCT)

    def _require_whole(self, tree: Tree, what: str) -> None:
        symbols = tree.symbols()
        # An equation refuses a value of its parameters for which this is a fraction.
        is_checked_later = symbols and all(str(symbol) in self.parameters for symbol in symbols)
        if not (tree.is_whole(self.natural) or is_checked_later):
            raise InputError(
                f"{what} must be an integer, and {self.at(_LOGIC, tree)} need not be one; "
                "to be rid of a root, raise both sides to a power, or for a square root "
                'make its argument surely not negative, as domain="positive" may'
            )

    def _power(self, base: Tree, exponent: Tree) -> tuple[str, int]:
        if exponent == number(1):
            return self._write(base)
        # The root of a negative number is imaginary there, and undefined in a plan.
        if (
            exponent.operator == "number"
            and exponent.value.denominator == 2
            and base.is_natural(self.natural)
        ):
            return self._power(apply("sqrt", base), number(2 * exponent.value))
        self._require_whole(exponent, "an exponent")
        power = self.at(_LOGIC, exponent)
        is_bare = exponent.operator in ("number", "name") and power.isalnum()
        return f"{self.at(_ATOM, base)}**{power if is_bare else f'({power})'}", _POWER


def _by_remainders(tree: Tree) -> Tree:
    """In terms of a plan's `mod`, which is never negative and takes fractions too."""
    a, one = tree.operands[0], number(1)
    if tree.operator == "floor":
        return apply("+", a, _negated(apply("mod", a, one)))
    if tree.operator == "ceiling":
        return apply("+", a, apply("mod", _negated(a), one))
    b = tree.operands[1]
    if b.operator == "number" and b.value > 0:
        return apply("mod", a, b)
    # Python's a % b has the sign of b: it is b times the fractional part of a/b.
    return apply("*", b, apply("mod", apply("*", a, apply("**", b, number(-1))), one))
