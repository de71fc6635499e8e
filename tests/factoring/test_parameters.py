"""Generic answers, against planted products and against specializations."""

import json
import os
import random
from fractions import Fraction
from math import prod

import pytest

from diffactor import (
    VerificationError,
    decompose,
    exponential_solutions,
    factor,
    homomorphisms,
    parse,
    rational_solutions,
    uncouple,
    verify,
)
from diffactor.exact.specialization import generic_values

CASES = int(os.environ.get("PLANTED_CASES", "20"))
KUMMER = "x*Dx^2 + (b - x)*Dx - a"
# Each with the orders of its factors over Q(a, b), and over the closure.
PIECES = [
    (KUMMER, [2], [2]),
    ("x*(1 - x)*Dx^2 + (1 - (a + b + 1)*x)*Dx - a*b", [2], [2]),
    ("x^2*Dx^2 + x*Dx + x^2 - a^2", [2], [2]),
    ("Dx^2 - a*x - b", [2], [2]),
    ("(x - a)*Dx - b", [1], [1]),
    ("x*Dx - a*x + b", [1], [1]),
    ("Dx - a/(x^2 - b)", [1], [1]),
    ("Dx^2 + a", [2], [1, 1]),
    ("x^2*Dx^2 + b*x*Dx + a", [2], [1, 1]),
]


def read(text):
    return parse(text, "sage", parameters=["a", "b"])


def orders(operator, **options):
    result = factor(operator, **options)
    assert result.proved and prod(result.factors) == operator
    verify(json.loads(json.dumps(result.to_dict())))
    return sorted(part.order for part in result)


@pytest.mark.parametrize("seed", range(CASES))
def test_planted_products_and_sums(seed):
    rng = random.Random(seed)
    (first, *left), (second, *right) = rng.sample(PIECES, 2)
    operator = read(first).lclm(read(second)) if seed % 3 == 0 else read(first) * read(second)
    values = {"a": Fraction(rng.randrange(1, 101), 101), "b": Fraction(rng.randrange(1, 103), 103)}
    for over, ours, theirs in zip(("base", "closure"), left, right, strict=True):
        assert orders(operator, over=over) == sorted(ours + theirs)
    assert orders(operator.specialize(values)) == sorted(left[1] + right[1])
    special = [part.specialize(values) for part in factor(operator, over="base")]
    assert prod(special) == operator.specialize(values)


def test_a_generic_answer_need_not_hold_at_special_values():
    assert orders(read(KUMMER)) == [2]
    assert factor(read(KUMMER)).proofs[0]["kind"] == "specialization"
    assert orders(read(KUMMER).specialize(a=-3)) == [1, 1]


def first_point():
    return next(generic_values(read("Dx").field))


@pytest.mark.parametrize("method", ["auto", "exact", "monodromy"])
@pytest.mark.parametrize(
    "template",
    [
        "(a - {a})*x*(1 - x)*Dx^2 + (1 - 2*x)*Dx - b",  # the point kills the leading coefficient
        "x*(x - a + {a})*(x - 1)*Dx^2 + (x^2 + b)*Dx + 1",  # it merges two singular points
        "x*(1 - x)*Dx^2 + (b - 3*x)*Dx - (a - {a})",  # the operator splits there
    ],
)
def test_an_unlucky_point_costs_only_time(template, method):
    operator = read(template.format(a=f"({first_point()[0]})"))
    assert orders(operator, method=method) == [2]
    assert orders(read("x*Dx - b") * operator, method=method) == [1, 2]


def test_a_proof_at_an_unlucky_point_is_rejected():
    data = factor(read(KUMMER)).to_dict()
    proof = data["factors"][0]["proof"]
    for values, cause in [(["-3", "1/2"], "does not rule out"), (["1/2"], "each parameter"), ("a", "list")]:
        proof["values"] = values
        with pytest.raises(VerificationError, match=cause):
            verify(data)


def test_roots_of_the_parameters():
    assert orders(read("Dx^3 + a*Dx + b"), over="base") == [3]
    assert orders(read("Dx^3 - a")) == [1, 1, 1]
    assert orders(read("Dx^2 + a^2"), over="base") == [2]
    assert orders(read("Dx^2 + a^2 + 0*I*x + I - I"), over="closure") == [1, 1]
    assert orders(read("(Dx^2 + a^2)*(Dx - I)"), over="base") == [1, 1, 1]
    airy = parse("Dx^2 - x - sqrt(a)").lclm(parse("Dx^2 - x + sqrt(a)"))
    assert orders(parse(str(airy)), over="base") == [4] and orders(parse(str(airy))) == [2, 2]


def test_a_division_algebra_over_the_parameters():
    rows = [["0", "a", "b*x", "0"], ["1", "0", "0", "b*x"], ["x", "0", "0", "-a"], ["0", "x", "-1", "0"]]
    assert orders(uncouple(rows, 0), over="base") == [4]


def test_solutions_and_structure():
    assert rational_solutions(read("x^2*Dx^2 + (a - 2)*x*Dx - 2*a + 2")) == [parse("x^2")]
    assert homomorphisms(KUMMER, "x*Dx^2 + (b + 1 - x)*Dx - a - 1") == [parse("Dx")]
    assert [summand.order for summand in decompose("Dx^2 - a^2")] == [1, 1]
    operator = read("(Dx^3 - a)*(Dx - b)")
    families = exponential_solutions(operator)
    assert len(families) == 4 and not any(operator % f.right_factors[0] for f in families)
