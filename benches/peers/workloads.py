"""The benchmark programs. Each defines main/0, which prints one line: its result.

A workload comes in up to three spellings of the same work: `P` (portable tabled Prolog),
`flr` (FLORA) and `ergo` (for ErgoAI). Its expected result is computed here, in Python.
`seed` changes the generated data; `scale` multiplies the size.
"""

import random
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import wordnet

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


def lines(template: str, rows: Iterable[tuple[int, ...]]) -> str:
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


# Plain Prolog: the WAM alone.


def nrev(rng: random.Random, scale: float) -> Workload:
    items = [rng.randrange(100) for _ in range(30)]
    return prolog("wam", items[-1], f"""
app([],L,L).
app([H|T],L,[H|R]) :- app(T,L,R).
rev([],[]).
rev([H|T],R) :- rev(T,S), app(S,[H],R).
main :- L = {items}, times({int(200_000 * scale)}, rev(L,_)), rev(L,[X|_]), say(X).
""")


def tak(rng: random.Random, scale: float) -> Workload:
    return prolog("wam", 9, f"""
tak(X,Y,Z,A) :- ( X =< Y -> A = Z
                ; X1 is X-1, Y1 is Y-1, Z1 is Z-1,
                  tak(X1,Y,Z,P), tak(Y1,Z,X,Q), tak(Z1,X,Y,R), tak(P,Q,R,A) ).
main :- times({int(8 * scale)}, tak(24,16,8,_)), tak(24,16,8,A), say(A).
""")


def queens(rng: random.Random, scale: float) -> Workload:
    return prolog("wam", 724, f"""
pick([X|T],X,T).
pick([H|T],X,[H|R]) :- pick(T,X,R).
clear([],_,_).
clear([Q|Qs],X,D) :- X =\\= Q+D, X =\\= Q-D, E is D+1, clear(Qs,X,E).
place([],Qs,Qs).
place(Free,Done,Qs) :- pick(Free,X,Rest), clear(Done,X,1), place(Rest,[X|Done],Qs).
board(Qs) :- place([1,2,3,4,5,6,7,8,9,10],[],Qs).
main :- times({int(8 * scale)}, board(_)), tally(board(_),N), say(N).
""")


def search_tree(rng: random.Random, scale: float) -> Workload:
    """One long deterministic run that makes garbage: it needs the collector."""
    count, state, keys = int(600_000 * scale), rng.randrange(1, 1000), set()
    start = state
    for _ in range(count):
        state = (state * 1103 + 12345) % 100_003
        keys.add(state % 20_000)
    return prolog("wam", len(keys), f"""
put(nil,K,t(nil,K,nil)).
put(t(L,V,R),K,T) :- ( K < V -> T = t(L1,V,R), put(L,K,L1)
                     ; K > V -> T = t(L,V,R1), put(R,K,R1)
                     ; T = t(L,V,R) ).
fill(0,_,T,T) :- !.
fill(N,S,T0,T) :- S1 is (S*1103+12345) mod 100003, K is S1 mod 20000,
                  put(T0,K,T1), M is N-1, fill(M,S1,T1,T).
size(nil,N,N).
size(t(L,_,R),A,N) :- B is A+1, size(L,B,C), size(R,C,N).
main :- fill({count},{start},nil,T), size(T,0,N), say(N).
""")


# Tabling: the deductive engine.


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


# Frames: the whole product. `P` is the same work written by hand in tabled Prolog.


def frames_reach(rng: random.Random, scale: float) -> Workload:
    edges = random_edges(rng, 700, int(7000 * scale))
    return Workload("frames", closure_size(edges), {
        "flr": """
X[reach->>Y] :- X[reach->>Z], Z[link->>Y].
X[reach->>Y] :- X[link->>Y].
main :- N = count{X; X[reach->>_]}, writeln(N).
""" + lines("n{}[link->>n{}].", edges),
        "ergo": r"""
?X[reach->?Y] :- ?X[reach->?Z], ?Z[link->?Y].
?X[reach->?Y] :- ?X[link->?Y].
%main :- ?L = setof{?P | ?X[reach->?Y], ?P = p(?X,?Y)},
         length(?L,?N)@\prolog(basics), writeln(?N)@\prolog.
""" + lines("n{}[link->n{}].", edges),
        "P": """
:- table reach/2.
reach(X,Y) :- reach(X,Z), link(Z,Y).
reach(X,Y) :- link(X,Y).
main :- tally(reach(_,_),N), say(N).
""" + lines("link(n{},n{}).", edges) + HELPERS,
    })


def frames_defaults(rng: random.Random, scale: float) -> Workload:
    """Overriding in a tree of 1,000 classes, asked of every member."""
    parents = [(c, rng.randrange(c)) for c in range(1, 1000)]
    defaults = {c: rng.randrange(3) for c in range(1000) if c == 0 or rng.random() < 0.1}
    members = [(o, rng.randrange(1000)) for o in range(int(20_000 * scale))]
    local = {o: rng.randrange(3) for o, _ in members if rng.random() < 0.1}
    value = dict(defaults)
    for c, parent in parents:
        value.setdefault(c, value[parent])
    expected = sum(local.get(o, value[c]) for o, c in members)
    schema = lines("c{}::c{}.", parents) + lines("o{}:c{}.", members)
    schema += lines("o{}[rank->{}].", local.items())
    return Workload("frames", expected, {
        "flr": "main :- N = sum{V; O:c0, O[rank->V]}, writeln(N).\n"
        + schema + lines("c{}[rank*->{}].", defaults.items()),
        "ergo": "%main :- ?N = sum{?V | ?O:c0, ?O[rank->?V]}, writeln(?N)@\\prolog.\n"
        + schema + lines("c{}[|rank->{}|].", defaults.items()),
        "P": """
:- table above/2, isa/2, source/2, hidden/2.
above(C,D) :- sub(C,D).
above(C,D) :- sub(C,E), above(E,D).
isa(O,C) :- member_of(O,C).
isa(O,C) :- member_of(O,D), above(D,C).
hidden(O,C) :- isa(O,D), default(D,_), above(D,C).
source(O,C) :- isa(O,C), default(C,_), tnot(hidden(O,C)).
rank(O,V) :- ( own(O,W) -> V = W ; source(O,C), default(C,V) ).
total([],N,N).
total([V|T],A,N) :- B is A+V, total(T,B,N).
main :- findall(V,(isa(O,c0),rank(O,V)),L), total(L,0,N), say(N).
""" + lines("sub(c{},c{}).", parents) + lines("member_of(o{},c{}).", members)
        + lines("own(o{},{}).", local.items()) + lines("default(c{},{}).", defaults.items())
        + HELPERS,
    })


def frames_wordnet(rng: random.Random, scale: float) -> Workload:
    """Real data: for each of WordNet's named individuals, every word of every class above it."""
    nouns = wordnet.Nouns()
    expected = sum(len(nouns.words[c]) for o in nouns.instance_of for c in nouns.classes_of(o))
    return Workload("frames", expected, {
        "flr": "main :- N = count{W; _:C, C[word->>W]}, writeln(N).\n",
        "ergo": "%main :- ?N = count{?W | ?:?C, ?C[word->?W]}, writeln(?N)@\\prolog.\n",
        "P": """
:- table above/2, isa/2.
above(C,D) :- sub(C,D).
above(C,D) :- sub(C,E), above(E,D).
isa(O,C) :- member_of(O,C).
isa(O,C) :- member_of(O,D), above(D,C).
named(W) :- isa(_,C), word(C,W).
main :- tally(named(_),N), say(N).
""" + HELPERS,
    }, facts={
        "flr": nouns.spell("{}::{}.", "{}:{}.", "{}[word->>{}]."),
        "ergo": nouns.spell("{}::{}.", "{}:{}.", "{}[word->{}]."),
        "P": nouns.spell("sub({},{}).", "member_of({},{}).", "word({},{})."),
    }, fact_indexes={"sub/2": "1", "member_of/2": "1", "word/2": "1"})


# Getting started: these are timed from source, compilation included.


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


ALL = {make.__name__: make for make in (
    nrev, tak, queens, search_tree,
    closure_left, closure_right, same_generation, join, win_cycle, edit_distance, update_and_ask,
    frames_reach, frames_defaults, frames_wordnet,
    million_facts, hello,
)}


def build(name: str, seed: int, scale: float) -> Workload:
    return ALL[name](random.Random(f"{name}/{seed}"), scale)
