"""Root clusters against planted roots."""

import random

import pytest
from flint import acb, acb_poly, arb, ctx, fmpq

from diffactor.balls.clusters import root_clusters
from diffactor.errors import PrecisionError


def test_clusters_count_planted_roots_and_separate_them_at_high_precision():
    rng = random.Random(1)
    for _ in range(40):
        planted = {
            (fmpq(rng.randint(-9, 9), rng.randint(1, 4)), rng.randint(-1, 1)): rng.randint(1, 3)
            for _ in range(rng.randint(1, 4))
        }
        with ctx.workprec(2000):
            roots = [acb(*root) for root, multiplicity in planted.items() for _ in range(multiplicity)]
        for bits in (2, 4, 8, 16, 53, 250):
            with ctx.workprec(bits):
                try:
                    clusters = root_clusters(acb_poly.from_roots(roots))
                except PrecisionError:
                    assert bits < 53
                    continue
            assert sum(cluster.multiplicity for cluster in clusters) == len(roots)
            for k, cluster in enumerate(clusters):
                assert sum(map(cluster.ball.contains, roots)) == cluster.multiplicity
                assert not any(cluster.ball.overlaps(other.ball) for other in clusters[:k])
        assert sorted(cluster.multiplicity for cluster in clusters) == sorted(planted.values())
        for cluster in clusters:
            assert cluster.ball.rad() < 1e-10 and cluster.estimate.rad() < 1e-45
            assert any(map(cluster.estimate.overlaps, roots))


def test_a_dominant_root_is_isolated_with_few_bits():
    with ctx.workprec(40):
        clusters = root_clusters(acb_poly.from_roots([arb(10) ** 1000, 1, 2, arb(10) ** -1000]))
        assert any(c.multiplicity == 1 and c.ball.overlaps(acb(10) ** 1000) and c.ball != 0 for c in clusters)


def test_an_exact_power_is_one_cluster():
    (cluster,) = root_clusters(acb_poly([0, 0, 0, 1]))
    assert cluster.multiplicity == 3 and cluster.ball.contains(0) and cluster.ball.rad() < 1e-10


def test_an_undefined_coefficient_is_a_precision_error():
    with pytest.raises(PrecisionError):
        root_clusters(acb_poly([arb("nan"), 1]))
