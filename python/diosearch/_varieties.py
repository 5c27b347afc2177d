"""Reads Sage's curves, schemes and ideals as systems of equations."""

from __future__ import annotations

from importlib import import_module
from typing import Any, NamedTuple

from . import _sage
from ._native import InputError
from ._tree import Tree, apply, kinds, name, number


class Variety(NamedTuple):
    equations: list[Tree]
    # All coordinates in their order, also those that no equation has.
    variables: list[str]
    is_projective: bool = False


def is_variety(value: object) -> bool:
    return bool(kinds("sage", value) & {"Scheme", "Ideal_generic"})


def read(variety: Any) -> Variety:
    kind = kinds("sage", variety)
    if "Ideal_generic" in kind:
        if not kinds("sage", variety.ring().one()) & {"Polynomial", "MPolynomial"}:
            raise InputError(f"{variety} is not an ideal of a polynomial ring")
        return _zeros(variety.gens(), variety.ring())
    _require_rational(variety)
    if "EllipticCurve_generic" in kind:
        a1, a2, a3, a4, a6 = variety.a_invariants()
        return _double_cover([a6, a4, a2, 1], [a3, a1])
    if "HyperellipticCurve_generic" in kind:
        return _double_cover(*map(list, variety.hyperelliptic_polynomials()))
    is_closed = kind & {"AlgebraicScheme_subscheme", "AmbientSpace"}
    space = kinds("sage", variety.ambient_space()) if is_closed else set()
    if not space & {"AffineSpace_generic", "ProjectiveSpace_ring"}:
        raise InputError(
            f"{variety} is not closed in an affine or a projective space; "
            "give its equations, and what it leaves out as conditions"
        )
    polynomials = [each for each in variety.defining_polynomials() if each]
    zeros = _zeros(polynomials, variety.ambient_space().coordinate_ring())
    if "ProjectiveSpace_ring" not in space:
        return zeros
    # Without an equation, a plan has no rule on primitive solutions.
    coprime = apply("==", apply("gcd", *map(name, zeros.variables)), number(1))
    return Variety(zeros.equations if polynomials else [coprime], zeros.variables, is_projective=True)


def default_keys(formulas: list[Any]) -> dict[str, bool]:
    """Every point counts, also (1 : -1 : 0) on x^3 + y^3 = 2z^3, and a projective one counts once."""
    varieties = [read(each) for each in formulas if is_variety(each)]
    keys = {"trivial": bool(varieties), "primitive": any(each.is_projective for each in varieties)}
    return {key: True for key, is_on in keys.items() if is_on}


def _require_rational(parent: Any) -> None:
    rings = [import_module("sage.rings.integer_ring").ZZ, import_module("sage.rings.rational_field").QQ]
    if not any(parent.base_ring() is ring for ring in rings):
        raise InputError(f"{parent} is not over the integers or the rationals; use change_ring(QQ)")


def _zeros(polynomials: Any, ring: Any) -> Variety:
    _require_rational(ring)
    equations = [_sage.read(each) for each in polynomials] or [number(0)]
    return Variety(equations, list(ring.variable_names()))


def _double_cover(f: list[Any], h: list[Any]) -> Variety:
    """The affine curve y^2 + h(x)*y = f(x). The coefficients go by rising degree."""

    def terms(coefficients: list[Any], *factors: Tree) -> list[Tree]:
        def power(degree: int) -> list[Tree]:
            return [apply("**", name("x"), number(degree))] if degree else []

        falling = reversed(list(enumerate(coefficients)))
        return [apply("*", _sage.read(c), *power(degree), *factors) for degree, c in falling if c]

    left = apply("+", apply("**", name("y"), number(2)), *terms(h, name("y")))
    return Variety([apply("==", left, apply("+", *terms(f)))], ["x", "y"])
