import random

import pytest
from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat, fmpz_poly

from diffactor import InputError, parse, uncouple
from diffactor.sources import systems
from diffactor.sources.packed import combined_quotients
from diffactor.sources.rows import cofactors, primitive_row, without_factors


def random_system(rng, size, block):
    """A polynomial matrix and a denominator that is 1 at 0."""

    def entry(i, j):
        is_zero = j // block > i // block or rng.random() < 0.3
        return fmpq_poly([] if is_zero else [fmpq(rng.randint(-3, 3), 2) for _ in range(3)])

    return [[entry(i, j) for j in range(size)] for i in range(size)], fmpq_poly([1, 1, -2])


def series_solutions(matrix, denominator, length):
    """The entries of the fundamental matrix at 0."""
    size = len(matrix)
    terms = [fmpq_mat([[int(i == j) for j in range(size)] for i in range(size)])]
    parts = [fmpq_mat([[entry[k] for entry in row] for row in matrix]) for k in range(3)]
    for n in range(length):
        total = fmpq_mat(size, size)
        for k in range(min(n + 1, 3)):
            total += parts[k] * terms[n - k] - terms[n - k] * (denominator[k + 1] * (n - k))
        terms.append(total / (n + 1))
    return [[fmpq_poly([term[i, j] for term in terms]) for j in range(size)] for i in range(size)]


@pytest.mark.parametrize("long_bits", [0, systems.LONG_BITS])
@pytest.mark.parametrize("seed", range(30))
def test_the_operator_kills_the_series_and_has_their_rank(seed, long_bits, monkeypatch):
    monkeypatch.setattr(systems, "LONG_BITS", long_bits)
    rng, length = random.Random(seed), 60
    size = rng.randint(1, 7)
    matrix, denominator = random_system(rng, size, rng.choice([1, 1, 2, 3, size]))
    component = rng.randrange(size // 2, size)
    operator = uncouple([[f"({entry})/({denominator})" for entry in row] for row in matrix], component)
    values = series_solutions(matrix, denominator, length)[component]
    assert operator.order == fmpq_mat([[f[n] for n in range(length)] for f in values]).rank()
    for f in values:
        image = 0
        for coefficient in operator.numerators:
            image, f = image + coefficient * f, f.derivative()
        assert not image.truncate(length - size)


def test_an_apparent_singularity_where_the_wronskian_has_a_multiple_zero(monkeypatch):
    monkeypatch.setattr(systems, "LONG_BITS", 0)
    matrix = [[0, "(x - 1)^2*(x - 2)", 0, 0], [0, 0, "(x - 3)^3*(x - 1)", 0], [0, 0, 1, "x"], [0, 0, 0, 2]]
    expected = parse("(Dx - 2)*(1/x)*(Dx - 1)*(1/((x - 3)^3*(x - 1)))*Dx*(1/((x - 1)^2*(x - 2)))*Dx", "sage")
    assert uncouple(matrix) == expected.primitive()


@pytest.mark.parametrize("seed", range(40))
def test_quotients_that_are_much_higher_than_their_dividends(seed):
    rng, x = random.Random(seed), fmpz_poly([0, 1])

    def poly():
        return fmpz_poly([rng.randint(-(2**40), 2**40) for _ in range(rng.randint(0, 9))])

    power = rng.randint(1, 12)
    divisor = (x - 1) ** power * rng.choice([1, x, 2 * x + 1, x + 2**300])
    first = [divisor // (x - 1) ** power * (x**7 - 1) ** power * f for f in (x**0, poly(), 0)]
    second, u, v = [poly(), poly()], poly() or x, poly() * divisor
    expected = [(u * a + v * b) / divisor for a, b in zip(first, [*second, 0], strict=True)]
    assert combined_quotients([u, v], [first, second], divisor, 1) == expected
    assert combined_quotients([u * divisor, v * divisor], [first, second], divisor, 2) == expected


def test_a_divisor_that_nearly_vanishes_on_the_circle():
    x = fmpz_poly([0, 1])
    divisor = (x - 1) ** 60 * (2**200 * (x**2 + x + 1) + 1)
    quotient = ((x**9 - 1) // (x - 1)) ** 60
    assert combined_quotients([divisor * quotient, x], [[x**0, -x], [0 * x]], divisor, 1) == [
        quotient,
        -x * quotient,
    ]


@pytest.mark.parametrize("size", [1, 2, 3, 4])
def test_cofactors_are_the_minors(size):
    rng = random.Random(size)
    rows = [[fmpz_poly([rng.randint(-9, 9), 1]) for _ in range(size)] for _ in range(size + 1)]
    weights = cofactors(rows)
    assert abs(weights[-1](7)) == abs(fmpz_mat([[p(7) for p in row] for row in rows[:-1]]).det()) != 0
    assert not any(sum(w * row[j] for w, row in zip(weights, rows, strict=True)) for j in range(size))


def test_a_factor_that_only_the_prime_sees_is_left():
    x = fmpz_poly([0, 1])
    row = [x * x, x + 2**61 - 1]
    assert without_factors(row, [x]) == row
    assert without_factors([6 * (x + 1) ** 3 * p for p in row], [x + 1, x - 1]) == row


@pytest.mark.parametrize("seed", range(40))
def test_equal_blocks_whose_order_rises_by_less(seed, monkeypatch):
    rng = random.Random(seed)
    entries = ["0", "0", "1/x", "1/x", "1", "x - 2", "1/(x - 1)^2"]
    matrix = [[rng.choice(entries) if j <= i + (i == 2) else 0 for j in range(7)] for i in range(7)]
    expected = uncouple(matrix, -1)
    monkeypatch.setattr(systems, "LONG_BITS", 0)
    assert uncouple(matrix, -1) == expected


def test_a_content_that_one_combination_overstates():
    x = fmpz_poly([0, 1])
    row = [x, x * x + 2, x**3 - 1]
    assert primitive_row([6 * (x + 1) * p for p in row]) == row


@pytest.mark.parametrize(
    ("matrix", "component", "options", "expected"),
    [
        ([["0", "1"], ["2/x^2", "0"]], 0, {}, "x^2*Dx^2 - 2"),
        ([[0]], 0, {}, "Dx"),
        ([[0, 1], ["a", 0]], -1, {}, "Dx^2 - a"),
        ([[0, "sqrt(2)"], ["I*t", 0]], 0, {}, "Dt^2 - sqrt(-2)*t"),
        ([[1, 0, 0], [0, 1, 0], [1, 1, 0]], 2, {}, "Dx^2 - Dx"),
        (
            [[0, 1], ["a*b/(x*(1-x))", "((a+b+1)*x - c)/(x*(1-x))"]],
            0,
            {},
            "(x^2-x)*Dx^2 + ((a+b+1)*x-c)*Dx + a*b",
        ),
        # At this value the order drops, so the numbers must go in first.
        ([["eps/x", 0], ["eps - 1", 1]], 1, {"at": {"ε": 1}}, "Dx - 1"),
        ([[0, 1], ["r*x", 0]], 0, {"variable": "r"}, "Dr^2 - x*r"),
        ([[0, 1], [parse("z*k"), 0]], 0, {"at": {"k": 3}}, "Dz^2 - 3*z"),
    ],
)
def test_known_operators(matrix, component, options, expected):
    assert uncouple(matrix, component, **options) == parse(expected)


def test_only_the_block_of_the_component_counts():
    rng = random.Random(0)
    matrix = [[f"{rng.randint(1, 9)}/(x - {i + j})" for j in range(40)] for i in range(40)]
    matrix[7] = [0] * 7 + ["1/x"] + [0] * 32
    assert uncouple(matrix, 7) == parse("x*Dx - 1")


@pytest.mark.parametrize(
    ("matrix", "options", "cause"),
    [
        ([[0, 1], [1, 0]], {"component": 2}, "from 0 to 1"),
        ([[0, 1], [1]], {}, "not square"),
        ([], {}, "from 1 to"),
        ([1, 2], {}, "list of rows"),
        ([[0.5]], {}, "not float"),
        ([[parse("Dx")]], {}, "no rational function"),
        ([["1/(a - 1)"]], {"at": {"a": 1}}, "row 1, column 1: division by zero"),
        ([["a*x"]], {"at": {"b": 1}}, "no parameter b, only a"),
        ([["a*x"]], {"parameters": ["b"]}, "'a' is not"),
        ([["s*t"]], {}, "is the variable t or s"),
    ],
)
def test_bad_input(matrix, options, cause):
    with pytest.raises(InputError, match=cause):
        uncouple(matrix, **options)
