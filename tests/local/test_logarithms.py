import random
from math import prod

import pytest
from planted import ELLIPTIC, HALF, gauged, gauss, piece, theta, x

from diffactor import VerificationError, factor, formal_solutions, symmetric_product, verify
from diffactor.exact.seeds import Series, local_tests
from diffactor.fields.constants import QQ
from diffactor.local.places import place_at


@pytest.mark.parametrize("seed", range(25))
def test_the_seed_is_the_coefficient_of_the_highest_logarithm(seed):
    rng = random.Random(seed)
    exponents = [0, 3, *(rng.randint(0, 3) for _ in range(rng.randint(0, 2)))]
    tail = prod(theta + rng.randint(-2, 1) for _ in exponents) * x ** rng.randint(1, 2)
    operator = (prod(theta - e for e in exponents) - tail).primitive()
    place = place_at(operator, QQ(0))
    test = next((test for test in local_tests(place, logarithmic=True) if test.is_logarithmic), None)
    solutions = formal_solutions(operator, 0, 12)
    depth = max(len(solution.series) for solution in solutions)
    tops = [
        (x ** int(s.exponent.value.numerators[0][0] if s.exponent.value else 0)) * parse_series(s)
        for s in solutions
        if len(s.series) == depth
    ]
    tops = {(top.numerators[0].truncate(10) / lowest(top.numerators[0])).str() for top in tops}
    if test is None:
        assert place.multiplicity <= 1
        return
    series = Series(test.seeds(operator.adjoint())[0], QQ)
    assert len(series.valuations) == (len(tops) == 1)
    if series.valuations:
        (found,) = series.columns(range(1), 0, 10)
        assert {found.left_shift(series.valuations[0]).truncate(10).str()} == tops


def parse_series(solution):
    return x.like(solution.series[-1].numerators)


def lowest(poly):
    return next(c for c in poly.coeffs() if c)


@pytest.fixture
def always_logarithms(monkeypatch):
    monkeypatch.setattr("diffactor.factoring.task.LARGE_OPERATOR", 0)


@pytest.mark.parametrize("seed", range(25))
def test_planted_factors_are_found(seed, always_logarithms):
    rng = random.Random(seed)
    left, right = gauged(rng, ELLIPTIC), gauged(rng, piece(rng, irregular=seed % 2))
    operator = gauged(rng, rng.choice([left * right, right * left]))
    result = factor(operator, "exact")
    assert result.proved and sorted(part.order for part in result) == sorted([2, right.order])
    verify(result)


def test_a_proof_needs_one_prime_on_both_sides(always_logarithms):
    # At each of its points, one class has both a Jordan block and several exponents.
    other = gauss(HALF, HALF, 1).image_annihilator(theta + 3 * x**2)
    operator = symmetric_product(symmetric_product(other, other), other.substitute(1 - x**2))
    data = factor(operator, "exact").to_dict()
    proof = data["factors"][0]["proof"]
    assert proof["test"] == "logarithm"
    verify(data)
    proof["left"]["prime"] = str(2**61 - 1)
    with pytest.raises(VerificationError, match="one prime"):
        verify(data)
