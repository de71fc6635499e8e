import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from diffactor.errors import InputError
from diffactor.fields.constants import square_root
from diffactor.operators.operator import Operator, generators

x, Dx = generators()
polys = st.lists(st.integers(-4, 4), min_size=1, max_size=3)
operators = st.builds(
    lambda numerators, denominator, constant: Operator(numerators, denominator) + constant * x,
    st.lists(polys, min_size=1, max_size=3),
    polys.filter(any),
    st.sampled_from([0, 0, 0, square_root(2)]),
)
quick = settings(derandomize=True, deadline=None, max_examples=25)


def test_leibniz_rule():
    assert Dx * x == x * Dx + 1
    assert Dx * (1 / x) == 1 / x * Dx - 1 / x**2
    assert (Dx + 1 / (x + 3)) * (Dx - 1 / (x + 3)) == Dx**2


@quick
@given(operators, operators, operators)
def test_ring_laws(a, b, c):
    assert (a * b) * c == a * (b * c)
    assert a * (b + c) == a * b + a * c
    assert (a * b).adjoint() == b.adjoint() * a.adjoint()


@quick
@given(operators, operators.filter(bool))
def test_divisions(a, b):
    quotient, rest = (a * Dx).right_divmod(b)
    assert quotient * b + rest == a * Dx and rest.order < b.order
    quotient, rest = (a * Dx).left_divmod(b)
    assert b * quotient + rest == a * Dx and rest.order < b.order


@quick
@given(operators.filter(bool), operators.filter(bool))
def test_gcrd_and_lclm(a, b):
    a, b = a * (x * Dx + 2), b * (x * Dx + 2)
    common, multiple = a.gcrd(b), a.lclm(b)
    assert not common.remainder(x * Dx + 2)
    assert not any([a.remainder(common), b.remainder(common), multiple.remainder(a), multiple.remainder(b)])
    assert common.order + multiple.order == a.order + b.order


@quick
@given(operators)
def test_pickle_and_hash_by_value(a):
    copy = pickle.loads(pickle.dumps(a))
    assert copy == a and hash(copy) == hash(a)
    assert hash(a + square_root(3) - square_root(3)) == hash(a)


def test_changes_of_variable():
    assert (Dx - 1).substitute(1 / x).primitive() == x**2 * Dx + 1
    assert (x * Dx - 3).substitute((x + 1) / (x - 1)).primitive() == (x**2 - 1) * Dx + 6
    assert (x * Dx - 3).shift(2) == (x + 2) * Dx - 3
    assert (Dx**2).twist(2 * x) == (Dx - 2 * x) ** 2


def test_primitive_form():
    assert (Fraction(-2, 3) * x * (x * Dx + Fraction(1, 2))).primitive() == 2 * x * Dx + 1


def test_bad_arithmetic_names_its_cause():
    with pytest.raises(InputError, match="zero"):
        Dx / (x - x)
    with pytest.raises(InputError, match="variables"):
        Dx + generators("t")[0]
    with pytest.raises(TypeError, match="exact"):
        Dx + 0.5
