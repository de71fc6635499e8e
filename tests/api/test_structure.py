import random
from functools import reduce
from math import comb

import pytest
from planted import AIRY, ELLIPTIC, HALF, THIRD, Dx, bessel, gauged, gauss, theta, x

from diffactor import (
    InputError,
    Operator,
    UndecidedError,
    decompose,
    eigenring,
    exponential_solutions,
    minimal_annihilator,
    rational_solutions,
    symmetric_product,
)
from diffactor.fields.constants import square_root


def killing(function):
    return (Dx * (1 / function)).primitive()


def lclm(*operators):
    return reduce(Operator.lclm, operators)


@pytest.mark.parametrize("other", [AIRY, ELLIPTIC, Dx - HALF / x])
def test_rational_solutions_span_the_planted_ones(other):
    planted = [(x**9 + 2) / (x**2 + 1) ** 3, 1 / x**4, x**7 + square_root(2)]
    found = rational_solutions(other * lclm(*map(killing, planted)))
    assert lclm(*map(killing, found)) == lclm(*map(killing, planted)) and len(found) == 3
    assert rational_solutions(other) == []


def test_legendre_polynomial():
    (found,) = rational_solutions(Dx * (1 - x**2) * Dx + 12)
    assert (found / (5 * x**3 - 3 * x)).degree == 0


def test_a_rational_solution_of_absurd_degree_is_refused():
    with pytest.raises(UndecidedError, match="degree"):
        rational_solutions(gauss(-(10**12), THIRD, HALF))
    with pytest.raises(UndecidedError, match="degree"):
        rational_solutions(Dx**2 - 2 * x * Dx + 2 * 50000)
    with pytest.raises(UndecidedError, match="exponents"):
        eigenring(theta * (theta - 10**400))


def test_exponential_solutions_come_in_families():
    families = exponential_solutions(lclm((Dx - 2 * x) ** 2, theta**2 - 2, AIRY))
    assert sorted(len(family.multipliers) for family in families) == [1, 1, 2]
    factors = [factor for family in families for factor in family.right_factors]
    assert lclm(*factors) == lclm((Dx - 2 * x) ** 2, theta**2 - 2)
    assert exponential_solutions((Dx - 1) * bessel(0)) == []


@pytest.mark.parametrize(
    ("operator", "dimension"),
    [
        (Dx**3, 9),
        (theta**2, 2),
        (ELLIPTIC, 1),
        (lclm(AIRY, ELLIPTIC), 2),
        (lclm(AIRY, gauged(random.Random(1), AIRY)), 4),
        (lclm(bessel(0), bessel(5)), 4),
        (lclm(gauss(HALF, HALF, 1), gauss(HALF + 6, HALF, 1)), 4),
    ],
)
def test_eigenring(operator, dimension):
    basis = eigenring(operator)
    assert len(basis) == dimension
    assert not any((operator * element).remainder(operator) for element in basis)


@pytest.mark.parametrize(
    ("operator", "orders"),
    [
        (Dx**3, [1, 1, 1]),
        (theta**2, [2]),
        (Dx**3 - 2, [1, 1, 1]),
        (lclm(theta**2, AIRY, Dx - 1), [1, 2, 2]),
        (lclm(ELLIPTIC, ELLIPTIC.image_annihilator(Dx + 1)), [2, 2]),
        ((theta**2 + 1) ** 2, [2, 2]),
    ],
)
def test_decompose(operator, orders):
    summands = decompose(operator)
    assert sorted(summand.order for summand in summands) == orders
    assert lclm(*summands) == operator.primitive()


def test_minimal_annihilator_from_initial_values():
    operator = lclm(Dx - 1, Dx**2 + 1)
    assert minimal_annihilator(operator, [1, 1, 1]).operator == Dx - 1
    assert minimal_annihilator(operator, [0, 1, 0]).operator == Dx**2 + 1
    assert minimal_annihilator(operator, [1, "I", -1], point="1/2").operator == Dx - square_root(-1)
    assert minimal_annihilator(operator, [0, 0, 0]).operator == 1
    whole = minimal_annihilator(operator, [1, 2, 1])
    assert whole.operator == operator and whole.proof["kind"] == "degree-bound"


def test_minimal_annihilator_of_a_series_at_a_singular_point():
    operator = lclm(ELLIPTIC, theta - 3, theta - HALF)
    terms = [f"{comb(2 * n, n) ** 2}/{16**n}" for n in range(4)]
    assert minimal_annihilator(operator, series=terms).operator == ELLIPTIC
    assert minimal_annihilator(operator, series=[1], exponent="1/2").operator == 2 * theta - 1
    assert minimal_annihilator(operator, series=[*terms[:3], 0]).operator == lclm(ELLIPTIC, theta - 3)


def test_a_solution_that_only_begins_like_a_simpler_one():
    operator = lclm(Dx, theta - 60, AIRY)
    assert minimal_annihilator(operator, series=[1, *[0] * 59, 1]).operator == (1 + x**60) * Dx - 60 * x**59


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"initial_values": [1, 0]}, "singular"),
        ({"initial_values": [1], "point": 2}, "as many"),
        ({"series": [1, 1]}, "no solution"),
        ({"series": [1], "point": 2}, "needs 2 terms"),
        ({"series": [0.5]}, "exact"),
        ({}, "either"),
    ],
)
def test_bad_solutions_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        minimal_annihilator(ELLIPTIC, **options)


def test_symmetric_products():
    assert symmetric_product(AIRY, AIRY) == Dx**3 - 4 * x * Dx - 2
    assert symmetric_product(Dx**2 + 1, Dx - 1) == Dx**2 - 2 * Dx + 2
    # Clausen's identity.
    square = gauss(HALF / 2, HALF / 2, 1)
    assert symmetric_product(square, square) == (theta**3 - x * (theta + HALF) ** 3).primitive()


def test_the_eigenring_has_a_simple_basis():
    assert eigenring(Dx**2) == [1, Dx, x * Dx, x**2 * Dx - x]
