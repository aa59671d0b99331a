#!/usr/bin/env python3
"""Times workloads with tabling and bottom-up, in turns."""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import compare
import workloads

STRATEGIES = ("depth-first", "bottom-up")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", type=workloads.known,
                        default=["closure_left", "same_generation", "join"])
    parser.add_argument("--bin", type=lambda p: Path(p).resolve(), default="target/release")
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--seed", type=int, default=1)
    parser.set_defaults(florac_flag=[], florarun_flag=[])
    options = parser.parse_args()
    print(f"{'':18}{STRATEGIES[0]:>12}{STRATEGIES[1]:>12}")
    for name in workloads.select(options.names):
        work = workloads.build(name, options.seed, 1)
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            prepare, run = compare.flora(work, "flr" if "flr" in work.sources else "P", options)
            if prepare:
                subprocess.run(prepare, check=True)
            best = dict.fromkeys(STRATEGIES, float("inf"))
            for strategy in STRATEGIES * options.runs:
                seconds, *_, output = compare.timed([*run, "--strategy", strategy], 120)
                if str(work.expected) not in output.split():
                    sys.exit(f"{name}, {strategy}: expected {work.expected}, got: {output[-300:]}")
                best[strategy] = min(best[strategy], seconds)
        print(f"{name:18}" + "".join(f"{seconds:10.3f} s" for seconds in best.values()))


if __name__ == "__main__":
    main()
