"""Sums, products, images and intersections, against constant coefficients and against identities."""

import random
from math import prod

import pytest
from planted import AIRY, ELLIPTIC, Dx, gauged, piece, x

from diffactor import factor, parse, symmetric_product
from diffactor.fields.constants import square_root
from diffactor.modular.residues import primes_from


def with_rates(rates):
    return prod((Dx - rate for rate in rates), start=Dx**0).primitive()


@pytest.mark.parametrize("seed", range(10))
def test_exponentials_add_multiply_and_intersect_as_sets(seed):
    rng, unit = random.Random(seed), square_root(3) if seed % 2 else 10**40
    first, second = ({rng.randint(-2, 2) + unit * rng.randint(0, 1) for _ in range(3)} for _ in range(2))
    a, b = with_rates(first), with_rates(second)
    assert a.lclm(b) == with_rates(first | second)
    assert a.gcrd(b) == with_rates(first & second)
    assert symmetric_product(a, b) == with_rates({u + v for u in first for v in second})
    assert symmetric_product(a, a) == with_rates({u + v for u in first for v in first})
    assert a.image_annihilator(b) == with_rates(first - second)


@pytest.mark.parametrize("seed", range(10))
def test_planted_common_factors(seed):
    rng = random.Random(seed)
    common, left = gauged(rng, piece(rng, True)), gauged(rng, ELLIPTIC.shift(7))
    a, b = left * common, AIRY.shift(5) / (x**2 + 1) * common
    assert a.gcrd(b) == common.primitive()
    both = a.lclm(b)
    assert both.order == 4 + common.order and not both % a and not both % b


def test_unlucky_primes_cost_only_time():
    unlucky = prod(prime for prime, _ in zip(primes_from(2**62), range(3), strict=False))
    assert (Dx - 1).lclm(Dx - 1 - unlucky) == (Dx - 1) * (Dx - 1 - unlucky)
    assert (Dx - 1).gcrd(Dx - 1 - unlucky) == 1
    assert (unlucky * Dx - 1).lclm(Dx) == unlucky * Dx**2 - Dx


def test_other_processes_give_the_same_factors(monkeypatch):
    monkeypatch.setattr("diffactor.modular.remaindering.SHARE_SECONDS", 0)
    operator = ELLIPTIC * AIRY.image_annihilator(Dx + 7**200 * x + 3**300)
    assert factor(operator, "exact", jobs=2).to_dict() == factor(operator, "exact").to_dict()


def test_a_singular_point_that_moves_with_a_parameter():
    assert parse("Dx - x").lclm("Dx - a") == parse("(x - a)*Dx^2 - (x^2 - a^2 + 1)*Dx + a*(x^2 - a*x + 1)")
    assert parse("Dx^2 - x + a").image_annihilator("Dx") == parse("(x - a)*Dx^2 - Dx - (x - a)^2")


@pytest.mark.parametrize("seed", range(5))
def test_with_many_parameters_exponentials_still_add_and_multiply(seed):
    rng, letters = random.Random(seed), [parse(f"{name} + 0*Dx", variable="x") for name in "abcdefgh"]
    first, second = (rng.sample(letters, 2) for _ in range(2))
    a, b = with_rates(first), with_rates(second)
    others = [v for v in second if v not in first]
    assert a.lclm(b) == with_rates(first + others)
    assert b.image_annihilator(a) == with_rates(others)
    assert symmetric_product(a, a) == with_rates([2 * first[0], sum(first), 2 * first[1]])


def test_with_many_parameters_the_results_specialize():
    a = parse("a*Dx^2 - (x + b)*Dx + c*x + d")
    b = parse("(p*x + q)*Dx^2 + (r*x + s)*Dx + t")
    values = dict(zip("abcdpqrst", (2, 3, 5, 7, 11, 13, 17, 19, 23), strict=True))

    def special(operator):
        return operator.specialize({name: values[name] for name in operator.parameters}).primitive()

    assert special(a.lclm(b)) == special(a).lclm(special(b))
    assert special(b.image_annihilator(a)) == special(b).image_annihilator(special(a))
    assert special(symmetric_product(b, b)) == symmetric_product(special(b), special(b))
