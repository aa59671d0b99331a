#!/usr/bin/env python3
"""Times PathLP's stability check against the loading of its model.

The model has a million edges and twenty cardinality constraints, and one object breaks one of them.
"""

import argparse
import os
import random
import sys
import tempfile
from pathlib import Path

import compare
from workloads.common import lines

CLASSES, LABELS, MEMBERS = 10, 2, 25_000


def model(rng: random.Random) -> str:
    """Each member has two edges of each of its class's labels, which lead to other classes."""
    types = [(c, label, (c + label + 1) % CLASSES) for c in range(CLASSES) for label in range(LABELS)]
    members = [(c, n) for c in range(CLASSES) for n in range(MEMBERS)]
    edges = [(c, n, label, target, to) for c, label, target in types for n in range(MEMBERS)
             for to in rng.sample(range(MEMBERS), 2)]
    rng.shuffle(edges)
    return (lines("C{0}!p{0}_{1}[C{2}]{{2..3}};", types) + lines("o{0}_{1}:C{0};", members)
            + lines("o{0}_{1}.p{0}_{2}[o{3}_{4}];", edges[1:]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=lambda p: Path(p).resolve(), default="target/release")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    def best(query: str, objects: int) -> float:
        runs = [compare.timed([str(options.bin / "florarun"), "model.ppl", "-q", query], 120)
                for _ in range(options.runs)]
        if any(output.count("Object ") != objects or "Yes." not in output for *_, output in runs):
            sys.exit(f"{query} gave: {runs[0][2][-300:]}")
        return min(runs)[0]

    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        Path("model.ppl").write_text(model(random.Random(options.seed)))
        load = best("true", 0)
        print(f"load {load:.2f} s")
        for typing in ("inference", "checking"):
            check = best(f"typing({typing}), stable(?)", 1) - load
            print(f"check by {typing} {check:.2f} s, {check / load:.1f}x the load")


if __name__ == "__main__":
    main()
