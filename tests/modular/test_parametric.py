import random

import pytest
from flint import fmpq

from diffactor.fields.constants import QQ, square_root
from diffactor.fields.parametric.field import parametric_field
from diffactor.modular.lifting import Problem, lift
from diffactor.operators.operator import generators
from diffactor.scheduling.steps import finish


def random_scalar(rng, field, terms):
    total = field(rng.randint(1, 9))
    for _ in range(terms):
        term = field(fmpq(rng.randint(-(10**25), 10**25), rng.randint(1, 9)))
        for name in rng.choices(field.parameters, k=rng.randint(1, 3)):
            term *= field.parameter(name)
        total += term * field.generator ** rng.randrange(field.degree)
    return total


def fields():
    plain, gaussian = parametric_field(QQ, "ab"), parametric_field(square_root(-1).field, "ab")
    a, b = map(plain.parameter, "ab")
    yield from (parametric_field(QQ, "a"), plain, parametric_field(QQ, "abcdefghijk"), gaussian)
    yield plain.extend(plain.poly([b, a, 1]))[0]
    yield plain.extend(plain.poly([a, 1, 0, 1]))[0]


def lifted(field, polys, subfield=None):
    def check(found_field, guess):
        yield 0
        return (found_field, guess) if guess == polys else None

    problem = Problem(field, lambda residue: [residue.poly(poly) for poly in polys], 1e-4)
    return finish(lift(problem, check, subfield=subfield))


@pytest.mark.parametrize("field", list(fields()), ids=lambda field: f"{len(field.parameters)}-{field.degree}")
@pytest.mark.parametrize("seed", range(2))
def test_planted_functions_come_back(field, seed):
    rng = random.Random(seed)
    denominator = random_scalar(rng, field.ground, 2)
    polys = [field.poly([random_scalar(rng, field, 2) / denominator for _ in range(k)]) for k in (2, 0, 3)]
    assert lifted(field, polys) == (field, polys)
    rational = [field.ground.poly([1, 1 / denominator])]
    assert lifted(field, rational, field.ground) == (field.ground, rational)


def test_sums_and_common_factors_with_parameters():
    field = parametric_field(QQ, "ab")
    (x, Dx), a, b = generators("x", field), field.parameter("a"), field.parameter("b")
    power, kummer = x * Dx - a, x * Dx**2 + (b - x) * Dx - a
    assert (Dx - a).lclm(Dx - b) == Dx**2 - (a + b) * Dx + a * b
    both = power.lclm(kummer)
    assert both.order == 3 and not both % power and not both % kummer
    assert ((Dx - b) * kummer).gcrd(both) == kummer
