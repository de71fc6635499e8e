"""The optimistic lemmas against exact rational linear algebra, down to a few bits."""

import random

import pytest
from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat

from diffactor.balls.linear import Subspace, echelon, identity, inverse, kernel, spin_up
from diffactor.errors import PrecisionError

PRECISIONS = (2, 3, 5, 8, 16, 40, 300)


def random_matrix(rng, height, width):
    entries = [fmpq(rng.randint(-9, 9), rng.randint(1, 9)) for _ in range(height * width)]
    return fmpq_mat(height, width, entries)


def of_low_rank(rng):
    height, width, rank = rng.randint(1, 6), rng.randint(1, 6), rng.randint(1, 4)
    return random_matrix(rng, height, rank) * random_matrix(rng, rank, width)


def invertible(rng, size):
    while (matrix := random_matrix(rng, size, size)).det() == 0:
        pass
    return matrix


def scaling(rng, size, digits):
    return fmpq_mat(
        [[fmpq(10) ** rng.randint(-digits, digits) * (i == j) for j in range(size)] for i in range(size)]
    )


def assert_encloses(space: Subspace, exact: fmpq_mat):
    """The space holds the basis of the exact row space that has the same pivots."""
    reduced, rank = exact.rref()
    rows = reduced.tolist()[:rank]
    assert space.dimension == rank
    if rank:
        basis = fmpq_mat([[row[j] for j in space.pivots] for row in rows]).inv() * fmpq_mat(rows)
        with ctx.workprec(20000):
            assert space.basis.contains(acb_mat(basis))


@pytest.mark.parametrize("leftmost", [False, True])
def test_rank_is_never_too_large_and_right_at_high_precision(leftmost):
    rng = random.Random(1)
    for _ in range(60):
        exact = of_low_rank(rng)
        for bits in PRECISIONS:
            with ctx.workprec(bits):
                try:
                    space = echelon(acb_mat(exact), leftmost)
                except PrecisionError:
                    assert bits < 40
                    continue
            assert space.dimension <= exact.rank()
            if space.dimension == exact.rank() or bits == 300:
                assert_encloses(space, exact)
        assert all(entry.rad() < 1e-70 for entry in space.basis.entries())
        if leftmost:
            rows = exact.rref()[0].tolist()[: exact.rank()]
            assert space.pivots == [next(j for j, c in enumerate(row) if c) for row in rows]


def test_kernel_is_never_too_small_and_right_at_high_precision():
    rng = random.Random(2)
    for _ in range(60):
        exact = of_low_rank(rng)
        solutions, nullity = exact.numer_denom()[0].nullspace()
        for bits in PRECISIONS:
            with ctx.workprec(bits):
                try:
                    space = kernel(acb_mat(exact))
                except PrecisionError:
                    continue
            assert space.dimension >= nullity
        assert_encloses(space, fmpq_mat(solutions.transpose()))


def test_scaling_by_a_thousand_digits_costs_no_precision():
    rng = random.Random(3)
    for _ in range(20):
        exact = scaling(rng, 6, 1000) * random_matrix(rng, 6, 4) * random_matrix(rng, 4, 6)
        exact *= scaling(rng, 6, 1000)
        with ctx.workprec(64):
            assert_encloses(echelon(acb_mat(exact)), exact)


def test_inverse_encloses_and_refuses_singular_matrices():
    rng = random.Random(4)
    for _ in range(20):
        exact = scaling(rng, 4, 500) * invertible(rng, 4) * scaling(rng, 4, 500)
        singular = random_matrix(rng, 4, 3) * random_matrix(rng, 3, 4)
        with ctx.workprec(64):
            enclosure = inverse(acb_mat(exact))
        with ctx.workprec(500):
            assert enclosure.contains(acb_mat(exact.inv()))
        for bits in PRECISIONS:
            with ctx.workprec(bits), pytest.raises(PrecisionError):
                inverse(acb_mat(singular))


def test_spin_up_stays_inside_a_planted_subspace_and_fills_it():
    rng = random.Random(5)
    for _ in range(30):
        size = rng.randint(2, 6)
        inner = rng.randint(1, size)
        change, matrices = invertible(rng, size) * scaling(rng, size, 100), []
        for _ in range(3):
            block = random_matrix(rng, size, size)
            for i in range(inner):
                for j in range(inner, size):
                    block[i, j] = 0
            matrices.append(change.inv() * block * change)
        for bits in PRECISIONS:
            with ctx.workprec(bits):
                try:
                    orbit = spin_up([acb_mat(m) for m in matrices], acb_mat(change).tolist()[0])
                except PrecisionError:
                    continue
            assert orbit.dimension <= inner
        assert_encloses(orbit, fmpq_mat(change.tolist()[:inner]))


def test_an_exact_subalgebra_needs_only_the_leading_bits_of_a_matrix():
    size = 6
    shift = acb_mat([[int(i == j + 1) for j in range(size)] for i in range(size)])
    # As far as its four known bits tell, this matrix has rank one.
    blurred = acb_mat(size, size, [arb(2) ** 3000 * arb(1, 0.06)] * size**2)
    seed = identity(size).tolist()[0]
    assert not spin_up([blurred], seed).is_full
    assert spin_up([blurred], seed, [shift**k for k in range(size)]).is_full


def test_infinite_and_undefined_entries_prove_nothing():
    for bad in (arb("nan"), arb(0, "inf"), arb(1, 2)):
        assert echelon(acb_mat([[bad, bad], [bad, bad]])).dimension == 0
        assert spin_up([identity(2)], [acb(bad), acb(bad)]).dimension == 0
    with pytest.raises(PrecisionError):
        echelon(acb_mat([[1, arb("nan")], [1, 1]]))
