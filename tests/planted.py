"""Operators whose factor orders are known by construction."""

from fractions import Fraction

from diffactor import generators, symmetric_product, uncouple
from diffactor.fields.constants import QQ, square_root

x, Dx = generators()
theta = x * Dx


def gauss(a, b, c):
    """Irreducible exactly when none of a, b, c - a, c - b is an integer."""
    return (x * (1 - x) * Dx**2 + (c - (x * a + x * b + x)) * Dx - a * b).primitive()


def bessel(index):
    """Irreducible unless the index is half an odd integer."""
    return (theta**2 + x**2 - index * index).primitive()


HALF, THIRD = Fraction(1, 2), Fraction(1, 3)
ELLIPTIC = gauss(HALF, HALF, 1)
AIRY = Dx**2 - x


def _fraction(rng, denominator):
    return Fraction(rng.randrange(1, denominator) + denominator * rng.randint(-2, 2), denominator)


def _moved(rng, operator):
    return operator.substitute(rng.choice([x, x, -x, x + 1, 2 * x, 1 / x, x / (x - 2)])).primitive()


def piece(rng, irregular):
    """An irreducible operator."""
    kinds = ["first", "first", "gauss", "elliptic", "clausen", "square"]
    match rng.choice(kinds + ["airy", "bessel", "kummer", "exponential"] * irregular):
        case "first":
            return (
                Dx - Fraction(rng.randint(-4, 4), rng.randint(1, 2)) / (x - rng.randint(-1, 2))
            ).primitive()
        case "gauss":
            return _moved(
                rng, gauss(_fraction(rng, 3), _fraction(rng, 4), rng.choice([1, _fraction(rng, 5)]))
            )
        case "elliptic":
            return _moved(rng, ELLIPTIC)
        case "clausen":
            # Hypergeometric, with no exponent at 0 congruent to one at infinity.
            a, b = _fraction(rng, 3), _fraction(rng, 2)
            return _moved(rng, theta**2 * (theta - rng.randint(0, 2)) - x * (theta + a) * (theta + b) ** 2)
        case "square":
            return _moved(rng, symmetric_product(ELLIPTIC, ELLIPTIC))
        case "airy":
            return _moved(rng, AIRY)
        case "bessel":
            return _moved(rng, bessel(rng.choice([0, 1, THIRD])))
        case "kummer":
            return _moved(rng, x * Dx**2 + (1 - x) * Dx - _fraction(rng, 3))
    return (Dx - rng.choice([1, -2, x, 1 / x**2]) - HALF * rng.randint(0, 2) / x).primitive()


def gauged(rng, operator):
    """An equivalent operator."""
    while True:
        gauge = rng.randint(0, 2) * x ** rng.randint(0, 1) * Dx + rng.randint(1, 3) + rng.randint(-1, 1) * x
        if (image := operator.image_annihilator(gauge)).order == operator.order:
            return image


def conjugates(rng, irregular):
    """The lclm of two conjugate irreducible operators, over Q, and their order."""
    root = square_root(rng.choice([-1, 2, -3, 5]))
    builders = [
        lambda s: Dx - s / x,
        lambda s: Dx - THIRD / (x - s),
        lambda s: ELLIPTIC.shift(s),
        lambda s: gauss(x**0 * s, THIRD, 1),
        *[lambda s: Dx - s, lambda s: AIRY.shift(s), lambda s: ELLIPTIC.twist(s)] * irregular,
    ]
    build = rng.choice(builders)
    return build(root).lclm(build(-root)).over(QQ), build(root).order


def planted(rng, irregular=False, max_order=6):
    """A random product, lclm or gauge transform of irreducible pieces, and the orders of its factors."""
    last = operator = piece(rng, irregular)
    orders = [operator.order]
    for _ in range(rng.randint(0, 3)):
        draw = rng.random()
        if draw < 0.2:
            other, order = conjugates(rng, irregular)
            new = [order, order]
        else:
            other = last = gauged(rng, last) if draw < 0.45 else piece(rng, irregular)
            new = [other.order]
        if operator.order + other.order > max_order:
            continue
        combined = rng.choice([lambda a, b: a * b, lambda a, b: b * a, lambda a, b: a.lclm(b)])(
            operator, other
        )
        if combined.order == operator.order + other.order:
            operator, orders = combined, orders + new
    return (gauged(rng, operator) if rng.random() < 0.3 else operator), sorted(orders)


def quaternions(a, b):
    """An operator of order 4 whose eigenring is the quaternion algebra with i^2 = a and j^2 = b.

    It uncouples Y' = Y*(i + x*j), whose solutions stay solutions when multiplied on the left.
    """
    rows = [[0, a, b * x, 0], [1, 0, 0, b * x], [x, 0, 0, -a], [0, x, -1, 0]]
    return uncouple([[str(entry) for entry in row] for row in rows], 0)
