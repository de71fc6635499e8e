"""Predicted against measured time, for each kind of step of the search.

    python benchmarks/costs.py [--cap SECONDS] [FILE ...]

A file has JSON Lines with a "name" and an "operator", and may be compressed with xz. Without files, it runs
on products and sums of random operators. Steps count if either time is over the threshold.
"""

import argparse
import json
import lzma
import statistics
import time
from collections import defaultdict
from pathlib import Path

import diffactor
from diffactor.factoring import driver

THRESHOLD_SECONDS = 0.01
# These announce a wait, or work that another stage may have done already.
NOT_WORK = {"wait", "singular_points"}


def announcer(generator):
    """The function and line that announced the next step, and the discount on its cost."""
    discount = 1.0
    while True:
        frame = generator.gi_frame
        name = frame.f_code.co_name
        discount *= frame.f_locals["scale"] if name == "rescaled" else 1
        inner = frame.f_locals.get({"interleave": "stage", "limited": "steps", "rescaled": "steps"}.get(name))
        inner = generator.gi_yieldfrom or inner
        if inner is None:
            return name, f"{Path(frame.f_code.co_filename).stem}.{name}:{frame.f_lineno}", discount
        generator = inner


class Recorder:
    def __init__(self, allowance):
        self.records, self.case, self.allowance, self.deadline = defaultdict(list), "", allowance, 0

    def finish(self, generator):
        name, site, predicted = "wait", "", 0
        while time.process_time() < self.deadline:
            start, outcome = time.process_time(), None
            try:
                cost = next(generator)
            except StopIteration as stop:
                outcome = stop
            measured = time.process_time() - start
            if name not in NOT_WORK and max(measured, predicted) > THRESHOLD_SECONDS:
                self.records[site].append((measured / max(predicted, 1e-6), measured, self.case))
            if outcome:
                return outcome.value
            name, site, discount = announcer(generator)
            predicted = cost / discount
        raise TimeoutError

    def run(self, name, operator):
        self.case, self.deadline = name, time.process_time() + self.allowance
        try:
            diffactor.factor(operator, over="base")
        except TimeoutError:
            print(f"{name}: stopped after {self.allowance} s")


def cases(files):
    for file in files:
        with (lzma.open if file.suffix == ".xz" else open)(file, "rt") as lines:
            for row in map(json.loads, lines):
                yield row["name"], diffactor.parse(row["operator"])
    for order in [] if files else (3, 5, 7):
        first, second = (diffactor.random_operator(order, [0, 1, 3], seed=seed) for seed in (1, 2))
        yield f"product-{order}", first * second
        yield f"sum-{order}", first.lclm(second)


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--cap", type=float, default=10, help="seconds for one operator")
    arguments = parser.parse_args()
    recorder = Recorder(arguments.cap)
    driver.finish = recorder.finish
    for name, operator in cases(arguments.files):
        recorder.run(name, operator)
    print(f"{'step':44} {'count':>6} {'seconds':>8}   measured/predicted: least, median, most   off by 10")
    total = wrong = 0
    for site, records in sorted(recorder.records.items()):
        ratios, (most, _, case) = [record[0] for record in records], max(records)
        off = sum(not 0.1 <= ratio <= 10 for ratio in ratios)
        total, wrong = total + len(ratios), wrong + off
        figures = f"{min(ratios):8.2f} {statistics.median(ratios):8.2f} {most:8.2f}"
        seconds, worst = sum(record[1] for record in records), case[-24:] if most > 10 else ""
        print(f"{site:44} {len(ratios):6} {seconds:8.2f} {figures} {off:5}  {worst}")
    print(f"{wrong} of {total} steps are off by more than ten times")


if __name__ == "__main__":
    main()
