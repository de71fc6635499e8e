"""Continuation the plain way, as a reference: short Taylor steps that stay on the path, in floating point."""

from itertools import pairwise
from math import factorial, perm

from flint import acb, acb_mat, acb_poly, arb, ctx

from diffactor.text.parser import parse


def ball_polynomials(operator):
    field = operator.field
    return [acb_poly([field.ball(c) for c in p.coeffs()]) for p in operator.primitive().numerators]


def taylor_coefficients(polys, centre, step, count):
    """The first coefficients, in z = (x - centre)/step, of the solutions z^k + O(z^order)."""
    order = len(polys) - 1
    local = [(p(acb_poly([centre, step])) * step ** (order - k)).coeffs() for k, p in enumerate(polys)]
    terms = [acb_mat([[int(n == k) for k in range(order)]]) for n in range(order)]
    for m in range(count - order):
        weights = {}
        for k, coefficients in enumerate(local):
            for j, c in enumerate(coefficients[: m + 1]):
                weights[m - j + k] = weights.get(m - j + k, 0) + c * perm(m - j + k, k)
        lead = weights.pop(m + order)
        terms.append((sum((terms[n] * w for n, w in weights.items()), acb_mat(1, order)) / -lead).mid())
    return terms


def taylor_step(polys, centre, step, count):
    order, terms = len(polys) - 1, taylor_coefficients(polys, centre, step, count)
    rows = [sum((t * perm(n, j) for n, t in enumerate(terms)), acb_mat(1, order)) for j in range(order)]
    return acb_mat(
        [[rows[j][0, k] * step ** (k - j) / factorial(k) for k in range(order)] for j in range(order)]
    )


def plain_transition(operator, path, bits):
    """The transition matrix along a path of Gaussian rationals, good to about `bits` bits."""
    with ctx.workprec(2 * bits + 100):
        polys, field = ball_polynomials(operator), operator.field
        factors = field.factor(operator.primitive().numerators[-1])
        squarefree = [acb_poly([field.ball(c) for c in f.coeffs()]) for f, _ in factors]
        roots = [root.mid() for f in squarefree for root in f.roots(tol=1e-25)]
        matrix = acb_mat([[int(i == j) for j in range(operator.order)] for i in range(operator.order)])
        for here, end in pairwise(map(number, path)):
            while abs(end - here) > arb(2) ** (-2 * bits - 50):
                room = min([abs(root - here).mid() / 6 for root in roots] + [arb(0.5)])
                step = ((end - here) * (room / abs(end - here)).min(arb(1))).mid()
                matrix, here = (
                    (taylor_step(polys, here, step, bits // 2 + 30) * matrix).mid(),
                    (here + step).mid(),
                )
        return matrix


def number(text):
    constant = parse(str(text), "sage")
    return constant.field.ball(constant.numerators[0][0]).mid() if constant else acb(0)


def assert_tight(matrix, bits):
    parts = [part for z in matrix.entries() for part in (z.real, z.imag)]
    assert all(part.is_finite() and part.rad() <= arb(2) ** -bits for part in parts)


def assert_encloses(matrix, truth, bits, slack_bits=30):
    """The radii are at most 2^-bits, and the balls meet those of a far more accurate truth."""
    assert_tight(matrix, bits)
    assert (matrix.nrows(), matrix.ncols()) == (truth.nrows(), truth.ncols())
    with ctx.workprec(2 * bits + 4000):
        for found, expected in zip(matrix.entries(), truth.entries(), strict=True):
            slack = arb(0, arb(2) ** -(bits + slack_bits))
            assert expected.rad() <= slack.rad()
            assert found.overlaps(expected + acb(slack, slack))


def random_rational(rng, size=4):
    return f"({rng.randint(-size, size)}/{rng.randint(1, 3)})"


def random_point(rng):
    return f"{random_rational(rng, 7)} + I*{rng.choice([0, random_rational(rng), random_rational(rng)])}"


def random_operator(rng):
    """A small operator with regular singular points, often algebraic, logarithmic or apparent."""

    def poly(degree):
        return "(" + " + ".join(f"{random_rational(rng)}*x^{k}" for k in range(max(0, degree) + 1)) + ")"

    shapes = ["(x - {})", "(x^2 + {}*x + 2)", "(x^3 + {}*x + 3)", "(x - I - {})"]
    lead = "*".join(shape.format(random_rational(rng)) for shape in rng.sample(shapes, rng.randint(1, 2)))
    degree = parse(lead).degree
    pieces = [
        f"{lead}*Dx + {poly(degree - 1)}",
        f"{lead}*Dx^2 + {poly(degree - 1)}*Dx + {poly(degree - 2)}",
        f"({lead}*Dx)^2 + {lead}*{poly(degree - 2)}",
        f"{lead}*Dx^3 + {poly(degree - 1)}*Dx^2 + {poly(0)}",
    ]
    operator = parse(rng.choice(pieces))
    if operator.order == 1:
        operator = operator.lclm(parse(f"2*(x - {random_rational(rng)})*Dx - 1"))
    return operator
