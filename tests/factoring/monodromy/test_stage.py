"""The monodromy method on operators whose factors are known by construction."""

import json
import random
from math import prod

import pytest
from flint import acb, acb_mat, ctx, fmpq

from diffactor import random_operator
from diffactor.analytic.continuation.generators import LoopSystem
from diffactor.balls.linear import echelon
from diffactor.checking.monodromy import KINDS, replay
from diffactor.errors import VerificationError
from diffactor.factoring.driver import Options, factorization
from diffactor.factoring.monodromy import criteria, inversion, stage
from diffactor.factoring.monodromy.base_point import loop_system
from diffactor.factoring.monodromy.degree_bound import DegreeBound
from diffactor.factoring.monodromy.exact_seeds import searches_from_seeds
from diffactor.factoring.monodromy.inheritance import Monodromy
from diffactor.factoring.monodromy.integration import Integrator
from diffactor.factoring.monodromy.isotypic import algebraic_submodule
from diffactor.factoring.monodromy.local import integrate
from diffactor.factoring.monodromy.representation import assemble
from diffactor.factoring.monodromy.series import derivatives, local_coefficients, taylor
from diffactor.factoring.monodromy.stage import monodromy_stage
from diffactor.factoring.task import Task
from diffactor.fields.constants import QQ, square_root
from diffactor.local.places import singular_places
from diffactor.operators.operator import generators
from diffactor.scheduling.steps import finish

x, D = generators()
THETA = x * D
HALF, THIRD, FIFTH = fmpq(1, 2), fmpq(1, 3), fmpq(1, 5)


def hypergeometric(top, bottom):
    """Irreducible unless a top parameter and a bottom one differ by an integer (Beukers and Heckman)."""
    return (prod(THETA + b - 1 for b in bottom) - x * prod(THETA + a for a in top)).primitive()


GAUSS = hypergeometric([THIRD, FIFTH], [1, HALF])
LEGENDRE = hypergeometric([HALF, HALF], [1, 1])


def tensor(first, second):
    """The operator of the products of solutions of two operators of order 2, from their Kronecker sum."""
    (a, b), (c, d) = ([-op.monic().coefficient(k) for k in range(2)] for op in (first, second))
    one, zero = x**0, 0 * x
    system = [[zero, one, one, zero], [c, d, zero, one], [a, zero, b, one], [zero, a, c, b + d]]
    vector, rows = [one, zero, zero, zero], []
    for k in range(5):
        row, operator = vector, D**k
        for known, known_operator, pivot in rows:
            ratio = row[pivot] / known[pivot]
            row = [u - ratio * v for u, v in zip(row, known, strict=True)]
            operator -= ratio * known_operator
        if not any(row):
            return operator.primitive()
        rows.append((row, operator, next(j for j, entry in enumerate(row) if entry)))
        vector = [
            (D * vector[j]).coefficient(0) + sum(vector[i] * system[i][j] for i in range(4)) for j in range(4)
        ]
    raise AssertionError


def copies(operator, *gauges):
    """The direct sum of an operator and its images under gauge transformations."""
    total = operator
    for gauge in gauges:
        total = total.lclm(operator.image_annihilator(gauge))
    return total


@pytest.fixture(params=["as planned", "by recognition alone", "in another variable"])
def every_way(request, monkeypatch):
    """Small operators seldom need initial values to be recognised, or a change of variable."""
    if request.param == "by recognition alone":
        monkeypatch.setattr(stage, "searches_from_seeds", lambda *arguments: [])
    if request.param == "in another variable":
        monkeypatch.setattr(inversion, "LEAST_GAIN", 1e-9)


def factor(operator, seed=0):
    """The factorization, multiplied back and with its proofs replayed."""
    result = factorization(operator, Options("monodromy", seed=seed))
    assert prod(result.factors) == operator
    for part, proof in zip(result.factors, result.proofs, strict=True):
        if proof["kind"] in KINDS:
            replay(part, json.loads(json.dumps(proof)))
    return result


def orders(result):
    assert result.proved
    return sorted(part.order for part in result.factors)


def proof_of(operator):
    (proof,) = factor(operator).proofs
    return proof


def test_a_simple_local_eigenvalue_proves_gauss_irreducible():
    proof = proof_of(GAUSS)
    assert (proof["kind"], proof["element"]) == ("simple-eigenvalue", "local")


def test_unipotent_monodromy_needs_one_dimensional_eigenspaces():
    for order in (2, 4, 6):
        operator = hypergeometric([fmpq(k, order + 1) for k in range(1, order + 1)], [1] * order)
        assert proof_of(operator)["kind"] == "one-dimensional-eigenspaces"


def test_a_tensor_product_needs_a_random_element():
    # Each local monodromy is that of one factor times the identity, or a product of two Jordan blocks.
    proof = proof_of(tensor(LEGENDRE, LEGENDRE.substitute(-x)))
    assert proof["kind"] == "simple-eigenvalue" and proof["element"] != "local"


def test_reflections_alone_serve_as_elements_of_rank_one():
    # The hyperelliptic integrals of y^2 = (t^4 - t)(t - x) have one transvection at each branch point.
    leading = x**4 - x
    operator = leading * D**4 + sum(
        weight * derivative * D ** (4 - k)
        for k, (weight, derivative) in enumerate(
            [(fmpq(2), 4 * x**3 - 1), (fmpq(9, 8), 12 * x**2), (fmpq(3, 16), 24 * x), (fmpq(1, 256), 24)], 1
        )
    )
    assert proof_of(operator)["kind"] == "rank-one-element"


def test_the_degree_bound_stands_in_for_a_second_matrix():
    # Fuchs' relation allows a factor of order 1 here, so the determinants have to rule it out.
    operator = (x * (x - 1) * (x - 2)) * D**2 + HALF * (3 * x**2 - 6 * x + 2) * D - (3 * x + FIFTH) / 2
    reducible = (x * (x - 1) * (x - 2)) * D**2 + HALF * (3 * x**2 - 6 * x + 2) * D - 3 * (x - 1) / 2
    assert not reducible.remainder(x * (x - 2) * D - (x - 1))
    for candidate, expected in ((operator.primitive(), True), (reducible.primitive(), False)):
        places = singular_places(candidate)
        system = LoopSystem(candidate, places)
        for loop in system.loops:
            with ctx.workprec(300):
                module = assemble([integrate(system, loop, 260)], 2)
                trial = criteria.local_trial(module)
                assert len(trial.short) == 2
                assert DegreeBound(candidate, places, system.base).completes(module, trial, 10) is expected


@pytest.mark.parametrize(
    ("operator", "expected"),
    [
        (GAUSS * LEGENDRE, [2, 2]),
        (LEGENDRE**3, [2, 2, 2]),
        ((THETA - THIRD) * hypergeometric([THIRD, FIFTH, HALF], [1, 1, 1]), [1, 3]),
        (hypergeometric([THIRD, FIFTH, HALF], [1, 1, 1]) * (THETA - THIRD), [1, 3]),
        (hypergeometric([-30, THIRD], [1, FIFTH]), [1, 1]),
        (hypergeometric([30, THIRD], [1, FIFTH]), [1, 1]),
        (hypergeometric([-2 + fmpq(1, 10**50), THIRD], [1, FIFTH]), [2]),
        (D**4, [1] * 4),
        (copies(2 * THETA - 1, x + 1, x**2 + 3), [1] * 3),
        (copies(GAUSS, D + x), [2, 2]),
        (copies(LEGENDRE, D + 1, x + 2), [2, 2, 2]),
        (copies(LEGENDRE, D + 1) * LEGENDRE, [2, 2, 2]),
    ],
    ids=range(12),
)
@pytest.mark.usefixtures("every_way")
def test_products_and_families_split_over_the_rationals(operator, expected):
    result = factor(operator)
    assert orders(result) == expected and result.field is QQ


def conjugate_sum(build, square):
    root = square_root(square)
    return build(root).lclm(build(-root)).over(QQ)


@pytest.mark.usefixtures("every_way")
def test_conjugate_factors_need_their_quadratic_field():
    result = factor(conjugate_sum(lambda root: hypergeometric([THIRD + root, FIFTH], [1, HALF]), 3))
    assert orders(result) == [2, 2] and result.field.modulus.coeffs() == [-3, 0, 1]


@pytest.mark.usefixtures("every_way")
def test_conjugate_copies_of_a_rational_operator_need_no_extension():
    result = factor(conjugate_sum(lambda root: GAUSS.image_annihilator(D + root * x), -1))
    assert orders(result) == [2, 2] and result.field is QQ


@pytest.mark.usefixtures("every_way")
def test_copies_stay_over_the_rationals_though_no_local_solution_is_rational():
    # The singular points and the exponents at infinity are irrational, so only the commutant can tell.
    operator = (x**2 - 2) * (x**2 + 1) * D**2 + (2 * x**3 - x) * D + x**2 / 7 + 3
    result = factor(copies(operator, D + 1, (x + 2) * D + 1))
    assert orders(result) == [2, 2, 2] and result.field is QQ


def test_a_rational_factor_comes_before_an_algebraic_one():
    operator = GAUSS * (THETA**2 - 2)
    step = factorization(operator, Options("monodromy", one_step=True))
    assert step.field is QQ and step.factors[1].order == 2
    assert orders(factor(operator)) == [1, 1, 2]


def test_conjugate_submodules_are_summed_to_stay_over_the_base_field():
    # The simple submodules are two conjugates over Q(sqrt(3)), and their sum is rational.
    inner = conjugate_sum(lambda root: hypergeometric([THIRD + root, FIFTH], [1, HALF]), 3)
    operator = ((THETA**2 + 1) * inner).primitive()
    system = LoopSystem(operator)
    with ctx.workprec(600):
        module = assemble([integrate(system, loop, 560) for loop in system.loops], 6)
        rows = [[int(i == j) for j in range(4)] for i in range(4)]
        series = (taylor(local_coefficients(inner, system.base), list(map(acb, row)), 6) for row in rows)
        candidate = echelon(acb_mat([derivatives(f, 6) for f in series]) * module.from_base.transpose())
        space = algebraic_submodule(module, candidate, QQ, criteria.RandomElement(1, 2))
    assert space.field is QQ and len(space.rows) == 4


@pytest.mark.usefixtures("every_way")
def test_a_cubic_extension_and_an_input_over_a_number_field():
    assert factor(THETA**3 - 2).field.degree == 6
    root = square_root(5)
    result = factor(hypergeometric([root, THIRD], [1, HALF]) * ((x - root) * D - FIFTH))
    assert orders(result) == [1, 2] and result.field.degree == 2


@pytest.mark.usefixtures("every_way")
def test_planted_products_have_their_orders():
    rng = random.Random(1)

    def piece():
        order = rng.randint(1, 3)
        top = [fmpq(7 * rng.randint(-2, 2) + rng.randint(1, 6), 7) for _ in range(order)]
        bottom = [fmpq(rng.randint(-3, 3), rng.randint(1, 2)) for _ in range(order)]
        return hypergeometric(top, bottom).substitute(rng.choice([x, -x, 1 - x]))

    for seed in range(8):
        first = piece()
        second = rng.choice([first, piece(), piece()])
        operator = first * (x + 3) * second if seed % 2 or first == second else first.lclm(second)
        assert orders(factor(operator, seed)) == sorted([first.order, second.order])


@pytest.mark.usefixtures("every_way")
def test_products_with_scattered_singular_points_are_never_called_irreducible():
    # Complex points at all angles and distances: one wrong loop would hide the submodule.
    rng = random.Random(2)

    def polynomial(degree):
        return sum((rng.randint(-5, 5) * x**k for k in range(degree)), rng.randint(1, 5) * x**degree)

    def piece():
        order, excess = rng.randint(1, 2), rng.randint(0, 2)
        return sum(polynomial(excess + k) * D**k for k in range(order + 1))

    for seed in range(20):
        assert len(orders(factor(piece() * piece(), seed))) > 1


@pytest.mark.usefixtures("every_way")
def test_a_system_over_the_quaternions_needs_an_extension_and_gets_the_smallest():
    # Two isomorphic factors whose endomorphisms over Q are Hamilton's quaternions.
    a, b, c = (1 / (x - point) for point in (0, 1, -1))
    root = square_root(-1)
    # The system y' = (a i + b j + c k) y / 4, with i, j, k as Pauli's matrices times sqrt(-1).
    diagonal, upper, lower = root * a / 4, (b + root * c) / 4, (root * c - b) / 4
    operator = (D + diagonal) * (1 / upper) * (D - diagonal) - lower
    conjugate = (D - diagonal) * (-1 / lower) * (D + diagonal) + upper
    result = factor(operator.lclm(conjugate).over(QQ))
    assert orders(result) == [2, 2] and result.field.modulus.coeffs() == [1, 0, 1]


def test_exponents_beyond_any_series_do_not_stall():
    result = factor(hypergeometric([10**80 + THIRD, FIFTH], [1, HALF]))
    assert not result.proved or orders(result) == [2]


def test_the_factors_inherit_their_matrices():
    assert factor(GAUSS * LEGENDRE).statistics.matrices == 2
    left, right, gauge = hypergeometric([THIRD, FIFTH, FIFTH], [1, 1, HALF]), GAUSS, (x + 3) / (x - 5)
    operator, base = (left * gauge * right).primitive(), fmpq(1, 3)

    def around_zero(operator):
        system = LoopSystem(operator, base=base)
        return system.matrix(next(loop for loop in system.loops if loop.point.contains(0)), 150)

    known = Monodromy(base, 150, [], lambda: [around_zero(operator)])
    for part, inherited in zip((left, right), known.of_factors(operator, left, right), strict=True):
        (matrix,) = inherited.matrices()
        assert isinstance(matrix, acb_mat) and matrix.overlaps(around_zero(part))
        assert all(entry.rad() < 1e-20 for entry in matrix.entries())


def test_trivial_monodromy_decides_nothing_at_an_irregular_point():
    airy = D**2 - x
    for operator in (airy, airy * airy):
        result = factor(operator)
        assert not result.proved and "irregular" in result.proofs[-1]["reason"]


def test_monodromy_can_still_decide_with_an_irregular_point():
    confluent_heun = x * (x - 1) * D**2 + (x**2 + THIRD * x - FIFTH) * D + x + 7
    assert orders(factor(confluent_heun)) == [2]
    assert orders(factor(GAUSS * (THETA + x - fmpq(1, 7)))) == [1, 2]


def test_the_stage_repeats_itself_and_leaves_the_precision_alone():
    def costs_and_outcome():
        steps, costs = monodromy_stage(Task(copies(GAUSS, D), random.Random(3))), []
        with ctx.workprec(17), pytest.raises(StopIteration) as stop:
            while True:
                costs.append(next(steps))
                assert ctx.prec == 17
        return costs, stop.value.value

    assert costs_and_outcome() == costs_and_outcome()


@pytest.mark.parametrize("kind", sorted(KINDS))
@pytest.mark.parametrize("element", ["local", {"seed": 1, "depth": 2}])
@pytest.mark.parametrize("variable", [{}, {"pole": "1"}, {"pole": "-2/3"}], ids=str)
def test_no_record_passes_for_a_reducible_operator(kind, element, variable):
    record = {**proof_of(GAUSS), "kind": kind, "element": element, "degree_bound": True, "precision": 24}
    record |= variable
    reducible = [hypergeometric([a, THIRD], [1, FIFTH]) for a in (-2, 2)]
    for operator in (*reducible, LEGENDRE**2, THETA**2 - 2, D**2):
        with pytest.raises(VerificationError, match="does not prove"):
            replay(operator, record)


@pytest.mark.parametrize(
    "change",
    [
        {"kind": "order-one"},
        {"kind": []},
        {"precision": 10**9},
        {"precision": True},
        {"points": [["nan", "0"]]},
        {"points": [[0, 0]]},
        {"points": None},
        {"element": "random"},
        {"element": {"seed": 1, "depth": 10**6}},
        {"degree_bound": None},
        {"pole": None},
        {"pole": 3},
        {"pole": "1/0"},
        {"pole": "x"},
    ],
    ids=str,
)
def test_a_malformed_record_is_rejected(change):
    with pytest.raises(VerificationError):
        replay(GAUSS, {**proof_of(GAUSS), **change})


def test_a_record_holds_for_a_left_multiple_over_a_larger_field():
    replay((x - square_root(2)) / (x + 7) * GAUSS, proof_of(GAUSS))


# Among close points with a far one, solutions vary so fast that a monodromy matrix loses thousands of bits.
CROWDED = ["-26", "-30/7", "-34/9", "-1", "9/8"]


@pytest.mark.parametrize("classes", [None, [0, "1/2", "1/3", 0, "2/5"]], ids=["simple", "one class"])
def test_fast_solutions_need_no_high_precision(classes):
    left, right = (random_operator(3, CROWDED, classes=classes, seed=seed).monic() for seed in (1, 2))
    for operator, expected in ((random_operator(5, CROWDED, classes=classes), [5]), (left * right, [3, 3])):
        result = factor(operator)
        assert orders(result) == expected and result.statistics.precision < 800


def test_a_proof_may_use_the_point_at_infinity():
    proof = proof_of(random_operator(7, CROWDED, seed=3))
    assert proof["pole"] in CROWDED and ["0", "0"] in proof["points"]


@pytest.mark.parametrize("seed", range(4))
def test_the_series_of_a_short_orbit_gives_the_factor_on_either_side(seed):
    left, right = (random_operator(2, [0, 1, 3], seed=2 * seed + k).monic() for k in range(2))
    task = Task((left * right).primitive(), random.Random(0))
    system = LoopSystem(task.operator, task.places)
    sample = finish(Integrator(task, system).sample([0, 1], 600))
    (search,) = searches_from_seeds(task, sample)
    assert finish(search).right.monic() == right


def test_a_local_solution_over_an_extension_spares_recognition():
    # Five conjugate factors of order 1, behind a gauge whose height recognition would have to reach.
    operator = (THETA**5 - THETA - 1).image_annihilator(D + 10**200 + 1)
    result = factorization(operator.primitive(), Options("monodromy", over="base"))
    assert orders(result) == [5] and result.statistics.precision < 2000


@pytest.mark.parametrize("seed", range(4))
def test_the_base_lies_between_the_first_two_points(seed):
    operator = random_operator(8, ["1/2", "17/4", "21/4", 30, 5, "5/7"], seed=seed)
    for pole in (fmpq(17, 4), fmpq(5), fmpq(1, 2)):
        other = inversion.inverted(operator, pole)
        system = loop_system(other, singular_places(other))
        left, right = sorted(loop.place.point for loop in system.loops[:2])
        assert left < system.base < right
