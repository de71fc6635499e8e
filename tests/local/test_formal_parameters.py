"""Exponents, series and closed forms with parameters, against those of the classical equations."""

import pytest

from diffactor import InputError, analyze, formal_solutions, parse
from diffactor.exact.closed_form import closed_form
from diffactor.printing.formulas import PLAIN


def constants(*texts):
    return {parse(text, variable="x") for text in texts}


def test_the_riemann_scheme_of_gauss():
    points = analyze("x*(1 - x)*Dx^2 + (c - (a + b + 1)*x)*Dx - a*b")
    assert {point.location: {e.value for e in point.exponents} for point in points} == {
        "0": constants("0", "1 - c"),
        "1": constants("0", "c - a - b"),
        "infinity": constants("a", "b"),
    }


def test_exponents_print_as_one_fraction():
    assert str(analyze("2*a*x*Dx - 1")[0].exponents[0]) == "1/(2*a)"


def test_the_series_of_kummer():
    regular = next(s for s in formal_solutions("x*Dx^2 + (b - x)*Dx - a", terms=3) if not s.exponent.value)
    assert regular.series == (parse("1 + a/b*z + a*(a + 1)/(2*b*(b + 1))*z^2"),)


def test_conjugate_exponents_are_roots_of_the_indicial_polynomial():
    (exponent,) = analyze("theta^2 + a*theta + b")[0].exponents
    value = exponent.value
    assert (exponent.conjugates, value**2 + value * "a" + "b") == (2, 0)


def test_a_point_may_hold_parameters_and_the_local_variable_gives_way():
    (solution,) = formal_solutions("(x - z)*Dx - e", "z", terms=2)
    assert str(solution) == "z1^e*(1 + ...)"
    with pytest.raises(InputError, match="c is not a number, nor a parameter"):
        formal_solutions("(x - z)*Dx - e", "c")


@pytest.mark.parametrize(
    ("integrand", "factors"),
    [
        ("a/x + b + 1/(x - a)^2", ["x^a", "exp((b*x^2 - a*b*x - 1)/(x - a))"]),
        ("c/(a*x + b)", ["(a*x + b)^(c/a)"]),
        ("2*a/(x^2 - a)", ["(x - sqrt(a))^(sqrt(a))", "(x + sqrt(a))^(-sqrt(a))"]),
    ],
)
def test_closed_forms(integrand, factors):
    assert closed_form(parse(integrand)).factors(PLAIN) == factors
