"""Each way of doing less, against the way of doing more."""

import random

import pytest
from flint import acb_mat, ctx, fmpq
from gmpy2 import mpz
from taylor import assert_encloses, plain_transition, random_operator, random_point

from diffactor.analytic.continuation import costs, paths
from diffactor.analytic.continuation.costs import simplest_between
from diffactor.analytic.continuation.generators import LoopSystem
from diffactor.analytic.plane import singularities
from diffactor.analytic.plane.points import Symmetry
from diffactor.analytic.series import recurrence, splitting, tuning
from diffactor.analytic.series import summation as series
from diffactor.analytic.series.equation import Equation
from diffactor.analytic.series.packing import Slots
from diffactor.api.numerics import monodromy, transition_matrix
from diffactor.errors import InputError
from diffactor.text.parser import parse

QUINTIC = "(x*Dx)^4 - x*(x*Dx + 1/5)*(x*Dx + 2/5)*(x*Dx + 3/5)*(x*Dx + 4/5)"
CASES = [
    (QUINTIC, [0, "1/2 + I", 2, "1 - I", 1]),
    ("(x^2 + 1)*Dx^3 + 3*x*Dx^2 + (1 + I)*Dx + 1/3", ["I", "1/3 + I/5", -2, "-I"]),
    ("(x*Dx)*(x*Dx - 3)*(x*Dx - 1/2) - x*(x + 2)*(x*Dx + 1/3)^3", [0, "-1/3", "-2 + I/2", -4]),
    ("Dx^3 - x", [0, 4]),
]


def random_path(rng, operator):
    """A path with ordinary vertices that meets no singular point."""
    while True:
        path = [random_point(rng) for _ in range(rng.randint(2, 4))]
        try:
            transition_matrix(operator, [path[-1], "1/11 + I/13", *path, path[0]], bits=1)
        except InputError:
            continue
        return path + path[: rng.randint(0, 1)]


@pytest.mark.parametrize("seed", range(10))
def test_random_paths_against_plain_steps(seed):
    rng = random.Random(seed)
    operator = random_operator(rng)
    path, bits = random_path(rng, operator), rng.choice([1, 8, 30])
    assert_encloses(transition_matrix(operator, path, bits=bits), plain_transition(operator, path, 110), bits)


@pytest.mark.parametrize("seed", range(30))
def test_shortcuts_against_the_path_as_given(seed, monkeypatch):
    """Whatever they cost, and with singular ends."""
    rng = random.Random(1000 + seed)
    operator = random_operator(rng)
    ends = [singularity.point.scalar() for singularity in Equation(operator).singularities]
    path = random_path(rng, operator) + random_path(rng, operator)
    path = [*rng.sample(ends, rng.randint(0, 1)), *path, *rng.sample(ends, rng.randint(0, 1))]
    shortcut = paths.shortcut
    monkeypatch.setattr(paths, "shortcut", lambda *arguments: None)
    try:
        truth = transition_matrix(operator, path, bits=50)
    except InputError as error:
        assert "goes through" in str(error)
        return
    plan = paths.plan
    monkeypatch.setattr(paths, "plan", lambda *arguments: shortcut(*arguments) or plan(*arguments))
    assert_encloses(transition_matrix(operator, path, bits=10), truth, 10)


def test_a_loop_around_nothing_is_free():
    matrix = transition_matrix(parse(QUINTIC), [2, "3 + I", 4, "3 - I", 2], bits=10_000)
    assert matrix == acb_mat([[int(i == j) for j in range(4)] for i in range(4)])


@pytest.mark.parametrize(("text", "path"), CASES)
@pytest.mark.parametrize(
    "settings",
    [
        [(tuning, "SCATTER_BITS", 0), (splitting, "SPLITTING_BITS", 1), (splitting, "LEAF_BITS", 60)],
        [(tuning, "SCATTER_BITS", 0), (splitting, "SPLITTING_BITS", 1), (recurrence, "SHORT_WORK", 0)],
        [(recurrence, "SHORT_WORK", 0)],
        [(tuning, "OPERATION", 0.1)],
        [(series, "prefers_scatter", lambda *arguments: False)],
        [(series, "prefers_scatter", lambda *arguments: True), (recurrence, "SHORT_WORK", 0)],
        [(costs, "GROWTH_BITS", 1e6), (costs, "OPERATION", 0)],
    ],
    ids=[
        "binary splitting",
        "splitting with complex divisors",
        "complex divisors",
        "short blocks that shed bits",
        "never scatter",
        "always scatter",
        "other discs",
    ],
)
def test_kernel_variants_agree(text, path, settings, monkeypatch):
    truth = transition_matrix(parse(text), path, bits=440)
    for setting in settings:
        monkeypatch.setattr(*setting)
    assert_encloses(transition_matrix(parse(text), path, bits=400), truth, 400)


@pytest.mark.parametrize(
    "text",
    [
        QUINTIC,
        "(x^3 - x + 1)*Dx^2 + (x^2 + 1/2)*Dx + x/3",
        "(x^4 + x^2 + 2)*(x^2 - 2)*Dx^2 + (x^5 + x/3)*Dx + x^2 - 1/5",
        "x*(x^2 - 1)*(x^2 - 9)*Dx^3 + (x^4 + I)*Dx^2 + x*Dx + 1/3",
        "(x^2 + 1)^3*(x^2 - 4)*Dx^2 + x/3*Dx + 1/5",
    ],
)
def test_frobenius_and_symmetries_against_polygons(text, monkeypatch):
    result = monodromy(parse(text), base="1/2", bits=30)
    system = LoopSystem(parse(text), base=fmpq(1, 2), bits=30)
    for loop, matrix in zip(system.tour, result.matrices, strict=True):
        if frame := system.frame(loop, 60):
            with ctx.workprec(200):
                assert (frame.basis * frame.formal * frame.inverse).overlaps(matrix)
    monkeypatch.setattr(singularities, "WIDEST_EXPONENTS", -1)
    monkeypatch.setattr(Equation, "symmetries", [Symmetry.IDENTITY])
    for matrix, truth in zip(
        result.matrices, monodromy(parse(text), base="1/2", bits=70).matrices, strict=True
    ):
        assert_encloses(matrix, truth, 30)


def test_long_coefficients_are_rounded_safely():
    operator = parse("(x^2 + 1 + 1/3^900)*Dx^2 + (2*x + 1/7^500)*Dx + 1/5^600")
    truth = transition_matrix(parse("(x^2 + 1)*Dx^2 + 2*x*Dx"), [0, "2 + I"], bits=340)
    with ctx.workprec(1000):
        assert_encloses(transition_matrix(operator, [0, "2 + I"], bits=300), truth, 300)


def test_slots_round_trip_and_drop_what_is_shifted_out():
    rng = random.Random(0)
    for width in (2, 7, 64, 65, 300):
        slots, half = Slots(5, width), 1 << (width - 1)
        for _ in range(30):
            values = [
                mpz(rng.choice([-half + 1, half - 1, 0, rng.randrange(-half + 1, half)])) for _ in range(5)
            ]
            assert slots.unpack(slots.pack(values)) == values
            assert slots.unpack(slots.pack(values) << 2 * width) == [0, 0, *values[:3]]


def test_simplest_rational():
    for low in range(-40, 40):
        for high in range(low + 1, low + 6):
            found = simplest_between(low, high, 17)
            assert low <= found * 17 <= high
            assert not any(-(-low * q // 17) * 17 <= high * q for q in range(1, int(found.q)))
