#!/usr/bin/env python3
"""Gives one shell a million mixed queries, updates and reloads, and fails if its memory grows."""

import argparse
import re
import subprocess
import sys
import tempfile
from itertools import takewhile
from pathlib import Path

RULES = """
:- table path/2.
:- dynamic edge/2.
path(X, Y) :- edge(X, Y).
path(X, Y) :- path(X, Z), edge(Z, Y).
edge(a, b).  edge(b, c).
item[price*->1].  sale::item[price*->2].
X:cheap :- X:item[price->P], P < 2, not X[hidden].
X[#hide] :- ins(X[hidden]).
"""
DATA = "base:item.  other:sale.  X[twice->N] :- X[price->P], (P > 1 -> N = 0 ; N = 2 * P).\n"

# Each has one answer. `$` is a number that has not come before, so that each round has new names.
ROUND = [
    "assert(o$:item[label->'name $'])",
    "o$:cheap",
    "o$[twice->2]",
    "o$[#hide]",
    "not o$:cheap",
    "del(o$[hidden])",
    "assert(edge(c, n($)))",
    "path(a, n($))",
    "retract(edge(c, n($)))",
    "3 = count{X; X:item}",
    "assert((o$[size->_S] :- _S is $ * 10000000000000000000))",
    "o$[size->_]",
    "retract((o$[size->_] :- _))",
    "not o$[unknown$->_]",
    "catch(absent$, _, true)",
    "assert(o$[note->x]) in trial",
    "clear_area(trial)",
    "retract(o$:item[label->_])",
    "not o$[]",
]
RELOADS = ["[data]", "[rules]", "<data>"]
STAGES = 10
# The allocator keeps a few megabytes more or less from one moment to the next.
SLACK = 1.25


def resident_kib(process: int) -> int:
    status = Path(f"/proc/{process}/status").read_text()
    return int(re.findall(r"VmRSS:\s*(\d+)", status)[0])


def queries(number: int) -> list[str]:
    own = [query.replace("$", str(number)) for query in ROUND]
    return [*own, RELOADS[number % len(RELOADS)]]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=Path, default=Path("target/release"))
    parser.add_argument("--steps", type=int, default=1_000_000)
    options = parser.parse_args()
    rounds = options.steps // len(queries(0)) // STAGES
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "rules.flr").write_text(RULES)
        Path(folder, "data.flr").write_text(DATA)
        command = [options.bin.resolve() / "flora", "rules.flr", "data.flr"]
        pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
        with subprocess.Popen(command, cwd=folder, stdin=pipe, stdout=pipe, stderr=nowhere, text=True) as shell:
            assert shell.stdin and shell.stdout
            for stage in range(STAGES):
                peak = 0
                for number in range(stage * rounds, (stage + 1) * rounds):
                    # The last is a mark, as an error prints nothing here.
                    shell.stdin.write("".join(f"{query}.\n" for query in [*queries(number), "fail"]))
                    shell.stdin.flush()
                    printed = list(takewhile("No.\n".__ne__, shell.stdout))
                    if printed != ["Yes.\n"] * len(queries(number)):
                        sys.exit(f"round {number} has wrong answers: {printed}")
                    peak = max(peak, resident_kib(shell.pid))
                peaks.append(peak)
                print(f"{(stage + 1) * rounds * len(queries(0)):>9} steps  {peak / 1024:5.1f} MiB", flush=True)
    if max(peaks[STAGES // 2 :]) > SLACK * max(peaks[: STAGES // 2]):
        sys.exit("the memory grows")


if __name__ == "__main__":
    main()
