import pickle
import random
import signal

import pytest
from flint import acb, ctx, fmpq, fmpq_poly

from diffactor.fields import matrices
from diffactor.fields.constants import QQ, NumberField, common_field, square_root


def cubic_field(near=None):
    return QQ.extend(fmpq_poly([-2, 0, 0, 1]), near=near)


@pytest.mark.parametrize("square", [2, -1, 12, -27, fmpq(5, 8), fmpq(9, 4), 0, 3 * 10**80])
def test_square_roots_are_principal(square):
    root = square_root(square)
    assert root * root == square
    assert getattr(root, "field", QQ).ball(root).overlaps(acb(square).sqrt())


def test_quadratic_fields_have_a_squarefree_radicand():
    field, root = QQ.extend(fmpq_poly([-11, -1, 1]))
    assert field.modulus == fmpq_poly([-5, 0, 1])
    assert root * root - root == 11


def test_numbers_of_different_fields_meet_in_the_compositum():
    total = square_root(2) + square_root(3)
    assert total.field.degree == 4
    assert total * total == 5 + 2 * square_root(6)
    assert total.field.ball(total).overlaps(acb(2).sqrt() + acb(3).sqrt())
    assert hash(total - square_root(3)) == hash(square_root(2))


def test_conjugate_fields_are_kept_apart():
    real, u = cubic_field()
    complex_, v = cubic_field(acb(-1, 1))
    assert real.is_real and not complex_.is_real and u != v
    both = common_field(real, complex_)
    assert both.degree == 6
    assert both.ball(v).overlaps(complex_.ball(v))
    assert len(both.embeddings_over(real)) == 2


def test_factoring_over_a_field_with_a_fractional_modulus():
    field, root = QQ.adjoin(fmpq_poly([-2, 1, 0, 7]))
    factors = field.factor(field.poly(field.modulus))
    assert [f.degree() for f, _ in factors] == [1, 2]
    assert factors[0][0] * factors[1][0] == field.modulus
    larger, other = field.extend(factors[1][0])
    assert larger.degree == 6 and other != root
    assert larger.poly(field.modulus)(other) == 0


def test_polynomial_division_and_gcd():
    rng = random.Random(1)
    field, _ = cubic_field()

    def draw(degree):
        return field.poly([field.element([rng.randint(1, 9) for _ in range(3)]) for _ in range(degree + 1)])

    a, b, c = draw(4), draw(3), draw(2)
    assert divmod(a * b + c, b) == (a, c)
    assert (a * c).gcd(b * c) == c / c.leading_coefficient()
    assert (a * b)(field.generator) == a(field.generator) * b(field.generator)


def test_pickles_keep_the_root_even_among_close_roots():
    modulus = fmpq_poly([-1, 1]) ** 2 - fmpq(2, 10**100)
    for index in range(2):
        field = NumberField(modulus, index)
        assert pickle.loads(pickle.dumps(field.generator)).field == field


def test_balls_follow_the_working_precision():
    field, root = cubic_field()
    with ctx.workprec(500):
        assert (field.ball(root) ** 3 - 2).abs_upper() < 2.0**-490


def test_pari_leaves_the_interrupt_handler():
    cubic_field()
    with pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGINT)


def test_matrices_over_a_number_field():
    i = square_root(-1)
    rows = [[i.field(1), i], [i, i.field(-1)]]
    assert matrices.kernel(i.field, rows, 2) == [[-i, 1]]
    assert matrices.charpoly(i.field, rows) == fmpq_poly([0, 0, 1])
