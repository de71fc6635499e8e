"""Monodromy: the loops are what they claim to be, and the matrices are theirs."""

import cmath
import random
from functools import reduce
from itertools import pairwise
from operator import mul

import pytest
from flint import acb, acb_mat, arb, ctx, fmpq
from taylor import assert_encloses, assert_tight, plain_transition, random_operator, random_point

from diffactor.analytic.continuation.generators import LoopSystem
from diffactor.api.numerics import monodromy, transition_matrix
from diffactor.errors import InputError
from diffactor.text.parser import parse


@pytest.fixture(autouse=True)
def accurate_products():
    with ctx.workprec(600):
        yield


def identity(order):
    return acb_mat([[int(i == j) for j in range(order)] for i in range(order)])


def winding(loop, point):
    rays = [complex(vertex) - complex(point) for vertex in loop]
    return round(sum(cmath.phase(b / a) for a, b in pairwise(rays)) / (2 * cmath.pi))


def ordinary_at_infinity(text):
    """The operator after x -> 1/x + 1/7, which takes infinity to an ordinary point."""
    return parse(text).substitute(parse("1/x + 1/7"))


@pytest.mark.parametrize("bits", [2, 53, 200])
@pytest.mark.parametrize(
    "text",
    [
        "x*(1 - x)*Dx^2 + (1 - 2*x)*Dx - 1/4",
        "(x*Dx)^4 - x*(x*Dx + 1/5)*(x*Dx + 2/5)*(x*Dx + 3/5)*(x*Dx + 4/5)",
        "(x^3 - x + 1)*Dx^2 + (x^2 + 1/2)*Dx + x/3",
        "(x^2 - I)*(x - 2)*Dx^2 + x^2*Dx + x/5",
        "Dx^2 - x",
    ],
)
@pytest.mark.parametrize("base", [None, "1/3 + I"])
def test_the_product_of_all_local_monodromies_is_the_identity(text, base, bits):
    operator = ordinary_at_infinity(text)
    matrices = monodromy(operator, base=base, bits=bits).matrices
    for matrix in matrices:
        assert_tight(matrix, bits)
    assert reduce(mul, matrices).contains(identity(operator.order))


@pytest.mark.parametrize("seed", range(24))
def test_random_loops_go_round_their_point_and_give_their_matrix(seed):
    rng = random.Random(seed)
    operator = random_operator(rng)
    try:
        result = monodromy(operator, base=rng.choice([None, random_point(rng)]), bits=20)
    except InputError as error:
        assert "is singular" in str(error)
        return
    for k, (loop, matrix) in enumerate(zip(result.loops, result.matrices, strict=True)):
        assert loop[0] == loop[-1] == result.base
        assert [winding(loop, point) for point in result.points] == [
            int(j == k) for j in range(len(result.points))
        ]
        assert_encloses(matrix, transition_matrix(operator, loop, bits=60), 20)


def test_overlapping_discs_against_plain_steps():
    """Here an edge arrives a quarter turn away from the port that faces its origin."""
    operator = parse("(x^3 + x + 1)*Dx^2 + (x^2 + x)*Dx + 2*x + 2/3")
    result = monodromy(operator, base="7/2 - I/50", bits=5)
    for loop, matrix in zip(result.loops, result.matrices, strict=True):
        assert_encloses(matrix, plain_transition(operator, loop, 70), 5)


def test_legendre_has_integer_traces():
    first, second = monodromy(parse("x*(1 - x)*Dx^2 + (1 - 2*x)*Dx - 1/4"), base="1/2").matrices
    assert first.trace().contains(2) and second.trace().contains(2)
    assert (first * second).trace().contains(-2)


def test_apparent_points_have_the_exact_identity():
    operator = parse("2*x*Dx - 1").lclm(parse("3*(x^2 + 1)*Dx - 2*x"))
    result = monodromy(operator)
    trivial = [matrix == identity(2) for matrix in result.matrices]
    assert len(trivial) == 5 and sum(trivial) == 2
    for loop, matrix in zip(result.loops, result.matrices, strict=True):
        assert transition_matrix(operator, loop).overlaps(matrix)


def test_integer_exponents_with_a_logarithm_are_not_apparent():
    (matrix,) = monodromy(parse("x*Dx^2 - 2*Dx + 1")).matrices
    assert not matrix.overlaps(identity(2)) and matrix.trace().contains(2)


def test_points_are_as_accurate_as_the_matrices():
    points = monodromy(parse("(x^2 - 2*10^40)*Dx - 1"), bits=200).points
    assert_encloses(acb_mat([[abs(point) for point in points]]), acb_mat([[arb(2 * 10**40).sqrt()] * 2]), 200)


@pytest.mark.parametrize(
    "text",
    [
        "(x*Dx)^3*(x*Dx - 1/2) - x*(x*Dx + 1/3)^2*(x*Dx + 1/4)^2",
        "(x*Dx)*(x*Dx - 2)*(x*Dx - 5)*(x*Dx + 7) - x*(x*Dx + 1/3)^2*(x*Dx + 1/4)^2",
        "((x^2 + x + 1)*Dx)^3 + (x^2 + x + 1)*(x + 2)",
        "((x^2 + 2)*Dx)^2 + x",
        "(x*Dx - 120)*(x*Dx + 201/2) - x*(x*Dx + 301/3)*(x*Dx - 77/5)",
    ],
)
def test_frames_factor_the_matrices(text):
    system = LoopSystem(parse(text))
    assert isinstance(system.base, fmpq)
    for loop in system.loops:
        before = system.cost(loop, 800)
        frame, matrix = system.frame(loop, 800), system.matrix(loop, 800)
        assert 0 < system.cost(loop, 800) <= before
        order = matrix.nrows()
        assert_tight(matrix / sum(map(abs, matrix.entries())).mid(), 100)
        assert_tight(frame.formal, 100)
        assert (frame.basis * frame.formal * frame.inverse).overlaps(matrix)
        assert (frame.inverse * frame.basis).contains(identity(order))
        for i in range(order):
            for j in range(order):
                if j > i or frame.classes[i] != frame.classes[j]:
                    assert frame.formal[i, j] == acb(0)


def test_an_irregular_point_has_a_matrix_but_no_frame():
    system = LoopSystem(parse("x^2*Dx - 1 - x/3"))
    (loop,) = system.loops
    assert system.frame(loop, 60) is None
    assert_encloses(system.matrix(loop, 60), acb_mat([[acb(fmpq(2, 3)).exp_pi_i()]]), 40)


def test_astronomical_exponents_have_a_cost():
    system = LoopSystem(parse("x*(1 - x)*Dx^2 + (10^400 + 1/3 - x)*Dx - 1"))
    assert all(system.cost(loop, 64) > 1000 for loop in system.loops)


def test_a_loop_stays_near_its_base_when_the_next_point_is_far():
    """The solutions are 1 and the integral of x^(-1/2) (x - 10^30)^(1/6)."""
    system = LoopSystem(parse("x*(x - 10^30)*Dx^2 + (x/3 - 10^30/2)*Dx"), base=fmpq(1))
    loop = system.loops[0]
    assert max(abs(complex(vertex)) for vertex in system.polygon(loop)) < 2
    ratio = arb(10) ** -30
    integral = 2 * ratio.hypgeom_2f1(fmpq(-1, 6), fmpq(1, 2), fmpq(3, 2)) / (1 - ratio).root(6)
    assert_encloses(system.matrix(loop, 200), acb_mat([[1, -2 * integral], [0, -1]]), 170)


def test_the_cost_counts_fast_growth_between_two_clusters():
    """Within each pair of close points the solutions change slowly, whatever the constant."""
    lead = "x*(x - 1/10^9)*(x - 1)*(x - 1 - 1/10^9)"

    def dearest(constant):
        system = LoopSystem(parse(f"{lead}*(Dx^2 - {constant}) + 1/10^12"), base=fmpq(1, 2 * 10**9))
        return max(system.cost(loop, 64) for loop in system.loops)

    assert dearest(10**12) > 100 * dearest(1)
