#!/usr/bin/env python3
"""Checks that Flora's cost grows no faster than the job: runs each at its size and at ten times it.

By default the jobs are programs that are large in one way each. Each is compiled, run from its
object, and run from source. With --workloads they are those of workloads.py, as compare.py runs
them. A figure is a whole process: its CPU time and its peak memory. A ratio near 10 is linear.
"""

import argparse
import math
import os
import resource
import sys
import tempfile
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import compare
import workloads

# A text, and what its main/0 prints.
Program = tuple[str, object]
# Seconds and MiB for each step.
Costs = dict[str, tuple[float, float]]

FACTOR = 10
# Caches alone can make a large run twice as dear for its size.
SUSPECT = 25


def series(n: int, template: str, separator: str = "\n") -> str:
    """The template for each number below n: `#` is the number, `§` the next and `¤` its half."""
    template = template.replace("{", "{{").replace("}", "}}")
    template = template.replace("#", "{0}").replace("§", "{1}").replace("¤", "{2}")
    return separator.join(template.format(k, k + 1, k // 2) for k in range(n))


def counting(goal: str) -> str:
    return f"\nmain :- findall(x, ({goal}), L), length(L, N), writeln(N).\n"


# The file's name gives the language. Each has its usual size.
SHAPES: dict[str, tuple[int, Callable[[int], Program]]] = {
    "facts.P": (300_000, lambda n: (series(n, "p(a#,'B ¤',#).") + counting("p(_,_,_)"), n)),
    "nested_facts.P": (100_000, lambda n: (
        series(n, "p(f(a#),[#,¤.5]). q(#).") + counting("p(_,_)"), n)),
    "facts.flr": (100_000, lambda n: (
        series(n, "o#:c[m->v¤; s->>{#,x}].") + counting("O:c, O[m->_]"), n)),
    "classes.flr": (50_000, lambda n: (
        series(n, "c§::c¤.") + "\nc0[m*->1]." + counting("C::c0, C[m*->1]"), n + 1)),
    "clauses.P": (20_000, lambda n: (
        series(n, "p(f(#),X) :- X > #.") + counting(f"between(1,{n},K), J is K-1, p(f(J),K)"), n)),
    "predicates.P": (20_000, lambda n: (
        series(n, "p#(X) :- p§(X).") + f"\np{n}(1)." + counting("p0(_)"), 1)),
    "tables.P": (5_000, lambda n: (
        series(n, ":- table p#/1.\np#(X) :- p§(X).") + f"\np{n}(1)." + counting("p0(_)"), 1)),
    "directives.P": (5_000, lambda n: (
        ":- dynamic p/1.\n" + series(n, ":- assertz(p(#)).") + counting("p(_)"), n)),
    "rules.flr": (10_000, lambda n: (
        series(n, "X[m->>#] :- X[n->#].") + "\no[n->1]." + counting("o[m->>_]"), 1)),
    "methods.flr": (5_000, lambda n: (series(n, "o#[m#->#].") + counting("_[_M->_]"), n)),
    "ruled_methods.flr": (2_000, lambda n: (
        series(n, "X[m#->V] :- X[m§->V].") + f"\no[m{n}->1]." + counting("o[m0->_]"), 1)),
    "default_methods.flr": (1_000, lambda n: (
        series(n, "c[m#*->#].") + "\no:c." + counting("o[_M->_]"), n)),
    "warnings.flr": (2_000, lambda n: (
        series(n, "o#[m->1; m->2]. p#(X) :- o[absent#->Y].") + counting("_[m->_]"), 2 * n)),
    "body.P": (20_000, lambda n: (
        "q(X,X).\np(X0) :- " + series(n, "q(X#,X§)", ",") + "." + counting("p(1)"), 1)),
    "body.flr": (10_000, lambda n: (
        "o[m->o].\np(X0) :- " + series(n, "X#[m->X§]", ",") + "." + counting("p(o)"), 1)),
    "branches.P": (20_000, lambda n: (
        "p(X) :- " + series(n, "X = #", ";") + "." + counting("p(_)"), n)),
    "list.P": (100_000, lambda n: (
        "p([" + series(n, "a#", ",") + "])." + counting("p(M), member(_,M)"), n)),
    "list.flr": (100_000, lambda n: (
        "p([" + series(n, "f(#)", ",") + "])." + counting("p(M), member(_,M)"), n)),
    "molecule.flr": (5_000, lambda n: (
        "o[" + series(n, "m#->#", ";") + "].\np :- o[" + series(n, "m#->_", ";") + "]."
        + counting("p"), 1)),
    "molecule_head.flr": (5_000, lambda n: (
        "o:c.\nX[" + series(n, "m#->_Y#", ";") + "] :- X:c." + counting("o[m1->_]"), 1)),
    "set.flr": (100_000, lambda n: (
        "o[s->>{" + series(n, "v#", ",") + "}]." + counting("o[s->>_]"), n)),
    "variables.P": (20_000, lambda n: (
        "q(_).\np :- q([{0}]), q(f({0})), q([{0}]).".format(series(n, "X#", ",")) + counting("p"), 1)),
    "variables.flr": (20_000, lambda n: (
        "q(_).\np :- " + series(n, "q(X#)", ",") + ", " + series(n, "(X# = # ; fail)", ",")
        + "." + counting("p"), 1)),
}


class Failure(Exception):
    pass


def cost(command: list[str], expected: object, limit: float) -> tuple[float, float]:
    def spent() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    before = spent()
    wall, mib, output = compare.timed(command, limit)
    if wall == math.inf:
        raise Failure(f"{Path(command[0]).name} took longer than {limit:.0f} s")
    if expected is not None and str(expected) not in output.splitlines():
        raise Failure(f"expected {expected}, got: {output[-300:]}")
    return spent() - before, mib


def run_shape(name: str, scale: float, options: Namespace) -> Costs:
    size, generate = SHAPES[name]
    text, expected = generate(int(size * scale))
    Path(name).write_text(text)
    florac, florarun = (str(options.bin / tool) for tool in ("florac", "florarun"))
    compiled = f"out/{Path(name).stem}.O"
    return {
        "compile": cost([florac, name, "-o", "out"], None, options.limit),
        "object": cost([florarun, compiled, "-q", "main."], expected, options.limit),
        "source": cost([florarun, name, "-q", "main."], expected, options.limit),
    }


def run_workload(name: str, scale: float, options: Namespace) -> Costs:
    work = workloads.build(name, options.seed, scale)
    prepare, run = compare.flora(work, "flr" if "flr" in work.sources else "P", options)
    costs = {"compile": cost(prepare, None, options.limit)} if prepare else {}
    return costs | {"run": cost(run, work.expected, options.limit)}


def main() -> bool:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="jobs (default: all)")
    parser.add_argument("--workloads", action="store_true", help="the jobs are workloads")
    parser.add_argument("--bin", type=lambda p: Path(p).resolve(), default="target/release")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1, help="of the smaller size")
    parser.add_argument("--limit", type=float, default=120, help="seconds for one process")
    parser.set_defaults(florac_flag=[], florarun_flag=[])
    options = parser.parse_args()
    run, known = (run_workload, workloads.ALL) if options.workloads else (run_shape, SHAPES)
    if unknown := set(options.names) - set(known):
        parser.error(f"no job is named {min(unknown)}; there are {', '.join(known)}")
    has_failed = False
    for name in options.names or known:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            try:
                small, large = (run(name, options.scale * k, options) for k in (1, FACTOR))
            except Failure as failure:
                print(f"{name:20} FAILED: {failure}", flush=True)
                has_failed = True
                continue
        for step, (seconds, mib) in small.items():
            time, memory = large[step][0] / seconds, large[step][1] / mib
            is_suspect = max(time, memory) > SUSPECT
            has_failed |= is_suspect
            print(f"{name:20} {step:8} {seconds:7.3f} s x{time:<5.1f} {mib:6.0f} MiB x{memory:<5.1f}",
                  "SUPERLINEAR" if is_suspect else "", flush=True)
    return has_failed


if __name__ == "__main__":
    sys.exit(main())
