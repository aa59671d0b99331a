"""Tabling: the deductive engine."""

import random
from collections import defaultdict
from collections.abc import Iterable

from .common import Edge, Workload, closure_size, lines, prolog, random_edges


def closure_left(rng: random.Random, scale: float) -> Workload:
    edges = random_edges(rng, 1000, int(20_000 * scale))
    return prolog("slg", closure_size(edges), """
:- table path/2.
path(X,Y) :- path(X,Z), edge(Z,Y).
path(X,Y) :- edge(X,Y).
main :- tally(path(_,_),N), say(N).
""" + lines("edge(n{},n{}).", edges))


def closure_right(rng: random.Random, scale: float) -> Workload:
    edges = random_edges(rng, 1000, int(10_000 * scale))
    return prolog("slg", closure_size(edges), """
:- table path/2.
path(X,Y) :- edge(X,Y).
path(X,Y) :- edge(X,Z), path(Z,Y).
main :- tally(path(_,_),N), say(N).
""" + lines("edge(n{},n{}).", edges))


def same_generation(rng: random.Random, scale: float) -> Workload:
    parents = [(n, rng.randrange(max(0, n - 600), n)) for n in range(1, int(5000 * scale))]
    depth, level_sizes = {0: 0}, defaultdict(int, {0: 1})
    for child, parent in parents:
        depth[child] = depth[parent] + 1
        level_sizes[depth[child]] += 1
    return prolog("slg", sum(n * n for n in level_sizes.values()), """
:- table sg/2.
sg(n0,n0).
sg(X,Y) :- sg(P,Q), child(P,X), child(Q,Y).
main :- tally(sg(_,_),N), say(N).
""" + lines("child(n{1},n{0}).", parents))


def join(rng: random.Random, scale: float) -> Workload:
    a, b, c = (random_edges(rng, 1000, int(15_000 * scale)) for _ in range(3))

    def compose(left: Iterable[Edge], right: Iterable[Edge]) -> set[Edge]:
        index = defaultdict(list)
        for x, y in right:
            index[x].append(y)
        return {(x, z) for x, y in left for z in index[y]}

    return prolog("slg", len(compose(compose(a, b), c)), """
:- table ab/2, abc/2.
ab(X,Z) :- a(X,Y), b(Y,Z).
abc(X,Z) :- ab(X,Y), c(Y,Z).
main :- tally(abc(_,_),N), say(N).
""" + lines("a({},{}).", a) + lines("b({},{}).", b) + lines("c({},{}).", c))


def win_cycle(rng: random.Random, scale: float) -> Workload:
    """Negation through a cycle: every position is undefined."""
    size = int(400_000 * scale)
    return prolog("slg", size, f"""
:- table win/1.
move(X,Y) :- Y is (X+1) mod {size}.
win(X) :- move(X,Y), tnot(win(Y)).
open(X) :- upto(0,{size - 1},X), win(X).
main :- tally(open(_),N), say(N).
""")


def edit_distance(rng: random.Random, scale: float) -> Workload:
    """A million small subgoals, one answer each."""
    size = int(1000 * scale**0.5)
    s, t = ([rng.randrange(4) for _ in range(size)] for _ in range(2))
    row = list(range(size + 1))
    for i, x in enumerate(s, 1):
        previous, row = row, [i]
        for j, y in enumerate(t, 1):
            row.append(min(previous[j] + 1, row[-1] + 1, previous[j - 1] + (x != y)))
    return prolog("slg", row[-1], f"""
:- table d/3.
d(0,J,J).
d(I,0,I) :- I > 0.
d(I,J,D) :- I > 0, J > 0, I1 is I-1, J1 is J-1, s(I,X), t(J,Y),
            d(I1,J,A), d(I,J1,B), d(I1,J1,C),
            ( X =:= Y -> K = 0 ; K = 1 ), D is min(min(A,B)+1, C+K).
main :- d({size},{size},D), say(D).
""" + lines("s({},{}).", enumerate(s, 1)) + lines("t({},{}).", enumerate(t, 1)))


def update_and_ask(rng: random.Random, scale: float) -> Workload:
    """Each step cuts or mends one of 200 chains, then asks about that one and nine others."""
    steps, state, whole, total = int(10_000 * scale), rng.randrange(1, 1000), [True] * 200, 0
    start = state
    for _ in range(steps):
        state = (state * 1103 + 12345) % 100_003
        whole[state % 200] ^= True
        total += sum(100 if whole[(state + k) % 200] else 50 for k in range(10))
    return prolog("slg", total, f"""
:- table reach/2 as incremental.
:- table span/2 as incremental.
:- dynamic link/2 as incremental.
reach(X,Y) :- link(X,Y).
reach(X,Y) :- reach(X,Z), link(Z,Y).
span(C,N) :- X is C*1000, tally(reach(X,_),N).
toggle(C) :- A is C*1000+50, B is A+1, ( retract(link(A,B)) -> true ; assertz(link(A,B)) ).
ask(10,_,T,T) :- !.
ask(K,S,T0,T) :- C is (S+K) mod 200, once(span(C,N)), T1 is T0+N, L is K+1, ask(L,S,T1,T).
run(0,_,T,T) :- !.
run(I,S0,T0,T) :- S is (S0*1103+12345) mod 100003, C is S mod 200, toggle(C),
                  ask(0,S,T0,T1), J is I-1, run(J,S,T1,T).
main :- upto(0,199,C), upto(0,99,I), A is C*1000+I, B is A+1, assertz(link(A,B)), fail.
main :- run({steps},{start},0,T), say(T).
""")
