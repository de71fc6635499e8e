"""Recognition of numbers given by closed forms."""

import random

import pytest
from flint import acb, arb, ctx, fmpq

from diffactor.balls.recognition import recognise, recognise_rational
from diffactor.fields.constants import QQ, field_of, square_root


@pytest.fixture(autouse=True)
def _precision():
    with ctx.workprec(400):
        yield


def test_rationals_of_any_size_that_the_precision_allows():
    rng = random.Random(1)
    for _ in range(200):
        number = fmpq(rng.getrandbits(rng.randint(1, 180)) - 5, 1 + rng.getrandbits(rng.randint(1, 180)))
        assert recognise_rational(acb(number)) == number


def test_no_guess_for_transcendental_or_wide_balls():
    for ball in (acb.pi(), acb(1, 1).exp(), acb(0, arb.pi()), acb(arb(1, 0.01)), acb(arb("nan"))):
        assert recognise([ball], QQ, 4) is None
        assert recognise([ball], field_of(square_root(-3)), 2) is None


def test_a_shared_denominator_is_paid_for_once():
    numbers = [fmpq(3**k + 1, 1000003**k) for k in range(1, 16)]
    assert recognise_rational(acb(numbers[-1])) != numbers[-1]
    assert recognise([acb(number) for number in numbers], QQ) == (QQ, numbers)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_quadratic_vector_has_a_small_field_and_the_right_embedding(sign):
    root = sign * acb(-7).sqrt()
    balls = [acb(fmpq(1, 3)), (5 + 12 * root) / 11, root / 13]
    field, numbers = recognise(balls, QQ, 3)
    exact = sign * square_root(-7)
    assert field.modulus.coeffs() == [7, 0, 1]
    assert numbers == [fmpq(1, 3), (5 + 12 * exact) / 11, exact / 13]
    assert recognise(balls, QQ) is None


def test_entries_from_different_fields_meet_in_one():
    balls = [acb(2).sqrt(), acb(2).root(3) * acb(fmpq(2, 3)).exp_pi_i()]
    field, numbers = recognise(balls, QQ, 6)
    assert field.degree == 6 and numbers[0] ** 2 == 2 and numbers[1] ** 3 == 2
    assert all(field.ball(number).overlaps(ball) for number, ball in zip(numbers, balls, strict=True))
    assert recognise(balls, QQ, 5) is None


def test_the_base_field_comes_first():
    base = field_of(square_root(5))
    assert recognise([(1 + acb(5).sqrt()) / 2], base, 4) == (base, [(1 + square_root(5)) / 2])
    field, (number,) = recognise([(2 + acb(5).sqrt()).sqrt()], base, 2)
    assert field.degree == 4 and number**2 == 2 + square_root(5)
