"""Text with parameters: what is read, what is refused, and what is written."""

import pickle
import random
import re
from fractions import Fraction

import pytest

from diffactor import InputError, Operator, from_sympy, generators, parse, to_sympy, to_text
from diffactor.api.arguments import numerical_operator
from diffactor.fields.constants import QQ, with_parameters


def letters(*names, variable="x"):
    field = with_parameters(QQ, names)
    x, d = generators(variable, field)
    return x, d, *(x.like([field.parameter(name)]) for name in names)


X, D, A, B = letters("a", "b")
KUMMER = X * D**2 + (B - X) * D - A


@pytest.mark.parametrize("declared", [None, ["b", "a"], "a, b"])
@pytest.mark.parametrize(
    "text",
    [
        "x*Dx^2 + (b - x)*Dx - a",
        "L := x*DF^2 + (b - x)*DF - a;",
        "x*diff(y(x), x$2) + (b - x)*D(y)(x) = a*y(x)",
        "DSolve[x y''[x] + (b - x) y'[x] - a y[x] == 0, y[x], x]",
        "Eq(x*Derivative(f(x), (x, 2)) + (b - x)*f(x).diff(x), a*f(x))",
        "x*'diff(y, x, 2) + (b - x)*'diff(y, x) - a*y = 0",
        "x*dx^2 + (b - x)*dx - a",
        "1/x*(theta*(theta + b - 1) - x*(theta + a))",
        "xy'' + (b - x)y' - a y = 0",
        r"x\frac{d^2y}{dx^2} + \left(b - x\right)\frac{dy}{dx} - a\,y = 0",
        "x∂² + (b − x)·∂ − a",
    ],
)
def test_every_notation(text, declared):
    operator = parse(text, "sage", parameters=declared)
    assert (operator, operator.parameters) == (KUMMER, ("a", "b"))


@pytest.mark.parametrize("letter", ["ε", "ϵ", r"\epsilon", r"\varepsilon", r"\[Epsilon]", r"\[CurlyEpsilon]"])
def test_greek_letters_have_one_name(letter):
    x, d, epsilon = letters("epsilon")
    assert parse(f"x*Dx + 2{letter}") == x * d + 2 * epsilon
    assert parse("Dx + epsilon", parameters=[letter]).specialize({letter: 3}) == d + 3
    assert parse(f"Dx + {letter}", parameters=["eps"]).parameters == ("eps",)
    assert parse("Dx + eps").specialize({letter: 3}) == d + 3


@pytest.mark.parametrize(
    ("text", "variable", "parameters"),
    [
        ("Dλ^2 + ε*λ", "lambda", "epsilon"),
        (r"\partial_\lambda^2 + \Delta", "lambda", "Delta"),
        ("y'' + Delta*y = 0", "x", "Delta"),
        ("Data*Dt + Δ", "t", "Data Delta"),
        ("D^2 + Delta", "x", "Delta"),
        (r"y''[t] + mass \[CapitalOmega]^2 y[t] == 0", "t", "Omega mass"),
        ("(1 - x^2)y'' - 2xy' + n(n + 1)y = 0", "x", "n"),
        (r"y'' + \alpha(\beta + 1) y = 0", "x", "alpha beta"),
        ("m y'' + c y' + k y = 0", "x", "c k m"),
        ("-y'' + x^2 y = E y", "x", "E"),
        ("Dx + gamma + e", "x", "e gamma"),
        ("(x - x1)*(x - x2)*Dx + m_{1} + m₂", "x", "m_1 m_2 x1 x2"),
        ("x*Dt + 1", "t", "x"),
        ("x y'' + s y = 0", "x", "s"),
        (r"\epsilon Dx + \varepsilon", "x", "epsilon varepsilon"),
    ],
)
def test_roles(text, variable, parameters):
    operator = parse(text)
    assert (operator.variable, operator.parameters) == (variable, tuple(parameters.split()))
    assert parse(str(operator)) == operator


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("y'' + ax y = 0", "'ax' could be one name or the product a*x"),
        ("ay'' + by' + cy = 0", "product a*y"),
        ("y'' + ab y = 0", "product a*b"),
        ("a*Dx + b + ab", "product a*b"),
        ("Dx^2 + aDx", "product a*Dx"),
        ("Dx + alphax", "product alpha*x"),
        ("Dx + ax2", "power ax^2"),
        ("Dx2 + Dx", "could be"),
        ("Dx2 + x", "Dx2 could be Dx^2"),
        ("x Dy + y", "Dy could be y'"),
        (r"y'' + \hat{a} y = 0", "'hat' could be"),
        (r"y'' + y \approx 0", "unexpected word 'approx'"),
        ("Dx + pi", "not an algebraic number"),
        ("Dx + π", "not an algebraic number"),
        ("Dx + oo", "unexpected 'oo'"),
        ("Dx + g(x)", "unknown function 'g'"),
        ("y'' + q(x) y = 0", "unknown function 'q'"),
        ("Dx + a + a(x)", "unknown function 'a'"),
        (r"y'' + \sin x\, y = 0", "unknown function 'sin'"),
        ("Dx + gamma(1/3)", "unknown function 'gamma'"),
        ("log(0)", "unknown function 'log'"),
        ("y'' + a(x + 1) y = 0", "a function or the product a*(...)"),
        ("Dx + x^n", "exponent must be a rational number"),
        ("Dx + e^x", "exponent must be a number"),
        ("Dx + e + 2e-1", "could be a number or hold the parameter e"),
        ("Bessel x^2 y'' + y = 0", "unexpected word 'Bessel'"),
        ("hello world", "unexpected word"),
        ("d^2 + x", "could be a derivation"),
        ("Dx*Dy + 1", "could be a derivation"),
        ("y'' + x t y = 0", "the variable could be x or t"),
        ("y'' + a' y = 0", "second unknown"),
        ("Dx + RootOf(_Z^2 - x)", "cannot hold x"),
        ("Dx + RootOf(a^2 - b)", "call its variable _Z"),
        ("Dx + RootOf(_Z^2 - a, 1.4)", "no approximation"),
        ("Dx + 1/(a - a)", "division by zero"),
        ("Dx + a^1001", "degree in the parameters is past the limit"),
        ("Dx + 2" + "*a^999" * 70, "degree in the parameters is past the limit"),
        ("Dx + (a + 1)^5000", "limit"),
        ("Dx + (a + b + c + g + h + k + x)^200", "limit"),
        ("(Dx + a*x + b + c + k)^300", "limit"),
        ("Dx + a^(1/25)", "limit"),
        ("Dx + a^(1/4) + b^(1/5)", "limit"),
        ("Dx + " + " + ".join(f"1/(a{k % 12} + {k})" for k in range(60)), "limit"),
        ("Dx + " + " + ".join(f"a{k}" for k in range(21)), "21 parameters are past the limit of 20"),
    ],
)
def test_what_could_be_misread_is_refused(text, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        parse(text)


def test_a_declaration_settles_the_reading():
    assert parse("y'' + ax y = 0", parameters=["a"]) == D**2 + A * X
    assert parse("y'' + ax y = 0", parameters=["ax"]) == D**2 + letters("ax")[2]
    assert parse("ay'' + by' + abxy = 0", parameters=["a", "b"]) == A * D**2 + B * D + A * B * X
    assert parse("y'' + a(x + 1) y = 0", parameters=["a"]) == D**2 + A * (X + 1)
    for name in ("pi", "D", "theta", "t", "Tc"):
        assert parse(f"{name}*y'' + y = 0", parameters=[name]) == letters(name)[2] * D**2 + 1
    assert parse("Dx", parameters=["a"]).parameters == ("a",)
    assert str(parse("r y'' + x y = 0", variable="r")) == "r*Dr^2 + x"
    with pytest.warns(UserWarning, match="r is read as a parameter"):
        parse("r y'' + y = 0")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"parameters": ["a"]}, "'b' is not declared"),
        ({"parameters": []}, "there are no parameters"),
        ({"parameters": ["a", "b", "x"]}, "x cannot be a parameter"),
        ({"parameters": ["I"]}, "meaning of its own"),
        ({"parameters": ["a+b"]}, "no name"),
        ({"parameters": [1]}, "named by text"),
        ({"parameters": 3}, "list of names"),
        ({"variable": "t"}, "has the variable x, not t"),
    ],
)
def test_bad_declarations(options, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        parse("x*Dx + a + b", **options)


def random_text(generator, depth):
    if depth == 0:
        return generator.choice(["x", "a", "b", "2", "(1/3)", "3*x^2*a*b^3", "I"])
    left, right = (random_text(generator, depth - 1) for _ in range(2))
    forms = ["({} + {})", "({} - {})", "{}*{}", "({})^2*{}", "({})/(7 + ({})^2)"]
    return generator.choice(forms).format(left, right)


@pytest.mark.parametrize("seed", range(15))
def test_specializing_is_substituting_in_the_text(seed):
    generator = random.Random(seed)
    text = "({}*Dx + {})*(Dx + {})".format(*(random_text(generator, 2) for _ in range(3)))
    a, b = Fraction(generator.randint(1, 99), 101), generator.choice(["-5/11", "sqrt(2)"])
    operator = parse(text, "sage", parameters=["a", "b"])
    expected = parse(text.replace("a", f"({a})").replace("b", f"({b})"), "sage")
    assert operator.specialize(a=a, b=b) == operator.specialize({"b": b}).specialize(a=a) == expected
    assert parse(str(operator)) == operator


def test_specialize_at_poles_and_with_bad_values():
    assert parse("Dx + 1/(a*x + 1)").specialize(a=0) == parse("Dx + 1")
    assert KUMMER.specialize(a=1, b=2).field is QQ
    for values, cause in [
        ({"a": 1}, "the denominator a - 1 vanishes"),
        ({"c": 1}, "no parameter c, only a"),
        ({"a": 0.5}, "exact number"),
        ({"a": "x"}, "exact number"),
        ({"a": "b + c"}, "exact number"),
    ]:
        with pytest.raises(InputError, match=cause):
            parse("Dx + x/(a - 1)").specialize(values)


ALGEBRAIC = [
    "Dx - sqrt(-a)",
    "Dx + sqrt(a^2 - 4*b)/(x - a)",
    "Dx + RootOf(_Z^2 + a*_Z + b, index=2)",
    "Dx + sqrt(2)*a + I*x/b",
    "x*Dx + a*2^(1/3)",
    "Dx + r*x + a^(1/3)",
    "Dx + RootOf(_Z^3 + a*_Z + 1, index=3)/x",
    "Dx + sqrt(a) + sqrt(b)*x",
    "Dx + sqrt(a) + I*x",
    "(lambda*x + m_1)*Dx^2 + y/(Gamma + 1)*Dx + eps",
]


@pytest.mark.parametrize("text", ALGEBRAIC)
def test_what_is_written_reads_back(text):
    operator = parse(text)
    assert parse(str(operator)) == pickle.loads(pickle.dumps(operator)) == operator
    assert parse(to_text(operator, "maple"), "maple") == operator
    if "_1" not in text:
        assert parse(to_text(operator, "mathematica")) == operator
    if operator.field.degree <= 2:
        assert parse(to_text(operator, "latex"), "sage") == operator


def test_roots_of_parameters():
    root = parse("sqrt(-a)", variable="x")
    assert (D - root) * (D + root) == D**2 + A
    assert (str(D - root), root.specialize(a=-4), root.specialize(a=4)) == ("Dx - sqrt(-a)", 2, parse("2*I"))
    assert parse("Dx + sqrt(a)^2").field is parse("Dx + I^2*a").field is parse("Dx + a").field
    assert parse("Dx + sqrt(a)*sqrt(b)").field.degree == 2
    assert parse("Dx + sqrt(a)*sqrt(b)") == parse("Dx + sqrt(a*b)")
    roots = [parse(f"RootOf(_Z^3 + a*_Z + b, index={k})") for k in (1, 2, 3)]
    assert all(r**3 + A * r + B == 0 for r in roots) and roots[0] != roots[1]
    value = roots[1].specialize(a=2)
    assert value**3 + 2 * value + B == 0
    assert (value := roots[1].specialize(a=2, b=1)) ** 3 + 2 * value + 1 == 0
    assert str(parse("Dx + r + r^(1/3)")) == "Dx + w + r where w = RootOf(_Z^3 - r)"


def test_operands_and_coefficients_may_hold_parameters():
    assert KUMMER + "a" == X * D**2 + (B - X) * D
    assert (parse("Dr") + "k*r").parameters == ("k",)
    assert Operator(["-a", "b - x", "x"], variable="x") == KUMMER
    assert KUMMER("b - x") == (B - X) * (-1 - A)
    with pytest.raises(InputError, match="different variables"):
        KUMMER + "t"
    with pytest.raises(InputError, match="both the variable and a parameter"):
        parse("Da") + A


def test_the_numerics_ask_for_values():
    assert numerical_operator(parse("Dx + I", parameters=["a"])).parameters == ()
    with pytest.raises(InputError, match=r"parameters a, b.*--set"):
        numerical_operator(KUMMER)


def test_names_that_other_systems_reserve():
    assert to_text("Dx + lambda*E*y", "mathematica") == r"f'[x] + E1*\[Lambda]*y*f[x]"
    assert "L = Dops(Dx + K_*lambda_)" in to_text("Dx + lambda*K", "sage")
    assert "reduce all results by r^2 + a = 0" in to_text("Dx + sqrt(-a)", "sage")


def test_sympy_both_ways():
    sympy = pytest.importorskip("sympy")
    x, a, b = sympy.symbols("x a b")
    y = sympy.Function("y")(x)
    assert from_sympy(x * y.diff(x, 2) + (b - x) * y.diff(x) - a * y) == KUMMER
    assert from_sympy(to_sympy(KUMMER, holonomic=True)) == KUMMER
    for text in [*ALGEBRAIC[:5], ALGEBRAIC[-1], "x*Dt + y", "Dx + E"]:
        assert from_sympy(to_sympy(text)) == parse(text)
    k = sympy.Symbol("a", positive=True)
    assert sympy.simplify(parse("Dx^2 + a^2")(sympy.sin(k * x))) == 0
    assert KUMMER + a * x == KUMMER + A * X
    with pytest.raises(InputError, match="not an algebraic number"):
        from_sympy(y.diff(x) + sympy.E * y)
