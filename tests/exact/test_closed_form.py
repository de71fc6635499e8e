import random

import pytest
import sympy

from diffactor import Operator, exponential_solutions, generators, parse
from diffactor.exact.closed_form import closed_form

x, Dx = generators()


@pytest.mark.parametrize(
    ("operator", "text"),
    [
        ("Dx", "c1"),
        ("x*Dx - 2", "c1*x^2"),
        ("(2*x + 1)*Dx + 1", "c1*(2*x + 1)^(-1/2)"),
        ("x^2*Dx - 1 - sqrt(2)*x", "c1*x^(sqrt(2))*exp(-1/x)"),
        ("(x^3 - 2)*Dx - x^2", "c1*(x^3 - 2)^(1/3)"),
        ("(x^2 + 1)*Dx - 2", "c1*(x - I)^(-I)*(x + I)^I"),
        ("(x^3 - 2)*(Dx - 1) - 1", "c1*exp(x + int(1/(x^3 - 2), x))"),
        ("(Dr - 2*r)^3", "(c1 + c2*r + c3*r^2)*exp(r^2)"),
        ("Dx - a where a = RootOf(_Z^3 - 2, 1.26)", "c1*exp(a*x) where a = RootOf(_Z^3 - 2, 1.25992105)"),
    ],
)
def test_solutions_print_in_closed_form(operator, text):
    assert list(map(str, exponential_solutions(parse(operator, "sage")))) == [text]


def random_integrand(rng, unit):
    poles = [x, 2 * x - unit, x**2 + 1, x**2 - x - 1, x**3 - 3]
    integrand = Operator([[rng.randint(-3, 3) for _ in range(rng.randint(0, 3))]])
    for pole in rng.sample(poles, 3):
        top = Operator([[rng.randint(-3, 3) for _ in range(pole.degree)]])
        integrand += rng.choice([top, unit * Dx(pole)]) / pole ** rng.randint(1, 4)
    return integrand


@pytest.mark.parametrize("seed", range(20))
def test_the_logarithmic_derivative_is_the_integrand(seed):
    integrand = random_integrand(random.Random(seed), parse("sqrt(2)" if seed % 2 else "1"))
    form = closed_form(integrand)
    logarithms = sum(exponent * Dx(base) / base for base, exponent in form.powers)
    assert Dx(form.argument) + logarithms + form.rest == integrand
    assert form.rest.denominator.gcd(form.rest.denominator.derivative()).degree() == 0


@pytest.mark.parametrize("seed", range(6))
def test_the_printed_solution_solves_the_equation(seed):
    integrand, symbol = random_integrand(random.Random(seed), 1), sympy.Symbol("x")
    (family,) = exponential_solutions(Dx - integrand)
    solution = sympy.sympify(str(family), {"int": sympy.Integral})
    logarithm = sympy.expand_log(sympy.log(solution), force=True)
    assert abs((logarithm.diff(symbol) - sympy.sympify(integrand)).subs(symbol, 7).n(30)) < 1e-20
