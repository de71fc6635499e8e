"""Long, tiny and nearly real points, and large exponents, against closed forms."""

import random

import pytest
from flint import acb, acb_mat, arb, ctx, fmpq, fmpz
from taylor import assert_encloses, random_operator, random_point

from diffactor.analytic.continuation import costs, one_disc
from diffactor.analytic.plane.signs import is_real
from diffactor.api.numerics import evaluate, monodromy, transition_matrix
from diffactor.text.parser import parse, parse_number

LONG = fmpq(random.Random(1).getrandbits(9960), fmpz(10) ** 3000)


@pytest.fixture(autouse=True)
def accurate_truth():
    with ctx.workprec(12_000):
        yield


def ball(text):
    value = parse_number(text)
    return acb(value) if isinstance(value, fmpq) else value.field.ball(value)


@pytest.mark.parametrize("bits", [2, 53])
@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("real", "unit"), [("-1", "I"), ("-1", "sqrt(-2)"), ("-2^(1/3)", "I")])
def test_an_end_just_off_the_cut(real, unit, sign, start, bits):
    end = ball(real) + sign * ball(unit) / 10**400
    found = transition_matrix("x*Dx - 1/2", [start, f"{real} + {sign}*{unit}/10^400"], bits=bits)
    assert_encloses(found, acb_mat([[end.sqrt()]]), bits)


def test_real_numbers_of_complex_fields():
    assert is_real(parse_number("sqrt(2)/10^300") + parse_number("I") - parse_number("I"))
    assert is_real(parse_number("(1 + I)*2^(1/3)") * parse_number("1 - I"))
    assert not is_real(parse_number("sqrt(2) + I*(sqrt(2) - 1)^900"))


@pytest.mark.parametrize("bits", [3, 100, 700, 10_000])
@pytest.mark.parametrize(
    "path", [[0, LONG], [LONG, "sqrt(2)"], ["sqrt(-2)/2 + 1", "1/3"], ["sqrt(2)*10^30", "sqrt(3)*10^30"]]
)
def test_bit_burst_gives_the_arctangent(path, bits, monkeypatch):
    monkeypatch.setattr(costs, "BURST_FROM_BITS", 0)
    a, b = (ball(point) if isinstance(point, str) else acb(point) for point in path)
    truth = acb_mat([[1, (b.atan() - a.atan()) * (1 + a * a)], [0, (1 + a * a) / (1 + b * b)]])
    assert_encloses(transition_matrix("(x^2 + 1)*Dx^2 + 2*x*Dx", path, bits=bits), truth, bits)


def test_bit_burst_from_a_singular_point_and_in_pieces():
    assert_encloses(
        acb_mat([[evaluate("x*Dx^2 + Dx + x", [0, 1], [0, LONG], digits=1500)]]),
        acb_mat([[acb(LONG).bessel_j(0)]]),
        4980,
    )
    assert_encloses(
        transition_matrix("Dx - 20000*I", [0, LONG], bits=3000),
        acb_mat([[(acb(0, 20000) * LONG).exp()]]),
        3000,
    )


@pytest.mark.parametrize("bits", [2, 53])
@pytest.mark.parametrize("power", [20, 400])
def test_a_path_as_short_as_the_solutions_are_fast(power, bits):
    root2, root3, scale = arb(2).sqrt(), arb(3).sqrt(), f"10^{power}"
    for text, path, truth in [
        (f"Dx - {scale}", [0, f"sqrt(2)/{scale}"], root2.exp()),
        (f"Dx - {scale}", [f"sqrt(3)/{scale}", 1, f"sqrt(2)/{scale}"], (root2 - root3).exp()),
        (f"Dx - 100*{scale}*I", [0, f"9/{scale}"], acb(0, 900).exp()),
        (
            f"(x - 1)*Dx - {scale}*I",
            [0, f"sqrt(2)/{scale}"],
            (acb(0, 10**power) * (-root2 / 10**power).log1p()).exp(),
        ),
    ]:
        assert_encloses(transition_matrix(text, path, bits=bits), acb_mat([[truth]]), bits)


@pytest.mark.parametrize("bits", [2, 53])
@pytest.mark.parametrize(
    ("path", "logarithm"),
    [
        ([0, "1/2"], lambda: acb(0.5).log()),
        (["3/4", 0], lambda: -acb(0.75).log()),
        (["1/5", "sqrt(2)/2"], lambda: (5 / acb(2).sqrt()).log()),
        (
            ["-1/2", "-I/2", "1/2", "I/3", "-1/4", "-I/5", "1/7", "I/9", "-1/4"],
            lambda: acb(0.5).log() + acb(0, 4 * arb.pi()),
        ),
    ],
)
def test_a_large_exponent(path, logarithm, bits):
    """The solution is x^e/sqrt(1 - x), and e is so large that only Frobenius' series can follow it."""
    exponent = acb(fmpq(1, 3), -(10**12)) if len(path) == 2 else acb(fmpq(1, 3), 10**4)
    a, b = (ball(str(point)) for point in (path[0], path[-1]))
    truth = (exponent * logarithm()).exp() * ((1 - a) / (1 - b)).sqrt()
    text = f"x*(1 - x)*Dx - (1/3 + {int(exponent.imag.unique_fmpz())}*I)*(1 - x) - x/2"
    assert_encloses(transition_matrix(text, path, bits=bits), acb_mat([[truth]]), bits)


@pytest.mark.parametrize(
    "path", [[0, "-2 + I"], ["-2 - I", 0], [0, 1, "I", -1, "-I", 3], [3, "-I", -1, "I", 1, 0], [0, -2]]
)
def test_the_branch_of_a_large_power(path):
    angles = {"-2 + I": acb(-2, 1).log(), "-2 - I": acb(-2, -1).log(), -2: acb(-2).log()}
    logarithm = angles.get(path[0] or path[-1], acb(arb(3).log(), 2 * arb.pi()))
    truth = ((10**4 + arb(1) / 3) * logarithm * (-1 if path[0] else 1)).exp()
    found = transition_matrix("x*Dx - 10^4 - 1/3", path, bits=2)[0, 0]
    assert found.overlaps(truth) and found.rel_accuracy_bits() > 4


def test_bessel_functions_of_large_imaginary_order():
    order = acb(0, 10**5)
    found = transition_matrix("(x*Dx)^2 + x^2 + 10^10", [0, 3], bits=40)
    for column, nu in enumerate((-order, order)):
        truth = acb(3) ** nu * acb(-2.25).hypgeom_0f1(nu + 1)
        assert_encloses(acb_mat([[found[0, column]]]), acb_mat([[truth]]), 40)


def test_first_order_monodromy_needs_no_series():
    for matrix in monodromy("x*(x - 1)*Dx - 10^160").matrices:
        assert_encloses(matrix, acb_mat([[1]]), 53)
    result = monodromy("(x^2 - 2)*Dx - 10^160", bits=3)
    for point, matrix in zip(result.points, result.matrices, strict=True):
        residue = 10**160 / arb(8).sqrt() * (1 if point.real > 0 else -1)
        assert_encloses(matrix, acb_mat([[acb(2 * residue).exp_pi_i()]]), 3)


@pytest.mark.parametrize("seed", range(12))
def test_one_disc_against_ordinary_steps(seed, monkeypatch):
    rng = random.Random(seed)
    operator = random_operator(rng).lclm(parse("3*x*Dx - 1"))
    path = [f"({random_point(rng)})/10^{rng.choice([3, 9])} + I/10^12" for _ in range(4)]
    path = [[0, *path], [*path, 0], path][seed % 3]
    monkeypatch.setattr(one_disc, "LEAST_STEPS", 10**9)
    truth = transition_matrix(operator, path)
    monkeypatch.setattr(one_disc, "LEAST_STEPS", 0)
    monkeypatch.setattr(one_disc, "singular_cost", lambda *arguments, real: -1.0)
    assert_encloses(transition_matrix(operator, path, bits=4), truth, 4)
