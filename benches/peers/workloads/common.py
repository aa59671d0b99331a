"""What a workload is, and the parts that several groups use."""

import random
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

Edge = tuple[int, int]


@dataclass
class Workload:
    group: str
    expected: object
    sources: dict[str, str]
    # Facts that peers load with their bulk loader, because their compilers are slow on them.
    facts: dict[str, str] = field(default_factory=dict)
    # What XSB and SWI-Prolog need to be told about those facts.
    fact_indexes: dict[str, str] = field(default_factory=dict)


HELPERS = """
upto(L,H,L) :- L =< H.
upto(L,H,X) :- L < H, M is L+1, upto(M,H,X).
times(N,G) :- upto(1,N,_), call(G), fail.
times(_,_).
len([],N,N).
len([_|T],A,N) :- B is A+1, len(T,B,N).
tally(G,N) :- findall(x,G,L), len(L,0,N).
say(X) :- write(X), nl.
"""


def prolog(group: str, expected: object, text: str) -> Workload:
    return Workload(group, expected, {"P": text + HELPERS})


def lines(template: str, rows: Iterable[tuple[object, ...]]) -> str:
    return "".join(template.format(*row) + "\n" for row in rows)


def random_edges(rng: random.Random, nodes: int, count: int) -> list[Edge]:
    edges: set[Edge] = set()
    while len(edges) < count:
        edges.add((rng.randrange(nodes), rng.randrange(nodes)))
    return rng.sample(sorted(edges), count)


def closure_size(edges: list[Edge]) -> int:
    successors = defaultdict(set)
    for a, b in edges:
        successors[a].add(b)
    total = 0
    for start in list(successors):
        seen: set[int] = set()
        frontier = {start}
        while frontier:
            frontier = set().union(*(successors[n] for n in frontier)) - seen
            seen |= frontier
        total += len(seen)
    return total


def scaled(count: int, scale: float) -> int:
    return max(1, round(count * scale))
