import os
import random

import pytest
from planted import AIRY, ELLIPTIC, THIRD, Dx, bessel, gauged, gauss, piece, x

from diffactor import InputError, decompose, eigenring, homomorphisms, parse
from diffactor.fields.constants import square_root

CASES = int(os.environ.get("PLANTED_CASES", "30"))


@pytest.mark.parametrize("seed", range(CASES))
def test_a_planted_gauge_is_found_both_ways(seed):
    rng = random.Random(seed)
    source = gauged(rng, piece(rng, irregular=seed % 2))
    target = gauged(rng, source).twist(rng.randint(-3, 3) / (x - rng.randint(-1, 4)))
    (there,), (back,) = homomorphisms(source, target), homomorphisms(target, source)
    assert not target * there % source
    round_trip = back * there % source
    assert (round_trip.order, round_trip.degree, round_trip.denominator.degree()) == (0, 0, 0)


def test_dimensions_count_the_common_summands():
    twice = AIRY.lclm(AIRY.image_annihilator(Dx + x))
    assert len(homomorphisms(AIRY, twice.lclm(ELLIPTIC))) == len(homomorphisms(twice, AIRY)) == 2
    # A right factor is a submodule, and a left one a quotient.
    product = ELLIPTIC * AIRY
    assert homomorphisms(AIRY, product) == [1] and homomorphisms(product, AIRY) == []
    assert homomorphisms(product, ELLIPTIC) == [AIRY]


def test_different_operators_have_no_map():
    assert homomorphisms(bessel(THIRD), bessel(0)) == []
    assert homomorphisms(AIRY, AIRY.shift(square_root(2))) == []
    assert homomorphisms(gauss(THIRD, THIRD, 1), ELLIPTIC) == []
    assert homomorphisms(x, AIRY) == homomorphisms(AIRY, x) == []
    with pytest.raises(InputError, match="variable"):
        homomorphisms(AIRY, parse("Dt^2 - t"))


def test_far_exponents_do_not_hide_an_irreducible_operator():
    operator = parse("x*Dx^2 + (1 - 10^7)*Dx - 1")
    assert eigenring(operator) == [1] and decompose(operator) == [operator]
    assert homomorphisms(operator, "x*Dx - 10^9") == []


def test_a_gauge_with_several_parameters_is_found():
    operator = parse("Dx^2 - x*Dx - a").lclm("x^2*Dx^2 + (a*x + b)*Dx + c")
    target = operator.image_annihilator("Dx + x")
    maps = homomorphisms(operator, target)
    assert len(maps) == 2 and not any(target * element % operator for element in maps)
