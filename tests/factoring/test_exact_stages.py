import random
from fractions import Fraction
from math import prod

import pytest
from planted import AIRY, ELLIPTIC, HALF, THIRD, Dx, bessel, gauss, theta, x

from diffactor import factor, formal_solutions, random_operator, symmetric_product
from diffactor.exact.seeds import Series, local_tests
from diffactor.factoring.eigenring import eigenring_stage
from diffactor.factoring.growth import Growth
from diffactor.factoring.local_to_global import local_to_global_stage
from diffactor.factoring.sieves import curvature_stage, fuchs_stage, rational_stage
from diffactor.factoring.task import Irreducible, Task
from diffactor.fields.constants import QQ, square_root
from diffactor.modular.residues import residues
from diffactor.operators.splitting import Splitting
from diffactor.scheduling.steps import finish, interleave, limited

SMALL_PRIMES = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37]
I, SQRT2 = square_root(-1), square_root(2)  # noqa: E741


def task_for(operator):
    return Task(operator.primitive(), random.Random(0))


def run(stage, operator, *arguments):
    return finish(stage(task_for(operator), *arguments))


def assert_split(outcome, operator):
    assert isinstance(outcome, Splitting) and 0 < outcome.right.order < operator.order
    assert outcome.left * outcome.middle * outcome.right == operator.primitive()


def test_curvature_proves_generic_operators_and_narrows_products():
    first, second = (random_operator(order, [0, 1, 3], seed=order) for order in (2, 3))
    assert run(curvature_stage, second).proof["kind"] == "p-curvature"
    task = task_for(first * second)
    assert finish(curvature_stage(task)) is None and task.orders == {2, 3}


@pytest.mark.parametrize(
    ("operator", "order"),
    [
        (Dx**2 + 1, 1),
        (Dx**3 - 2, 1),
        (theta**4 + theta + 1, 1),
        (AIRY.shift(I).lclm(AIRY.shift(-I)), 2),
        (bessel(THIRD).twist(SQRT2).lclm(bessel(THIRD).twist(-SQRT2)) * AIRY, 4),
    ],
)
@pytest.mark.parametrize("prime", SMALL_PRIMES)
def test_curvature_keeps_factors_that_need_an_extension(operator, order, prime):
    task = task_for(operator.over(QQ))
    assert finish(curvature_stage(task, [prime])) is None and order in task.orders


def test_fuchs_relation_matches_the_classical_criterion_for_gauss_equations():
    values = [Fraction(n, 2) for n in range(-2, 3)] + [THIRD]
    for a in values:
        for b in values:
            for c in (1, HALF, -THIRD, 4 * THIRD):
                reducible = any(Fraction(v).denominator == 1 for v in (a, b, c - a, c - b))
                assert isinstance(run(fuchs_stage, gauss(a, b, c)), Irreducible) != reducible


def test_fuchs_relation_stays_valid_when_it_runs_out_of_steps():
    primes = [(2, 3, 5, 7, 11, 13, 17), (19, 23, 29, 31, 37, 41, 43)]
    first, second = (prod(theta**3 - theta**2 / p + 2 for p in group) for group in primes)
    relation = task_for((first - x * second) * ELLIPTIC).local.fuchs
    assert not relation.sharp and 2 in relation.orders


def test_conjugate_points_choose_their_exponents_independently():
    # (x - I)^(1/3) and its conjugate: each factor takes 1/3 at one point and 0 at the other.
    operator = (Dx - THIRD / (x - I)).lclm(Dx - THIRD / (x + I)).over(QQ)
    assert task_for(operator).local.fuchs.orders == {1}


def test_rational_solutions_split_on_either_side():
    first_order = Dx - 2 * x / (x**2 + 1) + 30 / x
    assert_split(run(rational_stage, AIRY * first_order, False), AIRY * first_order)
    assert_split(run(rational_stage, first_order * AIRY, True), first_order * AIRY)


HYPERGEOMETRIC = theta**3 - x * (theta + HALF) * (theta + THIRD) * (theta + Fraction(7, 6))


@pytest.mark.parametrize(
    "operator",
    [
        ELLIPTIC * HYPERGEOMETRIC,
        Dx * symmetric_product(ELLIPTIC, ELLIPTIC),
        ELLIPTIC * (x * Dx - 2),
        (x * Dx**2 + 1) * Dx,
        AIRY * bessel(1),
        (x * Dx**2 + HALF * Dx - 1) * AIRY.substitute(1 / x),
    ],
)
def test_every_local_test_sees_a_planted_factor(operator):
    task = task_for(operator)
    for index, place in enumerate(task.places):
        for test in local_tests(place):
            seeds = test.seeds(task.local.adjoint.operator)
            sides = [
                finish(limited(Growth(task, seed, index, adjoint).run(residues(seed.field)), 0.3))
                for adjoint, seed in enumerate(seeds)
            ]
            assert not all(isinstance(side, dict) for side in sides)


@pytest.mark.parametrize("special", [-3, -1, 0, 1, 2, 3, 5])
def test_the_reflection_seed_is_the_coefficient_of_the_logarithm(special):

    operator = x * (1 - x) * Dx**4 + (3 - special + 5 * x) * Dx**3 + (2 + x) * Dx**2 + 7 * Dx + 1 + x
    task = task_for(operator)
    (test,) = local_tests(next(place for place in task.places if place.point == 0))
    (found,) = Series(test.seeds(task.local.adjoint.operator)[0], QQ).columns(range(1), 0, 4)
    logarithm = next(s.series[1] for s in formal_solutions(operator, 0, 14) if len(s.series) > 1).numerators[
        0
    ]
    while not logarithm[0]:
        logarithm = logarithm.right_shift(1)
    assert found / found[0] == logarithm.truncate(4) / logarithm[0]


@pytest.mark.parametrize("prime", [101, 1009])
@pytest.mark.parametrize(
    "build",
    [
        lambda p: gauss(THIRD + Fraction(1, p), HALF, 1),  # the prime divides a denominator
        lambda p: (x * (x - p) * (x - 1)) * Dx**2 + (3 * x**2 - 2 * x) * Dx + x + 5,  # it merges two points
        lambda p: ELLIPTIC * gauss(THIRD, THIRD, 2) + p,  # the operator splits modulo the prime
    ],
)
def test_an_unlucky_prime_costs_only_time(build, prime):
    irreducible = build(prime)
    assert isinstance(run(local_to_global_stage, irreducible, [prime]), Irreducible)
    assert_split(run(local_to_global_stage, ELLIPTIC * irreducible, [prime]), ELLIPTIC * irreducible)


def test_the_usual_primes_may_be_unlucky_too():
    unlucky = prod(residue.prime for residue, _ in zip(residues(QQ), range(3), strict=False))
    assert len(factor(ELLIPTIC * gauss(THIRD, THIRD, 2) + unlucky, method="exact").factors) == 1
    product = (ELLIPTIC + unlucky) * (ELLIPTIC + Fraction(1, unlucky))
    assert [part.order for part in factor(product, method="exact").factors] == [2, 2]


def test_the_eigenring_splits_two_copies():
    operator = AIRY.lclm(AIRY.image_annihilator(Dx + x))
    outcome = run(eigenring_stage, operator)
    assert_split(outcome, operator)
    assert outcome.right.field is QQ
    assert run(eigenring_stage, AIRY * ELLIPTIC) is None


def test_a_costly_stage_cannot_hold_up_a_cheap_one():
    def stage(costs, outcome):
        yield from costs
        return outcome

    proof = Irreducible({"kind": "test"})
    stages = [(1, stage([1, 1e30], Dx)), (1, stage([1] * 50, proof))]
    assert sum(interleave(stages)) == 51
