"""Balls and constants as points, and values at many points."""

import random
import warnings

import pytest
from flint import acb, acb_mat, arb, ctx, fmpq
from taylor import assert_encloses, random_operator, random_point

from diffactor.analytic.continuation import values
from diffactor.analytic.series import taylor
from diffactor.api.numerics import evaluate, transition_matrix
from diffactor.errors import InputError

ARCTANGENT, LOGARITHM = "(x^2 + 1)*Dx^2 + 2*x*Dx", "x*Dx^2 + Dx"


@pytest.fixture(autouse=True)
def accurate_truth_and_no_stray_warning():
    with ctx.workprec(1500), warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


def corners(ball):
    real, imag = acb(ball).real, acb(ball).imag
    return [
        acb(real.mid() + s * real.rad(), imag.mid() + t * imag.rad()) for s in (-1, 0, 1) for t in (-1, 0, 1)
    ]


def arctangent(a, b):
    return acb_mat([[1, (b.atan() - a.atan()) * (1 + a * a)], [0, (1 + a * a) / (1 + b * b)]])


@pytest.mark.parametrize("seed", range(20))
def test_the_result_holds_for_every_point_of_the_balls(seed):
    rng = random.Random(seed)
    radius = 2.0 ** -rng.choice([2, 3, 6, 40])
    a, b = (acb(arb(rng.uniform(1, 3), radius), arb(rng.uniform(-2, 2), radius) * (seed % 2)) for _ in "ab")
    with pytest.warns(RuntimeWarning, match="too wide for the accuracy"):
        found = transition_matrix(ARCTANGENT, [a, b])
    assert all(found.contains(arctangent(u, v).mid()) for u in corners(a) for v in corners(b))
    assert radius > 0.1 or all(z.rad() < 2000 * radius for z in found.entries())


@pytest.mark.parametrize("radius", [2.0**-60, 2.0**-10, 0.5, 3.0])
def test_the_bound_within_a_ball_is_nearly_reached(radius):
    with pytest.warns(RuntimeWarning) as caught:
        found = evaluate("Dx - 1", [1], [0, arb(0, radius)], digits=30)
    assert caught[0].filename == __file__ and found.imag.is_zero()
    assert found.contains(arb(radius).exp().mid()) and found.rad() < 1.01 * radius * arb(radius).exp()


def test_narrow_balls_give_the_accuracy_and_wide_initial_values_say_so():
    found = evaluate("Dx^2 + 1", [arb(2).log(), acb(0, arb.pi())], [arb(1) / 3, arb(5).sqrt()], digits=300)
    angle = arb(5).sqrt() - arb(1) / 3
    assert_encloses(
        acb_mat([[found]]), acb_mat([[acb(arb(2).log() * angle.cos(), arb.pi() * angle.sin())]]), 996
    )
    assert evaluate(LOGARITHM, [0, 1], [arb(0), acb(2)]).contains(1)
    with pytest.warns(RuntimeWarning, match="too wide"):
        found = evaluate("Dx - 1", [arb(1, 0.25)], [0, 1])
    assert all(found.contains((arb.const_e() * t).mid()) for t in (0.75, 1.25)) and found.rad() < 0.7


@pytest.mark.parametrize(
    "path",
    [
        [1, arb(0.5, 0.6)],
        [1, arb(0, 0.1)],
        [0, acb(-1, arb(0, 1e-30))],
        [acb(1, arb(0.01, 0.1)), -1],
        [1, acb(-1, arb(0.01, 0.1)), "-I"],
        [acb(1, arb(0, 0.1)), 0, 1],
    ],
)
def test_balls_that_leave_the_branch_open_are_refused(path):
    with pytest.raises(InputError, match="too wide: it comes too near the singular point 0"):
        transition_matrix(LOGARITHM, path, side="left")


def test_real_balls_pass_a_singular_point_and_lie_on_its_cut():
    truth = acb_mat([[acb(-arb.pi()).log()]])
    for initial, path in [([0, 1], [1, -arb.pi()]), ([0, 1], [1, 0, "-pi"]), ([1, 0], [0, "-pi"])]:
        assert_encloses(acb_mat([[evaluate(LOGARITHM, initial, path, side="right")]]), truth, 49)


@pytest.mark.parametrize("bits", [2, 300])
@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("pi", lambda: arb.pi()),
        ("log(2)", lambda: arb(2).log()),
        ("0.1*Pi^2 + I/e", lambda: acb(arb.pi() ** 2 / 10, arb(-1).exp())),
        ("sqrt(pi)/gamma(1/3) - -1e-1", lambda: arb.pi().sqrt() / (arb(1) / 3).gamma() + fmpq(1, 10)),
        ("exp(0) + cos(0)", lambda: arb(2)),
        ("RootOf(e^2 - 2, 1.4)", lambda: arb(2).sqrt()),
        ("exp(300)", lambda: arb(300).exp()),
        ("(1 + exp(-400)) - 1", lambda: arb(-400).exp()),
    ],
)
def test_constants_are_enclosed_as_tightly_as_needed(text, truth, bits):
    expected = acb_mat([[1, acb(truth()).log()], [0, 1 / truth()]])
    assert_encloses(transition_matrix(LOGARITHM, [1, text], bits=bits), expected, bits)


def test_a_constant_initial_value_of_a_large_solution():
    assert_encloses(
        acb_mat([[evaluate("Dx - 1", ["pi"], [0, 400], digits=3)]]), acb_mat([[arb.pi() * arb(400).exp()]]), 9
    )


@pytest.mark.parametrize("digits", [1, 40])
@pytest.mark.parametrize("kept", [0, 6000])
@pytest.mark.parametrize(("initial", "path"), [([1, 0], [0]), ([0, 1], [1]), ([0, 1], [1, "I", 2])])
def test_many_points_get_the_principal_logarithm(initial, path, kept, digits, monkeypatch):
    monkeypatch.setattr(values, "MOST_KEPT_BITS", kept)
    points = [acb(x, y) / 8 for x in range(-17, 9, 3) for y in (-2, -1, -(2.0**-70), 0, 2.0**-70, 1)]
    random.Random(0).shuffle(points)
    found = evaluate(LOGARITHM, initial, path, at=points, digits=digits, side="right")
    assert_encloses(acb_mat([found]), acb_mat([[point.log() for point in points]]), 3 * digits)


@pytest.mark.parametrize("seed", range(8))
def test_many_points_against_one_at_a_time(seed):
    rng = random.Random(seed)
    operator, path = random_operator(rng), [f"1/11 + {rng.randint(-1, 1)}*I/7"]
    initial, centres = (
        [rng.randint(-3, 3) for _ in range(operator.order)],
        [random_point(rng) for _ in range(3)],
    )
    points = [f"{centre} + 1/97 + ({random_point(rng)})/40" for centre in centres for _ in range(5)]
    found = evaluate(operator, initial, path, at=points, digits=2, side="left")
    truth = [evaluate(operator, initial, [*path, point], side="left") for point in points]
    assert_encloses(acb_mat([found]), acb_mat([truth]), 6)


def test_many_points_share_a_few_discs(monkeypatch):
    summed, original = [], taylor.TaylorDisc._sum
    monkeypatch.setattr(
        taylor.TaylorDisc, "_sum", lambda *arguments: summed.append(1) or original(*arguments)
    )
    points = [arb(k) / 100 for k in range(500)]
    found = evaluate(ARCTANGENT, [0, 1], [0], at=points)
    assert_encloses(acb_mat([found]), acb_mat([[point.atan() for point in points]]), 49)
    assert 0 < len(summed) < 10 and all(value.imag.is_zero() for value in found)


def test_many_points_may_be_wide_singular_repeated_or_none():
    with pytest.warns(RuntimeWarning):
        found = evaluate("2*x*Dx - 1", [1], [1], at=[arb(4, 0.25), 0, 4, 4, 1])
    assert all(found[0].contains(arb(x).sqrt().mid()) for x in (3.75, 4.25)) and found[1].is_zero()
    assert_encloses(acb_mat([found[2:]]), acb_mat([[2, 2, 1]]), 49)
    assert evaluate("Dx - 1", [1], [0], at=[]) == [] and evaluate("x", [], [0], at=[1, 2]) == [0, 0]


def test_a_constant_may_be_astronomically_small():
    (entry,) = transition_matrix("Dx - 1", [0, "exp(-10^6)"], bits=100).entries()
    assert entry.contains(1) and entry.rad() < arb(2) ** -100
