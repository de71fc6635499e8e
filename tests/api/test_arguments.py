"""What users of Python, SymPy and Sage pass for numbers and operators."""

import pickle
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import gmpy2
import numpy
import pytest
import stand_ins
import sympy
from flint import fmpq, fmpz
from stand_ins import Integer, OreAlgebra, Polynomial, Rational, Residue, Ring, Root

import diffactor
from diffactor import InputError, Operator, factor, generators, parse, to_ore_algebra, to_text, verify
from diffactor.api.arguments import exact_number, projective_point, time_limit

x, Dx = generators()
t, Dt = generators("t")
X, Y = sympy.Symbol("x"), sympy.Function("y")
INTEGERS = [int, fmpz, fmpq, Fraction, Integer, sympy.Integer, numpy.int8, numpy.uint64, gmpy2.mpz]
RATIONALS = [Fraction, fmpq, Rational, sympy.Rational, gmpy2.mpq]
INEXACT = [0.5, 2.0, 1j, numpy.float32(2), sympy.Float(2), gmpy2.mpfr(2), Decimal(2), Residue(2), None]
# x*y'' - y' in each form.
FORMS = [
    "x*Dx^2 - Dx",
    "x y'' = y'",
    sympy.Eq(X * Y(X).diff(X, 2), Y(X).diff(X)),
    OreAlgebra(Ring("x"), "Dx")([Polynomial([]), Polynomial([Integer(-1)]), Polynomial([0, 1])]),
]


@pytest.mark.parametrize("kind", INTEGERS)
def test_integers_of_any_library(kind):
    two = kind(2)
    assert two * Dx == Dx * two == Dx + Dx
    assert (two - Dx, Dx - two, Dx / two, two / x) == (2 - Dx, Dx - 2, Dx / 2, 2 / x)
    assert Dx**two == Dx * Dx and 0 * Dx + 2 == two
    assert (x * Dx).shift(two) == (x + 2) * Dx
    assert factor(Dx**2 - 1, seed=two, jobs=kind(1)) == factor(Dx**2 - 1, seed=2)
    assert diffactor.random_operator(two, [two], seed=two) == diffactor.random_operator(2, [2], seed=2)
    assert diffactor.formal_solutions(Dx - x, two, two) == diffactor.formal_solutions(Dx - x, 2, 2)


@pytest.mark.parametrize("kind", RATIONALS)
def test_rationals_of_any_library(kind):
    half = kind(1, 2)
    assert half * Dx == Dx * half == Dx / 2
    assert Operator([[half, 1], half]) == parse("1/2*Dx + x + 1/2")
    assert diffactor.minimal_annihilator(4 * Dx**2 - 1, [1, half]).operator == 2 * Dx - 1
    assert time_limit(half) == 0.5
    with pytest.raises(TypeError, match="integer"):
        Dx**half


@pytest.mark.parametrize("value", INEXACT, ids=repr)
def test_what_is_not_exact_is_refused(value):
    for call in (lambda: Dx * value, lambda: Dx.twist(value)):
        with pytest.raises(TypeError, match="exact"):
            call()
    for call in (lambda: exact_number(value), lambda: Operator([value, 1]), lambda: Operator([[value]])):
        with pytest.raises(InputError, match="exact"):
            call()
    assert 0 * Dx + 2 != value


def test_algebraic_numbers_of_other_systems():
    assert exact_number(sympy.sqrt(2) + sympy.I) == exact_number("sqrt(2) + I")
    assert Dx - Root([-2, 0, 1], -1.414) == parse("Dx + sqrt(2)")
    with pytest.raises(InputError, match="embedding"):
        exact_number(Root([-2, 0, 1], None))
    for value in (X, x, sympy.pi):
        with pytest.raises(InputError):
            exact_number(value)
    assert projective_point(sympy.oo) is projective_point(float("inf")) is None


def test_any_real_number_is_a_timeout():
    assert {time_limit(kind(10)) for kind in (sympy.Float, numpy.float32, gmpy2.mpz, Decimal)} == {10.0}
    assert time_limit(sympy.oo) is time_limit(10**400) is time_limit(None) is None
    assert factor("Dx^2 - 1", timeout=Rational(601, 2)).proved
    for value in ("10", 0, -(10**400), float("nan"), 1j, X):
        with pytest.raises(InputError, match="timeout"):
            time_limit(value)


@pytest.mark.parametrize("form", FORMS, ids=["text", "equation", "sympy", "ore_algebra"])
def test_any_form_of_an_operator(form):
    operator, other = x * Dx**2 - Dx, Dx**3 - x
    names = """factor right_factor analyze formal_solutions rational_solutions exponential_solutions
    eigenring decompose to_sympy"""
    for function in (getattr(diffactor, name) for name in names.split()):
        assert function(form) == function(operator)
    assert diffactor.symmetric_product(form, form) == diffactor.symmetric_product(operator, operator)
    assert diffactor.minimal_annihilator(form, [1, 2], 1).operator == x * Dx - 2
    assert to_text([form, Dx], "maple") == to_text([operator, Dx], "maple")
    for name in ("lclm", "gcrd", "right_divmod", "left_divmod", "image_annihilator", "__mul__", "__sub__"):
        assert getattr(other, name)(form) == getattr(other, name)(operator)


def test_text_is_read_in_the_variable_of_the_operator():
    r, Dr = generators("r")
    assert Dr.twist("1/r") == Dr.twist(1 / sympy.Symbol("r")) == Dr - 1 / r
    assert Dr.substitute("r^2") == Dr.substitute(r**2)
    assert Dx != "Dx"
    with pytest.raises(InputError, match="variables"):
        Dx.lclm("Dt - 1")


def test_methods_read_text_before_the_interface_is_loaded():
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer).lclm('Dx - 1'))"
    assert (
        subprocess.check_output([sys.executable, "-c", script], input=pickle.dumps(Dx)).strip()
        == b"Dx^2 - Dx"
    )


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ([1, 0, 1], "use Operator"),
        (b"Dx", "bytes"),
        (sympy.Symbol("Dx") ** 2 - 1, "commute"),
        (sympy.Symbol("Dx") - X, "commute"),
        (OreAlgebra(Ring("n"), "Sn")([Polynomial([1], "n")]), "derivation"),
        (OreAlgebra(Ring("x"), "Dx")([Polynomial([Residue(1)])]), "exact"),
    ],
)
def test_what_is_no_operator(value, cause):
    with pytest.raises(InputError, match=cause):
        factor(value)


def test_an_operator_from_its_coefficients():
    assert Operator([1, 0, 1]) == Operator(numpy.array([1, 0, 1])) == Dx**2 + 1
    assert Operator(["1/t", sympy.Symbol("t") ** 2, t], t + 1) == 1 / (t + 1) * (
        t * Dt**2 + t**2 * Dt + 1 / t
    )
    assert Operator(["sqrt(2)", [1, "I"]]) == parse("(1 + I*x)*Dx + sqrt(2)")
    assert Operator(["12", sympy.Poly(X**3 + 2, X)]) == (x**3 + 2) * Dx + 12
    assert Operator([Polynomial([1], "t") / Polynomial([0, 1], "t"), 1]) == Dt + 1 / t
    bad = {"parse": "Dx", "variables": [x, t], "rational function": [Dx], "list": {1, 2}}
    for cause, coefficients in bad.items():
        with pytest.raises(InputError, match=cause):
            Operator(coefficients)


@pytest.mark.parametrize("text", ["(t^2 - 1/3)*Dt^2 + 5", "Dx^3 - 1/(2*x - 1)*Dx", f"Dx - {10**50}"])
def test_the_way_back_to_ore_algebra(text, monkeypatch):
    stand_ins.install(monkeypatch)
    converted = to_ore_algebra(text)
    assert repr(converted) == text and factor(converted).operator == parse(text)
    assert len({part.parent() for part in to_ore_algebra([text, text])}) == 1


def test_a_missing_ore_algebra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "ore_algebra", None)
    with pytest.raises(ImportError, match="needs Sage"):
        to_ore_algebra(Dx)


def test_a_factorization_is_a_sequence():
    left, right = result = factor("Dx^2 - x*Dx - 1")
    assert (len(result), result[0], result[Integer(-1)], result[1:]) == (2, left, right, (right,))
    assert list(reversed(result)) == [Dx - x, Dx] and Dx in result
    assert result and factor("x")
    assert verify(result) is None
    assert to_text(result, "maple") == "[Dx,\n Dx - x]"
    assert to_text(result, "latex") == r"\left(\partial_{x}\right) \left(\partial_{x} - x\right)"


def test_an_operator_applies_to_a_function():
    operator = x**2 * Dx**2 - 2 / (x + 1)
    assert operator(x**3) == operator("x^3") == 6 * x**3 - 2 * x**3 / (x + 1)
    assert operator(1) == -2 / (x + 1) and Dx(0) == 0
    positive = sympy.Symbol("x", positive=True)
    assert (Dx**2 + 1)(sympy.sin(positive)) == 0
    assert parse("x*Dx - sqrt(2)")(X ** sympy.sqrt(2)) == 0
    assert (Dx - x)(Y(X)) == Y(X).diff(X) - X * Y(X)
    for value in (Dx, 0.5, X + positive, sympy.Eq(X, 1)):
        with pytest.raises(InputError):
            operator(value)


def test_division_on_the_right():
    quotient, divisor, rest = x * Dx + 1, 1 / x * Dx**2 - x, Dx / 3
    operator = quotient * divisor + rest
    assert (operator // divisor, operator % divisor) == divmod(operator, divisor) == (quotient, rest)


def test_a_rational_solution_converts_to_sympy():
    (solution,) = diffactor.rational_solutions("(x - I)*Dx + 1")
    assert sympy.simplify(sympy.sympify(solution) * (X - sympy.I)).is_number
    assert X * Dx == x * Dx and sympy.sympify(0 * x) == 0
    with pytest.raises(sympy.SympifyError, match="to_sympy"):
        sympy.sympify(Dx)
