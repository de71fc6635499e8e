"""Factors over the operator's own field, on operators whose answer is known by construction."""

import json
import os
import random
from math import prod

import pytest
from flint import fmpq_poly
from planted import AIRY, ELLIPTIC, THIRD, Dx, conjugates, gauged, gauss, piece, quaternions, theta, x

from diffactor import (
    InputError,
    VerificationError,
    decompose,
    exponential_solutions,
    factor,
    homomorphisms,
    parse,
    right_factor,
    uncouple,
    verify,
)
from diffactor.fields.constants import QQ, square_root

CASES = int(os.environ.get("PLANTED_CASES", "30"))
I, SQRT2 = square_root(-1), square_root(2)  # noqa: E741


def saved(result):
    return json.loads(json.dumps(result.to_dict()))


def orders_over_base(operator, method="auto"):
    """The order and the absolute order of each factor, once all that the result claims is checked."""
    result = factor(operator, method, over="base")
    assert result.proved and result.field == operator.field and prod(result.factors) == operator
    for part, absolute in zip(result.factors, result.absolute_factors, strict=True):
        assert not part % absolute
    verify(saved(result))
    return sorted((part.order, r.order) for part, r in zip(result, result.absolute_factors, strict=True))


@pytest.mark.parametrize("degree", [2, 5, 9])
def test_no_splitting_field_is_built(degree):
    for operator in (Dx**degree - Dx - 1, theta**degree - theta - 1):
        assert orders_over_base(operator) == [(degree, 1)]
        assert factor(operator, over="base").absolute_factors[0].field.degree == degree


@pytest.mark.parametrize("seed", range(CASES))
def test_planted_orders_over_the_base(seed):
    rng, irregular = random.Random(seed), seed % 2
    operator, order = conjugates(rng, irregular)
    # Conjugates of one class span a sum of two copies over Q.
    expected = [(order, order)] * 2 if len(homomorphisms(operator, operator)) == 4 else [(2 * order, order)]
    other = piece(rng, irregular)
    combined = rng.choice([operator * other, other * operator, operator.lclm(other)])
    combined = gauged(rng, combined) if rng.random() < 0.3 else combined
    method = "auto" if irregular or seed % 4 else "monodromy"
    assert orders_over_base(combined, method) == sorted([*expected, (other.order, other.order)])


def test_a_factor_over_a_field_that_is_not_q():
    assert orders_over_base((Dx**4 + 1).over(I.field)) == [(2, 1), (2, 1)]
    assert orders_over_base((Dx**3 - 2).over(I.field)) == [(3, 1)]
    assert orders_over_base(Dx**2 - SQRT2) == [(2, 1)]


def test_isomorphic_conjugates_descend():
    copy = AIRY.image_annihilator(Dx + SQRT2 * x)
    operator = copy.lclm(AIRY.image_annihilator(Dx - SQRT2 * x)).over(QQ)
    assert orders_over_base(operator) == [(2, 2), (2, 2)]
    cubic = Dx**3 - 2
    assert orders_over_base(cubic.lclm(cubic.image_annihilator(Dx + x))) == [(3, 1), (3, 1)]


def test_conjugates_with_the_same_exponents_are_told_apart_by_the_eigenring():
    # Only an accessory parameter differs, and every class of exponents occurs twice in each conjugate.
    def heun(accessory):
        return x * (x - 1) * (x - 3) * Dx**2 + (3 * x**2 - 8 * x + 3) * Dx + x + accessory

    operator = heun(SQRT2).lclm(heun(-SQRT2)).over(QQ)
    assert orders_over_base(operator) == [(4, 2)]
    assert factor(operator, over="base").proofs[0]["test"] == "eigenring"


@pytest.mark.parametrize(
    ("a", "b", "radicand", "is_division"),
    [
        (-1, -1, 1, True),
        (2, 5, 1, True),
        (2, 7, 1, False),
        (-3, 13, 1, False),
        (-1, -1, 2, True),  # it stays ramified at the real places
        (-1, -1, -7, True),  # 2 splits in this field, so it stays ramified there
        (-1, -1, -2, False),
        (2, 5, -3, False),
    ],
)
def test_quaternion_algebras(a, b, radicand, is_division):
    operator = quaternions(a, b)
    operator = operator if radicand == 1 else operator.over(square_root(radicand).field)
    assert orders_over_base(operator) == ([(4, 2)] if is_division else [(2, 2), (2, 2)])
    assert [summand.order for summand in decompose(operator, over="base")] == ([4] if is_division else [2, 2])
    assert [part.order for part in factor(operator)] == [2, 2]


def test_a_division_algebra_over_a_larger_centre():
    operator = quaternions(-1, -1)
    assert orders_over_base(operator.twist(SQRT2).lclm(operator.twist(-SQRT2)).over(QQ)) == [(8, 2)]


def test_a_division_algebra_of_degree_three_is_undecided_and_says_so():
    # c^3 + c^2 - 2c - 1 = 0, u^3 = 2 and c*u = u*(c^2 - 2). As 2 is inert in Q(c), it is no norm from there.
    modulus, c = fmpq_poly([-1, -2, 1, 1]), fmpq_poly([0, 1])
    rows = [["0"] * 9 for _ in range(9)]
    for power in range(3):
        for k in range(3):
            # The element u^power * c^k, times c and times u.
            times_c, times_u = c ** (k + 1) % modulus, (c**2 - 2) ** k % modulus * (2 if power == 2 else 1)
            for j in range(3):
                rows[3 * power + j][3 * power + k] += f" + ({times_c[j]})"
                rows[3 * ((power + 1) % 3) + j][3 * power + k] += f" + ({times_u[j]})*x"
    result = factor(uncouple(rows, 0), over="base")
    assert [part.order for part in result] == [9] and "division algebra" in result.proofs[0]["reason"]
    verify(saved(result))


def test_one_step_over_the_base():
    assert right_factor(Dx**2 + 1, over="base").proof["kind"] == "conjugates"
    step = right_factor((Dx**2 + 1) * (Dx**2 - 2), over="base")
    assert step.cofactor * step.factor == (Dx**2 + 1) * (Dx**2 - 2) and step.factor.field is QQ


def test_a_time_limit_leaves_the_factors_over_the_base():
    result = factor((Dx**9 - Dx - 1) * AIRY, timeout=2)
    assert not result.proved and sum(part.order for part in result) == 11
    assert result.factors[-1] == AIRY and result.proofs[-1]["kind"] != "undecided"


def test_a_large_cofactor_stays_as_small_as_it_is():
    rng = random.Random(0)
    polynomial = x**40 + sum(rng.randint(-9, 9) * x**k for k in range(40))
    operator = gauss(THIRD, THIRD, 1).lclm(polynomial * Dx - Dx(polynomial)).lclm(ELLIPTIC.shift(3))
    assert orders_over_base(operator) == [(1, 1), (2, 2), (2, 2)]
    result = factor(operator)
    assert prod(result.factors) == operator and all(part == part.primitive() for part in result[1:])
    assert any("multiplier" in proof for proof in result.proofs)
    verify(saved(result))


def test_each_family_of_exponential_solutions_has_its_own_field():
    operator = (Dx**7 - Dx - 1) * (Dx - 2)
    families = exponential_solutions(operator)
    assert sorted(family.integrand.field.degree for family in families) == [1] + [7] * 7
    assert len({str(family) for family in families}) == 8
    assert not any(operator % right for family in families for right in family.right_factors)


@pytest.mark.parametrize("seed", range(5))
def test_exponential_solutions_survive_the_apparent_points_of_other_factors(seed):
    rng = random.Random(seed)
    operator = gauged(rng, (Dx**2 - 2).lclm(x * Dx - THIRD).lclm(Dx - x).lclm(AIRY))
    families = exponential_solutions(operator)
    assert sorted(family.integrand.field.degree for family in families) == [1, 1, 2, 2]
    assert not any(operator % right for family in families for right in family.right_factors)


def altered(operator, change):
    data = saved(factor(operator, over="base"))
    change(data, data["factors"][0])
    return data


def with_operator(text):
    def change(data, entry):
        data["operator"] = entry["operator"] = text
        entry["order"] = parse(text).order

    return change


@pytest.mark.parametrize(
    ("operator", "change", "cause"),
    [
        (Dx**2 - 2, with_operator("Dx^2 - 3"), "not a proper right factor"),
        (Dx**2 - 2, with_operator("Dx^3 - 2*Dx"), "do not span"),
        (Dx**2 - 2, lambda data, entry: entry.update(absolute_order=2), "absolute order is 1"),
        (Dx**2 - 2, lambda data, entry: data.update(over="closure"), "unknown kind"),
        (Dx**2 - 2, lambda data, entry: entry["proof"].update(test="trust"), "no known test"),
        (Dx**2 - 2, lambda data, entry: entry["proof"].update(proof=None), "proof"),
        (AIRY, lambda data, entry: entry.update(absolute_order=1), "absolute order is 2"),
    ],
)
def test_an_altered_result_is_rejected(operator, change, cause):
    with pytest.raises(VerificationError, match=cause):
        verify(altered(operator, change))


@pytest.mark.parametrize("test", ["exponents", "eigenring", "division-algebra"])
def test_no_test_passes_two_copies(test):
    root = "sqrt(2)"
    copy = AIRY.image_annihilator(Dx + SQRT2 * x)
    operator = copy.lclm(AIRY.image_annihilator(Dx - SQRT2 * x)).over(QQ)
    data = saved(factor(AIRY.shift(SQRT2).lclm(AIRY.shift(-SQRT2)).over(QQ), over="base"))
    (entry,) = data["factors"]
    data["operator"] = entry["operator"] = str(operator)
    entry["proof"].update(
        factor=str(copy).replace(root, "a"), test=test, prime="1000003", root="0", window=30
    )
    with pytest.raises(VerificationError, match="does not rule out"):
        verify(data)


def test_an_unknown_field_is_refused():
    for function in (factor, right_factor, decompose):
        with pytest.raises(InputError, match="closure, base"):
            function(AIRY, over="Q")
