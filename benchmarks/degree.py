"""Time and memory as the degree grows, beside the size of input plus output.

    python benchmarks/degree.py [DEGREE ...]

Each case runs in a process of its own, and only the call itself is timed, by the processor's clock.
"""

import argparse
import random
import resource
import time
from concurrent.futures import ProcessPoolExecutor
from math import log

import diffactor

x, Dx = diffactor.generators()
ELLIPTIC = 4 * x * (1 - x) * Dx**2 + (4 - 8 * x) * Dx - 1
LATTICE = (x * Dx) ** 3 - 8 * x * (2 * x * Dx + 1) ** 3


def polynomial(rng, degree):
    return diffactor.Operator([[rng.randint(-9, 9) for _ in range(degree)] + [1]])


def dense(rng, order, degree):
    return sum(polynomial(rng, degree) * Dx**k for k in range(order + 1))


def gauged(rng, operator, degree):
    """An equivalent operator of about that degree, nearly all of it from apparent singularities."""
    return operator.image_annihilator(dense(rng, 1, degree // operator.order))


def factors(operator):
    result = diffactor.factor(operator, over="base")
    assert result.proved
    return result.factors


def product(rng, degree):
    return factors, [dense(rng, 2, degree // 2) * dense(rng, 2, degree // 2)]


def irreducible(rng, degree):
    return factors, [gauged(rng, LATTICE, degree)]


def hidden_sum(rng, degree):
    return factors, [gauged(rng, ELLIPTIC.lclm(LATTICE), degree)]


def least_multiple(rng, degree):
    return lambda a, b: [a.lclm(b)], [dense(rng, 2, degree // 6), dense(rng, 2, degree // 6)]


CASES = {
    "factor a product of two dense operators": product,
    "prove a gauged operator irreducible": irreducible,
    "factor a gauged sum": hidden_sum,
    "lclm of two dense operators": least_multiple,
}


def measure(name, degree):
    function, inputs = CASES[name](random.Random(0), degree)
    factors(Dx**2 - x)  # loads the package
    start = time.process_time()
    outputs = function(*inputs)
    seconds = time.process_time() - start
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return seconds, megabytes, sum(len(str(operator)) for operator in (*inputs, *outputs))


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("degrees", nargs="*", type=int, default=[100, 1000])
    degrees = parser.parse_args().degrees
    print(f"{'case':40} {'degree':>6} {'characters':>11} {'seconds':>8} {'MB':>5}  time ~ size^")
    for name in CASES:
        previous = None
        for degree in degrees:
            with ProcessPoolExecutor(1) as pool:
                seconds, megabytes, size = pool.submit(measure, name, degree).result()
            growth = f"{log(seconds / previous[0]) / log(size / previous[1]):.2f}" if previous else ""
            print(f"{name:40} {degree:6} {size:11,} {seconds:8.3f} {megabytes:5.0f}  {growth}", flush=True)
            previous = seconds, size


if __name__ == "__main__":
    main()
