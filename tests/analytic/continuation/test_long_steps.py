import dataclasses
import random
from functools import reduce
from math import factorial

import pytest
from flint import acb, acb_mat, acb_series, ctx, fmpq
from taylor import assert_encloses, random_operator, random_point

from diffactor.analytic.continuation import costs, transport
from diffactor.analytic.continuation.generators import LoopSystem
from diffactor.analytic.plane.merging import LongStep
from diffactor.analytic.plane.points import Point
from diffactor.analytic.series import discs
from diffactor.analytic.series.equation import Equation
from diffactor.analytic.series.long_steps import LongDisc
from diffactor.analytic.series.summation import Goal
from diffactor.api.numerics import monodromy, transition_matrix
from diffactor.errors import PrecisionError
from diffactor.operators.operator import Operator
from diffactor.text.parser import parse


class Powers:
    """The solutions x^(1/3) (x - point)^e for the exponents e."""

    def __init__(self, point, exponents):
        self.point, self.exponents = point, exponents
        factors = (parse(f"Dx - 1/(3*x) - {e}/(x - ({point.real} + {point.imag}*I))") for e in exponents)
        self.operator = reduce(Operator.lclm, factors)

    def wronskian(self, x):
        order, line = len(self.exponents), acb_series([x, 1], prec=len(self.exponents) + 1)
        series = ((line.log() / 3).exp() * (line - self.point.ball()) ** e for e in self.exponents)
        return acb_mat([[f[k] * factorial(k) for k in range(order)] for f in series]).transpose()

    def transition(self, start, end):
        with ctx.workprec(4000):
            return self.wronskian(end.ball()) * self.wronskian(start.ball()).inv()


def point(real, imag=0):
    return Point(fmpq(real), fmpq(imag))


@pytest.mark.parametrize("pole", [0.0, -2.5, 5.0])
@pytest.mark.parametrize(
    ("place", "exponents"),
    [
        (point(4), [0, 2]),
        (point("7/2"), [0, 1, 3]),
        (point("10/3"), [1]),
        (point("9/2"), [0, 2, 3]),
        (point(4, "1/3"), [1, 2, 3]),
        (point(4, "-1/2"), [0, 1, 3, 4]),
        (point(40), [0, 1, 2]),
    ],
)
def test_a_long_step_holds_the_closed_form_however_few_its_terms_and_bits(
    place, exponents, pole, monkeypatch
):
    powers, start, end = Powers(place, exponents), point(3), point(5)
    equation, truth = Equation(powers.operator), powers.transition(start, end)
    removed = next((xi for xi in equation.singularities if xi.removable), None)
    assert (removed is None) == (exponents == [0, 1, 2])
    spoiled = [{"most_terms": n} for n in (12, 25, 60)] + [
        {"precision": p, "most_terms": 90} for p in (3, 25, 50, 80)
    ]
    finite = 0
    for changes in [*spoiled, {}]:
        monkeypatch.setattr(discs, "Goal", lambda *a, c=changes: dataclasses.replace(Goal(*a), **c))
        monkeypatch.setattr("diffactor.analytic.series.summation.LONGEST_BLOCK", 5 if changes else 99)
        disc = LongDisc(equation, LongStep(start, end, 1.0, pole, removed, []))
        disc.adopt(discs.Expansion(disc._sum(150), 200, 0))
        try:
            found = disc.transfer(2, 0)
        except PrecisionError:
            continue
        finite += 1
        with ctx.workprec(4000):
            assert found.overlaps(truth)
    assert finite > 2
    assert_encloses(found, truth, 100)


@pytest.mark.parametrize("bits", [2, 53, 3100])
def test_a_path_over_an_apparent_point(bits):
    powers = Powers(point("7/2"), [0, 1, 3])
    found = transition_matrix(powers.operator, ["1/50", 5], bits=bits)
    assert_encloses(found, powers.transition(point("1/50"), point(5)), bits)


def test_an_apparent_point_with_a_higher_exponent_is_not_removable():
    equation = Equation(Powers(point(2), [0, 3]).operator)
    assert [xi.removable for xi in equation.singularities if xi.place.apparent] == [False]


def test_a_pole_with_a_leading_coefficient_of_low_degree():
    """The solutions are 1, x and x log(x) - x."""
    with ctx.workprec(200):
        truth = acb_mat(
            [[1, 999, 1000 * acb(1000).log() - 999], [0, 1, acb(1000).log()], [0, 0, 1 / acb(1000)]]
        )
    equation = Equation(parse("x*Dx^3 + Dx^2"))
    product = acb_mat(3, 3) + 1
    with ctx.workprec(200):
        for a, b in [(1, 10), (10, 100), (100, 1000)]:
            disc = LongDisc(equation, LongStep(point(a), point(b), 0.7, -2.5, None, []))
            disc.ensure(120, [2])
            product = disc.transfer(2, 0) * product
    assert_encloses(product, truth, 60)


@pytest.mark.parametrize("seed", range(10))
def test_long_steps_against_their_legs(seed, monkeypatch):
    rng, made = random.Random(seed), []
    operator = parse(f"(x^2 + {rng.randint(-3, 3)}*x + 3)*Dx - x/2 - 1").lclm(parse("3*(x - 1/9)*Dx - 1"))
    operator = operator if seed % 2 else random_operator(rng)
    path = ["1/7 + I/5", random_point(rng) + " + I/11", "-30 + I/3", random_point(rng) + " - I/13"]
    monkeypatch.setattr(transport, "LongDisc", lambda *a: made.append(a) or LongDisc(*a))
    bits = rng.choice([2, 9, 80])
    found = [
        transition_matrix(operator, path, bits=bits),
        *monodromy(operator, base=path[0], bits=bits).matrices,
    ]
    assert made or not seed % 2
    monkeypatch.setattr(costs, "prices", lambda *a: None)
    truths = [
        transition_matrix(operator, path, bits=150),
        *monodromy(operator, base=path[0], bits=150).matrices,
    ]
    for matrix, truth in zip(found, truths, strict=True):
        assert_encloses(matrix, truth, bits)


def test_loops_that_were_planned_with_long_steps_serve_any_precision():
    """The monodromy at 0 is the scalar exp(2πi/3), and the way there leads over an apparent point."""
    system = LoopSystem(Powers(point(3), [0, 2]).operator, base=fmpq(7))
    assert any(
        isinstance(t.disc, LongDisc) for t in system.transport.transitions(system.loops[0].branch.route)
    )
    with ctx.workprec(4000):
        truth = acb_mat(2, 2) + acb(fmpq(2, 3)).exp_pi_i()
    for bits in (60, 3100):
        assert_encloses(system.matrix(system.loops[0], bits), truth, bits - 50)
