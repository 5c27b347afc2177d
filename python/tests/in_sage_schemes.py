"""Sage's curves, schemes and ideals, against Sage's own points. test_algebra.py runs them."""

import diosearch
import pytest
from passagemath_schemes import (
    GF,
    QQ,
    ZZ,
    AffineSpace,
    Conic,
    Curve,
    EllipticCurve,
    HyperellipticCurve,
    PolynomialRing,
    ProductProjectiveSpaces,
    ProjectiveSpace,
    QuadraticField,
)

PLANE, SPACE = ProjectiveSpace(QQ, 2, "x,y,z"), ProjectiveSpace(QQ, 3, "d,c,b,a")
x, y, z = PLANE.gens()
d, c, b, a = SPACE.gens()
AFFINE = AffineSpace(QQ, 3, "width,height,unused")
width, height, _ = AFFINE.gens()
t = PolynomialRing(QQ, "t").gen()


@pytest.mark.parametrize("invariants", [[0, 17], [0, 0, 1, -1, 0], [1, -1, 0, -79, 289], [-36, 0]], ids=str)
def test_elliptic_curves(invariants):
    curve = EllipticCurve(invariants)
    run = diosearch.solve(curve, bound=10**6, ranges={"y": "any"}, expand=True)
    assert run.variables == ["x", "y"]
    assert sorted(map(curve, run)) == sorted(curve.integral_points(both_signs=True))

    rational = diosearch.solve(curve, domain="rationals", bound=20, expand=True)
    assert {curve(0), *map(curve, rational)} == set(curve.rational_points(bound=20))


@pytest.mark.parametrize(
    ("f", "h"),
    [(t**6 + 8 * t**5 + 22 * t**4 + 22 * t**3 + 5 * t**2 + 6 * t + 1, 0), (t**5 - t, 1), (t**5 / 4 + 1, t)],
    ids=str,
)
def test_hyperelliptic_curves(f, h):
    curve = HyperellipticCurve(f, h)
    run = diosearch.solve(curve, domain="rationals", bound=20, ranges={"y": "any"}, expand=True)
    expected = [point for own in QQ.range_by_height(21) for point in curve.lift_x(own, all=True)]
    assert sorted(tuple(map(QQ, row)) for row in run) == sorted((p[0], p[1]) for p in expected)
    assert len(run) > 1


@pytest.mark.parametrize(
    "scheme",
    [
        Curve(x**3 + y**3 - 9 * z**3),
        Curve(x**3 + y**3 + z**3 - 5 * x * y * z),
        Conic(x**2 + y**2 - 2 * z**2),
        SPACE.subscheme([a**2 + b * c - 2 * d**2, a * b - c * d]),
        SPACE.subscheme([a**3 + b**3 - c**3 - d**3]),
        ProjectiveSpace(QQ, 1, "u,v"),
    ],
    ids=str,
)
def test_projective_schemes(scheme):
    # Sage takes a minute for a surface up to 7.
    bound = 7 if scheme.dimension() == 1 else 2
    run = diosearch.solve(scheme, bound=bound, expand=True)
    assert run.variables == list(scheme.ambient_space().variable_names())
    # Each point comes with both signs.
    points = scheme.rational_points(bound=bound)
    assert {scheme(list(row)) for row in run} == set(points) and len(run) == 2 * len(points) > 0


def test_affine_schemes_and_ideals():
    scheme = AFFINE.subscheme([width**2 + height**2 - 25])
    expected = sorted(tuple(point) for point in scheme.change_ring(ZZ).rational_points(bound=5))
    for given in [scheme, scheme.defining_ideal(), scheme.change_ring(ZZ).defining_ideal()]:
        run = diosearch.solve(given, bound=5, expand=True)
        assert run.variables == ["width", "height", "unused"] and sorted(run) == expected
    assert list(diosearch.solve(t.parent().ideal(t**2 - 4), expand=True)) == [(-2,), (2,)]


def test_an_affine_curve_has_rational_points():
    u, v = AffineSpace(QQ, 2, "u,v").gens()
    curve = Curve(u**2 + v**2 - 1)
    run = diosearch.solve(curve, domain="rationals", bound=5, expand=True)
    assert {curve(list(row)) for row in run} == set(curve.rational_points(bound=5))


def test_a_curve_may_stand_in_a_system_and_in_an_iterator():
    curve = EllipticCurve([0, 17])
    assert list(diosearch.solve([curve, "y = x + 5"])) == [(-2, 3), (-1, 4), (4, 9)]
    assert next(diosearch.solutions(EllipticCurve([0, -2]))) == (3, 5)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: EllipticCurve(GF(7), [0, 1]), "not over the integers"),
        (lambda: EllipticCurve(QuadraticField(2), [0, 1]), "not over the integers"),
        (lambda: PolynomialRing(GF(7), "r,s").ideal(1), "not over the integers"),
        (lambda: ProductProjectiveSpaces([1, 1], QQ), "not closed in an affine or a projective"),
        (lambda: PLANE.subscheme([x]).complement(PLANE.subscheme([y])), "not closed"),
    ],
)
def test_what_would_be_misread_is_refused(make, words):
    with pytest.raises(diosearch.InputError, match=words):
        diosearch.solve(make(), bound=5)
