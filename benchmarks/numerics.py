"""How the cost of rigorous continuation grows with ten times the precision and ten times the degree.

python benchmarks/numerics.py [--crossover | --extremes]
"""

import argparse
import math
import random
import time
from fractions import Fraction

import diffactor
from diffactor.analytic.series import splitting

ARCTANGENT = "(x^2 + 1)*Dx^2 + 2*x*Dx"
QUINTIC = "(x*Dx)^4 - x*(x*Dx + 1/5)*(x*Dx + 2/5)*(x*Dx + 3/5)*(x*Dx + 4/5)"


def seconds(function, *arguments, **options):
    """The least CPU time of a few runs, or of one if it is long."""
    times = []
    while len(times) < 5 and sum(times) < 1:
        start = time.process_time()
        function(*arguments, **options)
        times.append(time.process_time() - start)
    return min(times)


def random_operator(degree):
    """Order 4, with small random coefficients and singular points near the unit circle."""
    rng = random.Random(degree)

    def poly(top):
        return " + ".join(f"{rng.randint(10, 20) * rng.choice([-1, 1])}*x^{k}" for k in range(top + 1))

    return diffactor.parse(" + ".join(f"({poly(degree - 4 + k)})*Dx^{k}" for k in range(5)))


def table(title, column, rows):
    print(f"\n{title}\n{column:>10} {'seconds':>10} {'growth':>8}")
    previous = None
    for size, cost in rows:
        print(f"{size:>10} {cost:>10.4f} {f'x{cost / previous:.1f}' if previous else '':>8}", flush=True)
        previous = cost


def growth():
    arctangent, quintic = diffactor.parse(ARCTANGENT), diffactor.parse(QUINTIC)
    transition, monodromy = diffactor.transition_matrix, diffactor.monodromy
    rows = ((10**k, seconds(transition, arctangent, [0, 1], bits=10**k)) for k in range(2, 6))
    table("Arctangent, from 0 to 1", "bits", rows)
    rows = ((10**k, seconds(monodromy, quintic, bits=10**k)) for k in range(2, 5))
    table("Monodromy of the quintic hypergeometric operator", "bits", rows)
    rows = ((d, seconds(transition, random_operator(d), [0, "1/3"], bits=333)) for d in (10, 100))
    table("A random operator of order 4, from 0 to 1/3, 333 bits", "degree", rows)
    rows = ((d, seconds(monodromy, random_operator(d), bits=100)) for d in (5, 50))
    table("Monodromy of a random operator of order 4, 100 bits", "degree", rows)
    close = "x*(x - 1/10^{})*(x - 1)*Dx^2 + (x^2 - 1/3*x)*Dx + (x + 1)/5"
    rows = ((k, seconds(monodromy, diffactor.parse(close.format(k)), base="1/2")) for k in (10, 100))
    table("Monodromy with two singular points 10^-k apart, 53 bits", "k", rows)


def extremes():
    """Long, tiny and nearly real points, large exponents, and many points."""
    transition, evaluate = diffactor.transition_matrix, diffactor.evaluate
    long = Fraction(random.Random(1).getrandbits(66440), 10**20000)
    points = [Fraction(k, 100) for k in range(1000)]
    cases = {
        "x*Dx - 1/2 to -1 - I/10^400": lambda: transition("x*Dx - 1/2", [0, "-1 - I/10^400"]),
        "Dx - 1 to 20,000 digits at a point of as many": lambda: evaluate(
            "Dx - 1", [1], [0, long], digits=20000
        ),
        "(x^2 - 3)*Dx^2 + x + 1 from 1 to sqrt(2), 10,000 digits": lambda: transition(
            "(x^2 - 3)*Dx^2 + x + 1", [1, "sqrt(2)"], bits=33220
        ),
        "x*Dx - 10^6*I from 0 to 2": lambda: transition("x*Dx - 10^6*I", [0, 2]),
        "Dx - 10^20 from 0 to sqrt(2)/10^20": lambda: transition("Dx - 10^20", [0, "sqrt(2)/10^20"]),
        "monodromy of x*(x - 1)*Dx - 10^160": lambda: diffactor.monodromy("x*(x - 1)*Dx - 10^160"),
        "arctangent at 1,000 points in one call": lambda: evaluate(ARCTANGENT, [0, 1], [0], at=points),
        "the same, one call each": lambda: [evaluate(ARCTANGENT, [0, 1], [0, point]) for point in points],
    }
    for title, case in cases.items():
        print(f"{title:60} {seconds(case):>10.4f}", flush=True)


def crossover():
    """The packed kernel alone against binary splitting from its threshold on."""
    threshold = splitting.SPLITTING_BITS
    for text, path, sizes in ((ARCTANGENT, [0, 1], (10, 20, 80)), (QUINTIC, ["1/4", "1/2"], (40, 80))):
        print(f"\n{text}\n{'bits':>10} {'kernel':>10} {'splitting':>10}")
        for thousands in sizes:
            times = []
            for setting in (math.inf, threshold):
                splitting.SPLITTING_BITS = setting
                times.append(
                    seconds(diffactor.transition_matrix, diffactor.parse(text), path, bits=1000 * thousands)
                )
            print(f"{1000 * thousands:>10} {times[0]:>10.3f} {times[1]:>10.3f}", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--crossover", action="store_true", help="time binary splitting against the kernel")
    parser.add_argument("--extremes", action="store_true", help="time extreme points and exponents")
    options = parser.parse_args()
    (crossover if options.crossover else extremes if options.extremes else growth)()
