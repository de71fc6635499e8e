"""Enclosures against closed forms, from one bit upwards."""

from fractions import Fraction

import pytest
from flint import acb, acb_mat, arb, ctx, fmpq
from taylor import assert_encloses, assert_tight

from diffactor.api.numerics import evaluate, monodromy, transition_matrix
from diffactor.fields.constants import square_root
from diffactor.text.parser import parse

BITS = [1, 4, 20, 53, 300]


@pytest.fixture(autouse=True)
def accurate_truth():
    with ctx.workprec(3000):
        yield


def gauss(a, b, c):
    return parse(f"x*(1-x)*Dx^2 + ({c} - ({a + b + 1})*x)*Dx - ({a * b})")


def scalar(value):
    return acb_mat([[value]])


def airy_wronskian(z):
    ai, ai_prime, bi, bi_prime = acb(z).airy()
    return acb_mat([[ai, bi], [ai_prime, bi_prime]])


@pytest.mark.parametrize("bits", BITS)
@pytest.mark.parametrize(("text", "end"), [("1/2", 0.5), ("-60", -60), ("25", 25), ("3 - 7*I", acb(3, -7))])
def test_airy(text, end, bits):
    truth = airy_wronskian(end) * airy_wronskian(0).inv()
    assert_encloses(transition_matrix(parse("Dx^2 - x"), [0, text], bits=bits), truth, bits)


@pytest.mark.parametrize("bits", BITS)
@pytest.mark.parametrize("turns", [-2, 0, 1, 3])
def test_logarithm_on_its_sheets(turns, bits):
    circle = ["I", "-1", "-I", "1"] if turns > 0 else ["-I", "-1", "I", "1"]
    matrix = transition_matrix(parse("x*Dx^2 + Dx"), [1, *circle * abs(turns), 5], bits=bits)
    logarithm = acb(arb(5).log(), 2 * turns * arb.pi())
    assert_encloses(matrix, acb_mat([[1, logarithm], [0, fmpq(1, 5)]]), bits)


@pytest.mark.parametrize("bits", BITS)
@pytest.mark.parametrize(
    ("a", "b", "c"),
    [
        (fmpq(1, 3), fmpq(1, 5), fmpq(6, 7)),
        (fmpq(-7, 2), fmpq(4, 3), fmpq(1, 5)),
        (fmpq(-301, 3), fmpq(203, 2), fmpq(-99, 7)),
    ],
)
def test_hypergeometric_connection(a, b, c, bits):
    """Gauss' formulas. The bases are x^e, and (x - 1)^e with the argument π."""

    def row(a, b, c):
        gamma = [arb(value).gamma() for value in (c, c - a - b, c - a, c - b, a + b - c, a, b)]
        singular = gamma[0] * gamma[4] / gamma[5] / gamma[6] * acb(a + b - c).exp_pi_i()
        return {fmpq(0): gamma[0] * gamma[1] / gamma[2] / gamma[3], c - a - b: singular}

    columns = {fmpq(0): row(a, b, c), 1 - c: row(a - c + 1, b - c + 1, 2 - c)}
    truth = acb_mat([[columns[e][f] for e in sorted(columns)] for f in sorted(columns[fmpq(0)])])
    assert_encloses(transition_matrix(gauss(a, b, c), [0, 1], bits=bits), truth, bits)


@pytest.mark.parametrize("bits", BITS)
def test_logarithmic_connection(bits):
    """F = 2F1(1/2, 1/2; 1; x) is (log 16 - log(1 - x))/π near 1, and its partner is log(x) F + O(x)."""
    pi, log16, half = arb.pi(), arb(16).log(), fmpq(1, 2)
    regular = [-1 / pi, acb(log16, pi) / pi]
    truth = acb_mat([[log16 * regular[0], regular[0]], [log16 * regular[1] - pi, regular[1]]])
    assert_encloses(transition_matrix(gauss(half, half, 1), [0, 1], bits=bits), truth, bits)


@pytest.mark.parametrize("bits", BITS)
def test_bessel_basis_with_a_late_logarithm(bits):
    """The member that starts with x^-1 has no term in x^1, which fixes its share of J_1."""
    x = arb(3)
    share = (2 * arb.const_euler() - 1) / 4 - arb(2).log() / 2
    first = -arb.pi() / 2 * x.bessel_y(1) + 2 * share * x.bessel_j(1)
    matrix = transition_matrix(parse("x^2*Dx^2 + x*Dx + x^2 - 1"), [0, 3], bits=bits)
    assert_encloses(acb_mat([matrix.tolist()[0]]), acb_mat([[first, 2 * x.bessel_j(1)]]), bits)


@pytest.mark.parametrize(
    ("path", "angle"),
    [
        ([0, -2], 1),
        ([0, "-2 - I/10^40", -2], -1),
        ([0, "-sqrt(2)", -2], 1),
        ([0, "-I", -2], -1),
        ([0, 1, "I", -1, "-I", 1, "I", -2], 3),
    ],
)
def test_branch_at_a_singular_end(path, angle):
    power = (acb(arb(2).log(), angle * arb.pi()) / 3).exp()
    assert_encloses(transition_matrix(parse("3*x*Dx - 1"), path), scalar(power), 53)
    assert_encloses(transition_matrix(parse("3*x*Dx - 1"), path[::-1]), scalar(1 / power), 53)


@pytest.mark.parametrize("bits", BITS)
def test_algebraic_ends_and_exponents(bits):
    """((x - √2)/(x + √2))^(1/√8) solves the first, and x^(±i) the second."""
    root = arb(2).sqrt()
    exponent = 1 / (2 * root)
    truth = ((3 - root) / (3 + root) * 2 * root) ** exponent
    assert_encloses(
        transition_matrix(parse("(x^2 - 2)*Dx - 1"), ["sqrt(2)", 3], bits=bits), scalar(truth), bits
    )
    low, high = (acb(2) ** acb(0, sign) for sign in (-1, 1))
    truth = acb_mat([[low, high], [low * acb(0, -0.5), high * acb(0, 0.5)]])
    assert_encloses(transition_matrix(parse("x^2*Dx^2 + x*Dx + 1"), [0, 2], bits=bits), truth, bits)


def test_apery_like_connection_to_a_complex_singular_point():
    """The Apéry-like operator of order three with the parameters (7, 3, 81)."""
    operator = parse("(x*Dx)^3 + x*(2*x*Dx + 1)*(7*(x*Dx)^2 + 7*x*Dx + 3) + 81*x^2*(x*Dx + 1)^3")
    matrix = transition_matrix(operator, [0, "(-7 + 4*sqrt(2)*I)/81"])
    assert_tight(matrix, 53)
    assert any(abs(entry - acb("-3.17249673357", "-4.486587907205")) < 1e-10 for entry in matrix.entries())


def test_number_field_and_rational_function_coefficients():
    truth = acb(3, -1) ** arb(2).sqrt() / acb(0, -1) ** arb(2).sqrt()
    assert_encloses(transition_matrix(parse("Dx - sqrt(2)/(x - I)"), [0, 3], bits=80), scalar(truth), 80)


def test_algebraic_vertices_and_one_that_is_a_port():
    operator, root = parse("(x^2 - 2)*Dx - 2*x"), square_root(2)
    for end in (root + fmpq(5, 4), root + 1, root + fmpq(1, 10**30)):
        value = end.field.ball(end)
        assert_encloses(transition_matrix(operator, [root, end]), scalar((value**2 - 2) / arb(8).sqrt()), 53)


def test_essential_singularity():
    truth = (1 / acb(0.5) - 1 / acb(0, 0.125)).exp()
    matrix = transition_matrix(parse("x^2*Dx - 1"), ["1/2", "-I", -1, "I/8"])
    assert_encloses(matrix, scalar(truth), 53)


@pytest.mark.parametrize("scale", [fmpq(1, 10**25), fmpq(10**55), fmpq(1, 10**330)])
def test_extreme_distances(scale):
    """x^(1/2) (x - s)^(1/3) (x - 1)^(1/5)."""
    operator = parse(f"Dx - 1/(2*x) - 1/(3*(x - {scale})) - 1/(5*(x - 1))")
    result = monodromy(operator, base=-1, bits=20)
    for point, matrix in zip(result.points, result.matrices, strict=True):
        exponent = fmpq(1, 2) if point.is_zero() else fmpq(1, 5) if point == 1 else fmpq(1, 3)
        assert_encloses(matrix, scalar(acb(2 * exponent).exp_pi_i()), 20)


@pytest.mark.parametrize("height", ["1/10^60", "-1/10^60"])
def test_a_path_that_grazes_a_singular_point(height):
    ends = [f"1 + I*{height}", f"-1 + I*{height}"]
    sign = -1 if height.startswith("-") else 1
    truth = acb(-1, sign * arb(10) ** -60).sqrt() / acb(1, sign * arb(10) ** -60).sqrt()
    assert_encloses(transition_matrix(parse("2*x*Dx - 1"), ends), scalar(truth), 53)


def test_a_very_short_path():
    step = arb(10) ** -50
    truth = acb_mat([[step.cos(), step.sin()], [-step.sin(), step.cos()]])
    assert_encloses(transition_matrix(parse("Dx^2 + 1"), [0, "1/10^50"], bits=300), truth, 300)


def test_many_digits():
    with ctx.workprec(50_000):
        value = evaluate(parse("(x^2 + 1)*Dx^2 + 2*x*Dx"), [0, 4], [0, 1], digits=12_000)
        assert value.contains(arb.pi()) and value.rad() < arb(10) ** -12_000


@pytest.mark.parametrize("digits", [1, 15, 100])
def test_evaluate(digits):
    a, b, c = fmpq(1, 3), fmpq(1, 5), fmpq(8, 7)
    cases = [
        (
            parse("Dx^2 + 1"),
            ["sqrt(3)", Fraction(1, 2)],
            [0, 100],
            arb(3).sqrt() * arb(100).cos() + arb(100).sin() / 2,
        ),
        (parse("Dx - 1"), ["10^30"], [0, "50 + I"], 10**30 * acb(50, 1).exp()),
        (gauss(a, b, c), [0, 1], [0, "-3 + I"], acb(-3, 1).hypgeom_2f1(a, b, c)),
        (gauss(a, b, c), [0, 1], [0, 1], acb(1).hypgeom_2f1(a, b, c)),
        (parse("2*x*Dx - 1"), [1], [1, 0], acb(0)),
    ]
    for operator, values, path, truth in cases:
        value = evaluate(operator, values, path, digits=digits)
        assert value.overlaps(acb(truth))
        assert value.real.rad() <= arb(10) ** -digits and value.imag.rad() <= arb(10) ** -digits


def test_huge_exponents_that_are_close_together():
    low, high = 10**80 + fmpq(1, 3), 10**80 + fmpq(1, 2)
    matrix = transition_matrix(parse(f"(x*Dx - ({low}))*(x*Dx - ({high}))"), [0, 1])
    assert_encloses(matrix, acb_mat([[1, 1], [low, high]]), 53)


@pytest.mark.parametrize(("rate", "digits"), [(11, 11), (9, 12), (9, 120)])
def test_a_step_that_is_shorter_than_the_grid(rate, digits):
    matrix = transition_matrix(parse(f"Dx - 10^{rate}"), [0, f"1/10^{digits}"], bits=500)
    assert_encloses(matrix, scalar((arb(10) ** (rate - digits)).exp()), 500)


def test_short_steps_far_from_the_singular_point():
    """The solution is exp(x) sqrt(x - 10^12)."""
    operator, step = parse("(x - 10^12)*Dx - (x - 10^12) - 1/2"), arb(10) ** -11
    assert_encloses(transition_matrix(operator, ["sqrt(2)", 2, "sqrt(2)"]), scalar(1), 53)
    truth = step.exp() * (1 + step / (1 - 10**12)).sqrt()
    assert_encloses(transition_matrix(operator, [1, "1 + 1/10^11"], bits=100), scalar(truth), 100)


@pytest.mark.parametrize("digits", [12, 100])
def test_a_lone_singular_point_with_a_small_or_a_large_scale(digits):
    result = monodromy(parse(f"x*Dx^2 + Dx - 10^{digits}"))
    base = arb(result.base.real.numerator) / result.base.real.denominator
    # One turn adds 2πi f to the solution f log(x) + ..., where f = I_0(2 sqrt(10^digits x)).
    f = acb(base * 10**digits).hypgeom_0f1(1)
    assert result.matrices[0][0, 1].overlaps(acb(0, 2 * arb.pi()) * base * f * f)
    (matrix,) = monodromy(parse(f"x^2*Dx - 10^{digits} - x/3")).matrices
    assert_encloses(matrix, scalar(acb(fmpq(2, 3)).exp_pi_i()), 53)
