import random

import pytest
import sympy

from diffactor import InputError, homogenize, parse

X = sympy.Symbol("x")
FACTORS = [
    "x", "1/(x + 1)",
    "exp(2*x)", "exp(1/x)", "exp(x + 1)", "sqrt(x)", "x**(3/2)", "sqrt(1 - x)", "sqrt(x - 1)",
    "x**sqrt(2)", "sin(x)", "cos(x)", "sin(1 - 2*x)", "cos(x**2)", "cos(x + pi/3)", "sinh(x)", "cosh(2*x)",
    "log(x)", "log(x - 2)", "log(sqrt(x)*exp(x))", "pi", "log(3)", "sqrt(x*exp(x))", "1/(pi*sqrt(x))",
    "sin(log(x))", "cos(x + 2*log(-x))", "exp(log(-x)/2 + 1)", "sinh(2*log(x))",
]  # fmt: skip


@pytest.mark.parametrize("seed", range(25))
def test_random_right_sides_are_killed(seed):
    rng = random.Random(seed)
    text = " - ".join("*".join(rng.choices(FACTORS, k=rng.randint(1, 2))) for _ in range(2))
    operator, derivative = homogenize(f"y(x) = {text}"), sympy.sympify(text)
    point, terms = sympy.Float("0.7", 50) + sympy.I * sympy.Float("0.3", 50), []
    for k in range(operator.order + 1):
        terms.append((sympy.sympify(operator.coefficient(k)) * derivative).subs(X, point).evalf(50))
        derivative = sympy.expand_mul(derivative.diff(X)) if k < operator.order else None
    assert abs(sum(terms)) <= 1e-35 * max(map(abs, terms))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("y'' - y = x*exp(2*x)", "(x*Dx - 2*x - 1)*(Dx^2 - 1)"),
        ("y'' + y = sin(x)", "(Dx^2 + 1)^2"),
        ("y'' + y = 0", "Dx^2 + 1"),
        ("y' = sin(x)^2 + cos(x)^2", "Dx^2"),
        ("y' = sin(2*x) - 2*sin(x)*cos(x)", "Dx"),
        ("y' = cosh(x) - sinh(x)", "Dx^2 + Dx"),
        ("y' = sin(x) + sin(-x) + cos(-x) - cos(x)", "Dx"),
        ("y' = sqrt(x) + x^(3/2)", "(2*x*(x + 1)*Dx - 3*x - 1)*Dx"),
        ("y' = sqrt(x)*sqrt(x) - x + 1", "Dx^2"),
        ("y' = x^a", "x*Dx^2 - a*Dx"),
        ("y' = x^(10^12 + 1/2)", "2*x*Dx^2 - (2*10^12 + 1)*Dx"),
        ("y' = exp(x)^1000000", "Dx^2 - 1000000*Dx"),
        ("x^2*y'' + x*y' = cos(2*ln(x))", "(theta^2 + 4)*theta^2"),
        ("y' = exp(2*log(x)) - x^2", "Dx"),
        ("y' = log(x)^2", "(theta^3)*Dx"),
        ("y' = pi*x + 1", "Dx^3"),
        ("y' = exp(sqrt(2)*x)", "Dx^2 - sqrt(2)*Dx"),
        ("y' = exp(sqrt(2*I)*x)", "Dx^2 - (1 + I)*Dx"),
        ("y''(t) + w^2*y(t) = cos(k*t)", "(Dt^2 + k^2)*(Dt^2 + w^2)"),
        ("y'/x + y = 1", "Dx*(1/x*Dx + 1)"),
        ("x*y' + x*y = x", "Dx^2 + Dx"),
    ],
)
def test_least_operators(text, expected):
    assert homogenize(text) == parse(expected, "sage").primitive()


def test_numbers_go_in_first():
    assert homogenize("y' = x^a - x^2", at={"a": 2}) == parse("Dx")


def test_an_equation_of_sympy():
    y = sympy.Function("y")(X)
    assert homogenize(sympy.Eq(y.diff(X, 2), sympy.exp(X) + sympy.E)) == parse("Dx^4 - Dx^3")
    with pytest.raises(InputError, match="floating-point"):
        homogenize(sympy.Eq(y.diff(X), 0.1 * X))


@pytest.mark.parametrize(
    ("right_side", "cause"),
    [
        ("2^x", r"log\(c\) is not algebraic"),
        ("x^x", "both the base and the exponent"),
        ("x^pi", "transcendental"),
        ("sin(pi*x)", "transcendental"),
        ("tan(x)", "unknown function 'tan'.*a right side is made of"),
        ("1/sin(x)", "a divisor"),
        ("1/log(x)", "a divisor"),
        ("1/(1 + exp(x))", "a divisor"),
        ("exp(exp(x))", "argument of exp"),
        ("sin(sqrt(x))", "argument of sin"),
        ("log(log(x))", "argument of log"),
        ("log(x - x)", "no logarithm"),
        ("1/(exp(x) - exp(x))", "division by zero"),
        ("sin(x)^100000", "limit"),
        ("(x + sqrt(2))^100000000", "limit"),
    ],
)
def test_other_functions_are_refused(right_side, cause):
    with pytest.raises(InputError, match=cause):
        homogenize(f"y' = {right_side}")
