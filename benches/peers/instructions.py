#!/usr/bin/env python3
"""Counts the instructions of small versions of the workloads, and compares them with a baseline.

Unlike times, the counts are the same from run to run. It needs valgrind and a release build.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
from argparse import Namespace
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import compare
import workloads

BASELINE = Path(__file__).with_name("instructions.json")
# Another compiler or C library moves a count by less than this.
TOLERANCE = 0.05
SCALE = 0.1
SMALLER = {"chain_left": 0.01, "chain_right": 0.01}
# It reads WordNet, which has no small version.
LEFT_OUT = {"frames_wordnet"}


def count(name: str, options: Namespace) -> int:
    """In thousands, for the process that compare.py would time."""
    work = workloads.build(name, 1, SMALLER.get(name, SCALE))
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        prepare, run = compare.flora(work, "flr" if "flr" in work.sources else "P", options)
        if prepare:
            subprocess.run(prepare, check=True)
        # The default limit on memory follows the machine, and so would the count.
        command = ["valgrind", "--tool=cachegrind", "--cache-sim=no", *run, "--memory", "2G"]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
    found = re.search(r"I +refs: +([\d,]+)", done.stderr)
    if not found or str(work.expected) not in done.stdout.split():
        sys.exit(f"{name}: expected {work.expected}, got: {done.stdout}{done.stderr}")
    return int(found[1].replace(",", "")) // 1000


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", type=workloads.known,
                        help="workloads or groups (default: all)")
    parser.add_argument("--bin", type=lambda p: Path(p).resolve(), default="target/release")
    parser.add_argument("--update", action="store_true", help="make these counts the baseline")
    parser.add_argument("--florac-flag", action="append", default=[],
                        help="passed on, as in --florac-flag=--no-factor")
    parser.set_defaults(florarun_flag=[])
    options = parser.parse_args()
    names = [name for name in workloads.select(options.names) if name not in LEFT_OUT]
    baseline: dict[str, int] = json.loads(BASELINE.read_text())
    with ProcessPoolExecutor() as pool:
        counts = dict(zip(names, pool.map(partial(count, options=options), names)))
    has_failed = False
    for name, now in counts.items():
        if name not in baseline:
            verdict, has_failed = "not in the baseline", True
        else:
            change = now / baseline[name] - 1
            verdict = f"{change:+6.1%}" + ("  SLOWER" if change > TOLERANCE else "")
            has_failed |= change > TOLERANCE
        print(f"{name:18} {now / 1000:9.1f} M  {verdict}")
    if options.update:
        BASELINE.write_text(json.dumps(baseline | counts, indent=1) + "\n")
    return has_failed and not options.update


if __name__ == "__main__":
    sys.exit(main())
