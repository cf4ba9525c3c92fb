"""At how many random points of the catalogue is the fate of every solution proved?

Each parameter is its example value times a factor between 1/3 and 3, to three digits. Arguments name the models to run.
"""

import sys
import time
from collections import Counter

import numpy as np

import derive
from derive.theorems.fates import sharpest
from tests.benchmarks.reporting import header, row, verdict

POINTS, FACTOR, TARGET = 8, 3, 0.85


def points(model):
    """Seeded by the model's name, so that a model's points do not depend on the others."""
    random, found = np.random.RandomState(list(model.name.encode())), 0
    while found < POINTS:
        values = {p: f"{float(value) * FACTOR ** random.uniform(-1, 1):.3g}" for p, value in model.example.items()}
        try:
            model.values(values)
        except derive.InputError:  # The point fails an assumption.
            continue
        found += 1
        yield values


def outcome(point):
    return sharpest(point.statements)[0].kind if point.fate.status == "proved" else "undecided"


def main(names):
    header("model", "proved", "outcomes", "seconds a point")
    total, planar = Counter(), Counter()
    for name in names:
        model, start = derive.load(name), time.process_time()
        outcomes = Counter(outcome(derive.at(model, values)) for values in points(model))
        total += outcomes
        if len(model.states) <= 2:
            planar += outcomes
        listed = ", ".join(f"{count} {kind}" for kind, count in outcomes.most_common())
        row(name, POINTS - outcomes["undecided"], listed, (time.process_time() - start) / POINTS)
    print()
    for models, outcomes in (("All models", total), ("One or two states", planar)):
        if count := outcomes.total():
            proved = count - outcomes["undecided"]
            is_met = verdict(proved >= TARGET * count)
            print(
                f"{models}: proved at {proved} of {count} points ({proved / count:.0%}); target {TARGET:.0%}: {is_met}"
            )
    print(dict(total.most_common()))


if __name__ == "__main__":
    main(sys.argv[1:] or derive.list_models())
