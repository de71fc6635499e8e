"""Seeded property tests. PLANTED_CASES=2000 in the environment runs them at length."""

import json
import os
import random
from math import prod

import pytest
from planted import piece, planted

from diffactor import factor, verify
from diffactor.factoring.local_to_global import local_to_global_stage
from diffactor.factoring.sieves import curvature_stage, fuchs_stage
from diffactor.factoring.task import Irreducible, Task
from diffactor.local.analysis import LocalData
from diffactor.scheduling.steps import finish, limited

CASES = int(os.environ.get("PLANTED_CASES", "40"))


def assert_factors(operator, orders, method):
    result = factor(operator, method=method)
    assert result.proved
    assert sorted(part.order for part in result.factors) == orders
    assert prod(result.factors) == operator
    assert all(part == part.primitive() for part in result.factors[1:])
    verify(json.loads(json.dumps(result.to_dict())))


@pytest.mark.parametrize("seed", range(CASES))
@pytest.mark.parametrize("irregular", [False, True])
def test_planted_orders_are_found(seed, irregular):
    assert_factors(*planted(random.Random(seed), irregular), "exact" if seed % 2 else "auto")


@pytest.mark.parametrize("seed", range(CASES // 4))
def test_monodromy_alone_agrees(seed):
    assert_factors(*planted(random.Random(seed), max_order=5), "monodromy")


@pytest.mark.parametrize("seed", range(CASES))
def test_no_stage_rules_out_a_planted_factor(seed):
    rng = random.Random(seed)
    right = planted(rng, irregular=seed % 2, max_order=4)[0].primitive()
    operator = (piece(rng, irregular=seed % 2) * right).primitive()
    local = LocalData(operator)
    assert right.degree <= local.fuchs.degree_bound(right.order)
    left = operator.right_divmod(right)[0].adjoint().primitive()
    assert left.degree <= local.adjoint.fuchs.degree_bound(left.order)
    small_primes = [2, 3, 5, 7, 11, 13, 17, 19, 23]
    for stage, arguments in [
        (curvature_stage, [small_primes]),
        (fuchs_stage, []),
        (local_to_global_stage, [small_primes]),
    ]:
        task = Task(operator, rng)
        assert not isinstance(finish(limited(stage(task, *arguments), 1)), Irreducible)
        assert right.order in task.orders
