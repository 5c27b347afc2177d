"""In SymPy and Sage binomial(n, k) is 0 for k < 0. In a plan it is undefined if n is negative too."""

from __future__ import annotations

from fractions import Fraction
from math import prod
from typing import Any, Callable

from ._tree import Tree, apply, number


def with_defined_binomials(formula: Tree, natural: Callable[[Any], bool]) -> Tree:
    """The same formula, with those binomials spelt out that could make a difference.

    That takes `max` and `min`, and so turns an equation into a condition, which is slower to search.
    """

    def is_harmless(binomial: Tree) -> bool:
        if any(entry.is_natural(natural) for entry in binomial.operands):
            return True
        # binomial(n, k) = 3003 fails at such n and k either way.
        if formula.operator != "==":
            return False
        left, right = (_value(side, binomial) for side in formula.operands)
        return left is not None and right is not None and left != right

    def rewritten(tree: Tree) -> Tree:
        own = tree._replace(operands=tuple(map(rewritten, tree.operands)))
        if tree.operator != "binomial" or is_harmless(tree):
            return own
        n, k = own.operands
        # This is 0 for a negative k, and otherwise 1.
        switch = apply("min", apply("max", apply("+", k, number(1)), number(0)), number(1))
        return apply("*", apply("binomial", n, apply("max", k, number(0))), switch)

    return rewritten(formula)


def _value(tree: Tree, zero: Tree) -> Fraction | None:
    """Where the subtree `zero` is 0; None unless that decides it."""
    if tree is zero:
        return Fraction(0)
    if tree.operator == "number":
        return Fraction(tree.value)
    values = [_value(operand, zero) for operand in tree.operands]
    known = [value for value in values if value is not None]
    if tree.operator == "*" and (0 in known or known == values):
        return Fraction(prod(known))
    return Fraction(sum(known)) if tree.operator == "+" and known == values else None
