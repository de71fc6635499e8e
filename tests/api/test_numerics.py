"""Bad input, degenerate input, and what a call leaves behind."""

import dataclasses
from fractions import Fraction

import pytest
from flint import acb, acb_mat, ctx, fmpq

from diffactor.api.numerics import Vertex, evaluate, monodromy, transition_matrix
from diffactor.errors import InputError
from diffactor.text.parser import parse, parse_number

LEGENDRE = parse("x*(1 - x)*Dx^2 + (1 - 2*x)*Dx - 1/4")


@pytest.mark.parametrize(
    ("text", "path"),
    [
        ("x*Dx - 1/2", [-1, 1]),
        ("x*Dx - 1/2", [1, 0, "I"]),
        ("(3*x - 1)*Dx - 1/2", ["-I", "2/3 + I"]),
        ("(x^2 - 2)*Dx - 1", [0, 2]),
        ("(x^2 + x + 1)*Dx - 1", ["-1/2", "-1/2 + I"]),
        ("(x^4 + 1)*Dx - 1", [0, "1 + I"]),
        ("(x^2 + x + 1)*Dx - 1", [0, "-1 + sqrt(-3)"]),
        ("(x - sqrt(2)*I)*Dx - 1/2", [0, "2*I"]),
        ("(x^2 - 2)*Dx - 1", ["I", "sqrt(8)/2", "-I"]),
        ("x*Dx - 1", [-1, 1]),
        ("x*(x - 1)*Dx - 1/2", [0, 2]),
    ],
)
def test_a_path_through_a_singular_point_is_refused(text, path):
    with pytest.raises(InputError, match="goes through the singular point"):
        transition_matrix(parse(text), path)


def test_a_near_miss_is_not_refused():
    operator = parse("(x^4 + 1)*Dx - 1")
    above, below = (transition_matrix(operator, [0, f"1 + I*(1 + {e}/10^70)"]) for e in (1, -1))
    assert not above.overlaps(below)
    transition_matrix(parse("(x^2 - 2)*Dx - 1"), [0, "14142135623730950488/10^19"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: transition_matrix(parse("x^2*Dx - 1"), [1, 0]), "irregular"),
        (lambda: transition_matrix(parse("x*Dx^2 - 10^30*Dx"), [0, 1]), "too far apart"),
        (lambda: transition_matrix(parse("Dx^2 + 10^60"), [0, 1]), "out of reach"),
        (lambda: transition_matrix(LEGENDRE, []), "no points"),
        (lambda: transition_matrix(LEGENDRE, "01"), "must be a list"),
        (lambda: transition_matrix(LEGENDRE, {0, 1}), "must be a list"),
        (lambda: transition_matrix(LEGENDRE, [0, 0.1]), "an exact number"),
        (lambda: transition_matrix(LEGENDRE, [0, "x"]), "not a number"),
        (lambda: transition_matrix(LEGENDRE, [0, 1], bits=0), "positive integer"),
        (lambda: transition_matrix(LEGENDRE, [0, 1], bits=10**12), "past the limit"),
        (lambda: transition_matrix(LEGENDRE, [0, 1], jobs=1.5), "positive integer"),
        (lambda: transition_matrix("Dx", [0, 1]), "expected an operator"),
        (lambda: monodromy(LEGENDRE - LEGENDRE), "zero"),
        (lambda: monodromy(LEGENDRE, base=1), "singular"),
        (lambda: monodromy(parse("(x^2 + 1)*Dx - 1"), base="I"), "singular"),
        (lambda: monodromy(LEGENDRE, base="sqrt(2)"), "must be rational"),
        (lambda: evaluate(LEGENDRE, [1], [0, "1/2"]), "initial values"),
        (lambda: evaluate(LEGENDRE, [0, 1], [0, 1]), "no limit"),
        (lambda: evaluate(LEGENDRE, [0, 1], [0, "1/2"], digits=-1), "positive integer"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message) as error:
        call()
    assert "\n" not in str(error.value)


def test_order_zero_has_empty_answers():
    operator = parse("x^2 + 1")
    assert transition_matrix(operator, [0, "I", 2]).nrows() == 0
    assert monodromy(operator).matrices == ()
    assert evaluate(operator, [], [0, 1]) == 0


def test_no_singular_points_and_no_distance():
    assert monodromy(parse("Dx^2 - x")).points == ()
    for path in (["1/2"], ["1/2", Fraction(1, 2), fmpq(1, 2)], [0], [1, "1"]):
        assert transition_matrix(LEGENDRE, path) == acb_mat([[1, 0], [0, 1]])


def test_a_common_factor_is_no_singular_point():
    assert transition_matrix(parse("x*Dx - x"), [-1, 1]).overlaps(acb_mat([[acb(2).exp()]]))


def test_the_callers_context_is_kept_and_has_no_effect():
    results = []
    for precision in (7, 500):
        with ctx.workprec(precision):
            cap = ctx.cap
            results.append(monodromy(LEGENDRE, bits=80).matrices[0])
            assert (ctx.prec, ctx.cap) == (precision, cap)
    assert results[0].contains(results[1]) and results[1].contains(results[0])


def test_the_result_is_frozen_and_its_vertices_convert():
    result = monodromy(LEGENDRE, base="1/2 - I/4")
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.base = None
    assert complex(result.base) == 0.5 - 0.25j
    for real, imag in [(0, 0), (0, 1), (0, -1), (Fraction(-2, 3), 0), (1, Fraction(-3, 4)), (0, 2)]:
        text = str(Vertex(Fraction(real), Fraction(imag)))
        assert not parse_number(text) - parse_number(f"{real} + ({imag})*I")
