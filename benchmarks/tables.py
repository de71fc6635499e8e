"""Rerun the four tables of Chyzak, Goyer and Mezzarobba on random operators, or go past them.

Each operator is factored completely, in a fresh process. A row has the least, median and largest processor
time of its samples, and the statistics of the median one. docs/monodromy-method.md has the key.
"""

import argparse
import multiprocessing
import random
import resource
import sys
import time
from fractions import Fraction
from itertools import pairwise, product
from math import inf
from operator import itemgetter

import diffactor
from diffactor.local.places import singular_places

PAPER = {"product": range(4, 11, 2), "irreducible": range(2, 9)}
LARGE = {"product": (8, 12, 16, 20), "irreducible": (10, 15, 20, 25, 30)}
COLUMNS = ["r", "ν", "min", "med", "max", "orders", "nb", "mono.", "nbits", "tord", "δs", "δe", "δZe", "MB"]


def sample(kind, one_class, order, point_count, seed):
    """A random operator: `one_class` is the paper's μ = r, and otherwise μ = 1."""
    rng = random.Random(f"{kind} {one_class} {order} {point_count} {seed}")
    points = set()
    while len(points) < point_count:
        points.add(Fraction(rng.randint(-50, 50), rng.randint(1, 10)))
    classes = [Fraction(rng.randint(0, 9), rng.randint(1, 10)) for _ in points] if one_class else None

    def draw(order):
        return diffactor.random_operator(order, sorted(points), classes=classes, seed=rng.getrandbits(32))

    if kind == "irreducible":
        return draw(order)
    return (draw(order // 2).monic() * draw(order // 2).monic()).primitive()


def spacings(operator):
    """The least distance between singular points, and the largest differences of exponents: any, integer."""
    places = singular_places(operator)
    points = sorted(place.point for place in places[:-1])
    widths = [
        max(group.mean + group.spread for group in classes) - min(group.mean for group in classes)
        for classes in (place.part.classes for place in places)
    ]
    integer = max(group.spread for place in places for group in place.part.classes)
    return float(min(b - a for a, b in pairwise(points))), float(max(widths)), integer


def measure(case, method, pipe):
    operator = sample(*case)
    start = time.process_time()
    result = diffactor.factor(operator, method=method)
    seconds, figures = time.process_time() - start, result.statistics
    # Linux counts the peak memory in kilobytes, and macOS in bytes.
    unit = 2**20 if sys.platform == "darwin" else 2**10
    distance, width, integer = spacings(operator)
    columns = [
        "+".join(str(factor.order) for factor in result.factors) if result.proved else "undecided",
        figures.matrices,
        f"{figures.monodromy_seconds / figures.seconds:.0%}",
        figures.precision,
        figures.truncation_order,
        f"{distance:.2f}",
        round(width),
        integer,
        round(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / unit),
    ]
    pipe.send((seconds, columns))


def run(case, method, cap):
    """The seconds, infinite past the cap, and the statistics."""
    ours, theirs = multiprocessing.Pipe(duplex=False)
    process = multiprocessing.Process(target=measure, args=(case, method, theirs))
    process.start()
    outcome = ours.recv() if ours.poll(cap) else (inf, [])
    process.kill()
    process.join()
    return outcome


def print_row(cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def print_table(kind, one_class, orders, options):
    print(f"\n{kind}, μ = {'r' if one_class else 1}\n")
    print_row(COLUMNS)
    print("|---" * len(COLUMNS) + "|")
    for order, points in product(orders, (3,) if options.large else range(2, 7)):
        cases = [(kind, one_class, order, points, seed) for seed in range(options.samples)]
        outcomes = sorted((run(case, options.method, options.cap) for case in cases), key=itemgetter(0))
        fastest, median, slowest = outcomes[0], outcomes[len(outcomes) // 2], outcomes[-1]
        print_row(
            [order, points, *(f"{seconds:.3f}" for seconds, _ in (fastest, median, slowest)), *median[1]]
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="auto")
    parser.add_argument("--large", action="store_true", help="products to order 20, irreducibles to order 30")
    parser.add_argument("--samples", type=int, default=3)
    parser.add_argument("--cap", type=float, default=60, help="seconds for one operator")
    parser.add_argument("--table", type=int, choices=range(1, 5), help="only this one of the four")
    options = parser.parse_args()
    diffactor.factor(sample("irreducible", False, 2, 2, 0), method=options.method)  # loads what is lazy
    orders = LARGE if options.large else PAPER
    for number, (kind, one_class) in enumerate(product(orders, (False, True)), 1):
        if options.table in (None, number):
            print_table(kind, one_class, orders[kind], options)


if __name__ == "__main__":
    main()
