"""The three tests on planted matrices."""

import random

import pytest
from flint import acb_mat, ctx, fmpq_mat

from diffactor.balls.clusters import root_clusters
from diffactor.errors import PrecisionError
from diffactor.factoring.monodromy.criteria import (
    RandomElement,
    Spectrum,
    one_dimensional_eigenspaces,
    random_trial,
    simple_eigenvalue,
)
from diffactor.factoring.monodromy.representation import Representation


def planted(rng, pattern, split=False):
    """Three block triangular matrices in a hidden basis. Equal letters are isomorphic blocks, of size 2."""
    size = 2 * len(pattern)
    change = fmpq_mat(size, size, [rng.randint(-99, 99) for _ in range(size * size)])
    matrices = []
    for _ in range(3):
        blocks = {letter: [[rng.randint(-99, 99) for _ in "12"] for _ in "12"] for letter in sorted(pattern)}
        matrix = fmpq_mat(size, size)
        for i in range(size):
            for j in range(size):
                if i // 2 == j // 2:
                    matrix[i, j] = blocks[pattern[i // 2]][i % 2][j % 2]
                elif i < j and not split:
                    matrix[i, j] = rng.randint(-99, 99)
        matrices.append(change * matrix * change.inv())
    return matrices


def module_of(matrices):
    return Representation.plain([acb_mat(matrix) for matrix in matrices], matrices[0].nrows())


@pytest.mark.parametrize("split", [False, True])
@pytest.mark.parametrize("pattern", ["ab", "aa", "aab", "aba", "aaa", "abab"])
def test_a_reducible_module_is_never_called_irreducible_and_shows_a_submodule(pattern, split):
    rng = random.Random(f"{pattern}{split}")
    for seed in range(3):
        matrices = planted(rng, pattern, split)
        for bits in (3, 6, 12, 24, 48, 96, 800):
            with ctx.workprec(bits):
                try:
                    trial = random_trial(module_of(matrices), RandomElement(seed, 2))
                except PrecisionError:
                    assert bits < 800
                    continue
            assert not trial.proves_irreducibility
        # Only the third test applies where every block has a twin.
        assert (trial.criterion is None) == all(pattern.count(letter) > 1 for letter in pattern)
        space = trial.candidates[0]
        assert space.dimension in range(2, 2 * len(pattern), 2)
        with ctx.workprec(800):
            for matrix in matrices:
                rest = space.reduce((space.basis * acb_mat(matrix).transpose()).tolist())
                assert all(entry.contains(0) and entry.rad() < 1e-20 for row in rest for entry in row)


def test_random_matrices_are_proved_irreducible():
    rng = random.Random(1)
    for size in range(2, 9):
        matrices = [fmpq_mat(size, size, [rng.randint(-9, 9) for _ in range(size**2)]) for _ in range(2)]
        with ctx.workprec(100):
            trial = random_trial(module_of(matrices), RandomElement(size, 2))
        assert trial.proves_irreducibility and trial.criterion == "simple-eigenvalue"


def test_a_jordan_block_serves_the_second_test_and_not_the_first():
    up = fmpq_mat([[1, 1, 0], [0, 1, 1], [0, 0, 1]])
    with ctx.workprec(200):
        spectrum = Spectrum(acb_mat(up), root_clusters(acb_mat(up).charpoly()))
        assert simple_eigenvalue(module_of([up, up.transpose()]), spectrum) is None
        assert one_dimensional_eigenspaces(module_of([up, up.transpose()]), spectrum).proves_irreducibility
        assert one_dimensional_eigenspaces(module_of([up]), spectrum).candidates[0].dimension == 1
