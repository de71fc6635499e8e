import random
from fractions import Fraction

import pytest
from flint import fmpq
from planted import AIRY, ELLIPTIC, Dx, bessel, gauss, piece, theta, x

from diffactor import InputError, analyze, formal_solutions, generators, random_operator
from diffactor.fields.constants import square_root
from diffactor.local.analysis import LocalData
from diffactor.local.places import singular_places
from diffactor.operators.riemann import from_riemann_scheme


def scheme(operator):
    return {
        point.location: (point.kind, sorted(str(e) for e in point.exponents for _ in range(e.multiplicity)))
        for point in analyze(operator)
    }


def test_riemann_scheme_of_the_gauss_equation():
    assert scheme(gauss(Fraction(1, 3), Fraction(1, 4), Fraction(1, 5))) == {
        "0": ("regular", ["0", "4/5"]),
        "1": ("regular", ["-23/60", "0"]),
        "infinity": ("regular", ["1/3", "1/4"]),
    }


def test_algebraic_points_and_exponents():
    assert scheme(3 * (x**3 - 2) * Dx - 3 * x**2)["roots of x^3 - 2"] == ("regular", ["1/3"])
    (exponent,) = analyze(theta**2 - 2)[0].exponents
    assert exponent.value**2 == 2 and exponent.conjugates == 2
    assert {point.location for point in analyze((x**2 + 1) * Dx + square_root(-1))} == {"I", "-I"}


def test_apparent_points_are_told_from_logarithmic_ones():
    polynomial = x**3 - x - 1
    assert scheme(Dx.lclm(Dx - 1 / x).image_annihilator(polynomial))["roots of x^3 - x - 1"][0] == "apparent"
    assert scheme(x * Dx**2 - Dx)["0"] == ("apparent", ["0", "2"])
    assert scheme(x * Dx**2 - Dx + 1)["0"] == ("regular", ["0", "2"])
    assert scheme(polynomial * Dx**2 - (3 * x**2 - 1) * Dx + 1)["roots of x^3 - x - 1"] == (
        "regular",
        ["0", "2"],
    )


def test_generalised_exponents():
    z, t = generators("z")[0], generators("t")[0]
    # Ai(x) ~ x^(-1/4) exp(-2/3 x^(3/2)), and J(x) ~ x^(-1/2) exp(±ix).
    (airy,) = analyze(AIRY)[0].exponents
    assert (airy.value, airy.z, airy.conjugates) == (1 / t**3 + Fraction(1, 4), t**2, 2)
    (wave,) = analyze(bessel(0))[-1].exponents
    assert (wave.value - Fraction(1, 2)) ** 2 == -1 / z**2


@pytest.mark.parametrize("seed", range(15))
def test_adjoint_data_equals_a_fresh_computation(seed):
    rng = random.Random(seed)
    local = LocalData((piece(rng, True) * piece(rng, True)).primitive()).adjoint

    def summary(places):
        return [
            sorted(
                (part.frame.ramification, group.mean, group.shifts)
                for part in p.part.walk()
                for group in part.classes
            )
            for p in places
        ]

    fresh = singular_places(local.operator)
    assert all(place.part.size == local.operator.order for place in fresh)
    kept = [place for place in local.places if any(place.polynomial == other.polynomial for other in fresh)]
    assert sorted(summary(kept)) == sorted(summary(fresh))


def test_logarithmic_solution_of_the_elliptic_equation():
    z = generators("z")[0]
    plain, logarithmic = formal_solutions(ELLIPTIC, 0, 3)
    assert plain.series == (1 + z / 4 + 9 * z**2 / 64,)
    assert logarithmic.series == (z / 2 + 21 * z**2 / 64, plain.series[0])


def test_logarithm_that_appears_at_a_higher_exponent():
    z = generators("z")[0]
    # x*y'' + y = 0 has the solution 1 - x log(x) + ...
    assert formal_solutions(x * Dx**2 + 1, 0, 2)[0].series == (z**0, -z)


def test_asymptotic_series_of_the_airy_function():
    (solution,) = formal_solutions(AIRY, "infinity", 7)
    t = generators("t")[0]
    assert solution.series == (1 - Fraction(5, 48) * t**3 + Fraction(385, 4608) * t**6,)


def test_a_riemann_scheme_is_realised():
    rows = [
        [fmpq(1, 2), fmpq(1, 3), fmpq(2)],
        [fmpq(0), fmpq(1, 5), fmpq(-1)],
        [fmpq(1, 7), fmpq(3), fmpq(3)],
    ]
    rows.append([fmpq(0), fmpq(1), 5 - sum(map(sum, rows))])
    operator = from_riemann_scheme([fmpq(0), fmpq(1, 2), fmpq(-3)], rows, lambda: fmpq(7))
    expected = dict(zip(["0", "1/2", "-3", "infinity"], rows, strict=True))
    assert scheme(operator) == {point: ("regular", sorted(map(str, row))) for point, row in expected.items()}


def test_random_operators_keep_their_classes():
    operator = random_operator(4, [0, "1/2", 3], classes=["1/3", 0, "1/4"], seed=5)
    assert operator == random_operator(4, [0, "1/2", 3], classes=["1/3", 0, "1/4"], seed=5)
    assert [len(place.exponent_classes) for place in singular_places(operator)] == [1, 1, 1, 1]
    with pytest.raises(InputError, match="distinct"):
        random_operator(2, [1, 1])
