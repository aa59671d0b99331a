"""Getting started: these are timed from source, compilation included."""

import random

from .common import HELPERS, Workload, lines


def million_facts(rng: random.Random, scale: float) -> Workload:
    count = int(1_000_000 * scale)
    rows = [(n, rng.randrange(count // 10), rng.randrange(1000)) for n in range(count)]
    return Workload("load", sum(1 for row in rows if row[1] == 7), {
        "P": "main :- tally(sale(_,c7,_),N), say(N).\n" + HELPERS,
    }, facts={"P": lines("sale(s{},c{},{}).", rows)}, fact_indexes={"sale/3": "2"})


def hello(rng: random.Random, scale: float) -> Workload:
    return Workload("load", 1, {
        "flr": "a:b. b[m*->1].\nmain :- a[m->X], writeln(X).\n",
        "ergo": "a:b. b[|m->1|].\n%main :- a[m->?X], writeln(?X)@\\prolog.\n",
        "P": "m(1).\nmain :- m(X), write(X), nl.\n",
    })
