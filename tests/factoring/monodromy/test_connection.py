"""Connection matrices, and the orbits that are found across them."""

import random
from contextlib import suppress
from dataclasses import replace
from itertools import permutations

import pytest
from flint import acb, acb_mat, arb, ctx, fmpq, fmpq_mat

from diffactor import parse, random_operator
from diffactor.analytic.continuation.generators import Frame, LoopSystem
from diffactor.balls.magnitudes import radius_bits
from diffactor.errors import PrecisionError
from diffactor.factoring.monodromy.criteria import local_trial
from diffactor.factoring.monodromy.local import GUARD_BITS, LocalAlgebra, LocalMonodromy, integrate
from diffactor.factoring.monodromy.representation import assemble


def current_monodromies(system, bits, count=None):
    loops = [loop for loop in system.loops if not loop.likely_apparent][:count]
    system.prepare(loops, bits)
    return [integrate(system, loop, bits) for loop in loops]


@pytest.mark.parametrize(
    "text",
    [
        "x*(x-1)*(x-3)*(x+2)*Dx^2 + (x^3 + 1/3)*Dx + x^2/5 + 7",
        "(x^4 + 4)*(x^2 - 9)*Dx^2 + (x^5/3 + x)*Dx + x^4/7 + 2",  # with both symmetries
        "(x - I)*(x - 2 - 3*I)*(x^2 - 5)*Dx^2 + (x^3 + I)*Dx + x^2/2 - 1",
        "x^2*(x^3 - 2)*Dx^3 + 3*x*(2*x^3 - 2)*Dx^2 + (7*x^3 - 2)*Dx + x^2 + 1",
    ],
    ids=range(4),
)
@pytest.mark.parametrize("base", [None, fmpq(7)])
def test_a_connection_is_the_way_through_the_base(text, base):
    with ctx.workprec(200):
        for first, second in permutations(current_monodromies(LoopSystem(parse(text), base=base), 160), 2):
            assert not first.is_stale
            there, back = first.connection(second)
            assert there.overlaps(second.inverse * first.basis) and radius_bits(there) < -60
            assert back.overlaps(first.inverse * second.basis)


def test_a_far_base_costs_a_connection_no_accuracy():
    system = LoopSystem(random_operator(4, [0, 1, 30], seed=1), base=fmpq(-40))
    with ctx.workprec(300):
        first, second, _ = current_monodromies(system, 260)
        assert radius_bits(first.connection(second)[0]) < radius_bits(second.inverse * first.basis) - 50


def test_a_frame_whose_disc_was_summed_again_goes_through_the_base():
    system = LoopSystem(random_operator(3, [0, 1], classes=[0, 0], seed=1))
    with ctx.workprec(500):
        old, other = current_monodromies(system, 200)
        integrate(system, system.loops[0], 400)
        assert old.is_stale and old.connection(other)[0].overlaps(other.inverse * old.basis)


def local_monodromy(blocks, basis, inverse):
    """Jordan blocks of these sizes with distinct eigenvalues, in a basis."""
    classes = tuple(label for label, size in enumerate(blocks) for _ in range(size))
    formal = acb_mat(len(classes), len(classes))
    for i, label in enumerate(classes):
        formal[i, i] = label + 1
        if i and classes[i - 1] == label:
            formal[i, i - 1] = 1
    return LocalMonodromy(basis, formal, inverse, LocalAlgebra(Frame(basis, formal, inverse, classes)), None)


def blurred(matrix, bits):
    """With that relative accuracy in each entry, and no exact zero."""
    error = arb(0, arb(2) ** -bits)
    return acb_mat([[acb(entry) + (abs(entry) or 1) * error for entry in row] for row in matrix.tolist()])


def planted_module(rng, blocks, inner, bits):
    """Two points. The last `inner` members of either basis span a submodule, and the matrix between the
    bases is close to one of rank one."""
    size = sum(blocks)
    matrix = fmpq_mat(size, size)
    for i in range(size):
        for j in range(size):
            if not i < size - inner <= j:
                matrix[i, j] = 10**30 * (i + 1) * (j + 2) + rng.randint(1, 10**6)
    one = acb_mat(size, size) + 1
    points = [(one, one), (blurred(matrix.inv(), bits), blurred(matrix, bits))]
    return assemble([local_monodromy(blocks, *pair) for pair in points], size)


SHAPES = [[1, 1, 1, 1], [4], [2, 2], [1, 3], [3, 1, 2]]


@pytest.mark.parametrize("classes", [None, [0, "1/2", "1/3", 0]], ids=["simple", "one class"])
def test_the_leading_bits_of_a_connection_prove_what_the_generators_cannot(classes):
    system = LoopSystem(random_operator(5, [0, 1, 2, 40], classes=classes, seed=1))
    with ctx.workprec(128):
        module = assemble(current_monodromies(system, 96, count=2), 5)
        assert local_trial(module).proves_irreducibility
        assert not local_trial(replace(module, neighbours=())).proves_irreducibility


@pytest.mark.parametrize("blocks", SHAPES, ids=str)
def test_a_planted_submodule_is_never_crossed(blocks):
    rng = random.Random(2)
    with ctx.workprec(64):
        assert local_trial(planted_module(rng, blocks, 0, 3)).proves_irreducibility
    for inner in range(1, sum(blocks)):
        for bits in (1, 3, 10, 60, 400):
            with ctx.workprec(bits + 20):
                module = planted_module(rng, blocks, inner, bits)
                assert not local_trial(module).proves_irreducibility
                first, *_, last = (acb_mat(module.dimension, module.dimension) + 1).tolist()
                assert module.orbit(last).dimension <= inner
                assert module.orbit(first, dual=True).dimension <= module.dimension - inner


@pytest.mark.parametrize("seed", range(6))
def test_no_loops_at_any_precision_prove_a_product_irreducible(seed):
    rng = random.Random(seed)
    points = rng.sample(range(-9, 10), 3)
    classes = [0, "1/2", "1/3"] if seed % 2 else None
    left, right = (random_operator(rng.randint(1, 3), points, classes=classes, seed=seed + k) for k in (0, 9))
    operator, trials = (left.monic() * right.monic()).primitive(), []
    for bits in (12, 40, 150):
        with ctx.workprec(bits + GUARD_BITS), suppress(PrecisionError):
            monodromies = current_monodromies(LoopSystem(operator), bits)
            trials += [local_trial(assemble(order, operator.order)) for order in permutations(monodromies)]
    assert trials and not any(trial.proves_irreducibility for trial in trials)
