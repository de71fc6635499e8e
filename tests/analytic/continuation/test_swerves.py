"""Paths through singular points, and a singular point as the base of the loops."""

import random
from functools import reduce
from operator import mul

import pytest
from flint import acb, acb_mat, arb, ctx
from taylor import assert_encloses, random_operator, random_rational

from diffactor.analytic.series.equation import Equation
from diffactor.api.numerics import evaluate, monodromy, transition_matrix
from diffactor.text.parser import parse

QUINTIC = "(x*Dx)^4 - 5*x*(5*x*Dx + 1)*(5*x*Dx + 2)*(5*x*Dx + 3)*(5*x*Dx + 4)"


@pytest.fixture(autouse=True)
def accurate_truth():
    with ctx.workprec(500):
        yield


@pytest.mark.parametrize("bits", [2, 60])
@pytest.mark.parametrize(
    ("path", "left", "right"),
    [
        ([1, -1], -1, 1),
        ([1, 0, -1], -1, 1),
        ([1, 0, 0, "I"], -1.5, 0.5),
        ([1, 0, 1], -2, 2),
        ([1, 0, "1 + I/10^90"], -2, 0),
        ([1, 0, "1 - I/10^90"], 0, 2),
        ([1, -1, 1, -1], -3, 3),
        ([1, "-1/10^30", 1], -2, 2),
    ],
)
def test_the_argument_that_a_swerve_adds(path, left, right, bits):
    for side, half_turns in (("left", left), ("right", right)):
        found = transition_matrix("x*Dx^2 + Dx", path, side=side, bits=bits)[0, 1]
        assert_encloses(acb_mat([[found]]), acb_mat([[acb(0, arb.pi() * half_turns)]]), bits)


@pytest.mark.parametrize("seed", range(12))
def test_a_swerve_is_a_path_just_beside_the_points(seed):
    rng = random.Random(seed)
    operator = random_operator(rng).lclm(parse(f"3*(x - {random_rational(rng)})*Dx - 1"))
    for side, height in (("left", "I/10^6"), ("right", "-I/10^6")):
        truth = transition_matrix(
            operator, ["-101/11", f"-101/11 + {height}", f"103/11 + {height}", "103/11"]
        )
        assert_encloses(transition_matrix(operator, ["-101/11", "103/11"], side=side, bits=10), truth, 10)


def test_a_swerve_between_singular_ends_and_at_algebraic_points():
    operator = parse("x*(x^2 + 2)*(x - 3*I)*Dx^2 + x^3*Dx + 1/5")
    found = transition_matrix(operator, ["-sqrt(-2)", "3*I"], side="right", bits=10)
    assert_encloses(found, transition_matrix(operator, ["-sqrt(-2)", "-I", 1, "2*I", "3*I"]), 10)


@pytest.mark.parametrize("path", [[0, 3], [0, "sqrt(2)", 3], [0, 2, -2, 3], [0, "sqrt(2)", "I", 3]])
def test_a_path_may_go_through_apparent_points(path):
    operator = parse("Dx - 1").lclm(parse("(x^2 + 2*x)*Dx - 2*x - 2"))
    assert {abs(complex(xi.ball())) for xi in Equation(operator).singularities} == {2**0.5}
    truth = acb_mat([[acb(3).exp() + 15]])
    assert_encloses(acb_mat([[evaluate(operator, [1, 3], path, digits=2)]]), truth, 6)


@pytest.mark.parametrize("bits", [2, 100])
def test_the_quintic_in_its_frobenius_basis(bits):
    """At the conifold point, M - 1 has the classical entry 200 ζ(3)/(2πi)^3 for the holomorphic period."""
    result = monodromy(QUINTIC, base=0, bits=bits)
    assert result.singular_base and complex(result.base) == 0
    at_zero, conifold = sorted(
        zip(result.points, result.matrices, strict=True), key=lambda p: abs(complex(p[0]))
    )
    turn = acb(0, 2 * arb.pi())
    formal = acb_mat(
        [[turn ** (i - j) / arb(i - j + 1).gamma() if i >= j else 0 for j in range(4)] for i in range(4)]
    )
    assert_encloses(at_zero[1], formal, bits)
    assert all(at_zero[1][i, j].is_zero() for j in range(4) for i in range(j))
    assert_encloses(acb_mat([[conifold[1][3, 3]]]), acb_mat([[1 + 200 * arb(3).zeta() / turn**3]]), bits)


@pytest.mark.parametrize(
    ("text", "base"),
    [
        ("(x*Dx)*(x*Dx - 3)*(x*Dx + 1/2) - x*(x + 2)*(x*Dx + 1/3)^3", 0),
        ("(x^2 + 1)*(x^2 - 2)*Dx^2 + x^3*Dx + 1/3", "I"),
        ("x*(x^2 - 1)*Dx^2 + (x^2 + 1/3)*Dx + x/5", -1),
        ("(x - I)*(x - sqrt(2))*Dx^2 + x*Dx + 1/3", "I"),
        ("x*(x - 1)^3*Dx^2 + Dx + 1", 0),
        ("x*(x + 1/10^20)*Dx^2 + x/3*Dx + 1/5", 0),
        ("lclm", 1),
        ("x*(x - 1)*Dx - 1/3", 1),
    ],
)
def test_the_loops_from_a_singular_base_give_their_matrices(text, base):
    operator = parse("2*x*Dx - 1").lclm(parse("2*Dx - 1")) if text == "lclm" else parse(text)
    result = monodromy(operator, base=base, bits=10)
    for loop, matrix in zip(result.loops, result.matrices, strict=True):
        assert loop[0] == loop[-1] == result.base and result.singular_base
        assert_encloses(matrix, transition_matrix(operator, loop), 10)
    assert reduce(mul, result.matrices).trace().overlaps(reduce(mul, monodromy(operator).matrices).trace())
