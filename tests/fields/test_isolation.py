import random

import pytest
from flint import acb, acb_poly, arb, ctx, fmpq, fmpq_poly, fmpz_poly

from diffactor import parse
from diffactor.api.numerics import monodromy, transition_matrix
from diffactor.fields.isolation import are_clustered, ball_poly_roots, integer_poly_roots
from diffactor.fields.roots import Roots

X = fmpq_poly([0, 1])


@pytest.mark.parametrize("seed", range(12))
def test_both_methods_number_the_roots_alike(seed):
    """An even polynomial has roots at the same distance from the real axis."""
    rng = random.Random(seed)
    poly = fmpz_poly([rng.randint(1, 30) * rng.choice([-1, 1]) for _ in range(2 + seed % 6)])
    poly = poly(fmpz_poly([0, 0, 1])) if seed % 2 else poly
    assert not are_clustered(poly)
    for ours, flints in zip(*(integer_poly_roots(poly, 64, flag) for flag in (True, False)), strict=True):
        assert ours.overlaps(flints)
        assert ours.imag.is_zero() == flints.imag.is_zero()


@pytest.mark.parametrize(("degree", "digits"), [(2, 400), (3, 200), (8, 150), (2, 3000)])
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_cluster_is_isolated_and_refined(degree, digits, sign):
    roots = Roots((X + 1) ** degree - sign * 2 * fmpq(1, 10**digits) ** degree)
    with ctx.workprec(4 * digits + 5000):
        found = roots.refined()
    with ctx.workprec(200 * digits + 50_000):
        size = arb(2).root(degree) / arb(10) ** digits
        truths = [size * acb(fmpq(2 * k + (sign < 0), degree)).exp_pi_i() - 1 for k in range(degree)]
    assert all(sum(root.overlaps(truth) for root in found) == 1 for truth in truths)
    assert all(root.rel_accuracy_bits() >= 4 * digits + 5000 for root in found)
    assert sum(root.imag.is_zero() for root in found) == (1 if degree % 2 else 1 + sign)


def test_roots_that_the_balls_do_not_separate_are_not_returned():
    with ctx.workprec(4096):
        gap = arb(2) ** -1000
        poly = acb_poly.from_roots([acb(1, 1), acb(1, 1) + gap, 5])
        assert sum(root.contains(acb(1, 1) + gap) for root in ball_poly_roots(poly, 64)) == 1
        assert ball_poly_roots(poly + arb(0, gap**2 * 8), 64) == []


@pytest.mark.parametrize("bits", [2, 100])
@pytest.mark.parametrize(("degree", "constant"), [(2, "1/10^800"), (3, "2/10^600"), (2, "I/10^800")])
def test_numerics_beside_a_cluster(degree, constant, bits):
    """The solution is the square root of the leading coefficient."""
    operator = f"((x + 1)^{degree} + {constant})*Dx - {degree}*(x + 1)^{degree - 1}/2"
    value = transition_matrix(operator, [0, 1], bits=bits)[0, 0]
    with ctx.workprec(3000):
        assert value.overlaps(arb(2**degree).sqrt() + arb(0, arb(10) ** -599))
    assert [m[0, 0].contains(-1) for m in monodromy(operator, bits=bits).matrices] == [True] * degree


def test_exponents_in_a_cluster():
    """The solutions are x^(1/3 ± √2/10^400)."""
    matrix = transition_matrix("(x*Dx - 1/3)^2 - 2/10^800", [0, 8])
    assert all(matrix[0, k].overlaps(2 + arb(0, 1e-300)) for k in range(2))


def test_the_parser_tells_clustered_roots_apart():
    root = parse("RootOf((_Z + 1)^3 + 2/10^600, index=1) + 0*Dx")
    assert (root + 1) ** 3 == parse("-2/10^600 + 0*Dx")
