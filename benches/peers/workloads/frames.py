"""Frames: the whole product. `P` is the same work written by hand in tabled Prolog."""

import random

import wordnet

from .common import HELPERS, Workload, closure_size, lines, random_edges


def frames_reach(rng: random.Random, scale: float) -> Workload:
    edges = random_edges(rng, 700, int(7000 * scale))
    return Workload("frames", closure_size(edges), {
        "flr": """
X[reach->>Y] :- X[reach->>Z], Z[link->>Y].
X[reach->>Y] :- X[link->>Y].
main :- N = count{X; X[reach->>_]}, writeln(N).
""" + lines("n{}[link->>n{}].", edges),
        "ppl": """
?x.reach[?y] :- ?x.reach[?z], ?z.link[?y];
?x.reach[?y] :- ?x.link[?y];
main :- bagof(?x, ?x.reach[?], ?all), pwriteln(?all._plength);
""" + lines("n{}.link[n{}];", edges),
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
