"""Compares searches with what SymPy or Sage makes of the same random formulas at each point."""

from __future__ import annotations

from fractions import Fraction
from itertools import product
from random import Random
from typing import Any, Callable, NamedTuple

import diosearch

BOUND = 3
POINTS = list(product(range(-BOUND, BOUND + 1), repeat=2))
# It holds for one z at each point (x, y).
PLANE = "x + y = z"


class System(NamedTuple):
    x: Any
    y: Any
    number: Callable[[int], Any]
    unary: list[Callable[[Any], Any]]
    binary: list[Callable[[Any, Any], Any]]
    relations: list[Callable[[Any, Any], Any]]
    # The system's own value of a formula at (x, y), as a Fraction or a bool; None if a part is undefined.
    evaluate: Callable[[Any, int, int], Any]


def expression(system: System, random: Random, depth: int, is_polynomial: bool = False) -> Any:
    if depth == 0:
        constant = system.number(random.randint(-4, 4)) / random.choice([1, 1, 2, 3])
        return random.choice([system.x, system.x, system.y, system.y, constant])
    left, right = (expression(system, random, random.randrange(depth), is_polynomial) for _ in "lr")
    choices = [
        lambda: left + right,
        lambda: left - right,
        lambda: left * right,
        lambda: left / right,
        lambda: left ** random.choice([-2, 2, 3]),
    ]
    if not is_polynomial:
        choices += [
            lambda: random.choice(system.unary)(left / 2),
            *[lambda: random.choice(system.binary)(left, right)] * 3,
        ]
    try:
        made = random.choice(choices)()
    except (ZeroDivisionError, ValueError):
        return left
    is_somewhere_defined = any(system.evaluate(made, *point) is not None for point in POINTS)
    return made if is_somewhere_defined else left


def values(system: System, formula: Any) -> dict[tuple[int, int], Any]:
    at_points = {point: system.evaluate(formula, *point) for point in POINTS}
    return {point: value for point, value in at_points.items() if value is not None}


def solve(equation: Any, **keys: Any) -> diosearch.Run:
    return diosearch.solve(equation, bound=BOUND, all=True, threads=1, **keys)


def compare_columns(system: System, random: Random, rounds: int) -> None:
    formulas = [expression(system, random, 4) for _ in range(rounds)]
    for formula in formulas:
        run = solve(PLANE, ranges={"z": "any"}, show={"value": formula})
        shown = {(x, y): value for x, y, _, value in run}
        assert values(system, formula).items() <= shown.items(), formula


def compare_conditions(system: System, random: Random, rounds: int, join: Callable[..., Any]) -> None:
    def comparison() -> Any:
        return random.choice(system.relations)(expression(system, random, 3), expression(system, random, 1))

    for _ in range(rounds):
        condition = join(comparison)
        found = {row[:2] for row in solve(PLANE, ranges={"z": "any", system.x: (-3, 3)}, where=condition)}
        expected = values(system, condition)
        assert {point: point in found for point in expected} == expected, condition


def compare_equations(system: System, random: Random, rounds: int) -> None:
    compared = 0
    for _ in range(rounds):
        side = expression(system, random, 4, is_polynomial=True)
        expected = values(system, side)
        target: Fraction = random.choice(list(expected.values()))
        try:
            run = solve(side - system.number(target.numerator) / target.denominator, variables=["x", "y"])
        except diosearch.InputError as error:
            assert any(words in str(error) for words in ["variable", "cancels", "identity"]), side
            continue
        if run.variables == ["x", "y"]:
            assert set(run) == {point for point, value in expected.items() if value == target}, side
            compared += 1
    assert compared > rounds / 4
