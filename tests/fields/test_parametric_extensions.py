"""Algebraic functions of the parameters: planted factors, towers, and inclusions that agree."""

import pickle
from itertools import permutations
from math import prod
from random import Random

import pytest

from diffactor.fields.constants import QQ, square_root
from diffactor.fields.parametric.field import parametric_field

I, ROOT2 = square_root(-1), square_root(2)  # noqa: E741
F = parametric_field(QQ, "abc")
A, B, C = map(F.parameter, "abc")
X = F.poly([0, 1])


def sqrt(value, field=F):
    return field.extend(X**2 - value)[1]


def splitting_field(poly):
    field = poly.field
    while (factor := max((f for f, _ in field.factor(poly)), key=lambda f: f.degree())).degree() > 1:
        field = field.extend(factor)[0]
    return field


@pytest.mark.parametrize(
    ("poly", "radicand"),
    [
        (X**2 + A, -A),
        (X**2 + A * X + B, A**2 - 4 * B),
        (X**2 - 12 * A**3 * (B + 1) ** 2 / C, 3 * A * C),
        (X**2 - 9 / (8 * A + 4), 2 * A + 1),
        (X**2 + 4 * A**2, -1),
        (X**2 - 8, 2),
    ],
)
def test_a_quadratic_gives_a_plain_square_root(poly, radicand):
    field, root = F.extend(poly)
    assert field.degree == 2 and field.generator**2 == radicand and not poly(root)
    assert field.minimal_polynomial == X**2 - radicand and field.ground is F
    assert field.constants.degree == (2 if isinstance(radicand, int) else 1)
    assert len(field.roots(poly)) == 2 and 2 * field.mean(root) == -F.mean(poly[1])


def test_a_tower_of_square_roots():
    field, roots = F, []
    for square in (A, B + 1, C / A):
        field, root = field.extend(X**2 - square)
        roots.append(root)
    u, v, w = roots
    assert field.degree == 8 and (u * v * w) ** 2 == (B + 1) * C and (u + w) * (1 / (u + w)) == 1
    assert set(field.roots(X**2 - C)) == {u * w, -u * w}
    copy = pickle.loads(pickle.dumps(field))
    assert copy == field and hash(copy) == hash(field)
    assert all(copy.coordinates(root) == field.coordinates(root) for root in roots)


@pytest.mark.parametrize("poly", [X**3 + A * X + B, X**3 - A, A * X**3 + X + 1, X**4 - A])
def test_splitting_fields(poly):
    field = splitting_field(poly)
    roots = field.roots(poly)
    assert field.degree == 2 * poly.degree()
    assert prod(X - root for root in roots) * poly.leading_coefficient() == poly
    assert len({field.mean(root**3 + root) for root in roots}) == 1


def test_unrelated_extensions_agree_in_any_order():
    roots = [sqrt(A), sqrt(-B), sqrt(A * B), I]
    products = [prod(order) for order in Random(0).sample(list(permutations(roots)), 5)]
    assert all(value == products[0] for value in products) and products[0] ** 2 == (A * B) ** 2
    first, second = roots[0].field, roots[1].field
    assert first.join(second) == second.join(first) and not first.contains(second)
    assert sqrt(A) == sqrt(A) != -sqrt(A) and sqrt(A).field == first
    assert sqrt(4 * A) == 2 * sqrt(A) and sqrt(-A) == I * sqrt(A) and sqrt(2 * A) == ROOT2 * sqrt(A)


def test_extensions_with_other_parameters():
    small, other = parametric_field(QQ, "a"), parametric_field(ROOT2.field, "z")
    u = small.extend(small.poly([-small.parameter("a"), 0, 1]))[1]
    v = other.extend(other.poly([-other.parameter("z") * ROOT2, 0, 0, 1]))[1]
    assert u == sqrt(A) and hash(u + 1) == hash(sqrt(A) + 1)
    total = u + v
    assert (total.field.parameters, total.field.degree) == (("a", "z"), 12)
    assert (total - u) ** 3 == other.parameter("z") * ROOT2 and total.field.constants == ROOT2.field
    assert ROOT2.field(v**3 / other.parameter("z")) == ROOT2
    with pytest.raises(ValueError):
        ROOT2.field(v)
    assert pickle.loads(pickle.dumps(total)) - v == u


def test_conjugate_fields_stay_apart():
    field, root = F.extend(X**3 - A)
    larger = splitting_field(field.poly(X**3 - A))
    assert larger.contains(field) and sum(other == root for other in larger.roots(X**3 - A)) == 1
    copy = pickle.loads(pickle.dumps(larger))
    assert copy.coordinates(root) == larger.coordinates(root)


@pytest.mark.parametrize("field", [F.join(I.field), sqrt(A).field, F.extend(X**3 + A * X + 1)[0]])
@pytest.mark.parametrize("seed", range(4))
def test_planted_factors_and_gcds(field, seed):
    random, generator = Random(seed), field.generator

    def scalar():
        return random.randint(1, 9) * generator * random.choice([1, A, B]) + random.randint(-9, 9) * B

    # Eisenstein's criterion at c makes the quadratic irreducible.
    planted = [(X - scalar(), 2), (X + scalar() / (B + 1), 1), (X**2 + C * X + C * scalar(), 1)]
    factors = field.factor(prod(f**m for f, m in planted) * scalar())
    assert len(factors) == 3 and all(pair in factors for pair in planted)
    common = planted[0][0] * planted[2][0]
    assert (common * (X**3 + scalar())).gcd(common * (generator * X**3 + X + scalar())) == common


def test_factors_that_only_the_relation_shows():
    root = sqrt(A)
    factors = root.field.factor((X**2 - A) ** 2 * (X - root) * (X**2 - 2))
    assert len(factors) == 3 and all(p in factors for p in [(X - root, 3), (X + root, 2), (X**2 - 2, 1)])
    assert set(F.join(I.field).roots((X**2 + 1) * (X**2 + A**2))) == {I, -I, I * A, -I * A}


def test_an_extension_that_is_only_one_of_the_constants():
    field, root = F.extend(X**3 - 2 * A**3)
    numbers, cube_root = QQ.extend(QQ.poly([-2, 0, 0, 1]))
    assert field.contains(numbers) and F.join(numbers).contains(field) and root == A * cube_root
    assert (root + I) - I == root


def test_conjugates_that_lie_close_together():
    u, v = sqrt(10**160 * A**2 - 1), sqrt(B)
    assert sqrt(F(u**2), v.field) == u
    assert pickle.loads(pickle.dumps(u + v)) - u == v
