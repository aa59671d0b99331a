#!/usr/bin/env python3
"""Times the library `fd` beside SWI-Prolog's `clpfd`. Both run the same text, as whole processes."""

import argparse
import math
import os
import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import compare

PROGRAM = r"""
:- use_module(library(clpfd)).

queens(Spelling, Options, N, Qs) :- length(Qs, N), Qs ins 1..N, safe(Qs, Spelling), labeling(Options, Qs).
safe([], _).
safe([Q|Qs], Spelling) :- apart(Qs, Q, 1, Spelling), safe(Qs, Spelling).
apart([], _, _, _).
apart([R|Rs], Q, D, Spelling) :- Q #\= R, diagonal(Spelling, Q, R, D), E is D + 1, apart(Rs, Q, E, Spelling).
diagonal(abs, Q, R, D) :- abs(Q - R) #\= D.
diagonal(sums, Q, R, D) :- Q #\= R + D, Q #\= R - D.

money(Digits) :-
    Digits = [S,E,N,D,M,O,R,Y], Digits ins 0..9, all_different(Digits), S #\= 0, M #\= 0,
    1000*S + 100*E + 10*N + D + 1000*M + 100*O + 10*R + E #= 10000*M + 1000*O + 100*N + 10*E + Y,
    label(Digits).

latin(N, Cells) :-
    length(Rows, N), maplist(row(N), Rows), transpose(Rows, Columns), maplist(all_distinct, Columns),
    append(Rows, Cells), labeling([ff], Cells).
row(N, Row) :- length(Row, N), Row ins 1..N, all_distinct(Row).
"""


def are_queens(count: int) -> Callable[[list[int]], bool]:
    return lambda rows: sorted(rows) == list(range(1, count + 1)) and all(
        len({row + slope * column for column, row in enumerate(rows)}) == count for slope in (1, -1))


def is_latin(cells: list[int]) -> bool:
    lines = [cells[start::12] for start in range(12)] + [cells[12 * n:12 * n + 12] for n in range(12)]
    return all(sorted(line) == list(range(1, 13)) for line in lines)


# Each goal binds L to a list of integers, which the function checks.
WORKLOADS: dict[str, tuple[str, Callable[[list[int]], bool]]] = {
    "money": ("money(L)", lambda digits: digits == [9, 5, 6, 7, 1, 0, 8, 2]),
    "queens_20": ("queens(abs, [ff], 20, L)", are_queens(20)),
    "queens_20_sums": ("queens(sums, [ff], 20, L)", are_queens(20)),
    "queens_20_leftmost": ("queens(abs, [], 20, L)", are_queens(20)),
    "latin_12": ("latin(12, L)", is_latin),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bin", type=lambda p: Path(p).resolve(), default="target/release")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--limit", type=int, default=60, help="seconds for one run")
    options = parser.parse_args()

    def best(command: list[str], is_right: Callable[[list[int]], bool]) -> float:
        """The seconds are infinite past the limit."""
        least = math.inf
        for _run in range(options.runs):
            seconds, _, output = compare.timed(command, options.limit)
            if seconds == math.inf:
                break
            found = re.search(r"\[([\d,]+)\]", output)
            if not found or not is_right([int(number) for number in found[1].split(",")]):
                sys.exit(f"{command} gave: {output[-300:]}")
            least = min(least, seconds)
        return least

    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, (goal, is_right) in WORKLOADS.items():
            Path("puzzle.pl").write_text(f"{PROGRAM}\nmain :- {goal}, !, write(L), nl.\n")
            ours = best([str(options.bin / "florarun"), "puzzle.pl", "-q", "main"], is_right)
            theirs = best(["swipl", "-O", "-g", "main", "-t", "halt", "puzzle.pl"], is_right)
            print(f"{name:20} Flora {ours:7.3f} s   SWI-Prolog {theirs:7.3f} s   {theirs / ours:5.1f}x",
                  flush=True)


if __name__ == "__main__":
    main()
